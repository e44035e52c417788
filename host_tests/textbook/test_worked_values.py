"""The papers' worked examples. A value passes if it rounds to the digits given.

Values marked "recomputed" were worked out from the papers' own equations, apart from this code.
"""

import math

import pytest


def digits(text):
    """Equal to whatever rounds to this text, with a little room for float32."""
    decimals = len(text.partition(".")[2])
    return pytest.approx(float(text), abs=0.51 * 10**-decimals)


def hours(hour, minute, second=None):
    """Equal to whatever rounds to this time of day."""
    unit_h = 1 / 60 if second is None else 1 / 3600
    return pytest.approx(hour + minute / 60 + (second or 0) / 3600, abs=0.51 * unit_h)


@pytest.mark.parametrize(
    "expression, expected",
    [
        ("orbit.declination_yung_lansing(3)", digits("0.222")),
        ("orbit.declination_yung_lansing(6)", digits("23.321")),
        ("orbit.declination_yung_lansing(9)", digits("0.644")),
        ("orbit.declination_yung_lansing(12)", digits("-23.055")),
        ("-sky.rates(0, 23.5, 0)[0]", digits("0.0096")),
        ("sky.rates(90, 23.5, 40)[0]", digits("0.00417")),
        ("-sky.rates(-90, -23.5, 40)[0]", digits("0.00417")),
    ],
)
def test_yung_and_lansing(evaluate, expression, expected):
    assert evaluate(expression) == expected


BEERSHEBA = """
day = models.day_number(2003, 11, 9)
eot = orbit.equation_of_time_sede_boqer(day)
"""


@pytest.mark.parametrize(
    "expression, expected",
    [
        ("day", 313),
        ("eot", digits("16.0")),
        ("sky.clock_time(12, 2, 34.8, eot)", hours(11, 25)),
        ("sky.hour_angle(sky.solar_time(12, 2, 34.8, eot))", digits("8.8")),
        ("orbit.declination_sede_boqer(day)", digits("-17.3")),
        ("sky.day_length(31.2, orbit.declination_sede_boqer(172))", digits("14.0")),
        ("sky.day_length(31.2, orbit.declination_sede_boqer(355))", digits("9.97")),
        ("orbit.extraterrestrial_sede_boqer(365.25)", digits("1404.88")),  # 1360 * 1.033
    ],
)
def test_sede_boqer_examples(evaluate, expression, expected):
    assert evaluate(expression, BEERSHEBA) == expected


SEDE_BOQER = """
check = models.on_date("sede-boqer", 2003, 1, 21)
days = range(1, 366)
def clock(solar_h, n):
    return sky.clock_time(solar_h, 2, 34.8, orbit.equation_of_time_lamm(n))
def length(n):
    return sky.day_length(30.9, orbit.declination_sede_boqer(n))
def sunrise(n):
    return clock(12 - length(n) / 2, n)
def sunset(n):
    return clock(12 + length(n) / 2, n)
"""


@pytest.mark.parametrize(
    "expression, expected",
    [
        ("orbit.leap_cycle_day(2003, 21)", 1117),
        ("sky.clock_time(12, 2, 34.8, check.equation_of_time_min)", hours(11, 52, 2)),
        ("90 - sky.position(30.9, check.declination, 0)[1]", digits("50.9")),
        # Recomputed, with n as the day of the year:
        ("clock(12, 21)", hours(11, 51, 57)),
        ("max(days, key=length)", 173),
        ("min(days, key=length)", 355),
        ("min(days, key=sunrise)", 163),
        ("sunrise(163)", hours(4, 41)),
        ("max(days, key=sunset)", 182),
        ("sunset(182)", hours(18, 44)),
    ],
)
def test_sede_boqer_homework(evaluate, expression, expected):
    assert evaluate(expression, SEDE_BOQER) == expected


VISA = """
formulas = (
    orbit.declination_cooper, orbit.declination_messenger, orbit.declination_stine_harrigan
)
year = [[formula(n) for formula in formulas] for n in range(1, 366)]
"""


def test_the_three_declinations_are_as_visa_prints_them(evaluate):
    for n, found in enumerate(evaluate("year", VISA), start=1):
        printed = [
            23.45 * math.sin(math.tau * (284 + n) / 365),
            23.45 * math.sin(math.tau * (n - 80) / 365),
            math.degrees(math.asin(0.39795 * math.cos(math.radians(0.98563 * (n - 173))))),
        ]
        assert found == pytest.approx(printed, abs=1e-4)


def test_the_three_declinations_are_not_equivalent(evaluate):
    assert evaluate("max(max(day) - min(day) for day in year)", VISA) == digits("0.9")


BRAUN_MITCHELL = """
declination = orbit.declination_cooper(185)
sun = sky.position(45, declination, -30)
tracker = surfaces.single_axis(sun, 45, 180 + 15)
slipped_sun = (180 - 57.87, 90 - 30.95)
slipped = surfaces.single_axis(slipped_sun, 45, 180 + 15)
"""


@pytest.mark.parametrize(
    "expression, expected",
    [
        ("declination", digits("22.89")),
        ("90 - sun[1]", digits("32.95")),
        ("sun[0] - 180", digits("-57.88")),
        ("sky.due_west(45, declination)", digits("65.03")),
        # Recomputed, since the print goes on with a zenith angle of 30.95:
        ("surfaces.incidence(sun, (45, 180 + 15))", digits("45.04")),
        ("tracker[1] - 180", digits("-31.13")),
        ("tracker[0]", digits("55.28")),
        ("surfaces.incidence(sun, tracker)", digits("28.70")),
        # That slip gives the printed figures:
        ("surfaces.incidence(slipped_sun, (45, 180 + 15))", digits("44.48")),
        ("slipped[1] - 180", digits("-29.25")),
        ("slipped[0]", digits("54.39")),
    ],
)
def test_braun_and_mitchell(evaluate, expression, expected):
    assert evaluate(expression, BRAUN_MITCHELL) == expected


def test_braun_and_mitchells_last_figure_needs_a_second_slip(evaluate):
    slope, azimuth = (math.radians(round(x, 2)) for x in evaluate("slipped", BRAUN_MITCHELL))
    zenith, sun_azimuth, wrong_slope = map(math.radians, (30.95, 180 - 57.87, 45))
    sideways = math.sin(zenith) * math.sin(wrong_slope) * math.cos(sun_azimuth - azimuth)
    incidence = math.degrees(math.acos(math.cos(zenith) * math.cos(slope) + sideways))
    assert incidence == digits("35.06")


PHOENIX = """
day = models.on_date("holbert", 2027, 7, 21)
eot = day.equation_of_time_min
solar_h = sky.solar_time(8, -7, -112, eot)
hour_angle = sky.hour_angle(round(solar_h * 60) / 60)  # The paper rounds to a minute.
sun = sky.position(33.43, day.declination, hour_angle)
sunrise_h = 12 - sky.day_length(33.43, day.declination) / 2
collector = (33.43, 180 - 67.5)
incidence = surfaces.incidence(sun, collector)
clear = clearsky.ClearSky(33.43, day.number, 1112 * 0.3048)
flux = clear.flux(sun[1], incidence, 33.43, 0.2)
BTU = 0.3173
"""


@pytest.mark.parametrize(
    "expression, expected",
    [
        ("day.number", 202),
        ("eot", digits("-6.05")),
        ("sky.standard_meridian(-112)", -105),
        ("solar_h", hours(7, 26)),
        ("hour_angle", digits("-68.5")),
        ("day.declination", digits("20.44")),
        ("sun[1]", digits("28.62")),
        ("sun[0] - 180", digits("-96.69")),
        ("4 * (180 - sky.due_west(33.43, day.declination)) - 8 * 60", digits("17.5")),
        ("-sky.half_day(33.43, day.declination)", digits("-104.2")),
        ("sunrise_h", hours(5, 3)),
        ("sky.clock_time(sunrise_h, -7, -112, eot)", hours(5, 37)),
        ("incidence", digits("34.7")),
        ("clearsky.pressure_ratio(1112 * 0.3048)", digits("0.9607")),
        ("clear.direct_normal(sun[1]) * BTU", digits("227")),
        # The paper multiplies its rounded 227 by the cosine of its rounded 34.7.
        ("flux.direct * BTU", pytest.approx(186.6, abs=0.15)),
        ("flux.diffuse * BTU", digits("28.3")),
        ("orbit.extraterrestrial_holbert(365)", digits("1397.65")),  # 1353 * 1.033
        # Recomputed:
        ("flux.reflected * BTU", digits("2.31")),
        ("flux.total * BTU", pytest.approx(186.6 + 28.3 + 2.31, abs=0.2)),
        (
            "surfaces.lit_spans(33.43, day.declination, collector)",
            [(digits("-104.24"), digits("64.27"))],
        ),
    ],
)
def test_holbert(evaluate, expression, expected):
    assert evaluate(expression, PHOENIX) == expected
