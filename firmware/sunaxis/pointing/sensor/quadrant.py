"""What is known of a quadrant sensor on two axes. Its steady work and its manoeuvres share it."""

from math import radians, sin

from sunaxis.mount.model import FRAME_TERMS
from sunaxis.pointing.sensor import HOUR_S, apart_deg, reading
from sunaxis.pointing.sensor.watch import Watch

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.pointing.aim import Offset


class Quadrant(Watch):
    scatter_deg = 0.005

    response: reading.Response | None = None
    weights: list[float] | None = None
    """From an attempt at learning that cloud cut short, as is `last_found`."""
    last_found: "Offset" = (0.0, 0.0)
    search_at_s = failed_searches = dim_s = seen_s = 0
    sunshine = 0.0
    """The sum of the levels that the sun would give if it stood overhead."""
    seen: "Offset" = (0.0, 0.0)
    """Where the last look put the sun, from the model."""
    clean_at: "Offset | None" = None
    """The same when the sensor was last found clean, if it has seen the sun ever since."""
    nodded_s = checked_s = -86400
    followed_deg = 0.0
    """The sum of the surprises that were followed since the last nod."""
    fouling: "tuple[Offset, int] | None" = None
    """How far dew or dirt displaces the sun, and since when by that much."""
    surprise: "tuple[Offset, int, int] | None" = None
    """An unconfirmed one: its latest value, and when it was first and last seen."""

    def learnt(self) -> bool:
        if not self.response and self.calibration.sensor:
            response = reading.Response(self.calibration.sensor)
            if apart_deg(self.offsets_deg(), response.offsets_deg) < 1e-4:
                self.response, self.sunshine = response, response.sunshine
        return self.response is not None

    def offsets_deg(self) -> "Offset":
        return self.settings["sensor.offset_right_deg"], self.settings["sensor.offset_up_deg"]

    def clear_share(self) -> float:
        """How much of an overhead sun's light a clear sky lets through now (Meinel)."""
        air_mass = 1 / sin(radians(max(self.aim.elevation_deg, 0) + 0.6))
        share: float = 0.7 ** (air_mass**0.678 - 1)
        return share

    def seasoned(self) -> bool:
        """Whether there is a full model that has outlived a day's path."""
        sightings = self.calibration.sightings
        if self.calibration.fitted["free_terms"] < FRAME_TERMS or not len(sightings):
            return False
        return self.clock.seconds - sightings.when(0)[1] > 12 * HOUR_S

    def ask_to_nod(self, interval_s: int) -> None:
        now_s = self.clock.uptime_s
        if now_s >= self.move_at_s and now_s - self.nodded_s >= interval_s:
            self.wants = "nod"

    def ask_to_relearn(self) -> None:
        if self.may_move():
            self.wants = "learn"
