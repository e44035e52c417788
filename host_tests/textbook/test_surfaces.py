import erfa
import numpy as np
import pytest
from pvlib.irradiance import aoi_projection
from pytest import approx

from sunaxis.textbook import sky, surfaces


def test_incidence_keeps_its_digits_near_zero(evaluate):
    assert evaluate("surfaces.incidence((120, 40.01), (50, 120))") == approx(0.01, abs=2e-5)


@pytest.mark.parametrize(
    "arguments, expected",
    [
        # Holbert (13) divides by zero for the first four. The hour angles follow from (8), for
        # the latitude at which the ground is parallel to the collector.
        ("45, 20, (0, 180)", [(-111.344, 111.344)]),
        ("45, 20, (45, 180)", [(-90, 90)]),
        ("-45, -20, (45, 0)", [(-90, 90)]),
        ("45, 20, (90, 0)", [(-111.344, -68.656), (68.656, 111.344)]),
        ("45, -20, (90, 0)", []),
        ("45, 20, (90, 90)", [(-111.344, 0)]),
        ("45, 20, (180, 0)", []),
        ("0, 20, (90, 0)", [(-90, 90)]),
        ("80, 20, (0, 0)", [(-180, 180)]),
        ("90, 20, (90, 0)", [(-180, -90), (90, 180)]),
        ("80, -20, (90, 180)", []),
    ],
)
def test_lit_spans(evaluate, arguments, expected):
    found = evaluate(f"surfaces.lit_spans({arguments})")
    assert found == [approx(span, abs=1e-3) for span in expected]


def test_lit_spans_agree_with_a_search_of_the_day():
    hour_angles = np.arange(-179.75, 180, 0.5)
    random = np.random.default_rng(4).uniform((-90, -23.5, 0, 0), (90, 23.5, 180, 360), (400, 4))
    for latitude, d, slope, facing in random:
        azimuth, elevation = np.degrees(
            erfa.hd2ae(np.radians(hour_angles), np.radians(d), np.radians(latitude))
        )
        lit = (elevation > 0) & (aoi_projection(slope, facing, 90 - elevation, azimuth) > 0)
        claimed = np.zeros_like(lit)
        for first, last in surfaces.lit_spans(latitude, d, (slope, facing)):
            claimed |= (first < hour_angles) & (hour_angles < last)
        assert (claimed == lit).all()


def test_a_noon_sun_to_the_north_turns_a_vertical_axis_north():
    assert surfaces.vertical_axis(sky.position(10, 23, 0), 90) == (90, 0)
