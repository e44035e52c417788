"""One axis as the rest of the tracker sees it: a goal, a position, and how sure that is."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.hardware import Settings, Switch

LOST = 0
"""The axis could be anywhere."""
ROUGH = 1
"""Within a few tenths of a degree: good enough to stow by, but it must home before it tracks."""
SHIFTED = 2
"""A power cut may have moved the rotor by two full steps. It tracks, and homes that night."""
EXACT = 3

_ARRIVED_DEG = 0.02


class Axis:
    """Each kind of drive has a subclass, which moves the axis towards `goal_deg`.

    Goals are absolute angles, and so rounding never adds up. A goal moves on at `rate_deg_s`.
    While `free`, as in homing, it is an angle of the motor, and neither limits nor play apply.
    """

    resolution_deg: float

    def __init__(
        self, index: int, home_switch: "Switch | None", limit_switch: "Switch | None"
    ) -> None:
        self.index, self.prefix = index, "axis%d." % (index + 1)
        self.home_switch, self.limit_switch = home_switch, limit_switch
        self.trust = LOST
        self.healthy, self.free = True, False
        self.goal_deg: float | None = None
        self.rate_deg_s = self.velocity_deg_s = self.top_deg_s = 0.0
        self.homed_at_s = 0
        self.reach_deg = 0
        """The furthest that it can be from its home switch, even if the limits have narrowed."""

    def configure(self, settings: "Settings", measured_backlash_deg: float) -> None:
        prefix = self.prefix
        self.min_deg, self.max_deg = settings[prefix + "min_deg"], settings[prefix + "max_deg"]
        self.home_deg = settings[prefix + "home_deg"]
        self.overtravel_deg = settings[prefix + "overtravel_deg"]
        self.max_rate_deg_s = self.top_deg_s = settings[prefix + "max_rate_deg_s"]
        self.acceleration_deg_s2 = settings[prefix + "acceleration_deg_s2"]
        self._typed_backlash_deg = settings[prefix + "backlash_deg"]
        self.use_backlash(measured_backlash_deg)

    def use_backlash(self, measured_deg: float) -> None:
        """Allow for this much play, unless the owner has typed in another figure."""
        typed_deg = self._typed_backlash_deg
        self.backlash_deg: float = measured_deg if typed_deg is None else typed_deg

    def angle_deg(self) -> float:
        """The payload's angle once the motion that is under way has ended."""
        raise NotImplementedError

    def motor_deg(self) -> float:
        """The same without the play."""
        raise NotImplementedError

    def declare(self, angle_deg: float) -> None:
        """Take a person's word for where the payload is."""
        raise NotImplementedError

    def release(self) -> None:
        """Give up the goal, and so brake to rest."""
        self.goal_deg, self.rate_deg_s = None, 0.0
        self.free, self.top_deg_s = False, self.max_rate_deg_s

    def nearest_deg(self, angle_deg: float) -> float:
        """The nearest angle within the limits."""
        return min(max(angle_deg, self.min_deg), self.max_deg)

    def is_at(self, angle_deg: float) -> bool:
        near_deg = _ARRIVED_DEG + 2 * self.resolution_deg + self.backlash_deg
        return abs(self.angle_deg() - angle_deg) <= near_deg

    def update_reach(self) -> int:
        furthest_deg = self.angle_deg() - self.home_deg if self.trust else self.reach_deg
        self.reach_deg = round(max(furthest_deg, self.max_deg - self.home_deg))
        return self.reach_deg
