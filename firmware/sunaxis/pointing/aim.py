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
    from sunaxis.mount import Motion
    from sunaxis.mount.model import PointingModel
    from sunaxis.pointing import Offset
    from sunaxis.timekeeping.clock import Clock

DAY_S = 86400

_SECONDS_PER_DEG = const(240)
_MIN_COS_ELEVATION = const(0.03)


class Aim:
    """Turns the time into axis goals. `jog` is a person's offset, and `trim` the sensor's."""

    model: "PointingModel | None" = None
    jog: "Offset" = (0.0, 0.0)
    trim: "Offset" = (0.0, 0.0)
    first_deg, second_deg, rates_deg_s = 0.0, 0.0, (0.0, 0.0)
    """The model's own angles at the last update, and each axis's rate."""
    cos_elevation = 1.0
    """Degrees on the sky for each degree of the first axis."""
    elevation_deg, _ticks = -90.0, 0
    target_aside: "Motion | None" = None
    """A mirror's target, while the mirror faces the sun instead. A new target ends that."""

    def __init__(self, settings: "Settings", clock: "Clock") -> None:
        self._settings, self._clock = settings, clock

    def configure(self) -> None:
        """Take up the settings as they now are."""
        settings = self._settings
        if settings["site.latitude"] is None:
            settings = dict(settings)
            settings["site.latitude"] = 0.0
        self.sun, self.mount = self.spare_sun(), Mount(settings)
        if self.mount.target == self.target_aside:
            self.mount.target = None
        else:
            self.target_aside = None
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
        clock, model, mount = self._clock, self.model, self.mount
        azimuth, elevation, turning, rising = self.sun.position(clock.seconds, clock.ms)
        (jog_right, jog_up), (trim_right, trim_up) = self.jog, self.trim
        right_deg, up_deg = jog_right + trim_right, jog_up + trim_up
        near_deg -= right_deg / self.cos_elevation
        angles = mount.aim(azimuth, elevation, turning, rising, model, self._turn, near_deg)
        first, second, first_rate, second_rate = angles
        above_deg = second + model.zero2_deg if model else second
        self.cos_elevation = max(cos(radians(above_deg)), _MIN_COS_ELEVATION)
        self.first_deg, self.second_deg = first, second
        self.rates_deg_s = first_rate, second_rate
        self.elevation_deg, self._ticks = elevation, clock.ticks
        return first + right_deg / self.cos_elevation, second + up_deg

    def model_deg(self) -> tuple[float, float]:
        """The model's angles, carried on from the last update to this moment."""
        age_s = ((self._clock.ticks - self._ticks) & TICKS_MASK) / 1000
        first_rate, second_rate = self.rates_deg_s
        return self.first_deg + first_rate * age_s, self.second_deg + second_rate * age_s

    def departure(self, angles_deg: "Sequence[float]") -> "Offset":
        """How far a two-axis mount at these angles is from the model's, at this moment."""
        (first, second), (model_first, model_second) = angles_deg, self.model_deg()
        return (first - model_first) * self.cos_elevation, second - model_second
