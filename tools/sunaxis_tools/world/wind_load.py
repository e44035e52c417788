"""The wind's torque on the payload, and what it does to each drive."""

import math
from collections.abc import Iterator

from sunaxis_tools.world.air import GUST_S, MAX_GUST_FACTOR
from sunaxis_tools.world.geometry import Vector
from sunaxis_tools.world.world import World

_PEAK_MOMENT = 0.4142
"""The most that `_moment` gives before it is scaled, at an angle of attack of 24 degrees."""

_PITCH_DEG, _YAW_DEG = 4.0, 10.0
"""How far gusts stray from the mean direction, as standard deviations."""
_VEER_DEG_PER_H = 20.0
_ROCKING_LOAD = 0.4
"""A load that changes by this much from one gust to the next rocks a drive in its lost motion."""
_GUST_PEAK_S = 2.0
_LIGHT_WIND_S = 30
_NUDGE_DEG = 0.01


class WindLoad:
    """Sets each axis's `wind_load` at every gust, and rocks or back-drives it.

    The payload is a flat plate, pivoted at its middle. A load of 1 stalls the drive, and is what
    `stall_m_s` gives at the worst angle of attack and the best leverage.

    Knobs: stall_m_s, rock_deg and towards_deg, the azimuth to which the wind blows. That veers.
    Records: rocks, and slips, the (time, axis index, degrees) of each time that one gave way.
    """

    def __init__(self, world: World) -> None:
        self._world, self._random = world, world.random("wind load")
        self.stall_m_s: float = world.settings["world.wind_stall_m_s"]
        self.rock_deg: float = world.settings["world.rock_deg"]
        self.towards_deg = self._random.uniform(0, 360)
        self.rocks = 0
        self.slips: list[tuple[float, int, float]] = []

    def blow(self) -> Iterator[float]:
        """Load the axes, and yield the seconds until the next gust that matters."""
        world, now = self._world, self._world.timeline
        while True:
            most_m_s = world.air.mean_at(now.now_s) * MAX_GUST_FACTOR
            strong = (most_m_s / self.stall_m_s) ** 2 > _ROCKING_LOAD
            span_s = GUST_S if strong else _LIGHT_WIND_S
            self.towards_deg += self._random.gauss(0, _VEER_DEG_PER_H * (span_s / 3600) ** 0.5)
            for index, load in enumerate(self.loads(self._gust())):
                self._strike(index, load, strong)
            yield span_s - now.now_s % span_s

    def loads(self, towards: Vector) -> list[float]:
        """Each axis's load in the present wind, if it blew this way. Positive is forwards."""
        world = self._world
        pressure = (world.air.wind_m_s / self.stall_m_s) ** 2
        angles_deg = [axis.drive_deg for axis in world.axes]
        normal, loads = world.mount.normal(*angles_deg), []
        for index, linkage in enumerate(world.linkages):
            nudged_deg = angles_deg.copy()
            nudged_deg[index] += _NUDGE_DEG
            moment = _moment(towards, normal, world.mount.normal(*nudged_deg))
            loads.append(pressure * moment / linkage.leverage(angles_deg[index]))
        return loads

    def _gust(self) -> Vector:
        yaw = math.radians(self._random.gauss(self.towards_deg, _YAW_DEG))
        pitch = math.radians(self._random.gauss(0, _PITCH_DEG))
        return math.cos(pitch) * math.sin(yaw), math.cos(pitch) * math.cos(yaw), math.sin(pitch)

    def _strike(self, index: int, load: float, strong: bool) -> None:
        world = self._world
        motor, axis = world.motors[index], world.axes[index]
        change, axis.wind_load = load - axis.wind_load, load
        if axis.held or not strong:
            return
        if abs(load) > motor.holding_load:
            excess = min(abs(load) - motor.holding_load, 1.0)
            slip_deg = math.copysign(excess * _GUST_PEAK_S * motor.yielding_deg_s(), load)
            self.slips.append((world.timeline.now_s, index, slip_deg))
            world.force(index, slip_deg)
        elif abs(change) > _ROCKING_LOAD and self.rock_deg and not motor.busy():
            self.rocks += 1
            world.rock(index, math.copysign(self.rock_deg, change))


def _moment(towards: Vector, normal: Vector, nudged: Vector) -> float:
    """The wind's torque about an axis whose small turn takes `normal` to `nudged`. At most 1.

    The force follows Duchemin's rule, 2 sin a / (1 + sin a ** 2) at an angle of attack a. It acts
    upwind of the middle, in proportion to 1 - sin a (Joessel), so it turns the plate broadside.
    """
    sine = towards[0] * normal[0] + towards[1] * normal[1] + towards[2] * normal[2]
    nudged_sine = towards[0] * nudged[0] + towards[1] * nudged[1] + towards[2] * nudged[2]
    cosine = math.sqrt(max(1 - sine * sine, 1e-9))
    along = (nudged_sine - sine) / math.radians(_NUDGE_DEG) / cosine
    return 2 * sine / (1 + sine * sine) * (1 - abs(sine)) * along / _PEAK_MOMENT
