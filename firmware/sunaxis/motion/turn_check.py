"""Checks an axis's settings against a turn that a person has measured, for the self-test."""

from sunaxis import const
from sunaxis.mount.linkage import linkage_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.hardware import Settings
    from sunaxis.motion.axis import Axis

# Keeps a turn of nothing from dividing by zero.
_MIN_TRAVEL = const(0.001)
_ANGLE_SENSORS = const(("tilt", "as5600"))


class TurnCheck:
    """One measured turn of one axis. Make it before the turn, and call compare() after it."""

    def __init__(self, axis: "Axis", settings: "Settings") -> None:
        self._axis, self._settings = axis, settings
        self._travel = linkage_of(settings, axis.prefix).travel
        self._from_deg = axis.angle_deg()
        self._from_ms = axis.on_ms if axis.coasts else 0
        self._ratio, self._real_travel = 1.0, 0.0
        self.is_timed = axis.by_time
        self.needs_position = settings.get(axis.prefix + "linkage") == "triangle"

    def compare(self, real_deg: float) -> float:
        """Take the size of the real turn. Returns how far the expected turn differs from it."""
        turn_deg, start = self._axis.angle_deg() - self._from_deg, self._travel(self._from_deg)
        end_deg = self._from_deg + (real_deg if turn_deg > 0 else -real_deg)
        expected_travel = max(abs(self._travel(self._from_deg + turn_deg) - start), _MIN_TRAVEL)
        self._real_travel = max(abs(self._travel(end_deg) - start), _MIN_TRAVEL)
        self._ratio = self._real_travel / expected_travel
        return abs(real_deg - abs(turn_deg))

    def corrected_settings(self) -> "list[tuple[str, float]]":
        """The settings that would have made the turn come out right."""
        ratio, prefix = self._ratio, self._axis.prefix
        has_chip = self._setting("feedback") in _ANGLE_SENSORS
        if has_chip and self._axis.coasts and not self._axis.by_time:
            # The sensor took its scale from the ends of the travel.
            ends = ["min_deg", "max_deg"]
            middle = sum(map(self._setting, ends)) / 2
            return [(prefix + end, middle + (self._setting(end) - middle) * ratio) for end in ends]
        if self._axis.absolute and not has_chip:
            name = "pot_%s_percent" if self._axis.coasts else "servo_%s_us"
            ends = [name % end for end in ("min", "max")]
            middle = sum(map(self._setting, ends)) / 2
            return [(prefix + end, middle + (self._setting(end) - middle) / ratio) for end in ends]
        if self.is_timed and self._setting("stroke_s"):
            return [(prefix + "stroke_s", self._setting("stroke_s") / ratio)]
        if self.is_timed or self._setting("lead_mm"):
            name = self._first_set("lead_mm", "speed_mm_s", "max_rate_deg_s")
            return [(prefix + name, self._setting(name) * ratio)]
        name = self._first_set("pulses_per_mm", "pulses_per_deg", "gear_ratio")
        return [(prefix + name, self._setting(name) / ratio)]

    def measured_values(self) -> "list[tuple[str, float]]":
        """A DC motor's measured speed and pulse rate, each with the key of its setting."""
        axis = self._axis
        if not axis.coasts:
            return []
        speed = self.speed()
        found = [(axis.prefix + self._first_set("speed_mm_s", "max_rate_deg_s"), speed)]
        if self._setting("stroke_s"):
            stroke = self._travel(axis.max_deg) - self._travel(axis.min_deg)
            found = [(axis.prefix + "stroke_s", stroke / speed)]
        return found if self.is_timed or axis.absolute else found + self.corrected_settings()

    def speed(self) -> float:
        """A DC motor's real travel in a second."""
        axis = self._axis
        return self._real_travel * 1000 / max(axis.on_ms - self._from_ms - axis.lag_ms, 1)

    def lag_ms(self, starts: int, speed: float) -> float:
        """The run time lost at each start, in a turn of `starts` runs at this real speed."""
        return (self._axis.on_ms - self._from_ms - self._real_travel * 1000 / speed) / starts

    def _setting(self, name: str) -> float:
        return self._settings.get(self._axis.prefix + name) or 0

    def _first_set(self, *names: str) -> str:
        """The first of these settings that has a value other than 0."""
        return [name for name in names if self._setting(name)][0]
