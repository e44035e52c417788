"""What a sun sensor remembers between looks, as one small object for each subject."""

from math import radians, sin

from sunaxis import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.journal import Journal
    from sunaxis.pointing import Offset
    from sunaxis.pointing.aim import Aim
    from sunaxis.timekeeping.clock import Clock

# Conditions that blame the sensor itself. The others are only the weather.
_FAILURES = const(("silent", "saturated", "stuck", "inconsistent", "cut"))
# What a sensor says that faces the open sky, and not the sun.
_NO_SUN = const(("dim", "unchecked", "unsteady", "not-found"))
_FAILED_S = const(600)
_MIN_FAILING_ELEVATION_DEG = const(10)
_MAX_CREDIT_S = const(1800)
# A manoeuvre needs room above the horizon and below the first axis's pole.
_MIN_ELEVATION_DEG = const(8)
_MAX_SECOND_DEG = const(72)
_LONG_AGO_S = const(-86400)


class Health:
    """How the sensor is doing. It logs each failure and recovery."""

    condition = "idle"
    """Either "good", "surprised" or the reason of a RejectedReading."""
    failed: str | None = None
    failed_attempts = trouble_s = unseen_s = 0
    """`unseen_s` is the daylight in which it has looked in vain since it last saw the sun."""

    def __init__(self, journal: "Journal") -> None:
        self._journal = journal

    def elapse(self, seconds: int, elevation_deg: float) -> None:
        """Let daylight pass in the present condition. Trouble that lasts is a failure."""
        if self.condition in ("good", "surprised"):
            self.trouble_s = self.unseen_s = 0
            self.report_failure(None)
        elif self.condition in _NO_SUN:
            self.unseen_s += seconds
        elif self.condition in _FAILURES and elevation_deg > _MIN_FAILING_ELEVATION_DEG:
            self.trouble_s += seconds
            if self.trouble_s >= _FAILED_S:
                self.report_failure(self.failed or self.condition)

    def report_failure(self, reason: str | None) -> None:
        if reason != self.failed:
            self.failed = reason
            self._journal.note("sensor-failed" if reason else "sensor-good", reason or "")


class Schedule:
    """Which manoeuvre the sensor wants, when it may have one, and what the last one found."""

    wants: str | None = None
    wants_switch_check = found_sun = False
    found: "Offset | None" = None
    """Where a manoeuvre has just put the sun, from the model, for the next look to teach."""
    nodded_s, _due_s = _LONG_AGO_S, 0
    _credit_s: float = _MAX_CREDIT_S

    def __init__(self, aim: "Aim", clock: "Clock") -> None:
        self._aim, self._clock = aim, clock

    def credit(self, seconds: float) -> None:
        """Add to the time that manoeuvres may take, or take from it."""
        self._credit_s = min(self._credit_s + seconds, _MAX_CREDIT_S)

    def postpone(self, wait_s: int) -> None:
        self._due_s = self._clock.uptime_s + wait_s

    def may_move(self) -> bool:
        """Whether a search or a sweep is due, and there is time and room for it."""
        aim, due = self._aim, self._clock.uptime_s >= self._due_s and self._credit_s > 0
        high = aim.elevation_deg >= _MIN_ELEVATION_DEG
        return due and high and abs(aim.second_deg) <= _MAX_SECOND_DEG

    def ask_to_nod(self, interval_s: int = 0) -> None:
        if self._clock.uptime_s >= max(self._due_s, self.nodded_s + interval_s):
            self.wants = "nod"

    def ask_to_learn(self) -> None:
        if self.may_move():
            self.wants = "learn"


class Sunshine:
    """How bright the sun is to a quadrant sensor, and for how long the light has been dimmer."""

    overhead, dim_s = 0.0, 0
    """`overhead` is the sum of the levels that the sun would give if it stood overhead."""

    def __init__(self, aim: "Aim") -> None:
        self._aim = aim

    def note(self, overhead: float) -> None:
        self.overhead, self.dim_s = overhead, 0

    def clear_share(self) -> float:
        """How much of an overhead sun's light a clear sky lets through now (Meinel's formula)."""
        air_mass = 1 / sin(radians(max(self._aim.elevation_deg, 0) + 0.6))
        return float(0.7 ** (air_mass**0.678 - 1))


class Evidence:
    """What speaks for and against a quadrant sensor's readings. A `Validator` weighs it."""

    seen: "Offset" = (0.0, 0.0)
    """Where the last look put the sun, from the model."""
    clean_at: "Offset | None" = None
    """The same when the sensor was last found clean, if it has seen the sun ever since."""
    fouling: "tuple[Offset, int] | None" = None
    """How far dew or dirt displaces the sun, and since when by that much."""
    outlier: "tuple[Offset, int, int] | None" = None
    """An unconfirmed one: its latest value, and when it was first and last seen."""
    displaced_s: int | None = None
    """For how long the sun has been followed where a search found it, far from the model."""
    seen_s, checked_s, followed_deg = 0, _LONG_AGO_S, 0.0
    """When it last saw, when the switches were checked, and the outliers followed since a nod."""


class Progress:
    """What the attempts to learn a quadrant sensor keep for the next. A `Learner` updates it."""

    weights: list[float] | None = None
    last_found: "Offset" = (0.0, 0.0)
    search_at_s = failed_searches = 0
    rough_deg = 0.0
    """The scatter of a sensor that can only centre the sun roughly, or else 0."""
