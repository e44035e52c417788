"""The whole tracker on an emulated Pico, made ready for measuring."""

import ast
import functools
from pathlib import Path
from typing import Any

from sunaxis_tools import boards, toolchain
from sunaxis_tools.bench import Bench
from sunaxis_tools.device import image
from sunaxis_tools.emulator.rig import Rig, settings_files

MORNING_UNIX = 1805560200  # 2027-03-20T16:30:00Z: azimuth 118, elevation 35.
# The default mount, with its switches moved near the sun because emulated slews are slow.
PLAIN = {
    "site.latitude": 33.43,
    "site.longitude": -112.0,
    "axis1.min_deg": -65.0,
    "axis2.min_deg": 32.0,
}
FITTED = PLAIN | {"sensor.type": "quadrant", "wind.enabled": True, "gps.enabled": True}

_TIMER = Path(__file__).parent / "onboard" / "tick_timer.py"


@functools.cache
def calibration_files() -> dict[str, bytes]:
    """What the same mount has learnt on the bench in the three days before."""
    bench = Bench(FITTED, "2027-03-17", sample_s=600)
    bench.run(3 * 86400)
    contents = bench.world.files.contents
    kept = [name for name in contents if name.startswith(("calibration", "sightings"))]
    return {f"{image.DATA_FOLDER}/{name}": contents[name] for name in kept}


def without_site(given: dict[str, Any]) -> dict[str, bytes]:
    """Stored settings that leave the site to the GPS."""
    wired = boards.wiring("pico", given)
    return settings_files({key: x for key, x in wired.items() if not key.startswith("site.")})


class TrackerBoard:
    """It has booted, with these files on top of the firmware and its settings.

    build: "plain", as a Pico is flashed; "tight", as a Pico W is; or "frozen".
    """

    def __init__(
        self, given: dict[str, Any], stored: dict[str, bytes], build: str = "plain"
    ) -> None:
        files = stored | {_TIMER.name: _TIMER.read_bytes()}
        if build == "tight":
            files = image.packed(image.compiled_files(tight=True)) | files
        interpreter = toolchain.frozen_pico_image if build == "frozen" else toolchain.pico_image
        # The rig puts no package of its own beside a frozen one, nor then beside the pack.
        self.rig = Rig(given, interpreter(), MORNING_UNIX, files=files, frozen=build != "plain")
        self.pico = self.rig.pico
        self.pico.boot()

    def ask(self, expression: str) -> Any:
        return ast.literal_eval(self.pico.exec(f"print(repr({expression}))"))

    def until(self, name: str, value: str | None, every_s: float = 2) -> None:
        """Run until the tracker's state or fault has this value."""
        for _ in range(300):
            self.pico.run(every_s)
            if self.ask(f"tracker._tracker.{name}") == value:
                return
        raise RuntimeError(self.pico.exec("tracker.status()"))

    def tell_position(self) -> None:
        """Spares the homing, which is slow to emulate."""
        self.pico.type("tracker.set_position({}, {})".format(*self.rig.world.axis_angles_deg()))

    def start_timer(self) -> None:
        self.pico.exec("import tick_timer; timer = tick_timer.TickTimer(tracker._tracker)")

    def longest_ms(self) -> dict[str, float]:
        """The longest tick of each kind since this was last asked."""
        return {kind: took_us / 1000 for kind, took_us in self.ask("timer.take()").items()}

    def remove_timer(self) -> None:
        self.pico.exec(
            "import sys; timer.remove(); del timer, tick_timer, sys.modules['tick_timer']"
        )
