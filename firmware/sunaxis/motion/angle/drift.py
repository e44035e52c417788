"""Learns how a tilt sensor's offsets drift through the day, as the sun warms it.

That drift is worth a degree or two. While the mount rests, any change of the reading is drift, so
each rest measures its rate. A Kalman filter fits the first two harmonics of a day to those rates.
"""

from math import cos, pi, sin

from sunaxis import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from sunaxis.motion.learnt import Learnt, Time

_DAY_S = const(86400)
_TERMS = const(4)
# In mg squared: the variance of each term before anything is known, and what a day adds to it.
_PRIORS = const((100.0, 100.0, 9.0, 9.0))
_DAILY_SHARE = const(0.005)
# A rest is measured if it has so many readings, and is cut into pieces of this length.
_MIN_READINGS = const(20)
_PIECE_S = const(1800)
# In mg a radian of the day: how far a real rate may stray from the harmonics, as under a cloud.
_STRAY_RATE = const(4)
# A rate that is so many deviations from the expected one is motion, such as a slow slip.
_GATE_SIGMAS = const(4)
_REFRESH_S = const(60)
_STORE_S = const(7200)
_KEY = const("harmonics")


class DailyDrift:
    """The drift of the chip's three readings since the time of day of its calibration."""

    def __init__(self, learnt: "Learnt", clock: "Time") -> None:
        self._learnt, self._clock = learnt, clock
        entry = learnt.load("drift", _KEY)
        self._zero_s = entry.get("zero_s")
        self._terms = entry.get("terms") or [[0.0] * _TERMS for _ in range(3)]
        self._covariance = entry.get("covariance") or [
            [prior * (row == column) for column in range(_TERMS)]
            for row, prior in enumerate(_PRIORS)
        ]
        self._offsets = [0.0] * 3
        self._refresh_s, self._store_s = 0, _STORE_S
        self._count = 0

    def zero(self) -> None:
        """Count the drift from this time of day, as a calibration is being made."""
        self._zero_s, self._refresh_s = self._clock.seconds if self._clock.ready else None, 0
        self._store_s = 0

    def correct(self, reading: "Sequence[float]") -> "Sequence[float]":
        """A reading without its drift."""
        clock, offsets = self._clock, self._offsets
        if clock.uptime_s >= self._refresh_s and clock.ready:
            self._refresh_s = clock.uptime_s + _REFRESH_S
            if self._zero_s is None:
                self._zero_s = clock.seconds
            now, then = _harmonics(clock.seconds), _harmonics(self._zero_s)
            for part, terms in enumerate(self._terms):
                offsets[part] = (_dot(terms, now) - _dot(terms, then)) / 1000
        return reading[0] - offsets[0], reading[1] - offsets[1], reading[2] - offsets[2]

    def add(self, reading: "Sequence[float]") -> None:
        """Take in a reading of a mount at rest."""
        if not self._count:
            self._start_s, self._first, self._last = self._clock.uptime_s, reading, reading
            # Sums for a straight line through each part: of t, t * t, the part, and part * t.
            self._t = self._tt = self._roughness = 0.0
            self._sums, self._moments = [0.0] * 3, [0.0] * 3
        self._time_s = time_s = self._clock.uptime_s - self._start_s
        self._count += 1
        self._t += time_s
        self._tt += time_s * time_s
        for part in range(3):
            change = reading[part] - self._first[part]
            self._sums[part] += change
            self._moments[part] += change * time_s
            self._roughness += (reading[part] - self._last[part]) ** 2
        self._last = reading
        if time_s >= _PIECE_S:
            self.end_rest()

    def end_rest(self) -> None:
        """Learn from the readings since the mount last moved."""
        count, self._count = self._count, 0
        if count < _MIN_READINGS or not self._clock.ready:
            return
        spread = self._tt - self._t * self._t / count
        scale = 1000 * _DAY_S / (2 * pi)  # From g a second, to mg a radian of the day.
        rates = [
            scale * (self._moments[part] - self._sums[part] * self._t / count) / spread
            for part in range(3)
        ]
        # Each of the three parts' steps has twice a reading's variance.
        variance = self._roughness / (6 * count) / spread * scale * scale
        self._update(rates, variance + _STRAY_RATE * _STRAY_RATE)
        if self._clock.uptime_s >= self._store_s:
            self._store()

    def _update(self, rates: "Sequence[float]", variance: float) -> None:
        """One step of the filter. The three parts share their covariance."""
        cos1, sin1, cos2, sin2 = _harmonics(self._clock.seconds - self._time_s // 2)
        slopes, covariance = (-sin1, cos1, -2 * sin2, 2 * cos2), self._covariance
        for row, prior in enumerate(_PRIORS):
            covariance[row][row] += prior * _DAILY_SHARE * self._time_s / _DAY_S
        gains = [_dot(row, slopes) for row in covariance]
        variance += _dot(gains, slopes)
        misses = [rates[part] - _dot(terms, slopes) for part, terms in enumerate(self._terms)]
        if _dot(misses, misses) > 3 * _GATE_SIGMAS * _GATE_SIGMAS * variance:
            return
        for row in range(_TERMS):
            for part in range(3):
                self._terms[part][row] += gains[row] * misses[part] / variance
            for column in range(_TERMS):
                covariance[row][column] -= gains[row] * gains[column] / variance

    def _store(self) -> None:
        self._store_s = self._clock.uptime_s + _STORE_S
        entry = {"zero_s": self._zero_s, "terms": self._terms, "covariance": self._covariance}
        self._learnt.save("drift", _KEY, entry)


def _harmonics(unix_seconds: int) -> "Sequence[float]":
    turn = 2 * pi * (unix_seconds % _DAY_S) / _DAY_S
    return cos(turn), sin(turn), cos(2 * turn), sin(2 * turn)


def _dot(a: "Sequence[float]", b: "Sequence[float]") -> float:
    return sum([each * b[index] for index, each in enumerate(a)])
