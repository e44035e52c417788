import json
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from pytest import approx

from sunaxis.textbook import models
from sunaxis_tools.errors import UserError
from sunaxis_tools.study import angles

at = datetime.fromisoformat


def test_the_lectures_check_of_its_program():
    found = angles.model_report("sede-boqer", 30.9, 34.8, at("2003-01-21T11:52:02+02:00"))
    assert found["noon"] == "2003-01-21T11:52:02+02:00"
    assert found["zenith_deg"] == approx(50.9, abs=0.05)
    assert found["azimuth_deg"] == approx(180, abs=0.01)
    assert found["incidence_deg"] is None


def test_holberts_phoenix_from_clock_to_flux():
    when = at("2027-07-21T08:00:03-07:00")  # Solar time is 7:26:00, to which the paper rounds.
    found = angles.model_report("Holbert", 33.43, -112, when, 33.43, 112.5, 339)
    assert found["azimuth_deg"] == approx(180 - 96.69, abs=0.005)
    assert found["elevation_deg"] == approx(28.62, abs=0.005)
    assert found["incidence_deg"] == approx(34.7, abs=0.05)
    assert found["sunrise"].startswith("2027-07-21T05:37")
    assert found["due_east"].startswith("2027-07-21T08:51:3")  # 8:17.5 solar, and 34.05 min.
    assert found["surface_lit"][0][0] == found["sunrise"]
    assert found["clear_sky"]["total_w_m2"] == approx((186.6 + 28.3 + 2.31) / 0.3173, abs=1)


@pytest.mark.parametrize(
    "latitude, longitude, zone, noon",  # Noons from JPL DE421.
    [
        (-18.14, 178.44, "Pacific/Fiji", "2027-10-27T11:50:10"),
        (1.87, -157.43, "Pacific/Kiritimati", "2027-03-01T12:42:10"),
        (-41.29, 174.78, "Pacific/Auckland", "2027-09-25T12:12:47"),
        (-41.29, 174.78, "Pacific/Auckland", "2027-09-26T13:12:27"),
    ],
)
def test_noon_is_on_the_local_date_and_clock(latitude, longitude, zone, noon):
    expected = at(noon).replace(tzinfo=ZoneInfo(zone))
    found = angles.model_report("visa", latitude, longitude, expected.replace(hour=0))
    assert at(found["noon"]).timestamp() == approx(expected.timestamp(), abs=25)
    assert at(found["noon"]).utcoffset() == expected.utcoffset()


@pytest.mark.parametrize("model", models.NAMES)
def test_every_model_is_near_the_real_sun_in_the_tropics_and_at_the_pole(model):
    tropics = angles.model_report(model, 1.35, 103.82, at("2027-06-21T05:06:00Z"), 90, 0)
    assert (tropics["azimuth_deg"] + 180) % 360 - 180 == approx(0.2592, abs=0.5)  # JPL DE421
    assert tropics["elevation_deg"] == approx(67.9121, abs=0.2)
    assert tropics["due_east"] is None
    pole = angles.model_report(model, -90, 0, at("2027-12-21T12:00:00Z"), 90)
    assert (pole["azimuth_deg"], pole["elevation_deg"]) == approx((359.4824, 23.4333), abs=0.4)
    assert (pole["daylight"], pole["sunrise"], pole["sunset"]) == ("polar day", None, None)
    assert json.loads(json.dumps(pole, allow_nan=False)) == pole


def test_polar_night_in_words():
    found = angles.model_report("holbert", 78.22, 15.65, at("2027-12-21T12:00+01:00"), 90)
    rows = dict(angles.text_rows(found))
    assert found["daylight"] == "polar night"
    assert rows["Surface lit"] == "not on this day"
    assert rows["On the surface"] == "0 W/m² (0 direct, 0 diffuse, 0 reflected)"


def test_a_surface_faces_the_equator_unless_told():
    found = angles.surface_report(-30, at("2027-03-21T12:00Z"), 0, 60, 30)
    assert found["incidence_deg"] == approx(0, abs=1e-9)


def test_a_facing_needs_a_tilt():
    with pytest.raises(UserError, match="--facing needs --tilt"):
        angles.surface_report(30, at("2027-03-21T12:00Z"), 180, 60, None, 180)
