"""Photoresistors on a mount whose axes go by run time.

Such an axis runs faster one way than the other, so each sweep would put it further out, and its
error is no geometry for the model to learn. So the mount makes one small square of moves, which
shows how each cell reads in full sun and which side it is on. After that, the shadow on the cells
tells how far the axes are from where they are reckoned to be, without any move.
"""

from math import log, sqrt

from sunaxis import const
from sunaxis.pointing.sensor import RejectedReading, distance_deg
from sunaxis.pointing.sensor.sun_sensor import LOOK_MS, SunSensor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from sunaxis.pointing import Offset, Steps

# Vanes 30 to 50 mm high put the sun this far out, times the root of the depth of the shadow.
_DEG_PER_ROOT = const(6)
_DEEPEST = const(2)
# The cells' exponents may differ by this share, so a change of light casts a false shadow.
_UNLIKE_SHARE = const(0.25)
# In log conductance, against the light that was learnt: cloud, light that calls for learning
# again, and the most by which steady light changes between two looks.
_CLOUD = const(0.6)
_BRIGHTER = const(0.3)
_STEADY = const(0.03)
# A smaller error is within that of the sensor, and is left alone.
_MIN_ERROR_DEG = const(2)
_CALM_MS = const(60_000)
_FROM_ELEVATION_DEG = const(10)


def conductances(levels: "Sequence[float]") -> list[float]:
    """The logarithm of each cell's conductance, in which its own resistance is only an offset."""
    return [log(max(level, 0.001) / (1 - level)) for level in levels]


class ShadingSensor(SunSensor):
    """A sun sensor that corrects the positions of run-time axes, and teaches the model nothing."""

    corrects_run_time = True
    lit: "Sequence[float]" = ()
    """Each cell's log conductance in full sun."""
    sides: "Sequence[Sequence[int]]" = ()
    """For each axis and each cell: 1 or -1 if it is shaded when the sun lies ahead or behind."""

    def learnt(self) -> bool:
        return bool(self.lit)

    def _elapse(self, seconds: int) -> None:
        super()._elapse(seconds)
        blind = self.health.condition != "good"
        self.blind_share += (blind - self.blind_share) * min(seconds / 10_800, 1)

    def _look(self) -> "Steps[int]":
        before = conductances((yield from self.read()))
        yield 2000
        now = conductances((yield from self.read()))
        if not self.drive.resting:
            return LOOK_MS // 3
        if max([abs(now[cell] - before[cell]) for cell in range(4)]) > _STEADY:
            raise RejectedReading("unsteady")
        shades = [lit - now[cell] for cell, lit in enumerate(self.lit)]
        if not shades or min(shades) < -_BRIGHTER:
            if self.schedule.may_move() and self.aim.elevation_deg > _FROM_ELEVATION_DEG:
                self.schedule.wants = "square"
            if not shades:
                return LOOK_MS
        # The vanes always leave one cell in the sun, so that one shows the light.
        dimming = min(shades)
        if dimming > _CLOUD:
            raise RejectedReading("dim")
        offsets_deg = [_offset_deg(shades, sides, dimming) for sides in self.sides] + [0.0]
        return LOOK_MS if self._correct((offsets_deg[0], offsets_deg[1])) else _CALM_MS

    def _correct(self, sun: "Offset") -> bool:
        """Take in the sun's offset from the payload. Returns whether that has moved an axis."""
        aim, model_deg, moved = self.aim, self.aim.model_deg(), False
        self.health.condition, self.error_deg = "good", distance_deg(sun)
        up_deg = sun[1] if aim.mount.axis_count == 2 else None
        self.measured = sun[0], up_deg, self._brightness, self.clock.uptime_s
        self.journal.count_error(self.error_deg)
        error_deg = max(self.error_deg, _MIN_ERROR_DEG)
        self.live_deg = 0.9 * (self.live_deg or _MIN_ERROR_DEG) + 0.1 * error_deg
        for axis in self.drive.axes:
            scale = 1.0 if axis.index else aim.cos_elevation
            true_deg = model_deg[axis.index] - sun[axis.index] / scale
            out_deg = abs(true_deg - axis.angle_deg()) * scale
            if axis.by_time and min(abs(sun[axis.index]), out_deg) >= _MIN_ERROR_DEG:
                axis.declare(true_deg)
                moved = True
        return moved


def _offset_deg(shades: "Sequence[float]", sides: "Sequence[int]", dimming: float) -> float:
    """How far ahead of the payload the sun is, along one axis.

    The other axis's vane shades one cell on each side, so each side goes by its brighter cell.
    """
    ahead, behind = [min([shades[c] for c in range(4) if sides[c] == way]) for way in (1, -1)]
    depth = min(abs(ahead - behind) - _UNLIKE_SHARE * abs(dimming), _DEEPEST)
    return _DEG_PER_ROOT * sqrt(max(depth, 0)) * (1 if ahead > behind else -1)
