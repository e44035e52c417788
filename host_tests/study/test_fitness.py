"""What `check` says of a mount, beside pvlib's sun and sums done by hand."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest

from sunaxis_tools import config
from sunaxis_tools.study import fitness

pytestmark = pytest.mark.filterwarnings("ignore:DatetimeIndex.dayofyear")

SITE = {"site.latitude": 40.0, "site.longitude": 0.0}
ACTUATOR = Path(__file__).parents[2] / "examples" / "pv-actuator.toml"
BARE_MIRROR = "--set heliostat.target_azimuth_deg=0 --set heliostat.target_elevation_deg=10"
BYJ = "--set axis1.drive=four-wire --set axis1.gear_ratio=1/64 --set axis1.max_rate_deg_s=1"
MIRROR = BARE_MIRROR + " --set heliostat.min_beam_deg=5"


@pytest.fixture(scope="module")
def sun():
    """Every seventh minute of the year's daylight."""
    times = pd.date_range("2027-01-01", "2028-01-01", freq="7min", tz="UTC")
    sun = pvlib.solarposition.ephemeris(times, 40, 0)
    return sun[sun.apparent_elevation > 0]


def roll_deg(sun):
    ideal = pvlib.tracking.singleaxis(sun.apparent_zenith, sun.azimuth, backtrack=False)
    return ideal.tracker_theta


@pytest.mark.parametrize(
    ("given", "beyond"),
    [
        ({}, lambda sun: sun.azimuth < 0),
        ({"axis1.min_deg": -60, "axis1.max_deg": 90}, lambda sun: ~sun.azimuth.between(120, 270)),
        (
            {"axis2.min_deg": 15, "axis2.max_deg": 60},
            lambda x: ~x.apparent_elevation.between(15, 60),
        ),
        (
            {"mount.type": "single-axis", "mount.max_angle_deg": 50},
            lambda x: abs(roll_deg(x)) > 50,
        ),
    ],
)
def test_hours_beyond_the_travel(sun, given, beyond):
    reach = fitness.reach(config.complete(SITE | given), 2027, ["panel"])
    assert reach.sunshine_h == pytest.approx(len(sun) * 7 / 60, abs=10)
    assert reach.beyond_h == pytest.approx(np.sum(beyond(sun)) * 7 / 60, abs=10)


@pytest.fixture
def check(command):
    def run(flags, site="--lat 40 --lon 0"):
        status, output, errors = command(f"check {site} --zone UTC {flags}")
        assert (status, errors) == (0, "")
        return " ".join(output.split())

    return run


def test_the_default_mount_is_fit(check):
    said = check("")
    assert re.search(r"Travel: 0 h of the year's 44\d\d h", said)
    assert "0.00112° on axis 1 and 0.00112° on axis 2" in said  # 360 / 320,000
    assert "up to 46 s, for 90° on axis 2. That is quick enough" in said  # 90 / 2 + 2 / 2
    assert said.endswith("Nothing here keeps it from its job.")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flags", "words", "topic"),
    [
        # At midsummer the sun rises 31.3 + 0.6 degrees north of east, with refraction.
        ("--set axis1.min_deg=-45", "-45° to 270°, .* about -12[12]° to 12[12]°", "travel"),
        ("--set axis1.gear_ratio=1 --set axis1.microsteps=2", "0.9° on axis 1", "step"),
        (f"--set axis2.gear_ratio=1 --set axis2.microsteps=8 {MIRROR}", "0.45° on axis 2", "step"),
        (BARE_MIRROR, "over the ground.* Set heliostat.min_beam_deg", "beam"),
        ("--set axis1.microsteps=10", "is 10, which no a4988 offers", "step"),
        ("--set axis2.max_rate_deg_s=0.1 --set wind.enabled=1", "900 s.*be over 0.5", "stow"),
        ("--set wind.source=mast", "never be heard.* stay stowed.* Set mqtt.host", "network"),
        ("--set wind.source=sunaxis --set mqtt.host=hub", "its own network.name", "network"),
        (f"{ACTUATOR} --set axis2.drive=dc", "axis2.drive has no effect.* one axis", "settings"),
        ("--set wind.gust_m_s=9", "no effect, as wind.enabled is not set", "settings"),
        ("--set battery.low_v=11 --set tilt.chip=lis3dh", "feedback = tilt.*enabled", "settings"),
        (f"{BYJ} --set axis1.motor_steps=64", "8,192 steps.* not half steps", "gearing"),
        (f"{BYJ} --set axis1.motor_steps=2048", "262,144 steps.* counted twice", "gearing"),
        (f"{BYJ}", "25,600 steps.*motor_steps is 200", "gearing"),
        ("--set axis1.motor_steps=32", "gear_ratio is not set, so 100 is assumed", "gearing"),
        ("--set axis1.motor_steps=3200 --set axis1.gear_ratio=5", "or microsteps", "gearing"),
        (f"{ACTUATOR} --set axis1.pulses_per_mm=48", '"48 pulses/inch"', "gearing"),
        (f"{ACTUATOR} --payload concentrator", "loses 4\\d.\\d % of its direct", "travel"),
        (f"{ACTUATOR} --set mount.max_angle_deg=25", "flat panel loses 1\\d.\\d %", "travel"),
        (f"{MIRROR} --set axis2.max_deg=60", "The target loses .* of its light", "travel"),
        (
            f"{MIRROR} --set axis1.min_deg=-100 --set axis1.max_deg=100",
            "behind the mount.* mount.axis_azimuth_deg = 0",
            "travel",
        ),
        ("--set mount.type=tilt-roll --set axis2.min_deg=5", "Check the signs", "travel"),
        ("--set wifi.password=swordfish", "Wi-Fi is off. Set wifi.ssid", "network"),
        ("--set wifi.ssid=farm --set sensor.type=quadrant", "Pico W has not.* 215 KB", "network"),
        (
            f"{ACTUATOR} --set wifi.ssid=a --set sensor.type=quadrant",
            "W has not.* 223 KB",
            "network",
        ),
        ("--set mount.type=vertical-axis --set wind.enabled=1", "Nothing moves", "stow"),
    ],
)
def test_what_keeps_a_mount_from_its_job(check, flags, words, topic):
    said = check(flags)
    assert re.search(words, said) and said.endswith(f"Look at the mount's {topic}.")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--set axis2.max_rate_deg_s=0.1", "too slow .* No wind sensor"),
        ("--set mount.type=single-axis --set mount.max_angle_deg=60", "31 s, for 60° on axis 1"),
        (
            "--set mount.type=single-axis --set mount.max_angle_deg=50",
            "max_angle_deg holds it within 50°. That costs little",
        ),
        ("--set wifi.ssid=farm", "the open Wi-Fi 'farm' .* only shows.* takes a Pico W"),
        ("--set wifi.ssid=farm --set board=esp32", "needs PSRAM"),
        ("--set mqtt.host=pi", "needs `sunaxis serve --port`.* reports to the broker at pi"),
        (f"{BYJ} --set axis1.motor_steps=32", "0.0879° on axis 1"),  # 360 / 4096
        ("--set axis1.stow_deg=90", "107 s, for 212° on axis 1"),
        ("--set axis2.max_rate_deg_s=10 --set axis2.acceleration_deg_s2=0.1", "up to 60 s"),
        ("--set axis1.microsteps=10 --set driver.type=dm542", "0.0018° on axis 1"),
    ],
)
def test_what_does_not(check, flags, words):
    said = check(flags)
    assert re.search(words, said) and said.endswith("from its job.")


def test_a_panels_loss_is_the_energy_that_year_gives(check, report):
    mount = "--set mount.type=single-axis --set mount.max_angle_deg=45"
    said = check(mount)
    rows = report(f"year --lat 40 --lon 0 --zone UTC --mount north-south {mount}")["energy"]
    lost_percent = 100 * (1 - rows[2]["total_kwh_m2"] / rows[1]["total_kwh_m2"])
    assert f"A flat panel loses {lost_percent:.1f} % of its energy" in said and lost_percent < 4
    assert "direct light" not in said and said.endswith("from its job.")


ONE_AXIS = "--set mount.type=single-axis --set mount.max_angle_deg=50"
TIMED = f"{ONE_AXIS} --set axis1.drive=dc --set axis1.stroke_s=40"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flags", "blind"),
    [
        ("--set wind.enabled=1", "Axes 1 and 2 have"),
        ("--set safety.stow_contact=1 --set axis2.feedback=as5600", "Axis 1 has"),
        (f"{ONE_AXIS} --set axis1.drive=servo --set battery.enabled=1", "Axis 1 has"),
        (f"{TIMED} --set wind.source=mast --set mqtt.host=hub", "Axis 1 has"),
        (TIMED, None),
        (f"{TIMED} --set wind.enabled=1 --set axis1.feedback=tilt", None),
        (str(ACTUATOR), None),
    ],
)
def test_a_drive_without_feedback_may_say_stowed_untruly(check, flags, blind):
    found = re.search(r'Jam: (.*) no feedback, .* ice or a jam .* may say "stowed"', check(flags))
    assert (found and found[1]) == blind


def test_a_slow_stroke_is_told_in_its_own_setting(check):
    said = check(f"{TIMED} --set axis1.stroke_s=600 --set wind.enabled=1")
    assert "up to 300 s, for 50°" in said and "axis1.stroke_s must be under 360" in said


def test_without_a_site_or_without_a_sun(check):
    assert "Give --lat and --lon" in check("--set gps.enabled=1", site="")
    said = check("--set tracking.min_elevation_deg=40", site="--lat 80 --lon 0")
    assert "never passes 40°" in said and "46 s" in said
