"""Photoresistors on a mount whose axes go by run time.

Such an axis runs faster one way than the other, so each sweep would put it further out, and its
error is no geometry for the model to learn. So the mount makes one small square of moves, which
shows how each cell reads in full sun and which side it is on. After that, the shadow on the cells
tells how far the axes are from where they are reckoned to be, without any move.
"""

from math import log, sqrt

from sunaxis import const
from sunaxis.pointing.sensor import RejectedReading, distance_deg
from sunaxis.pointing.sensor.reading import means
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
# A step shows sunshine if it changes a cell this many times more than rest does, beside the noise.
_STEP_TIMES = const(2)
_NOISE = const(0.004)
# Without the sun for this long, the axes are as far out as if there were no sensor.
_ADRIFT_S = const(14_400)
# A shadow is not the vanes' if it is still there after the axes have been pulled this far, or if
# the pull has made the brightest cell this much darker. The cells are then left alone for a while.
_MAX_PULL_DEG = const(40)
_DARKER = const(0.25)
_DOUBTED_S = const(1200)
_MAX_DOUBTS = const(8)
_CELLS = const(4)
_READINGS = const(6)
_BETWEEN_MS = const(8000)
_LIVE_SHARE = const(0.1)
_CALM_MS = const(60_000)
_FROM_ELEVATION_DEG = const(10)


def conductances(levels: "Sequence[float]") -> list[float]:
    """The logarithm of each cell's conductance, in which its own resistance is only an offset."""
    return [log(max(level, 0.001) / (1 - level)) for level in levels]


class ShadingSensor(SunSensor):
    """A sun sensor that corrects the positions of run-time axes, and teaches the model nothing."""

    corrects_run_time = True
    live_deg: float = _MIN_ERROR_DEG
    _still_change, _pulled, _dimming = _STEADY, (0.0, 0.0), 0.0
    _doubted_until_s = _doubts = 0

    def learnt(self) -> bool:
        """Whether the calibration holds the cells: four numbers, and four more for each axis.

        First comes each cell's log conductance in full sun. Then, for each axis, each cell has 1
        if it is shaded when the sun lies ahead, and -1 if it is when the sun lies behind.
        """
        return len(self.calibration.sensor or ()) == _CELLS * (1 + len(self.drive.axes))

    def rest(self) -> None:
        super().rest()
        self._pulled = (0.0, 0.0)

    def measures(self) -> bool:
        return self.learnt() and super().measures()

    def _elapse(self, seconds: int) -> None:
        super()._elapse(seconds)
        self.blind_share = min(self.health.unseen_s / _ADRIFT_S, 1) ** 2

    def _look(self) -> "Steps[int]":
        angles_deg, before = self.drive.angles_deg(), (yield from self._cells())
        yield _BETWEEN_MS
        rested, now = self.drive.resting, (yield from self._cells())
        if not (rested and self.drive.resting):
            return _BETWEEN_MS
        stepped = angles_deg != self.drive.angles_deg()
        change = max([abs(now[cell] - before[cell]) for cell in range(_CELLS)])
        cells = self.calibration.sensor if self.learnt() else None
        # The vanes always leave one cell in the sun, so that one shows the light.
        shades = [cells[cell] - now[cell] for cell in range(_CELLS)] if cells else []
        dimming = min(shades or [0])
        if any(self._pulled) and dimming > self._dimming + _DARKER:
            self._take_back()
        self._dimming = dimming
        long_dim = dimming > _CLOUD and self.health.unseen_s > _ADRIFT_S // 2
        if not cells or dimming < -_BRIGHTER or long_dim:
            self.health.condition, self.error_deg = "dim" if long_dim else "unchecked", None
            self._watch_for_sunshine(stepped, change)
            return 10
        if stepped:
            return _BETWEEN_MS
        if change > _STEADY or dimming > _CLOUD:
            raise RejectedReading("dim" if dimming > _CLOUD else "unsteady")
        if self.clock.uptime_s < self._doubted_until_s:
            raise RejectedReading("inconsistent")
        starts = range(_CELLS, len(cells), _CELLS)
        offsets_deg = [_offset_deg(shades, cells[at:], dimming) for at in starts] + [0.0]
        return LOOK_MS if self._correct((offsets_deg[0], offsets_deg[1])) else _CALM_MS

    def _cells(self) -> "Steps[list[float]]":
        """The cells' log conductances, from a few readings."""
        rows = []
        for _ in range(_READINGS):
            rows.append((yield from self.read()))
        return conductances(means(rows))

    def _watch_for_sunshine(self, stepped: bool, change: float) -> None:
        """Ask for the square once a step of tracking has changed light that was steady.

        Only sunshine does that. Under cloud, a square would add to the error and find nothing.
        """
        if stepped and change > _STEP_TIMES * self._still_change + _NOISE:
            if self.schedule.may_move() and self.aim.elevation_deg > _FROM_ELEVATION_DEG:
                self.schedule.wants = "square"
        self._still_change = _STEADY if stepped else max(change, self._still_change / 2)

    def _correct(self, sun: "Offset") -> bool:
        """Take in the sun's offset from the payload. Returns whether that has moved an axis."""
        aim, model_deg = self.aim, self.aim.model_deg()
        self.health.condition, self.error_deg = "good", distance_deg(sun)
        up_deg = sun[1] if aim.mount.axis_count == 2 else None
        self.measured = sun[0], up_deg, self._brightness, self.clock.uptime_s
        self.journal.count_error(self.error_deg)
        error_deg = max(self.error_deg, _MIN_ERROR_DEG)
        self.live_deg = self.live_deg + _LIVE_SHARE * (error_deg - self.live_deg)
        pulled = [0.0, 0.0]
        for axis in self.drive.axes:
            index, scale = axis.index, 1.0 if axis.index else aim.cos_elevation
            out_deg = model_deg[index] - sun[index] / scale - axis.angle_deg()
            if axis.by_time and min(abs(sun[index]), abs(out_deg) * scale) >= _MIN_ERROR_DEG:
                axis.sight(axis.angle_deg() + out_deg)
                pulled[index] = self._pulled[index] + out_deg
        self._pulled = pulled[0], pulled[1]
        self._doubts *= any(pulled)
        if max(map(abs, pulled)) > _MAX_PULL_DEG:
            self._take_back()
        return any(pulled)

    def _take_back(self) -> None:
        """Undo what a false shadow has done. If that keeps happening, learn the cells afresh."""
        for axis in self.drive.axes:
            if self._pulled[axis.index]:
                axis.sight(axis.angle_deg() - self._pulled[axis.index])
        self._pulled, self._doubts = (0.0, 0.0), self._doubts + 1
        self._doubted_until_s = self.clock.uptime_s + _DOUBTED_S
        if self._doubts > _MAX_DOUBTS:
            self.calibration.sensor, self._doubts = None, 0
        raise RejectedReading("inconsistent")


def _offset_deg(shades: "Sequence[float]", sides: "Sequence[float]", dimming: float) -> float:
    """How far ahead of the payload the sun is, along one axis.

    The other axis's vane shades one cell on each side, so each side goes by its brighter cell.
    """
    ahead, behind = [min([shades[c] for c in range(_CELLS) if sides[c] == way]) for way in (1, -1)]
    depth = min(abs(ahead - behind) - _UNLIKE_SHARE * abs(dimming), _DEEPEST)
    return _DEG_PER_ROOT * sqrt(max(depth, 0)) * (1 if ahead > behind else -1)
