from pytest import approx

from sunaxis.textbook import clearsky


def test_the_table_is_interpolated_across_the_new_year():
    halfway = ((391 + 390) / 2 / 0.3173, 0.142, (0.057 + 0.058) / 2)
    assert clearsky.coefficients(40, 5.5) == approx(halfway)
    assert clearsky.coefficients(40, 366) == clearsky.coefficients(40, 1)


def test_a_southern_january_has_julys_air_and_januarys_sun(evaluate):
    nearer = (1 + 0.033 * 0.9442) / (1 - 0.033 * 0.9442)  # cos(360 * 19.5 / 365) = 0.9442
    expected = (344 / 0.3173 * nearer, 0.207, 0.136)
    assert evaluate("clearsky.coefficients(-34, 19.5)") == approx(expected, rel=1e-4)


def test_nothing_shines_at_night_or_from_the_horizon(evaluate):
    fluxes = evaluate("[tuple(clearsky.ClearSky(40, 1).flux(e, 30, 60)) for e in (-20, 0, 1e-4)]")
    assert fluxes == [(0, 0, 0, 0)] * 3


def test_a_sun_behind_the_surface_leaves_only_scattered_light():
    flux = clearsky.ClearSky(40, 172).flux(30, 150, 90)
    assert flux.direct == 0
    assert flux.total == approx(flux.diffuse + flux.reflected) and flux.total > 50
