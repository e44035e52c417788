"""An AS5600 magnetic encoder on an axis, with the errors that its datasheet gives."""

import errno
import math
from collections.abc import Callable
from random import Random

COUNTS = 4096
_NOISE_DEG = {"good": 0.015, "strong": 0.015, "weak": 0.3}
"""The datasheet's figure with the slowest filter. A weak field is read with much more gain."""


class Encoder:
    """A simulated entry of `sunaxis.hardware.Hardware.encoders`.

    Knobs:
        zero_deg: the axis's angle at which the count wraps. sense: 1 or -1. Both are seeded.
        error_deg: the peak of its non-linearity, which repeats once and twice in a turn.
        magnet: good, weak, strong or missing. Without a magnet the count is noise.
        silent: it does not answer. frozen: it repeats its last count.
        loose: the magnet has come off the shaft, and no longer turns with it.
    """

    def __init__(self, angle_deg: Callable[[], float], error_deg: float, random: Random) -> None:
        self._angle_deg, self._random = angle_deg, random
        self.zero_deg, self.sense = random.uniform(-180, 180), random.choice((-1, 1))
        self.error_deg = error_deg
        self.magnet = "good"
        self.silent = self.frozen = self.loose = False
        self._phases = random.uniform(0, math.tau), random.uniform(0, math.tau)
        self._peak = max(abs(self._ripple(turn_deg)) for turn_deg in range(0, 360, 3))
        self._shaft_deg: float | None = None
        self._count: int | None = None

    def read(self) -> tuple[int, str]:
        """The count, and the state of the magnet."""
        if self.silent:
            raise OSError(errno.EIO, "the encoder does not answer")
        if self._count is None or not self.frozen:
            self._count = self._measure()
        return self._count, self.magnet

    def _measure(self) -> int:
        if self.magnet == "missing":
            return self._random.randrange(COUNTS)
        if self._shaft_deg is None or not self.loose:
            self._shaft_deg = self._angle_deg()
        turn_deg = self.sense * (self._shaft_deg - self.zero_deg)
        turn_deg += self.error_deg * self._ripple(turn_deg) / self._peak
        turn_deg += self._random.gauss(0, _NOISE_DEG[self.magnet])
        return math.floor(turn_deg / 360 * COUNTS) % COUNTS

    def _ripple(self, turn_deg: float) -> float:
        """A magnet that is off the centre errs once in a turn, and a tilted one twice."""
        turn = math.radians(turn_deg)
        return math.sin(turn + self._phases[0]) + math.sin(2 * turn + self._phases[1])
