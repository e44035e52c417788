"""The printed tables of mounts, against the textbook's surfaces and the tracker's kinematics."""

import numpy as np
import pytest
from numpy import arccos, arcsin, arctan, cos, degrees, pi, radians, sin, sqrt, tan
from pytest import approx

from sunaxis.mount.kinematics import Mount
from sunaxis.settings import check
from sunaxis.textbook import sky, surfaces


def sunlit_cases(count=150):
    """(latitude, declination, hour angle) in degrees, over the whole Earth."""
    random = np.random.default_rng(3).uniform((-85, -23.45, -180), (85, 23.45, 180), (count, 3))
    return [case for case in random.tolist() if sky.position(*case)[1] > 1]


def by_textbook(kind, latitude, sun, tilt=0, azimuth=180, slope=45):
    return {
        "single-axis": surfaces.single_axis(sun, tilt, azimuth),
        "vertical-axis": surfaces.vertical_axis(sun, slope),
    }.get(kind, surfaces.two_axis(sun))


def by_kinematics(kind, latitude, sun, tilt=0, azimuth=180, slope=45):
    given = {"site.latitude": latitude, "site.longitude": 0.0, "mount.type": kind}
    if kind == "single-axis":
        given |= {"mount.axis_tilt_deg": tilt, "mount.axis_azimuth_deg": azimuth}
        given |= {"mount.max_angle_deg": 180.0}
    if kind == "vertical-axis":
        given["mount.slope_deg"] = slope
    mount = Mount(check.complete(given))
    normal_azimuth, normal_elevation = mount.pointing(*mount.aim(*sun)[:2])
    return 90 - normal_elevation, normal_azimuth


@pytest.fixture(params=[by_textbook, by_kinematics])
def surface_of(request):
    return request.param


def cos_incidence(sun, surface):
    return cos(radians(surfaces.incidence(sun, surface)))


def test_sede_boqer_table_1_fixed_row_counts_west_as_positive():
    for case in sunlit_cases():
        lat, d, w = radians(case)
        b, phi = radians([50, 35])
        printed = (
            cos(d) * cos(lat) * cos(b) * cos(w)
            + sin(d) * sin(lat) * cos(b)
            + cos(d) * sin(phi) * sin(b) * sin(w)
            + cos(d) * cos(phi) * sin(lat) * sin(b) * cos(w)
            - sin(d) * cos(lat) * sin(b) * cos(phi)
        )
        assert cos_incidence(sky.position(*case), (50, 180 + 35)) == approx(printed)


def test_sede_boqer_table_1_tracking_rows(surface_of):
    for case in sunlit_cases():
        lat, d, w = radians(case)
        latitude, sun = case[0], sky.position(*case)
        bracket = cos(lat) * cos(w) + tan(d) * sin(lat)  # The print leaves out its square.
        rows = [
            (("single-axis", 0, 180), cos(d) * sqrt(sin(w) ** 2 + bracket**2)),
            (("single-axis", 0, 90), cos(d) * sqrt(cos(w) ** 2 + tan(d) ** 2)),
            (("single-axis", abs(latitude), 180 if latitude > 0 else 0), cos(d)),
            (("alt-az",), 1),
            (("polar",), 1),
            (("tilt-roll",), 1),
        ]
        for (kind, *axis), printed in rows:
            assert cos_incidence(sun, surface_of(kind, latitude, sun, *axis)) == approx(printed)


def test_polar_axis_misses_by_the_declination():
    for case in sunlit_cases():
        sun = sky.position(*case)
        assert surfaces.incidence(sun, surfaces.polar_axis(sun, case[0])) == approx(abs(case[1]))


def test_sede_boqer_tracking_angle_2_21():
    for case in sunlit_cases():
        lat, d, w = radians(case)
        printed = degrees(arctan(sin(w) / (cos(w) * cos(lat) + tan(d) * sin(lat))))
        assert surfaces.tracking_angle(sky.position(*case), 0, 180) == approx(printed)


def sign(condition):
    return 1 if condition else -1


def braun_mitchell_sun(case):
    """Their Table 1: the zenith angle and the azimuth from the equator, in radians."""
    lat, d, w = radians(case)
    zenith = arccos(sin(d) * sin(lat) + cos(d) * cos(lat) * cos(w))
    ratio = tan(d) / tan(lat)
    # (6) has no value for a sun that is never due east: it then keeps to its side of noon.
    sides = sign(abs(ratio) > 1 or abs(w) < arccos(ratio)) * sign(lat * (lat - d) >= 0)
    azimuth = sides * arcsin(sin(w) * cos(d) / sin(zenith)) + (1 - sides) / 2 * sign(w >= 0) * pi
    return zenith, azimuth


def horizontal_axis_row(zenith, sun_azimuth, axis_azimuth):
    azimuth = axis_azimuth + sign(sin(sun_azimuth - axis_azimuth) >= 0) * pi / 2
    return arctan(tan(zenith) * cos(azimuth - sun_azimuth)) % pi, azimuth


def sloped_axis_row(zenith, sun_azimuth, axis_slope, axis_azimuth):
    apart = (sun_azimuth - axis_azimuth + pi) % (2 * pi) - pi
    facing = cos(zenith) * cos(axis_slope) + sin(zenith) * sin(axis_slope) * cos(apart)
    turned = arctan(sin(zenith) * sin(apart) / (facing * sin(axis_slope)))
    turned += (turned * apart < 0) * sign(apart >= 0) * pi
    return arctan(tan(axis_slope) / cos(turned)) % pi, axis_azimuth + turned


def test_braun_mitchell_tables_1_and_2(surface_of):
    for case in sunlit_cases():
        latitude, sun = case[0], sky.position(*case)

        def from_north(azimuth, latitude=latitude):
            return (180 + degrees(azimuth) if latitude > 0 else -degrees(azimuth)) % 360

        zenith, azimuth = braun_mitchell_sun(case)
        assert sun == approx((from_north(azimuth), 90 - degrees(zenith)))
        tilt, axis = radians([40, 15])
        rows = [
            (("vertical-axis",), (radians(45), azimuth)),
            (("single-axis", 0, from_north(axis)), horizontal_axis_row(zenith, azimuth, axis)),
            (("single-axis", 40, from_north(axis)), sloped_axis_row(zenith, azimuth, tilt, axis)),
            (("alt-az",), (zenith, azimuth)),
        ]
        for (kind, *options), (slope, facing) in rows:
            found = surface_of(kind, latitude, sun, *options)
            assert found == approx((degrees(slope), from_north(facing)), abs=1e-4)
