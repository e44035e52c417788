"""An accelerometer on the payload, with the errors that its datasheet gives."""

import errno
import math
from collections.abc import Callable, Mapping
from random import Random
from typing import Any, NamedTuple

import numpy as np

from sunaxis_tools.world.air import Air
from sunaxis_tools.world.geometry import Array, Vector
from sunaxis_tools.world.sensor import Pose
from sunaxis_tools.world.sky import Sky
from sunaxis_tools.world.timeline import Timeline


class Chip(NamedTuple):
    """A datasheet's figures for the range of 2 g. Triples are for x, y and z."""

    step_mg: float
    offset_mg: Vector
    drift_mg_per_k: Vector
    noise_mg: Vector
    gain_error: float
    gain_drift_per_k: float
    cross_axis: float


# The MPU6050's noise is 400 ug per root Hz, and the LIS3DH's 220, here over 50 Hz. ST states
# no tolerance for gain or cross-axis, so the LIS3DH has the MPU6050's.
CHIPS = {
    "mpu6050": Chip(1000 / 16384, (50, 50, 80), (0.5, 0.5, 0.86), (2.8,) * 3, 0.03, 2e-4, 0.02),
    "adxl345": Chip(3.9, (35, 35, 40), (0.4, 0.4, 1.2), (2.9, 2.9, 4.3), 0.01, 1e-4, 0.01),
    "lis3dh": Chip(1.0, (40, 40, 40), (0.5, 0.5, 0.5), (1.6,) * 3, 0.03, 1e-4, 0.02),
}

_SAMPLE_S = 0.01
_RANGE_G = 2.0
_RATED_C = 25.0
_SUN_WARMS_K = 15.0
"""How much warmer than the air the back of a panel is, with the sun overhead."""


class TiltSensor:
    """A simulated `sunaxis.hardware.Hardware.tilt`.

    The seed fixes it in one of the 24 square ways round, askew by `world.tilt_askew_deg`. Offsets
    and drifts are normal, with the datasheet's typical figure as the deviation, up to twice that.
    Gains and cross-axis terms are even within their tolerance.

    Knobs:
        mounting: the rotation from the payload's (up, right, normal) to the chip's (x, y, z).
        offset_g, drift_g_per_k, noise_g: arrays for x, y and z. response: gains and cross-axis.
        motor_shake_g: the vibration while a motor runs. wind_shake_g: that in 10 m/s of wind.
        silent: it does not answer. frozen: it repeats its last sample.
        dangling: it has fallen off, and hangs by its cable whatever the payload does.
    turn() lets it slip on its fixing.
    """

    def __init__(
        self,
        settings: Mapping[str, Any],
        timeline: Timeline,
        air: Air,
        sky: Sky,
        pose: Callable[[], Pose],
        shaken: Callable[[], bool],
        random: Random,
    ) -> None:
        self._timeline, self._air, self._sky = timeline, air, sky
        self._pose, self._shaken, self._random = pose, shaken, random
        self.chip = chip = CHIPS[settings.get("tilt.chip") or "mpu6050"]
        share = settings["world.tilt_errors"]

        def typical(figures_mg: Vector) -> Array:
            draws = np.clip([random.gauss(0, 1) for _ in figures_mg], -2, 2)
            return share * draws * np.array(figures_mg) / 1000

        self.mounting = _square_way_round(random)
        self.turn(settings["world.tilt_askew_deg"])
        self.offset_g, self.drift_g_per_k = typical(chip.offset_mg), typical(chip.drift_mg_per_k)
        self.noise_g = np.array(chip.noise_mg) / 1000
        tolerances = np.where(np.eye(3), chip.gain_error, chip.cross_axis)
        draws = np.array([random.uniform(-1, 1) for _ in range(9)]).reshape(3, 3)
        self.response = np.eye(3) + share * tolerances * draws
        self._gain_per_k = share * chip.gain_drift_per_k * random.uniform(-1, 1)
        self.motor_shake_g, self.wind_shake_g = 0.03, 0.02
        self.silent = self.frozen = self.dangling = False
        self._hanging = _any_direction(random)
        self._read_index = -1
        self._last: Vector | None = None

    def turn(self, angle_deg: float, about: Vector | None = None) -> None:
        """Turn the chip on its fixing, about (up, right, normal) or else a seeded direction."""
        x, y, z = _any_direction(self._random) if about is None else about
        cross, angle = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]]), math.radians(angle_deg)
        rotation = np.eye(3) + math.sin(angle) * cross + (1 - math.cos(angle)) * cross @ cross
        self.mounting = self.mounting @ rotation.T

    def read(self) -> Vector | None:
        """A sample in g, or None if the last one has been read already."""
        if self.silent:
            raise OSError(errno.EIO, "the tilt sensor does not answer")
        index = int(self._timeline.now_s / _SAMPLE_S)
        if index == self._read_index:
            return None
        self._read_index = index
        return self.sample()

    def sample(self) -> Vector:
        """What the chip's registers would hold now, in g."""
        if self.frozen and self._last:
            return self._last
        normal, right, up = self._pose()
        felt = self._hanging if self.dangling else self.mounting @ (up[2], right[2], normal[2])
        warmer_k = self.temperature_c() - _RATED_C
        means = self.response @ felt * (1 + self._gain_per_k * warmer_k)
        means += self.offset_g + self.drift_g_per_k * warmer_k
        wind_g = self.wind_shake_g * (self._air.wind_m_s / 10) ** 2
        shake_g = math.hypot(wind_g, self.motor_shake_g * self._shaken())
        step_g, levels = self.chip.step_mg / 1000, []
        for mean, noise_g in zip(means.tolist(), self.noise_g.tolist(), strict=True):
            level = self._random.gauss(mean, math.hypot(noise_g, shake_g))
            levels.append(round(min(max(level, -_RANGE_G), _RANGE_G - step_g) / step_g) * step_g)
        self._last = (levels[0], levels[1], levels[2])
        return self._last

    def temperature_c(self) -> float:
        """The chip's temperature now."""
        return self._air.temperature_c() + _SUN_WARMS_K * max(self._sky.sun()[2], 0.0)


def _any_direction(random: Random) -> Array:
    vector = np.array([random.gauss(0, 1) for _ in range(3)])
    return vector / np.linalg.norm(vector)


def _square_way_round(random: Random) -> Array:
    """One of the 24 rotations that take each axis to an axis."""
    x, y = (np.eye(3)[index] * random.choice((-1, 1)) for index in random.sample(range(3), 2))
    return np.array([x, y, np.cross(x, y)])
