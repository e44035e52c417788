"""A tracker on the bench, as the network sees it, with a control for the speed of time."""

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

SPEED_ROW = setting("speed", float, "", (1, 3600), 1.0)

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

    def run(self, name: str, arguments: dict[str, Any], remote: bool) -> _Steps:
        if name == "bench":
            return self._control(arguments)
        return self._in_bench_time(self._local().run(name, arguments, remote))

    def glance(self) -> Any:
        return self._local().glance()

    def hear_wind(self, hold_s: int | None) -> None:
        self._local().hear_wind(hold_s)

    def offer_time(self, seconds: int, ms: int) -> Generator[int, None, bool]:
        return self._in_bench_time(self._local().offer_time(seconds, ms))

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
        """Sets the `speed`, if given, and shows what a person at the mount would see."""
        yield 0
        if arguments.keys() - {"speed", "if_order"}:
            return refusal(400, "usage", "bench takes speed.")
        try:
            self.speed = checked(SPEED_ROW, arguments.get("speed")) or self.speed
        except SettingError as error:
            return refusal(400, "said", str(error))
        world = self.bench.world
        shadow_deg = world.shadow_deg() if world.sky.sun()[2] > 0 else None
        seen = {"speed": self.speed, "unix_s": world.timeline.unix, "shadow_deg": shadow_deg}
        return 200, json.dumps(seen)
