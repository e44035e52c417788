"""One axis of the mount: gears, backlash, hard stops and switches, moved only by steps."""

import math
from collections.abc import Mapping
from random import Random
from typing import Any

_CAM_BEYOND_STOP_DEG = 1.0


class Axis:
    """The gears, load and switches that one motor drives. It has no clock or speed.

    Knobs, all plain attributes:
        reversed: positive steps turn it the negative way.
        gear_ratio, backlash_deg, gear_error_deg, switch_scatter_deg: the real ones.
        eccentricity_deg, eccentric_at_deg: how far the wheel is off its centre, and which way.
        hysteresis_deg: a switch closes this much further in than it opens.
        stalled: a jam holds it, whatever the drive. A stepper loses every step.
        iced: the same, but the frost sets and clears it, if the world has any.
        drift_deg: (low, high), where snow or a branch stops it. One that is beyond can come back.
        wind_load: the wind's torque, as a share of what stalls the drive. Positive is forwards.
        home_stuck, limit_stuck: False for a dead switch, True for one stuck closed.
        turntable_switch: the home switch closes once in every turn, over a short cam.
        has_home_switch, has_limit_switch: what the board finds at its next start.

    Records: hard_stop_hits, home_visits, lost_steps, travel_deg, lowest_deg and highest_deg.
    """

    def __init__(self, settings: Mapping[str, Any], number: int, random: Random) -> None:
        def own(name: str) -> Any:
            return settings[f"axis{number}.{name}"]

        self._random = random
        self.microsteps: int = own("microsteps")
        self._motor_step_deg: float = 360 / (own("motor_steps") * self.microsteps)
        self.gear_ratio = own("gear_ratio") * (1 + settings[f"world.axis{number}_ratio_error"])
        self.reversed: bool = own("reversed")
        self.backlash_deg: float = settings["world.backlash_deg"]
        self.gear_error_deg: float = settings["world.gear_error_deg"]
        self.eccentricity_deg: float = settings["world.eccentricity_deg"]
        self.switch_scatter_deg: float = settings["world.switch_scatter_deg"]
        self.hysteresis_deg = 0.05
        self.stalled = self.iced = False
        self.wind_load = 0.0
        self.drift_deg: tuple[float, float] | None = None
        self.has_home_switch: bool = own("home_switch")
        self.has_limit_switch = False
        self.turntable_switch = False
        self.home_stuck: bool | None = None
        self.limit_stuck: bool | None = None

        self.home_deg: float = own("home_deg")
        self.limit_deg: float = own("max_deg") + own("overtravel_deg") / 2
        self.low_stop_deg: float = min(self.home_deg, own("min_deg")) - own("overtravel_deg")
        self.high_stop_deg: float = own("max_deg") + own("overtravel_deg")
        self.home_deg += settings["world.home_switch_error_deg"]
        self.limit_deg += settings["world.far_switch_error_deg"]

        self.hard_stop_hits = self.home_visits = 0
        self.lost_steps = 0
        self.travel_deg = 0.0
        self._gear_phase = random.uniform(0, math.tau)
        # A stream of its own, so that it leaves the axis's other draws as they are.
        self.eccentric_at_deg = Random(self._gear_phase).uniform(0, 360)
        self._scatter = random.gauss(0, 1)
        self.place(random.uniform(own("min_deg"), own("max_deg")))

    @property
    def gear_ratio(self) -> float:
        return self._motor_step_deg / self.step_deg

    @gear_ratio.setter
    def gear_ratio(self, ratio: float) -> None:
        self.step_deg = self._motor_step_deg / ratio

    @property
    def angle_deg(self) -> float:
        """The true angle, measured from where the home switch says that zero is."""
        angle_deg = self._load_deg
        if self.gear_error_deg:
            motor_turn = math.radians(self._motor_turn_deg())
            angle_deg += self.gear_error_deg * math.sin(motor_turn + self._gear_phase)
        if not self.eccentricity_deg:
            return angle_deg
        # The teeth are evenly spaced about the wheel's centre, but it turns about its bore.
        offset = math.radians(self.eccentricity_deg)
        tooth = math.radians(angle_deg - self.eccentric_at_deg)
        seen = math.atan2(offset * math.sin(tooth), 1 - offset * math.cos(tooth))
        return angle_deg + math.degrees(seen)

    @property
    def drive_deg(self) -> float:
        """The angle on the motor's side of the backlash."""
        return self._drive_deg

    @property
    def held(self) -> bool:
        """Whether it can move neither way."""
        return self.stalled or self.iced

    def resists(self, way: float) -> bool:
        """Whether the drive is too weak to turn it the way of this sign."""
        return self.stalled or self.iced or math.copysign(1, way) * self.wind_load <= -1

    def sway_deg(self, push: float) -> float:
        """How far the load moves when pushed this share of the way to one end of the backlash."""
        end_deg = self._drive_deg + math.copysign(self.backlash_deg / 2, push)
        return abs(push) * (end_deg - self._load_deg)

    def place(self, angle_deg: float) -> None:
        """Put the axis somewhere by hand, in the middle of its backlash."""
        self._drive_deg = self._load_deg = self.lowest_deg = self.highest_deg = angle_deg
        self._at_stop = self._limit_closed = False
        self._home_closed = self._depth_in_home_deg() >= 0
        self._update_switches()

    def step(self, steps: int) -> None:
        """Turn the motor by these signed steps, all in one direction."""
        if self.resists(-steps if self.reversed else steps):
            self.lost_steps += abs(steps)
        else:
            self.slip((-steps if self.reversed else steps) * self.step_deg)

    def slip(self, angle_deg: float) -> None:
        """Turn the motor by this much of the axis's angle, with or without the firmware."""
        drive_deg = self._drive_deg + angle_deg
        half_backlash_deg = self.backlash_deg / 2
        free_deg = _clamp(
            self._load_deg, drive_deg - half_backlash_deg, drive_deg + half_backlash_deg
        )
        load_deg = _clamp(free_deg, self.low_stop_deg, self.high_stop_deg)
        if self.drift_deg:
            low_deg, high_deg = self.drift_deg
            load_deg = _clamp(
                load_deg, min(low_deg, self._load_deg), max(high_deg, self._load_deg)
            )
        if load_deg != self._load_deg:
            self._at_stop = False
        if load_deg != free_deg:
            self.lost_steps += round(abs(free_deg - load_deg) / self.step_deg)
            if not self.low_stop_deg < load_deg < self.high_stop_deg:
                self.hard_stop_hits += not self._at_stop
                self._at_stop = True
        self.travel_deg += abs(load_deg - self._load_deg)
        self._drive_deg = drive_deg + (load_deg - free_deg)
        self._load_deg = load_deg
        if load_deg < self.lowest_deg:
            self.lowest_deg = load_deg
        elif load_deg > self.highest_deg:
            self.highest_deg = load_deg
        self._update_switches()

    def lose_phase(self) -> None:
        """Shift the rotor by up to two full steps, as a driver does that has lost its power."""
        full_steps = self._random.uniform(-2, 2)
        if not self.iced:
            self.slip(full_steps * self.microsteps * self.step_deg)

    def home_closed(self) -> bool:
        return self._home_closed if self.home_stuck is None else self.home_stuck

    def limit_closed(self) -> bool:
        return self._limit_closed if self.limit_stuck is None else self.limit_stuck

    def _motor_turn_deg(self) -> float:
        return self._load_deg * self._motor_step_deg / self.step_deg

    def _depth_in_home_deg(self) -> float:
        """How far the axis is inside the zone in which the home switch stays closed."""
        depth_deg = self.home_deg + self._scatter * self.switch_scatter_deg - self.angle_deg
        if self.turntable_switch:
            half_cam_deg = (self.home_deg - self.low_stop_deg + _CAM_BEYOND_STOP_DEG) / 2
            return half_cam_deg - abs(math.remainder(depth_deg - half_cam_deg, 360))
        return depth_deg

    def _update_switches(self) -> None:
        """Open or close the switches, and note how far the axis can go before either changes."""
        home_depth_deg = self._depth_in_home_deg()
        if self._home_closed and home_depth_deg < 0:
            self._home_closed = False
            self._scatter = self._random.gauss(0, 1)
            home_depth_deg = self._depth_in_home_deg()
        elif home_depth_deg >= self.hysteresis_deg:
            self.home_visits += not self._home_closed
            self._home_closed = True
        limit_depth_deg = self._load_deg - self.limit_deg
        self._limit_closed = limit_depth_deg >= (0 if self._limit_closed else self.hysteresis_deg)
        # No switch can change within this distance, which spares the motor exact bookkeeping.
        nearest_deg = min(abs(home_depth_deg), abs(limit_depth_deg))
        wobble_deg = 2 * (self.gear_error_deg + self.eccentricity_deg)
        self.clearance_deg = nearest_deg - wobble_deg - self.hysteresis_deg


def _clamp(value: float, low: float, high: float) -> float:
    """The value, held within the bounds. This is twice as fast as min() with max()."""
    if value < low:
        value = low
    return high if value > high else value
