"""Each paper's choice of formulas, by name. They differ only in what depends on the date."""

from collections import namedtuple

from sunaxis.sun.calendar import days_in_month
from sunaxis.textbook import orbit

Day = namedtuple("Day", ("number", "declination", "equation_of_time_min", "extraterrestrial_w_m2"))

_DAILY_DECLINATIONS = {
    "sede-boqer": orbit.declination_sede_boqer,
    "visa": orbit.declination_messenger,
    "goswami": orbit.declination_cooper,
    "messenger": orbit.declination_messenger,
    "stine-harrigan": orbit.declination_stine_harrigan,
    "braun-mitchell": orbit.declination_cooper,
    "holbert": orbit.declination_cooper,
}

NAMES = (
    "yung-lansing",
    "sede-boqer",
    "visa",
    "goswami",
    "messenger",
    "stine-harrigan",
    "braun-mitchell",
    "holbert",
)


def day_number(year: int, month: int, day: int) -> int:
    """The day of the year, with 1 January as 1."""
    if not (1 <= month <= 12 and 1 <= day <= days_in_month(year, month)):
        raise ValueError("there is no date %d-%02d-%02d" % (year, month, day))
    return day + sum(days_in_month(year, earlier) for earlier in range(1, month))


def on_date(name: str, year: int, month: int, day: int) -> Day:
    """A model's values for a local date. As in the papers, they hold for the whole day.

    Yung and Lansing have one declination for each month. Only the Sede Boqer notes and Holbert
    give an equation of time and an irradiance; the other models borrow those of the notes.
    """
    if name not in NAMES:
        raise ValueError("model %r is unknown; use one of %s" % (name, ", ".join(NAMES)))
    number = day_number(year, month, day)
    if name == "yung-lansing":
        declination = orbit.declination_yung_lansing(month)
    else:
        declination = _DAILY_DECLINATIONS[name](number)
    if name == "holbert":
        eot_min = orbit.equation_of_time_holbert(number)
        irradiance_w_m2 = orbit.extraterrestrial_holbert(number)
    else:
        eot_min = orbit.equation_of_time_lamm(orbit.leap_cycle_day(year, number))
        irradiance_w_m2 = orbit.extraterrestrial_sede_boqer(number)
    return Day(number, declination, eot_min, irradiance_w_m2)
