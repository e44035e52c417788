"""A year of hourly weather, looked up by the time of year."""

import time
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from sunaxis_tools.world.geometry import Array

HOURS_A_YEAR = 8760
_DAYS_BEFORE_MONTH = (0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334)


def hour_of_year(month: int, day: int, hour: int) -> int:
    """The row of the hour that starts then. A leap day repeats the day before it."""
    return (_DAYS_BEFORE_MONTH[month - 1] + day - 1 - (month == 2 and day == 29)) * 24 + hour


@dataclass
class Weather:
    """Hourly means from 1 January, in the station's standard time. Irradiances are in W/m2."""

    latitude: float
    longitude: float
    altitude_m: float
    zone_h: float
    beam: Array
    diffuse: Array
    horizontal: Array
    wind_m_s: Array
    filled_hours: int = 0
    """How many hours the file had no good value for. They are interpolated."""

    late_s: float = 0
    """How long after its hour on the station's clock each row really starts."""

    shift_note: str = ""
    """What was done, if the file's rows were not at the times that they claim."""

    derived_note: str = ""
    """What was done, if the file lacked one of the three kinds of light."""

    site_longitude: float | None = None
    """Set for a site elsewhere, so that the weather keeps its place in the solar day."""

    air_c: Array | None = None
    """The air's temperature, if the file has it."""

    _latest: tuple[float, int] = field(default=(-1, 0), repr=False)

    def light_at(self, unix: float) -> tuple[float, float]:
        """The beam and the diffuse irradiance."""
        row = self._row(self._hour(unix))
        return self.beam.item(row), self.diffuse.item(row)

    def wind_at(self, unix: float) -> float:
        return self.wind_m_s.item(self._row(self._hour(unix)))

    def air_at(self, unix: float) -> float:
        assert self.air_c is not None
        return self.air_c.item(self._row(self._hour(unix)))

    def rows_at(self, unix: Array) -> NDArray[np.int_]:
        """Rows of the arrays for many times."""
        hours, places = np.unique((unix + self._shift_s()) // 3600, return_inverse=True)
        return np.array([self._row(hour) for hour in hours.tolist()], dtype=int)[places]

    def _shift_s(self) -> float:
        east_deg = 0.0 if self.site_longitude is None else self.site_longitude - self.longitude
        return self.zone_h * 3600 + east_deg * 240 - self.late_s

    def _hour(self, unix: float) -> float:
        return (unix + self._shift_s()) // 3600

    def _row(self, hour: float) -> int:
        if hour != self._latest[0]:
            moment = time.gmtime(hour * 3600)
            self._latest = (hour, hour_of_year(moment.tm_mon, moment.tm_mday, moment.tm_hour))
        return self._latest[1]
