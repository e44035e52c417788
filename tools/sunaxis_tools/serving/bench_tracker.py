"""A tracker on the bench, as the network sees it, with controls for the time and the weather."""

import json
from collections.abc import Generator
from typing import Any, TypeVar

import numpy as np

from sunaxis.net import LinkError, refusal
from sunaxis.net.local import LocalTracker
from sunaxis.settings import SettingError
from sunaxis.settings.row import setting
from sunaxis.settings.tables import checked
from sunaxis_tools.bench import Bench
from sunaxis_tools.world.errors import PowerCut
from sunaxis_tools.world.geometry import direction
from sunaxis_tools.world.sensor import offset_deg

SPEED_ROW = setting("speed", float, "", (1, 3600), 1.0)

_CONTROLS = {
    row.key: row
    for row in (
        SPEED_ROW,
        setting("storm", bool, "", None),
        setting("ice", bool, "", None),
        setting("power_cut", bool, "", None),
        setting("skip_to", float, "s", (0, 2**32)),
    )
}
_STORM_M_S, _OUTAGE_S = 25.0, 6
_SKIP_STEP_S, _INSTANT_S = 300, 0.001
_MORNING_DEG = 15
_DAY_S = 86_400
# A PC that cannot keep up lets time pass more slowly, so that it still answers.
_LONGEST_RUN_S = 60
_Result = TypeVar("_Result")
_Steps = Generator[int, None, tuple[int, str]]


class BenchTracker:
    """Implements `protocol.Tracker` for a bench, and adds the `bench` command."""

    simulated = True

    def __init__(self, bench: Bench, speed: float = 1) -> None:
        self.bench, self.speed = bench, speed

    def skip_to_morning(self) -> None:
        """On to a sun that is 15 degrees up, or two thirds as high as it gets today."""
        times_s = self.bench.elapsed_s + np.arange(600, _DAY_S, 600, dtype=float)
        elevations_deg = self.bench.world.sky.sun_angles_deg(times_s)[1]
        high = elevations_deg >= min(_MORNING_DEG, elevations_deg.max() * 2 / 3)
        self.bench.run(times_s[high.argmax()] - self.bench.elapsed_s)

    def pass_time(self, real_s: float) -> None:
        self.bench.run(min(real_s * self.speed, _LONGEST_RUN_S))

    def shadow_deg(self) -> tuple[float, float] | None:
        """How far right and up the payload is from the sun, or from lighting a mirror's target.

        A mirror that has been told of no target is being aimed at the sun.
        """
        world = self.bench.world
        sun = np.array(world.sky.sun())
        if sun[2] <= 0:
            return None
        target = self._told_target()
        wanted = sun + direction(*target) if target else sun
        return offset_deg((wanted / np.linalg.norm(wanted)).tolist(), world.pose())

    def run(self, name: str, arguments: dict[str, Any], remote: bool) -> _Steps:
        if name == "bench":
            return self._control(arguments)
        steps = self._local().run(name, arguments, remote)
        # That one waits for a person, who needs real time.
        return steps if name == "test_stop" else self._in_bench_time(steps)

    def glance(self) -> Any:
        return self._local().glance()

    def hear_wind(self, hold_s: int | None) -> None:
        self._local().hear_wind(hold_s)

    def offer_time(self, seconds: int, ms: int) -> Generator[int, None, bool]:
        return self._in_bench_time(self._local().offer_time(seconds, ms))

    def _told_target(self) -> tuple[float, float] | None:
        """The target at which the tracker is aiming a mirror, if any."""
        if not (self.bench.world.powered and self.bench.tracker.aim.mount.target):
            return None
        settings = self.bench.tracker.settings
        return settings["heliostat.target_azimuth_deg"], settings["heliostat.target_elevation_deg"]

    def _local(self) -> LocalTracker:
        if not self.bench.world.powered:
            raise LinkError("the simulated power is off")
        return LocalTracker(self.bench.tracker)

    def _in_bench_time(
        self, steps: Generator[int, None, _Result]
    ) -> Generator[int, None, _Result]:
        """A command's waits pass at once, as they do at the bench's console."""
        try:
            while True:
                boots = self.bench.boots, self.bench.world.power_cuts
                self.bench.run(next(steps) / 1000)
                yield 0
                if boots != (self.bench.boots, self.bench.world.power_cuts):
                    raise PowerCut("between two steps")
        except StopIteration as end:
            return end.value
        except PowerCut:
            raise LinkError("the simulated power failed") from None
        finally:
            steps.close()

    def _control(self, arguments: dict[str, Any]) -> _Steps:
        """Applies any of the controls, and shows what a person at the mount would see."""
        yield 0
        if arguments.keys() - {*_CONTROLS, "if_order"}:
            return refusal(400, "usage", f"bench takes {', '.join(_CONTROLS)}.")
        try:
            given = {key: checked(row, arguments.get(key)) for key, row in _CONTROLS.items()}
        except SettingError as error:
            return refusal(400, "said", str(error))
        world, self.speed = self.bench.world, given["speed"] or self.speed
        if given["storm"] is not None:
            world.anemometer.speed_m_s = _STORM_M_S if given["storm"] else None
        if given["ice"] is not None:
            world.settle()
            for axis in world.axes:
                axis.stalled = given["ice"]
        if given["power_cut"]:
            self.bench.begin_outage(_OUTAGE_S * self.speed)
        end_s = min(given["skip_to"] or 0, world.timeline.unix + _DAY_S)
        while end_s - world.timeline.unix > _INSTANT_S:
            self.bench.run(min(end_s - world.timeline.unix, _SKIP_STEP_S))
            yield 0
        return 200, json.dumps(self._view())

    def _view(self) -> dict[str, Any]:
        """Directions are unit vectors of east, north and up."""
        world = self.bench.world
        # In the demo a target is wherever its owner says that it is.
        world.mount.target = self._told_target()
        return {
            "speed": self.speed,
            "unix_s": world.timeline.unix,
            "latitude": world.settings["site.latitude"],
            "longitude": world.settings["site.longitude"],
            "shadow_deg": self.shadow_deg(),
            "sun": list(world.sky.sun()),
            "pose": world.pose(),
            "error_deg": world.error_deg(),
            "powered": world.powered,
            "storm": world.anemometer.speed_m_s == _STORM_M_S,
            "senses_wind": world.settings["wind.enabled"],
            "ice": world.axes[0].stalled,
        }
