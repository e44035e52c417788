"""Where the axes should be: the sun, through the mount and its model, plus any offsets."""

from math import cos, radians

from sunaxis import const
from sunaxis.mount.kinematics import Mount
from sunaxis.mount.zenith import ZenithTurn
from sunaxis.sun import Sun
from sunaxis.timekeeping.clock import TICKS_MASK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from sunaxis.hardware import Settings
    from sunaxis.mount.model import PointingModel
    from sunaxis.timekeeping.clock import Clock

    Offset = tuple[float, float]
    """Degrees on the sky: right, towards a larger first angle, and up, towards a larger second."""

DAY_S = 86400

_SECONDS_PER_DEG = const(240)
_LEAST_ACROSS = const(0.03)


class Aim:
    def __init__(self, settings: "Settings", clock: "Clock") -> None:
        self._settings, self._clock = settings, clock
        self.model: PointingModel | None = None
        self.jog: Offset = (0.0, 0.0)
        self.trim: Offset = (0.0, 0.0)
        self.angles = (0.0, 0.0, 0.0, 0.0)
        """The model's own angles and rates at the last update."""
        self.across = 1.0
        """Degrees on the sky for each degree of the first axis."""
        self.elevation_deg = -90.0
        self._ticks = 0

    def configure(self) -> None:
        """Take up the settings as they now are."""
        settings = self._settings
        if settings["site.latitude"] is None:
            settings = dict(settings)
            settings["site.latitude"] = 0.0
        self.sun, self.mount = self.spare_sun(), Mount(settings)
        self._turn = ZenithTurn(settings["axis1.max_rate_deg_s"])
        self._east_s = round((settings["site.longitude"] or 0) * _SECONDS_PER_DEG)

    def spare_sun(self) -> Sun:
        """A sun to ask about other times, which would cost `sun` what it has worked out."""
        settings = self._settings
        return Sun(
            settings["site.latitude"] or 0.0,
            settings["site.longitude"] or 0.0,
            settings["site.altitude_m"],
            settings["site.temperature_c"],
            settings["site.pressure_hpa"],
            settings["clock.ut1_minus_utc_s"],
            settings["clock.tt_minus_utc_s"],
        )

    def day_seconds(self, unix_seconds: int) -> int:
        """Seconds since mean solar midnight."""
        return (unix_seconds + self._east_s) % DAY_S

    def face_up_deg(self) -> "tuple[float | None, float]":
        """The axis angles at which the payload lies flattest. None: any angle will do."""
        first, second, _, _ = self.mount.solve(self.mount.up + (0, 0, 0))
        return None if self.mount.upright else first, second

    def drop_offsets(self) -> None:
        self.jog = self.trim = (0.0, 0.0)

    def update(self, near_deg: float) -> tuple[float, float]:
        """Both goals for this moment, the first in the turn nearest to near_deg."""
        clock, model = self._clock, self.model
        azimuth, elevation, azimuth_rate, elevation_rate = self.sun.position(
            clock.seconds, clock.ms
        )
        right_deg, up_deg = self.jog[0] + self.trim[0], self.jog[1] + self.trim[1]
        near_deg -= right_deg / self.across
        first, second, first_rate, second_rate = self.mount.aim(
            azimuth, elevation, azimuth_rate, elevation_rate, model, self._turn, near_deg
        )
        above_deg = second + model.terms_deg[1] if model else second
        self.across = max(cos(radians(above_deg)), _LEAST_ACROSS)
        self.angles = (first, second, first_rate, second_rate)
        self.elevation_deg, self._ticks = elevation, clock.ticks
        return first + right_deg / self.across, second + up_deg

    def model_deg(self) -> tuple[float, float]:
        """The model's angles, carried on from the last update to this moment."""
        age_s = ((self._clock.ticks - self._ticks) & TICKS_MASK) / 1000
        first, second, first_rate, second_rate = self.angles
        return first + first_rate * age_s, second + second_rate * age_s

    def departure(self, angles_deg: "Sequence[float]") -> "Offset":
        """How far a two-axis mount at these angles is from the model's, at this moment."""
        model_first, model_second = self.model_deg()
        return (angles_deg[0] - model_first) * self.across, angles_deg[1] - model_second
