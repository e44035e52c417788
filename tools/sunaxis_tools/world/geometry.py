"""The mount's true geometry: where the payload really points, and where it should.

Directions are unit vectors of (east, north, up).
"""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Vector = tuple[float, float, float]
Array = NDArray[np.float64]

ONE_AXIS_MOUNTS = ("single-axis", "vertical-axis")


def direction(azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> Array:
    """Unit vectors, along a new last dimension."""
    azimuth, elevation = np.broadcast_arrays(np.radians(azimuth_deg), np.radians(elevation_deg))
    level = np.cos(elevation)
    return np.stack([level * np.sin(azimuth), level * np.cos(azimuth), np.sin(elevation)], axis=-1)


def angles_deg(vectors: ArrayLike) -> tuple[Array, Array]:
    """Azimuth and elevation of vectors."""
    east, north, up = np.moveaxis(np.asarray(vectors), -1, 0)
    azimuth_deg = (np.degrees(np.arctan2(east, north)) + 360) % 360
    return azimuth_deg, np.degrees(np.arctan2(up, np.hypot(east, north)))


def between_deg(first: ArrayLike, second: ArrayLike) -> Array:
    """The angle between unit vectors, exact even when it is tiny."""
    apart = np.linalg.norm(np.subtract(first, second), axis=-1)
    return np.degrees(2 * np.arctan2(apart, np.linalg.norm(np.add(first, second), axis=-1)))


class Mount:
    """The frame that carries the axes, with its misalignments.

    Knobs, which may change during a run, as when a base settles: tilt_north_deg, tilt_east_deg,
    azimuth_offset_deg, elevation_offset_deg, collimation_deg, skew_deg and droop_deg.
    `target` is a heliostat's (azimuth, elevation), or None.
    `distort` is None, or f(axis1_deg, axis2_deg, elapsed_s): two angles that are added to the
    true ones, beyond the switches.
    """

    def __init__(
        self,
        settings: Mapping[str, Any],
        elapsed_s: Callable[[], float] = lambda: 0.0,
        bow_deg: Callable[[], tuple[float, float] | None] = lambda: None,
    ) -> None:
        """`bow_deg` gives how far the post under the mount leans east and north, if it does."""
        self.distort: Callable[[float, float, float], tuple[float, float]] | None = None
        self._elapsed_s = elapsed_s
        self._bow_deg = bow_deg
        self.kind: str = settings["mount.type"]
        self.axis_count = 1 if self.kind in ONE_AXIS_MOUNTS else 2
        self.tilt_north_deg: float = settings["world.tilt_north_deg"]
        self.tilt_east_deg: float = settings["world.tilt_east_deg"]
        self.azimuth_offset_deg: float = settings["world.azimuth_offset_deg"]
        self.elevation_offset_deg: float = settings["world.elevation_offset_deg"]
        self.collimation_deg: float = settings["world.collimation_deg"]
        self.skew_deg: float = settings["world.skew_deg"]
        self.droop_deg: float = settings["world.droop_deg"]
        target = (
            settings["heliostat.target_azimuth_deg"],
            settings["heliostat.target_elevation_deg"],
        )
        self.target: tuple[float, float] | None = None if None in target else target
        self.fixed_deg: float = (
            90 - settings["mount.slope_deg"] if self.kind == "vertical-axis" else 0.0
        )
        self._max_angle_deg: float = settings["mount.max_angle_deg"]
        self._ground_cover: float = settings["mount.ground_cover_ratio"]
        self._drawn = _frame_as_drawn(settings)
        self._built_for = (0.0, 0.0)
        self._built = self._drawn.tolist()

    def normal(self, axis1_deg: float, axis2_deg: float | None = None) -> Vector:
        """The payload's true normal at these axis angles."""
        first, second = self._true_angles(axis1_deg, axis2_deg)
        aside = math.radians(self.collimation_deg)
        ahead = math.cos(aside)
        east, north, up = self._carry(
            first, ahead * math.cos(second), math.sin(aside), ahead * math.sin(second)
        )
        if not self.droop_deg:
            return east, north, up
        level = math.hypot(east, north)
        sag = math.radians(self.droop_deg) * level
        spread = math.cos(sag) + (up * math.sin(sag) / level if level else 0.0)
        return east * spread, north * spread, up * math.cos(sag) - level * math.sin(sag)

    def sideways(self, axis1_deg: float, axis2_deg: float | None = None) -> tuple[Vector, Vector]:
        """The payload's right and up: towards a larger first and a larger second angle."""
        first, second = self._true_angles(axis1_deg, axis2_deg)
        aside = math.radians(self.collimation_deg)
        back = -math.sin(aside)
        cosine, sine = math.cos(second), math.sin(second)
        right = self._carry(first, back * cosine, math.cos(aside), back * sine)
        return right, self._carry(first, -sine, 0.0, cosine)

    def ideal_normal(self, sun: ArrayLike, target: tuple[float, float] | None) -> Array:
        """Where the payload should point, for one sun or an array of them.

        With one axis, that is the best that the real axis allows, crooked as it is.
        """
        sun = np.asarray(sun, dtype=float)
        if self.axis_count == 2:
            if target is None:
                return sun
            halfway = sun + direction(*target)
            return halfway / np.maximum(np.linalg.norm(halfway, axis=-1, keepdims=True), 1e-300)
        x, y, z = self._drawn @ _lean(self.tilt_east_deg, self.tilt_north_deg).T
        turn = np.arctan2(sun @ y, sun @ x)
        if self.kind == "single-axis":
            limit = math.radians(self._max_angle_deg)
            turn = np.clip(self._backtrack(turn), -limit, limit)
        lift = self._lift_from_axis()
        around = np.multiply.outer(np.cos(turn), x) + np.multiply.outer(np.sin(turn), y)
        normal = math.cos(lift) * around + math.sin(lift) * z
        if not self.droop_deg:
            return normal
        azimuth_deg, elevation_deg = angles_deg(normal)
        sag_deg = self.droop_deg * np.cos(np.radians(elevation_deg))
        return direction(azimuth_deg, elevation_deg - sag_deg)

    def drawn_angles_deg(self, normal: ArrayLike) -> tuple[Array, Array]:
        """The two axis angles that would give these normals, if the mount were as drawn."""
        ahead, right, along = np.moveaxis(np.asarray(normal) @ self._drawn.T, -1, 0)
        return np.degrees(np.arctan2(right, ahead)), np.degrees(np.arcsin(np.clip(along, -1, 1)))

    def _lift_from_axis(self) -> float:
        """How far a single axis's payload looks out of the plane square to that axis."""
        second = math.radians(self.fixed_deg + self.elevation_offset_deg)
        aside, skew = math.radians(self.collimation_deg), math.radians(self.skew_deg)
        along = math.cos(aside) * math.sin(second)
        return math.asin(along * math.cos(skew) - math.sin(aside) * math.sin(skew))

    def _backtrack(self, turn: Array) -> Array:
        """Turn back until each row's shadow just reaches the next row."""
        if not self._ground_cover:
            return turn
        unshaded_share = np.minimum(np.abs(np.cos(turn)) / self._ground_cover, 1)
        return turn - np.sign(turn) * np.arccos(unshaded_share)

    def _true_angles(self, axis1_deg: float, axis2_deg: float | None) -> tuple[float, float]:
        """The two axis angles in radians, with their zero offsets and any distortion."""
        second_deg = self.fixed_deg if axis2_deg is None else axis2_deg
        if self.distort:
            more1_deg, more2_deg = self.distort(axis1_deg, second_deg, self._elapsed_s())
            axis1_deg, second_deg = axis1_deg + more1_deg, second_deg + more2_deg
        return (
            math.radians(axis1_deg + self.azimuth_offset_deg),
            math.radians(second_deg + self.elevation_offset_deg),
        )

    def _carry(self, first: float, ahead: float, right: float, along: float) -> Vector:
        """Take a vector through the skew, the first axis's turn and the leaning base."""
        if self.skew_deg:
            skew = math.radians(self.skew_deg)
            cosine, sine = math.cos(skew), math.sin(skew)
            right, along = right * cosine + along * sine, along * cosine - right * sine
        cosine, sine = math.cos(first), math.sin(first)
        ahead, right = ahead * cosine - right * sine, ahead * sine + right * cosine
        tilts_deg = (self.tilt_east_deg, self.tilt_north_deg)
        if tilts_deg != self._built_for:
            self._built_for = tilts_deg
            self._built = (self._drawn @ _lean(*tilts_deg).T).tolist()
        x, y, z = self._built
        carried = (
            ahead * x[0] + right * y[0] + along * z[0],
            ahead * x[1] + right * y[1] + along * z[1],
            ahead * x[2] + right * y[2] + along * z[2],
        )
        bow_deg = self._bow_deg()
        return _tip(carried, *bow_deg) if bow_deg else carried


def _tip(vector: Vector, east_deg: float, north_deg: float) -> Vector:
    """A unit vector on a base that leans by a small angle."""
    east, north, up = vector
    to_east, to_north = math.radians(east_deg), math.radians(north_deg)
    tipped = east + to_east * up, north + to_north * up, up - to_east * east - to_north * north
    length = math.hypot(*tipped)
    return tipped[0] / length, tipped[1] / length, tipped[2] / length


def _frame_as_drawn(settings: Mapping[str, Any]) -> Array:
    """Rows: the normal at zero angles, where it moves as the first grows, and the first axis."""
    latitude = settings["site.latitude"]
    facing_deg = settings["mount.axis_azimuth_deg"]
    if facing_deg is None:
        facing_deg = 180.0 if latitude >= 0 else 0.0
    rises_deg = {"alt-az": 90.0, "vertical-axis": 90.0, "polar": abs(latitude)}
    rise_deg = rises_deg.get(settings["mount.type"], settings["mount.axis_tilt_deg"])
    return direction(
        [facing_deg, facing_deg + 90, facing_deg + 180], [90 - rise_deg, 0.0, rise_deg]
    )


def _lean(east_deg: float, north_deg: float) -> Array:
    """The rotation about a level line that tips the vertical by these components."""
    east, north = math.radians(east_deg), math.radians(north_deg)
    angle = math.hypot(east, north)
    if not angle:
        return np.eye(3)
    turn = np.array([[0, 0, east], [0, 0, north], [-east, -north, 0]]) / angle
    return np.eye(3) + math.sin(angle) * turn + (1 - math.cos(angle)) * turn @ turn
