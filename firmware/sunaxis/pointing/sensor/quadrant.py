"""A quadrant sensor on two axes, which trims the aim and teaches the model.

This is the steady work. Whatever is out of the ordinary goes to a Validator, loaded for it.
"""

from sunaxis import const
from sunaxis.mount.model import FRAME_TERMS
from sunaxis.pointing.sensor import (
    EXPECTED_DEG,
    HOUR_S,
    RejectedReading,
    add,
    distance_deg,
    reading,
)
from sunaxis.pointing.sensor.state import Evidence, Progress, Sunshine
from sunaxis.pointing.sensor.sun_sensor import LOOK_MS, SunSensor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from sunaxis.pointing import Offset, Steps
    from sunaxis.pointing.sensor.validation import Validator

_READINGS = const(8)
# Fewer than this were stored by photoresistors.
_RESPONSE_NUMBERS = const(14)
_SCATTER_DEG = const(0.005)
_LINEAR_DEG = const(0.1)
# Looks come as often as it takes for the sun to stray no further than this between them.
_STRAY_DEG = const(0.006)
_MIN_WAIT_MS = const(1000)
_MAX_WAIT_MS = const(50_000)
# A smaller error is partly noise, so the trim takes only a share of it.
_TRIM_SHARE = const(0.6)
# The payload shakes if readings scatter by this more than twice their noise, or twice the least.
_SHAKE_DEG = const(0.004)
_MIN_NOISE_DEG = const(0.003)
# The sensor is checked often while the model's residuals are above this, and after such a drift.
_POOR_DEG = const(0.02)
_DRIFT_DEG = const(0.04)
# Sunshine is this share of what was lately seen. Two dim hours halve that.
_SUNNY_SHARE = const(0.5)
# Light this many times brighter shows that the sensor was learnt through cloud. The sky's share of
# the light then made its balance seem less steep, and a trim by it would overshoot.
_FAR_BRIGHTER = const(4)
# This far from every sighting, as in another turn, a learnt sensor too may have to search.
_FAR_DEG = const(30)
# After this much daylight without the sun it searches, even where the model has been right.
_LOST_S = const(7200)
# The least time between sightings: while the model predicts the sun, and while it does not.
_SIGHT_SELDOM_S = const(360)
_SIGHT_OFTEN_S = const(120)


def _p95(estimate: float | None, value: float) -> float:
    """A running 95th percentile: one step up for each 19 down, whatever the size of an outlier."""
    if estimate is None:
        return max(value, EXPECTED_DEG)
    if value > estimate:
        return estimate * 1.25
    return max(estimate * (0.988 if 6 * value > estimate else 0.9), 0.001)


class QuadrantSensor(SunSensor):
    """A sun sensor that closes the loop, as far as its readings are validated."""

    response: reading.Response | None = None
    _wait_ms, _sight_at_s = LOOK_MS, 0

    def __init__(self, *parts: "Any") -> None:
        super().__init__(*parts)
        self.sunshine, self.evidence, self.progress = Sunshine(self.aim), Evidence(), Progress()

    def learnt(self) -> bool:
        """Whether it has a response for the present offsets. Takes up one that was stored."""
        numbers = self.calibration.sensor
        if not self.response and numbers and len(numbers) >= _RESPONSE_NUMBERS:
            response = reading.Response(numbers)
            if distance_deg(self.offsets_deg(), response.offsets_deg) < 1e-4:
                self.response, self.sunshine.overhead = response, response.overhead
        return self.response is not None

    def offsets_deg(self) -> "Offset":
        return self.settings["sensor.offset_right_deg"], self.settings["sensor.offset_up_deg"]

    def mature(self) -> bool:
        """Whether there is a full model that has outlived a day's path."""
        sightings = self.calibration.sightings
        if self.calibration.fitted["free_terms"] < FRAME_TERMS or not len(sightings):
            return False
        return self.clock.seconds - sightings[0].seconds > 12 * HOUR_S

    def has_lost_sun(self) -> bool:
        lost = self.health.unseen_s >= _LOST_S and not self.health.failed
        return lost and self.response is not None

    def rest(self) -> None:
        super().rest()
        if self.evidence.displaced_s is not None:
            # The trim that held the sun may be gone when tracking resumes.
            self.health.unseen_s = _LOST_S

    def validator(self) -> "Validator":
        from sunaxis.pointing.sensor.validation import Validator

        return Validator(self.evidence, self.schedule, self.calibration, self.aim, self.clock)

    def _elapse(self, seconds: int) -> None:
        super()._elapse(seconds)
        aim, blind = self.aim, self.health.condition != "good"
        if self.evidence.displaced_s is not None and not blind:
            self.evidence.displaced_s += seconds
        self.sunshine.dim_s += seconds if self.health.condition in ("dim", "cut") else 0
        self.blind_share += (blind - self.blind_share) * min(seconds / (3 * HOUR_S), 1)
        # A large trim is not noise but news, which the model has yet to take over.
        if blind and distance_deg(aim.trim) <= _LINEAR_DEG:
            (right_deg, up_deg), share = aim.trim, max(1 - seconds / HOUR_S, 0)
            aim.trim = right_deg * share, up_deg * share

    def _look(self) -> "Steps[int]":
        aim, evidence, sunshine, learnt = self.aim, self.evidence, self.sunshine, self.learnt()
        sunny = _SUNNY_SHARE * sunshine.overhead * sunshine.clear_share()
        least = sunny * 0.5 ** (sunshine.dim_s / (2 * HOUR_S))
        lost = self.corrects and sunshine.dim_s > HOUR_S
        lost = lost and not self.validator().seen_near(_FAR_DEG)
        if self.corrects and self.has_lost_sun():
            # An axis that has slipped or was held by ice may be far beyond any search.
            if self.validator().checks_switches(bool(self.drive.homing_axes())):
                return LOOK_MS
            lost = True
        if not learnt or lost:
            yield from self._ask_to_search(least)
        response = self.response
        assert response
        if distance_deg(aim.departure(self.drive.angles_deg()), aim.trim) > _LINEAR_DEG:
            return LOOK_MS
        sun, self.error_deg, total = yield from self._measure(response, least)
        now_s, jump_deg = self.clock.uptime_s, distance_deg(sun, aim.trim)
        if now_s - evidence.seen_s > HOUR_S // 2:
            evidence.clean_at = None
        evidence.seen, evidence.seen_s = sun, now_s
        if not evidence.clean_at:
            self.validator().check_after_gap(total > sunny > 0, self.mature(), self.corrects)
        if evidence.clean_at:
            sunshine.note(max(sunshine.overhead, total / sunshine.clear_share()))
        self.health.condition = "good"
        self.journal.count_error(self.error_deg)
        self.live_deg = _p95(self.live_deg, self.error_deg)
        if not self.corrects:
            return _MAX_WAIT_MS
        strayed = jump_deg > _STRAY_DEG + response.noise_deg / 2
        wait_ms = self._wait_ms // 3 if strayed else self._wait_ms * 5 // 4
        self._wait_ms = min(max(wait_ms, _MIN_WAIT_MS), _MAX_WAIT_MS)
        yield 10
        on_trial = evidence.displaced_s is not None and self.validator().on_trial(self.journal)
        limit_deg = None if on_trial else self.settings["sensor.max_trim_deg"]
        if jump_deg > EXPECTED_DEG + response.noise_deg:
            if not self.validator().accepts(
                limit_deg, bool(self.drive.homing_axes()), self.journal
            ):
                self.health.condition = "surprised"
                return LOOK_MS
        aim.trim = add(aim.trim, add(sun, aim.trim, -1), 1.0 if strayed else _TRIM_SHARE)
        evidence.outlier = None
        if limit_deg and distance_deg(aim.trim) > limit_deg:
            self.validator().limit_trim(limit_deg)
        if evidence.clean_at and not on_trial:
            yield from self._score(sun, evidence.clean_at, self.error_deg)
        return self._wait_ms

    def _ask_to_search(self, least: float) -> "Steps[None]":
        """Ask for a search if one is due, or to learn once the sun that was found is back."""
        schedule, progress = self.schedule, self.progress
        sun, schedule.found = schedule.found, None
        if sun:
            yield from self._teach(sun, progress.rough_deg or _SCATTER_DEG)
            self.aim.trim = progress.last_found = (0.0, 0.0)
        elif schedule.may_move() and self.clock.uptime_s >= progress.search_at_s:
            schedule.wants = "search"
        elif not self.response:
            yield from self.read(least)
            if self.sunshine.overhead:
                schedule.ask_to_learn()
        if schedule.wants or not self.response:
            raise RejectedReading("idle")

    def _measure(
        self, response: reading.Response, least: float
    ) -> "Steps[tuple[Offset, float, float]]":
        """The sun's offset from the model, the payload's distance from it, and the total."""
        looks, rows, suns = [], [], []
        for _ in range(_READINGS):
            looks.append((yield from self.read(least)))
            rows.append(reading.signals(looks[-1], response.weights))
            departure = self.aim.departure(self.drive.angles_deg())
            suns.append(add(departure, response.offset_deg(rows[-1])))
            yield 1000
        mean = reading.Signals(*reading.means(rows))
        if mean.total > _FAR_BRIGHTER * response.overhead * self.sunshine.clear_share() > 0:
            self.schedule.ask_to_learn()
            raise RejectedReading("unchecked")
        if not response.is_one_spot(mean, reading.noise(rows)):
            # It may be dirt on one cell, which can be learnt.
            if self.health.trouble_s >= HOUR_S and self.corrects:
                self.schedule.ask_to_nod(HOUR_S)
            raise RejectedReading("inconsistent")
        # A coarse converter may hold one level for a while, but not while another is this lively.
        counts = [len(set(cell)) for cell in zip(*looks)]  # noqa: B905
        if min(counts) == 1 and max(counts) > _READINGS // 2:
            raise RejectedReading("stuck")
        reading.require_steady(rows)
        scatter_deg = max(map(reading.scatter, zip(*suns)))  # noqa: B905
        if scatter_deg > _SHAKE_DEG + 2 * max(response.noise_deg, _MIN_NOISE_DEG):
            # The light was steady, so it may be the payload that shakes.
            self.live_deg = _p95(self.live_deg, 3 * scatter_deg)
            raise RejectedReading("unsteady")
        right_deg, up_deg = reading.means(suns)
        offset = response.offset_deg(mean)
        self.measured = offset + (self._brightness, self.clock.uptime_s)
        return (right_deg, up_deg), distance_deg(offset), mean.total

    def _score(self, sun: "Offset", clean_at: "Offset", error_deg: float) -> "Steps[None]":
        """Score the model against this look, and now and then keep the look as a sighting."""
        calibration, now_s, mature = self.calibration, self.clock.uptime_s, self.mature()
        rms_deg = calibration.fitted["rms_deg"] or 0
        calibration.miss_deg = _p95(calibration.miss_deg, distance_deg(sun))
        if not mature or rms_deg > _POOR_DEG:
            self.schedule.ask_to_nod(HOUR_S // 2)
        elif distance_deg(sun, clean_at) > _DRIFT_DEG + 2 * rms_deg:
            self.schedule.ask_to_nod(HOUR_S // 6)
        if now_s >= self._sight_at_s and error_deg < _LINEAR_DEG and not self.schedule.wants:
            full = calibration.fitted["free_terms"] >= FRAME_TERMS
            near = full and distance_deg(sun) < EXPECTED_DEG + 2 * rms_deg
            wait_s = _SIGHT_SELDOM_S if near else _SIGHT_OFTEN_S
            # Two primes make the interval uneven, so that no worm's period can keep step with it.
            self._sight_at_s = now_s + wait_s + now_s % 997 * 61 % wait_s
            scatter_deg = self.progress.rough_deg or _SCATTER_DEG
            yield from self._teach(sun, scatter_deg, fit_every=6 if near and mature else 3)
