"""What depends on the date alone: declination, equation of time, irradiance above the air.

`day` is the day of the year, with 1 January as 1.
"""

from sunaxis.textbook.trig import asin, cos, sin

_OBLIQUITY_DEG = 23.45

# The cosine's and the sine's coefficient for each harmonic of the year, from the 0th.
_LAMM_HOURS = (
    (2.087e-4, 0.0),
    (9.2869e-3, -1.2229e-1),
    (-5.2258e-2, -1.5698e-1),
    (-1.3077e-3, -5.1602e-3),
    (-2.1867e-3, -2.9823e-3),
    (-1.51e-4, -2.3463e-4),
)
_YUNG_LANSING_DEG = ((0.2833, 0.0), (-23.188, -0.211), (-0.15, 0.1155))


def _fourier(terms: "tuple[tuple[float, float], ...]", phase_deg: float) -> float:
    return sum(a * cos(k * phase_deg) + b * sin(k * phase_deg) for k, (a, b) in enumerate(terms))


def declination_yung_lansing(month: float) -> float:
    """Degrees on the 21st of a month, 1 to 12. Yung-Lansing (1, 2)."""
    return _fourier(_YUNG_LANSING_DEG, 30 * month)


def declination_cooper(day: float) -> float:
    """Degrees. Braun-Mitchell (2), Holbert (2), and Goswami's in Visa (1)."""
    return _OBLIQUITY_DEG * sin(360 * (284 + day) / 365)


def declination_messenger(day: float) -> float:
    """Degrees. Visa (1') and (6): Cooper's curve, one day earlier."""
    return declination_cooper(day + 1)


def declination_stine_harrigan(day: float) -> float:
    """Degrees. Visa (1'')."""
    return asin(0.39795 * cos(0.98563 * (day - 173)))


def declination_sede_boqer(day: float) -> float:
    """Degrees, for a circular orbit. Sede Boqer (2.6)."""
    return asin(-sin(_OBLIQUITY_DEG) * cos(360 * (day + 10) / 365.25))


def equation_of_time_sede_boqer(day: float) -> float:
    """Minutes by which a sundial is ahead of mean time, in two terms. Sede Boqer (2.2, 2.3)."""
    deg_per_day = 360 / 365.25
    ellipse_min = -7.3584 * sin(deg_per_day * (day - 4.41))
    return ellipse_min + 9.927 * sin(2 * deg_per_day * (day - 81.97))


def equation_of_time_holbert(day: float) -> float:
    """Minutes by which a sundial is ahead of mean time, in three terms. Holbert (5)."""
    return _fourier(((0.0, 0.0), (-7.53, -1.5), (0.0, 9.87)), 360 * (day - 81) / 365)


def equation_of_time_lamm(cycle_day: float) -> float:
    """Minutes by which a sundial is ahead of mean time, in eleven terms. Sede Boqer, appendix.

    The notes pass the day of the year, but their check value needs `leap_cycle_day`.
    """
    return 60 * _fourier(_LAMM_HOURS, 360 * cycle_day / 365.25)


def leap_cycle_day(year: int, day: int) -> int:
    """The day, 1 to 1461, of the four years that start with a leap year. For 1901 to 2099."""
    years = year % 4
    return day + 365 * years + (1 if years else 0)


def orbit_factor(day: float, year_days: float = 365) -> float:
    """Irradiance over its yearly mean. Sede Boqer (2.1), Holbert (1)."""
    return 1 + 0.033 * cos(360 * day / year_days)


def extraterrestrial_sede_boqer(day: float) -> float:
    """W/m2 above the air, facing the sun. Sede Boqer (2.1)."""
    return 1360 * orbit_factor(day, 365.25)


def extraterrestrial_holbert(day: float) -> float:
    """W/m2 above the air, facing the sun. Holbert (1)."""
    return 1353 * orbit_factor(day)
