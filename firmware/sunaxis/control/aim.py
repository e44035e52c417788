"""Where the axes should be: the sun, through the mount and its model, plus any offsets."""

from math import cos, radians

from sunaxis.control.clock import TICKS_MASK
from sunaxis.mount.kinematics import Mount
from sunaxis.mount.zenith import ZenithTurn
from sunaxis.sun import Sun

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.control.tracker import Tracker
    from sunaxis.hardware import Settings
    from sunaxis.mount.kinematics import Angles

    Offset = tuple[float, float]
    """Degrees on the sky: right, towards a larger first angle, and up, towards a larger second."""


def site_sun(settings: "Settings") -> Sun:
    return Sun(
        settings["site.latitude"] or 0.0,
        settings["site.longitude"] or 0.0,
        settings["site.altitude_m"],
        settings["site.temperature_c"],
        settings["site.pressure_hpa"],
        settings["clock.ut1_minus_utc_s"],
        settings["clock.tt_minus_utc_s"],
    )


class Aim:
    def __init__(self, tracker: "Tracker") -> None:
        self._tracker = tracker
        self.jog: Offset = (0.0, 0.0)
        self.trim: Offset = (0.0, 0.0)
        self.angles: Angles = (0.0, 0.0, 0.0, 0.0)
        """The model's own angles and rates at the last update."""
        self.across = 1.0
        """Degrees on the sky for each degree of the first axis."""
        self.elevation_deg = -90.0
        self._ticks = 0

    def configure(self, settings: "Settings") -> None:
        self.has_site = None not in (settings["site.latitude"], settings["site.longitude"])
        if not self.has_site:
            settings = dict(settings)
            settings["site.latitude"] = 0.0
        self.sun, self.mount = site_sun(settings), Mount(settings)
        self._turn = ZenithTurn(settings["axis1.max_rate_deg_s"])
        self._east_s = round((settings["site.longitude"] or 0) * 240)

    def day_seconds(self, unix_seconds: int) -> int:
        """Seconds since mean solar midnight."""
        return (unix_seconds + self._east_s) % 86400

    def update(self, near_deg: float) -> tuple[float, float]:
        """Both goals for this moment, the first in the turn nearest to near_deg."""
        clock, model = self._tracker.clock, self._tracker.calibration.model
        azimuth, elevation, azimuth_rate, elevation_rate = self.sun.position(
            clock.seconds, clock.ms
        )
        first, second, first_rate, second_rate = self.mount.aim(
            azimuth, elevation, azimuth_rate, elevation_rate, model, self._turn
        )
        self.across = max(cos(radians(second + model.terms_deg[1] if model else second)), 0.03)
        right_deg, up_deg = self.jog
        right_deg = (right_deg + self.trim[0]) / self.across
        first += 360 * round((near_deg - first - right_deg) / 360)
        self.angles = (first, second, first_rate, second_rate)
        self.elevation_deg, self._ticks = elevation, clock.ticks
        return first + right_deg, second + up_deg + self.trim[1]

    def model_deg(self) -> tuple[float, float]:
        """The model's angles, carried on from the last update to this moment."""
        age_s = ((self._tracker.clock.ticks - self._ticks) & TICKS_MASK) / 1000
        first, second, first_rate, second_rate = self.angles
        return first + first_rate * age_s, second + second_rate * age_s

    def departure(self) -> "Offset":
        """How far a two-axis mount is from the model's angles at this moment."""
        first, second = self._tracker.drive.angles_deg()
        model_first, model_second = self.model_deg()
        return (first - model_first) * self.across, second - model_second
