"""What the sensor does while the mount tracks: teach the model, and add a small trim.

It never steers. It measures where the sun is against where the model puts it, and the more that
surprises it, the longer the surprise must last before it is believed.
"""

from math import sqrt

from sunaxis.lazy import Borrow
from sunaxis.mount.sightings import SENSOR
from sunaxis.pointing.sensor import Doubt, reading

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator, Sequence

    from sunaxis.hardware import LightSensor, Settings
    from sunaxis.journal import Journal
    from sunaxis.motion.drive import Drive
    from sunaxis.pointing.aim import Aim, Offset
    from sunaxis.pointing.calibration import Calibration
    from sunaxis.timekeeping.clock import Clock

_READINGS = 8
_EXPECTED_DEG = 0.03
_LINEAR_DEG = 0.1
_CONFIRM_S = 90
_CONFIRM_MOVED_S = 3600
_PROVEN_DEG = 8
_SIGHTING_S = 900
_TRIM_LIFE_S = 1200
_FAILED_S = 600
_SEARCH_AGAIN_S = 600
# Refraction is too uncertain below this, and the first axis swings too fast above it.
_LOWEST_DEG, _HIGHEST_DEG = 5, 88


def _apart_deg(one: "Offset", other: "Offset" = (0, 0)) -> float:
    return sqrt((one[0] - other[0]) ** 2 + (one[1] - other[1]) ** 2)


class Correction:
    def __init__(
        self,
        sensor: "LightSensor",
        settings: "Settings",
        calibration: "Calibration",
        aim: "Aim",
        drive: "Drive",
        clock: "Clock",
        journal: "Journal",
    ) -> None:
        self._sensor, self._settings, self._aim, self._drive = sensor, settings, aim, drive
        self.calibration, self.clock, self.journal = calibration, clock, journal
        self.corrects = settings["sensor.mode"] == "correct"
        self.condition = "idle"
        """"good", "surprised", "idle", or a Doubt's reason."""
        self.failed: str | None = None
        self.error_deg: float | None = None
        self.wants_to_learn = self.wants_switch_check = False
        self.learn_at_s = self.search_at_s = self.failed_attempts = 0
        self.weights: list[float] | None = None
        """From an attempt at learning that cloud cut short."""
        self.response: reading.Response | None = None
        self._trouble_s = self._unfitted = 0
        self._sighted_s = self._checked_s = -86400
        # An unconfirmed surprise: its latest value, and when it was first and last seen.
        self._surprise: tuple[Offset, int, int] | None = None
        self._sum = (0.0, 0.0, 0)
        self.use_response()

    def use_response(self) -> None:
        numbers = self.calibration.sensor
        response = reading.Response(numbers) if numbers else None
        if response and _apart_deg(self.offsets_deg(), response.offsets_deg) < 1e-4:
            self.response = response

    def offsets_deg(self) -> "Offset":
        settings = self._settings
        return settings["sensor.offset_right_deg"], settings["sensor.offset_up_deg"]

    def departure(self) -> "Offset":
        return self._aim.departure(self._drive.angles_deg())

    def read(self) -> "Generator[int, None, Sequence[float]]":
        return reading.read(self._sensor, self._settings["sensor.min_brightness"])

    def watch(self, on_sun: "Callable[[], bool]") -> "Iterator[int]":
        while True:
            before_s = self.clock.uptime_s
            try:
                settled = yield from self._look(on_sun())
            except Doubt as doubt:
                self.condition, self.error_deg, settled = doubt.args[0], None, False
            yield 50_000 if settled else 15_000
            self._age(self.clock.uptime_s - before_s)

    def _age(self, seconds: int) -> None:
        """Let an unrefreshed trim fade, and report trouble that lasts."""
        aim = self._aim
        # A large trim is not noise but news, which the model has yet to take over.
        small = _apart_deg(aim.trim) < 1.01 * self._settings["sensor.max_trim_deg"]
        if self.condition != "good" and small:
            keep = max(1 - seconds / _TRIM_LIFE_S, 0)
            aim.trim = (aim.trim[0] * keep, aim.trim[1] * keep)
        failed = self.failed
        if self.condition in ("good", "surprised"):
            self._trouble_s, failed = 0, None
        elif self.condition in reading.FAILURES and aim.elevation_deg > 10:
            self._trouble_s += seconds
            if self._trouble_s >= _FAILED_S:
                failed = failed or self.condition
        if failed != self.failed:
            self.failed = failed
            self.journal.note("sensor-failed" if failed else "sensor-good", failed or "")

    def _look(self, on_sun: bool) -> "Generator[int, None, bool]":
        """One look at the sun. True if it was as expected, so that the next can wait."""
        aim = self._aim
        if (
            not on_sun
            or aim.jog != (0, 0)
            or aim.elevation_deg < _LOWEST_DEG
            or abs(aim.angles[1]) > _HIGHEST_DEG
        ):
            raise Doubt("idle")
        if not self.response:
            yield from self._ask_to_learn()
            raise Doubt("idle")
        if _apart_deg(self.departure(), aim.trim) > _LINEAR_DEG:
            return False
        sun, error_deg = yield from self._measure(self.response)
        self.error_deg = error_deg
        self.journal.count_error(error_deg)
        self.condition = "good"
        if not self.corrects:
            return True
        if _apart_deg(sun, aim.trim) > _EXPECTED_DEG + self.response.noise_deg:
            self._confirm(sun)
            return False
        self._surprise = None
        return (yield from self._accept(sun, error_deg))

    def _ask_to_learn(self) -> "Iterator[int]":
        aim = self._aim
        now_s = self.clock.uptime_s
        if aim.elevation_deg < 8 or abs(aim.angles[1]) > 72 or now_s < self.learn_at_s:
            return
        try:
            yield from self.read()
        except Doubt as doubt:
            # Only sky that is lit but sunless is worth a search, and only with no model to go by.
            if doubt.args[0] != "dim" or now_s < self.search_at_s or aim.model:
                raise
        self.search_at_s = now_s + _SEARCH_AGAIN_S
        self.wants_to_learn = True

    def _measure(self, response: reading.Response) -> "Generator[int, None, tuple[Offset, float]]":
        """The sun's offset from the model, and the payload's distance from the sun."""
        suns, errors, totals, first = [], [], [], None
        moved = [False] * 4
        for _ in range(_READINGS):
            levels = yield from self.read()
            first = first or levels
            moved = [moved[index] or levels[index] != first[index] for index in range(4)]
            across, along, diagonal, total = reading.signals(levels, response.weights)
            if not response.is_one_spot(across, along, diagonal):
                raise Doubt("inconsistent")
            error, departure = response.offset_deg(across, along), self.departure()
            suns.append((departure[0] + error[0], departure[1] + error[1]))
            errors.append(error)
            totals.append(total)
            yield 1000
        if any(moved) and not all(moved):
            raise Doubt("stuck")
        reading.require_steady(totals)
        right_deg, up_deg, scatter_deg = reading.mean_and_scatter(suns)
        if scatter_deg > 2 * response.noise_deg + 0.003:
            raise Doubt("unsteady")
        return (right_deg, up_deg), _apart_deg(reading.mean_and_scatter(errors)[:2])

    def _proven(self) -> bool:
        """Whether a full model has seen the sun near where it is now."""
        calibration, aim = self.calibration, self._aim
        if calibration.free_terms < 7:
            return False
        return calibration.sightings.any_near(
            aim.angles[0], aim.angles[1], aim.across, _PROVEN_DEG
        )

    def _confirm(self, sun: "Offset") -> None:
        now_s = self.clock.uptime_s
        self.condition, since_s = "surprised", now_s
        if self._surprise:
            before, first_s, last_s = self._surprise
            # A model that is degrees wrong drifts from the sun by this much in a second.
            allowed_deg = _EXPECTED_DEG + 0.0003 * (now_s - last_s) + 0.1 * _apart_deg(sun)
            if now_s - last_s < 1800 and _apart_deg(sun, before) < allowed_deg:
                since_s = first_s
        self._surprise = (sun, since_s, now_s)
        if now_s - since_s < _CONFIRM_S:
            return
        if _apart_deg(sun) > self._settings["sensor.max_trim_deg"] and self._proven():
            if now_s - since_s < _CONFIRM_MOVED_S or self._check_switches(now_s):
                return
            self.journal.note("mount-moved", "by %.2f deg" % _apart_deg(sun))
            self.calibration.sightings.drop_all()
        self._aim.trim, self._surprise, self._sum = sun, None, (0.0, 0.0, 0)
        self.condition = "good"

    def _check_switches(self, now_s: int) -> bool:
        """Lost steps look just like a base that has moved, so the switches are asked first."""
        if now_s - self._checked_s < 2 * _CONFIRM_MOVED_S or not self._drive.switched():
            return False
        self._checked_s, self.wants_switch_check = now_s, True
        return True

    def _accept(self, sun: "Offset", error_deg: float) -> "Generator[int, None, bool]":
        aim = self._aim
        size_deg, mature = _apart_deg(sun), self.calibration.free_terms == 7
        share = 0.6 if mature else 1.0
        trim = tuple(aim.trim[side] + share * (sun[side] - aim.trim[side]) for side in (0, 1))
        scale = self._settings["sensor.max_trim_deg"] / (_apart_deg(sun) + 1e-9)
        if scale > 1 or not self._proven():
            scale = 1.0
        aim.trim = (trim[0] * scale, trim[1] * scale)
        near = mature and size_deg < _EXPECTED_DEG
        right_deg, up_deg, count = self._sum if near else (0.0, 0.0, 0)
        self._sum = (right_deg + sun[0], up_deg + sun[1], count + 1)
        wait_s = _SIGHTING_S if near else 300 if size_deg < _EXPECTED_DEG else 120
        if self.clock.uptime_s - self._sighted_s >= wait_s and error_deg < _LINEAR_DEG:
            yield from self._sight(near)
        return near

    def _sight(self, near: bool) -> "Iterator[int]":
        """Record the mean since the last sighting, which evens out the gears' periodic error."""
        yield 10
        aim, clock = self._aim, self.clock
        calibration = self.calibration
        right_deg, up_deg, count = self._sum
        self._sum, self._sighted_s = (0.0, 0.0, 0), clock.uptime_s
        first, second = aim.model_deg()
        angles = (first + right_deg / count / aim.across, second + up_deg / count)
        sun = aim.sun.position(clock.seconds, clock.ms)
        sighting = (clock.seconds, SENSOR, sun.azimuth, sun.elevation) + angles
        yield 10
        calibration.sightings.add(sighting)
        self.journal.count_sighting()
        self._unfitted += 1
        if near and self._unfitted < 4 and len(calibration.sightings) > 16:
            return
        self._unfitted = 0
        yield 10
        with Borrow():
            from sunaxis.pointing.fitting import Fitting
        fitting = Fitting(calibration, aim)
        fit = yield from fitting.run()
        yield 10
        if fit.better:
            before = aim.model_deg()
            fitting.adopt(fit)
            aim.update(before[0])
            after = aim.angles
            # The trim gives up whatever the model has taken over, so the mount does not move.
            right_deg, up_deg = (before[0] - after[0]) * aim.across, before[1] - after[1]
            aim.trim = (aim.trim[0] + right_deg, aim.trim[1] + up_deg)
            yield 10
            calibration.save()
        calibration.save_sightings()
