"""The slow part of the sun's motion, as seen from the Earth's centre.

Time is a whole number of hours, split into Julian years and the hours left over. No angle then
exceeds a turn before it becomes a float, and no integer exceeds MicroPython's 31 bits.
"""

from math import atan2, cos, pi, sin, sqrt

from . import series

_YEAR_HOURS = 8766
_TURN = 1 << 24  # In the units of the series' phases.
MEAN_RATE = 2 * pi / (_YEAR_HOURS * 3600)  # Of the sun along the ecliptic, in rad/s.


def sun_at(hour: int) -> tuple[float, float, float, float, float]:
    """The sun at `hour` hours and 30 minutes of Terrestrial Time, counted from 1970.

    Returns the equation of time (rad) and its rate (rad/s), the tangent of the declination
    and its rate (1/s), and the inverse of the distance (1/au).
    """
    years, hours = divmod(hour - series.EPOCH_HOUR + _YEAR_HOURS // 2, _YEAR_HOURS)
    hours -= _YEAR_HOURS // 2
    centuries = (years + hours / _YEAR_HOURS) / 100
    season = hours * (2 * pi / _YEAR_HOURS)  # The mean longitude, but for a slow drift.

    anomaly = season + _total(series.ANOMALY, centuries, years, hours)
    eccentricity = _total(series.ECCENTRICITY, centuries, years, hours)
    centre, rate, nearness = _kepler(anomaly, eccentricity)
    lead = centre + _total(series.LONGITUDE, centuries, years, hours)
    latitude = _total(series.LATITUDE, centuries, years, hours)
    obliquity = _total(series.OBLIQUITY, centuries, years, hours)

    sin_longitude, cos_longitude = sin(season + lead), cos(season + lead)
    sin_obliquity, cos_obliquity = sin(obliquity), cos(obliquity)
    y = sin_longitude * cos_obliquity - latitude * sin_obliquity
    z = sin_longitude * sin_obliquity + latitude * cos_obliquity
    # Right ascension less longitude. Being small, it keeps digits that either alone would lose.
    reduction = atan2(
        (y - sin_longitude) * cos_longitude, cos_longitude * cos_longitude + y * sin_longitude
    )
    cos2_declination = 1 - z * z
    cos_declination = sqrt(cos2_declination)
    return (
        _total(series.SIDEREAL, centuries, years, hours) - lead - reduction,
        MEAN_RATE - rate * cos_obliquity / cos2_declination,
        z / cos_declination,
        rate * sin_obliquity * cos_longitude / (cos2_declination * cos_declination),
        nearness,
    )


def _kepler(anomaly: float, e: float) -> tuple[float, float, float]:
    """The equation of the centre, the rate of the true longitude, and 1 au over the distance."""
    s, c = sin(anomaly), cos(anomaly)
    centre = e * s * (2 + e * (2.5 * c + e * (3 - 13 / 3 * s * s)))
    nearness = 1 + e * (c + e * (c * c - s * s))
    return centre, MEAN_RATE * nearness * nearness, nearness


def _total(quantity: tuple, centuries: float, years: int, hours: int) -> float:
    """A polynomial plus a sum of sines, from milliarcseconds to radians."""
    polynomial, terms = quantity
    waves = 0.0
    sine, mask, rad_per_unit = sin, _TURN - 1, 2 * pi / _TURN  # Locals are faster in the loop.
    for i in range(0, len(terms), 4):
        phase = terms[i + 1] + terms[i + 2] * years + terms[i + 3] * hours
        waves += sine(rad_per_unit * (phase & mask)) * terms[i]
    trend = 0.0
    for coefficient in polynomial:
        trend = trend * centuries + coefficient
    return (trend + waves) * (pi / 648e6)
