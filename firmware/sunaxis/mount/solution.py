"""A pointing model beside its sightings: how far it misses each, and how much each counts."""

from math import degrees, sqrt

from sunaxis import const
from sunaxis.mount.least_squares import LeastSquares
from sunaxis.mount.model import PointingModel
from sunaxis.mount.sightings import MIRROR, SENSOR, Sightings
from sunaxis.mount.terms import TABLE, WORMS, ZEROS, Pose

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Sequence

    from sunaxis.mount.kinematics import Mount

_HAND_DEG = const(0.07)
_SENSOR_DEG = const(0.005)
"""The scatter of a mark, and the least of a sensor's sighting, on each axis."""

# Old sightings count for less, so the model follows a drifting clock and a settling base.
_AGEING_DEG_DAY = const(0.01)


class Solution:
    """A model and its sightings. A Search fills in `better`, `model`, `free_terms` and so on.

    If it finds no better model, these describe the one that it started from.
    """

    table = TABLE

    def __init__(
        self,
        mount: "Mount",
        sightings: Sightings,
        start: PointingModel | None,
        sensor_deg: float = _SENSOR_DEG,
        axis_deg: float = 0.0,
    ) -> None:
        """`sensor_deg` is the sensor's scatter, and `axis_deg` what the axes add to a mark's."""
        self.mount = mount
        # A copy, as more may be added while this runs.
        self.sightings = Sightings(sightings.pages)
        self.model = PointingModel(start.terms_deg if start else (), mount.worm_turns, mount.arms)
        self.newest = self.sightings[len(self.sightings) - 1].seconds
        self.outliers: list[int] = []
        self.undecided = False
        """Whether the marks disagree, and leaving out either of two would settle that."""
        self.free_terms, self.better = 0, False
        self.spread_deg = self.rms_deg = self.misfit = 0.0
        self.possible = [index for index in range(len(TABLE)) if self._has(index)]
        """The rows of the table that this mount could ever show."""
        self._sensor_deg, self.axis_deg = sensor_deg, axis_deg

    def residual_deg(self, index: int) -> tuple[float, float]:
        """How far right of and above the model's normal the sun was."""
        residuals, _ = self._look_at(index)
        return residuals

    def miss(
        self, azimuth: float, elevation: float, first_deg: float, second_deg: float
    ) -> tuple[tuple[float, float], Pose]:
        """How far right of and above the model's normal a direction is, at these axis angles."""
        mount, model = self.mount, self.model
        x, y, z = model.to_base(mount.to_frame(azimuth, elevation), mount.up)[:3]
        (normal_x, normal_y, normal_z), around = model.in_base(first_deg, second_deg)
        pose = Pose((first_deg, second_deg), around, z, model, mount.up)
        right, up = pose.right_and_up(x - normal_x, y - normal_y, z - normal_z)
        return (degrees(right), degrees(up)), pose

    def linearise(self, rows: "Sequence[int]") -> "Generator[None, None, LeastSquares]":
        """The equations for a change in the terms of these rows of the table."""
        system = LeastSquares(len(rows))
        for column, row in enumerate(rows):
            system.hold(column, -self.model.terms_deg[row], 1 / TABLE[row].prior_deg)
        for index in self.used():
            yield None
            weight, (residuals, pose) = 1 / self.sigma_deg(index), self._look_at(index)
            for side in range(self.sides(index)):
                yield None
                system.add([x * weight for x in pose.effects(rows, side) + [residuals[side]]])
        return system

    def _has(self, row: int) -> bool:
        """Whether this mount could ever show this row of the table."""
        term, mount = TABLE[row], self.mount
        if term.axis > mount.axis_count:
            # A sensor on one axis may also show how far out of its plane the payload looks.
            return term.group is ZEROS and 2 in map(self.sides, range(len(self.sightings)))
        return term.group is not WORMS or bool(mount.worm_turns[term.axis - 1])

    def sides(self, index: int) -> int:
        """How many equations a sighting gives. One axis shows right; only a sensor adds up."""
        if self.mount.axis_count == 2:
            return 2
        return 1 if abs(self.sightings[index].second_deg - self.mount.fixed_deg) < 1e-4 else 2

    def _look_at(self, index: int) -> tuple[tuple[float, float], Pose]:
        _, _, azimuth, elevation, first_deg, second_deg = self.sightings[index]
        (right_deg, up_deg), pose = self.miss(azimuth, elevation, first_deg, second_deg)
        return (right_deg, up_deg if self.sides(index) == 2 else 0.0), pose

    def used(self) -> list[int]:
        """The indices of the sightings that are not outliers."""
        return [index for index in range(len(self.sightings)) if index not in self.outliers]

    def sigma_deg(self, index: int) -> float:
        """A sighting's standard error on each axis, which grows with its age."""
        seconds, kind, _, _, _, _ = self.sightings[index]
        aged_deg = _AGEING_DEG_DAY * (self.newest - seconds) / 86400
        # A mirror's spot moves twice as far as its normal, and so shows half the error.
        hand_deg = _HAND_DEG / 2 if kind == MIRROR else _HAND_DEG
        scatter2 = self._sensor_deg**2 if kind == SENSOR else hand_deg**2 + self.axis_deg**2
        return sqrt(scatter2 + aged_deg * aged_deg)
