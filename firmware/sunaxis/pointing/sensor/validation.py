"""Whether to follow a quadrant sensor, when it sees what the model did not expect.

Where the model has predicted the sun poorly, or has never been, the sensor closes the loop. Where
the model is proven, an outlier must last, and the sensor must pass a nod, before it is followed.
"""

from sunaxis import const
from sunaxis.mount.model import FRAME_TERMS
from sunaxis.mount.sightings import SENSOR
from sunaxis.pointing.sensor import EXPECTED_DEG, HOUR_S, RejectedReading, distance_deg

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.journal import Journal
    from sunaxis.pointing import Offset
    from sunaxis.pointing.aim import Aim
    from sunaxis.pointing.calibration import Calibration
    from sunaxis.pointing.sensor.state import Evidence, Schedule
    from sunaxis.timekeeping.clock import Clock

# The model is proven this near to an old sighting, while it predicts this well.
_NEAR_DEG = const(4)
_PROVEN_DEG = const(0.08)
_MIN_COS_ELEVATION = const(0.2)
_MAX_JUMP_DEG = const(0.1)
_CONFIRM_S = const(90)
# Light that is not the sun's can lead the mount this far before a nod finds it out.
_MAX_UNCHECKED_DEG = const(1.0)
# A model that is degrees wrong drifts from the sun by this much in a second.
_DRIFT_DEG_S = const(0.0006)
_FOULED_AGAIN_S = const(1200)
# What has not changed for this long is no dew, and is learnt. A new model cannot wait for that.
_LASTING_S = const(4 * 3600)
_LASTING_AT_FIRST_S = const(900)
# Dew may have been forming for this long before it was noticed.
_SUSPECT_S = const(2700)
# A search that ends nearer to the model than the first of these has found it right. One that ends
# beyond the second, within the third of a sighting, shows that something has moved.
_IN_PLACE_DEG = const(1)
_DISPLACED_DEG = const(3)
_KNOWN_DEG = const(30)


class Validator:
    """Weighs one outlier or nod against the evidence. It is made when needed, and not kept."""

    def __init__(
        self,
        evidence: "Evidence",
        schedule: "Schedule",
        calibration: "Calibration",
        aim: "Aim",
        clock: "Clock",
    ) -> None:
        self._evidence, self._schedule = evidence, schedule
        self._calibration, self._aim, self._clock = calibration, aim, clock

    def check_after_gap(self, sunny: bool, mature: bool, corrects: bool) -> None:
        """Ask for a nod, since after a gap the light may be the sky's, or come through dew.

        Sunshine that is where a mature model has it is neither, and needs no nod.
        """
        seen, fouling = self._evidence.seen, self._evidence.fouling
        if sunny and mature and not fouling and distance_deg(seen) < EXPECTED_DEG:
            self._evidence.clean_at = seen
        elif corrects or not sunny:
            self._schedule.ask_to_nod()
            # A fouled sensor is still better than a new model.
            if mature or not fouling:
                raise RejectedReading("fouled" if fouling else "unchecked")

    def accepts(self, limit_deg: float | None, switched: bool, journal: "Journal") -> bool:
        """Whether to follow the last look, an outlier. `limit_deg` is the owner's for the trim."""
        evidence, schedule, now_s = self._evidence, self._schedule, self._clock.uptime_s
        size_deg, since_s = distance_deg(evidence.seen), self._note_outlier()
        jump_deg, max_deg = distance_deg(evidence.seen, self._aim.trim), limit_deg or _MAX_JUMP_DEG
        if not self._proven(limit_deg) or size_deg < (self._calibration.miss_deg or 0) < max_deg:
            return now_s > since_s and self._may_follow(jump_deg, since_s)
        if (size_deg if limit_deg else min(size_deg, jump_deg)) <= max_deg:
            return now_s - since_s >= _CONFIRM_S
        if now_s - since_s < HOUR_S:
            return False
        # Dew and lost steps look just like a base that has moved, so they are ruled out first.
        if schedule.nodded_s < since_s:
            schedule.ask_to_nod()
        elif not self.checks_switches(switched):
            self._note_move(journal)
            return True
        return False

    def accepts_search(self, sun: "Offset", switched: bool) -> bool:
        """Take in where a search found the sun. False if the switches must be checked first."""
        size_deg, known = distance_deg(sun), self.seen_near(_KNOWN_DEG)
        if known and size_deg > _DISPLACED_DEG:
            if self.checks_switches(switched, HOUR_S // 2):
                self._aim.trim = (0.0, 0.0)
                return False
            self._evidence.displaced_s = self._evidence.displaced_s or 0
            self._calibration.miss_deg = size_deg
        self._aim.trim = (0.0, 0.0) if known and size_deg < _IN_PLACE_DEG else sun
        return True

    def on_trial(self, journal: "Journal") -> bool:
        """Whether a light that a search found far from the model has yet to prove itself the sun.

        It is followed meanwhile, but nothing is learnt from it: no reflection lasts an hour.
        """
        evidence = self._evidence
        if distance_deg(evidence.seen) < _IN_PLACE_DEG:
            evidence.displaced_s = None
        elif (evidence.displaced_s or 0) >= HOUR_S:
            self._note_move(journal)
        return evidence.displaced_s is not None

    def limit_trim(self, limit_deg: float) -> None:
        if self._proven(limit_deg):
            (right_deg, up_deg), share = self._aim.trim, limit_deg / distance_deg(self._aim.trim)
            self._aim.trim = right_deg * share, up_deg * share

    def seen_near(self, within_deg: int, age_s: int = 0) -> bool:
        """Whether the sun was seen near the present axis angles, at least this long ago."""
        aim, sightings = self._aim, self._calibration.sightings
        before_s, scale = self._clock.seconds - age_s, max(aim.cos_elevation, _MIN_COS_ELEVATION)
        for index in range(len(sightings)):
            first_deg, second_deg = sightings.angles_deg(index)
            gap_deg = max(abs(first_deg - aim.first_deg) * scale, abs(second_deg - aim.second_deg))
            if gap_deg < within_deg and sightings[index].seconds <= before_s:
                return True
        return False

    def judge_nod(self, shown: "Offset", clean: "Offset", limit_deg: float, mature: bool) -> bool:
        """Take in the displacement that a nod showed. Returns whether the sensor is fouled."""
        evidence, schedule, now_s = self._evidence, self._schedule, self._clock.uptime_s
        schedule.nodded_s, evidence.followed_deg = now_s, 0.0
        before, since_s = evidence.fouling or (None, now_s)
        if distance_deg(shown, clean) <= limit_deg:
            if before and before != clean:
                # The last of the dew is too little to show, so it is given time to dry.
                evidence.fouling = clean, now_s
                schedule.postpone(_FOULED_AGAIN_S // 2)
            else:
                evidence.fouling, evidence.clean_at = None, evidence.seen
            return False
        sightings = self._calibration.sightings
        for index in sightings.of_kind(SENSOR)[::-1] if evidence.clean_at else ():
            if sightings[index].seconds < self._clock.seconds - _SUSPECT_S:
                break
            sightings.drop(index)
        if mature:
            self._aim.trim = (0.0, 0.0)
        if not before or distance_deg(shown, before) > limit_deg:
            before, since_s = shown, now_s
        evidence.fouling, evidence.clean_at = (before, since_s), None
        schedule.postpone(0)
        if now_s - since_s >= (_LASTING_S if mature else _LASTING_AT_FIRST_S):
            schedule.ask_to_learn()
        schedule.postpone(_FOULED_AGAIN_S)
        return True

    def checks_switches(self, switched: bool, every_s: int = 2 * HOUR_S) -> bool:
        """Ask for a homing, which rules out lost steps, unless there has just been one."""
        due = switched and self._clock.uptime_s - self._evidence.checked_s > every_s
        if due:
            self._evidence.checked_s = self._clock.uptime_s
            self._schedule.wants_switch_check = True
        return due

    def _note_move(self, journal: "Journal") -> None:
        """Take the base to have moved, which makes every sighting false."""
        journal.note("mount-moved", "by %.2f deg" % distance_deg(self._evidence.seen))
        self._calibration.sightings.clear()
        self._evidence.displaced_s = None

    def _note_outlier(self) -> int:
        """Keep the last look as the outlier. Returns since when the same one has been seen."""
        evidence, now_s = self._evidence, self._clock.uptime_s
        sun = evidence.seen
        before, since_s, last_s = evidence.outlier or (sun, now_s, now_s)
        allowed_deg = EXPECTED_DEG + _DRIFT_DEG_S * (now_s - last_s) + 0.1 * distance_deg(sun)
        if now_s - last_s >= HOUR_S // 2 or distance_deg(sun, before) >= allowed_deg:
            since_s = now_s
        evidence.outlier = sun, since_s, now_s
        return since_s

    def _may_follow(self, jump_deg: float, since_s: int) -> bool:
        """Follow outliers only so far before a nod has checked the light."""
        if self._schedule.nodded_s < since_s:
            if self._evidence.followed_deg + jump_deg > _MAX_UNCHECKED_DEG:
                self._schedule.ask_to_nod()
                return False
            self._evidence.followed_deg += jump_deg
        return True

    def _proven(self, limit_deg: float | None) -> bool:
        """Whether the model is trusted here. With a limit on the trim, wherever it has been."""
        fitted = self._calibration.fitted
        if fitted["free_terms"] < FRAME_TERMS:
            return False
        if limit_deg:
            return self.seen_near(2 * _NEAR_DEG)
        # What release 0.1.0 learnt has no score yet.
        predicts = (self._calibration.miss_deg or fitted["rms_deg"]) < _PROVEN_DEG
        return predicts and self.seen_near(_NEAR_DEG, 12 * HOUR_S)
