"""The air round the mount: its wind and its temperature, at any moment."""

import math
from collections.abc import Callable, Mapping
from random import Random
from typing import Any

from sunaxis_tools.world.timeline import Timeline
from sunaxis_tools.world.weather import Weather

GUST_S = 5
MAX_GUST_FACTOR = 1.5
_GUST_COUNT = 4999
_TURBULENCE = 0.15

_DAY_S = 86_400
_WARMEST_S = 15 * 3600
_DAILY_SWING_K = 8.0


class Air:
    """The true wind and temperature.

    The wind is an hourly mean, from the weather file or `mean_m_s`, with seeded gusts of 5 s.
    Without a weather file the temperature swings 8 K either side of the site's.

    Knobs: `steady_m_s`, a wind without gusts that replaces all that unless it is None, and
    `steady_c`, which does the same for the temperature.
    """

    def __init__(
        self,
        settings: Mapping[str, Any],
        timeline: Timeline,
        weather: Weather | None,
        random: Random,
    ) -> None:
        self.mean_m_s: float = settings["world.wind_m_s"]
        self.steady_c: float | None = None
        self.before_change: list[Callable[[], object]] = []
        """Called before the steady wind changes, by parts that work out the past on demand."""
        self._typical_c: float = settings["site.temperature_c"]
        self._timeline, self._weather = timeline, weather
        self._steady_m_s: float | None = None
        self._gusts: list[float] = []
        if weather or self.mean_m_s:
            self.seed_gusts(random)

    def seed_gusts(self, random: Random) -> None:
        """Draw the gusts afresh, as to give two worlds the same wind."""
        self._gusts = [
            min(max(random.gauss(1, _TURBULENCE), 2 - MAX_GUST_FACTOR), MAX_GUST_FACTOR)
            for _ in range(_GUST_COUNT)
        ]

    @property
    def steady_m_s(self) -> float | None:
        return self._steady_m_s

    @steady_m_s.setter
    def steady_m_s(self, speed_m_s: float | None) -> None:
        for catch_up in self.before_change:
            catch_up()
        self._steady_m_s = speed_m_s

    @property
    def wind_m_s(self) -> float:
        """The wind now."""
        return self.gust_at(self._timeline.now_s)[0]

    def gust_at(self, time_s: float) -> tuple[float, float]:
        """The wind at this time, and the time until which it stays so."""
        if self._steady_m_s is not None or not self._gusts:
            return self._steady_m_s or 0.0, math.inf
        index = int(time_s // GUST_S)
        return self.mean_at(time_s) * self._gusts[index % _GUST_COUNT], (index + 1) * GUST_S

    def mean_at(self, time_s: float) -> float:
        """The wind at this time, without its gusts."""
        if self._steady_m_s is not None:
            return self._steady_m_s
        if self._weather:
            return self._weather.wind_at(self._timeline.start_unix + time_s)
        return self.mean_m_s

    def temperature_c(self) -> float:
        """The air's temperature now."""
        if self.steady_c is not None:
            return self.steady_c
        if self._weather and self._weather.air_c is not None:
            return self._weather.air_at(self._timeline.unix)
        phase = math.tau * (self._timeline.now_s - _WARMEST_S) / _DAY_S
        return self._typical_c + _DAILY_SWING_K * math.cos(phase)
