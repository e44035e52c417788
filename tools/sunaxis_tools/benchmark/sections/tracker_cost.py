"""The whole tracker on the emulated Pico.

Times are modelled cycles at 125 MHz, with no misses of the flash cache and no time for erasing.
"""

import ast
from pathlib import Path
from typing import Any

from sunaxis_tools import tables, toolchain
from sunaxis_tools.bench import Bench
from sunaxis_tools.device import image
from sunaxis_tools.emulator.pico import Pico
from sunaxis_tools.emulator.rig import Rig

_MORNING_UNIX = 1805560200  # 2027-03-20T16:30:00Z: azimuth 118, elevation 35.
_CYCLES_PER_S = 125e6
_WATCH_S = 60
_SHARE_S = 120
# The default mount, with its switches moved near the sun because emulated slews are slow.
_PLAIN = {
    "site.latitude": 33.43,
    "site.longitude": -112.0,
    "axis1.min_deg": -65.0,
    "axis2.min_deg": 32.0,
}
_FITTED = _PLAIN | {"sensor.type": "quadrant", "wind.enabled": True, "gps.enabled": True}
_TIMER = Path(__file__).parents[1] / "onboard" / "tick_timer.py"


def report() -> str:
    learnt = _calibration_files()
    columns = {
        "calibrated": measure(_PLAIN, learnt),
        "with sensor, wind and GPS": measure(_FITTED, learnt),
        "the same, learning": measure(_FITTED, {}),
    }
    names = dict.fromkeys(name for column in reversed(columns.values()) for name in column)
    rows = [[name, *(column.get(name, "-") for column in columns.values())] for name in names]
    files = image.compiled_files()
    size_kb = sum(map(len, files.values())) / 1024
    table = tables.format_table(["", *columns], rows)
    return f"{table}\n\nThe firmware is {size_kb:.0f} KB in {len(files)} files."


def _calibration_files() -> dict[str, bytes]:
    """What the same mount has learnt on the bench in the three days before."""
    bench = Bench(_FITTED, "2027-03-17", sample_s=600)
    bench.run(3 * 86400)
    contents = bench.world.files.contents
    kept = [name for name in contents if name.startswith(("calibration", "sightings"))]
    return {f"{image.DATA_FOLDER}/{name}": contents[name] for name in kept}


def measure(given: dict[str, Any], stored: dict[str, bytes]) -> dict[str, str]:
    """Boot, home and track, and give each figure under its name."""
    files = stored | {_TIMER.name: _TIMER.read_bytes()}
    pico = Rig(given, toolchain.pico_image(), _MORNING_UNIX, files=files).pico

    def ask(expression: str) -> Any:
        return ast.literal_eval(pico.exec(f"print(repr({expression}))"))

    def until_tracking() -> None:
        for _ in range(120):
            pico.run(5)
            if ask("tracker._tracker.state") == "tracking":
                return
        raise RuntimeError(pico.exec("tracker.status()"))

    pico.boot()
    figures = {"boot to the prompt": f"{pico.seconds:.2f} s"}
    pico.exec("import tick_timer; timer = tick_timer.TickTimer(tracker._tracker); tracker.track()")
    until_tracking()
    pico.run(_WATCH_S)
    until_tracking()
    pico.run(_WATCH_S)
    for kind, took_us in sorted(ask("timer.longest_us").items()):
        figures[f"longest {kind}"] = f"{took_us / 1000:.1f} ms"
    pico.exec("import sys; timer.remove(); del timer, tick_timer, sys.modules['tick_timer']")

    cycles = pico.mcu.core.cycles
    pico.run(_SHARE_S)
    busy_s = (pico.mcu.core.cycles - cycles) / _CYCLES_PER_S
    figures["processor share while tracking"] = f"{100 * busy_s / _SHARE_S:.2f} %"
    pico.exec("tracker.status()")
    held = _heap_bytes(pico)
    blank = Pico(toolchain.pico_image())
    blank.boot()
    figures["heap in use, after status()"] = f"{held / 1024:.1f} KB"
    figures["of which the tracker's"] = f"{(held - _heap_bytes(blank)) / 1024:.1f} KB"
    return figures


def _heap_bytes(pico: Pico) -> int:
    return int(pico.exec("import gc; gc.collect(); print(gc.mem_alloc())"))
