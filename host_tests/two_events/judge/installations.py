"""The mounts and clocks on which random sequences are played."""

from typing import NamedTuple

from host_tests.drives.builds import ACTUATORS, BUILDS, FRAME, both, only
from host_tests.two_events.scenes import QUICK, SWITCHLESS

HOLD_OFF_S = 60
LATITUDE = "site.latitude"
"""Stands for an angle that equals the latitude."""

# Quick axes, short travel and a short hold-off let a few minutes hold many events.
_COMMON = QUICK | {"wind.hold_off_s": HOLD_OFF_S, "axis1.min_deg": -100, "axis1.max_deg": 100}
_NO_RETRIES = {"faults.retry": False}
_SWITCH_SCATTER = {"world.switch_scatter_deg": 0.02}


class Installation(NamedTuple):
    """`face_up_deg` are the axis angles of a level payload, with None where any will do.

    `misflashed` settings are wrong on the board, and have been corrected but not saved.
    `tolerance_deg` covers the rotors' shifts in all the cuts of a sequence, or a coarser drive's
    steps, play and drift.
    """

    own: dict
    face_up_deg: tuple
    misflashed: dict = {}
    tolerance_deg: float = 1.0

    @property
    def given(self):
        return _COMMON | self.own


INSTALLATIONS = {
    "alt-az": Installation(_SWITCH_SCATTER, (None, 90)),
    "alt-az, a clock without memory": Installation({"clock.chip": "pcf8523"}, (None, 90)),
    "alt-az, no retries": Installation(_NO_RETRIES, (None, 90)),
    "alt-az, no switches": Installation(SWITCHLESS, (None, 90)),
    "alt-az, misflashed": Installation(
        {"axis2.gear_ratio": 40}, (None, 90), misflashed={"axis2.gear_ratio": 100}
    ),
    "alt-az, slow": Installation(
        {"axis1.max_rate_deg_s": 2.5, "axis2.max_rate_deg_s": 2.5}, (None, 90)
    ),
    "alt-az, with a sensor": Installation({"sensor.type": "quadrant"}, (None, 90)),
    "heliostat, one switch": Installation(
        {
            "heliostat.target_azimuth_deg": 200,
            "heliostat.target_elevation_deg": 10,
            "axis1.home_switch": False,
            "clock.chip": "ds1307",
        },
        (None, 90),
    ),
    "polar, time from a GPS": Installation(
        {"mount.type": "polar", "clock.chip": "internal", "gps.enabled": True},
        (0, LATITUDE),
    ),
    "tilt-roll, no switches or memory": Installation(
        SWITCHLESS | {"mount.type": "tilt-roll", "clock.chip": "pcf8563"}, (0, 0)
    ),
    "single-axis": Installation({"mount.type": "single-axis"}, (0,)),
}
_SLEWING = BUILDS["slewing"] | both(pulses_per_deg=40, max_rate_deg_s=5, max_deg=90)
_SLEWING |= {"axis1.min_deg": -100, "axis1.max_deg": 100}
_SCREWS = BUILDS["screws"] | both(lead_mm=8, microsteps=4)
DRIVES = {
    "actuators with pulses": Installation(BUILDS["pulses"], (0, 0)),
    "actuators with potentiometers": Installation(BUILDS["potentiometer"], (0, 0), {}, 1.5),
    "actuators by run time": Installation(BUILDS["run time"], (0, 0), {}, 3.0),
    "actuators with pulses, no retries": Installation(BUILDS["pulses"] | _NO_RETRIES, (0, 0)),
    "slewing drives": Installation(_SLEWING, (None, 90)),
    "lead screws": Installation(_SCREWS, (0, 0)),
    "servos": Installation(BUILDS["servos"], (0, 0), {}, 1.5),
    "four-wire steppers": Installation(BUILDS["four-wire"], (None, 90), {}, 2.0),
    "an actuator and a stepper, a clock without memory": Installation(
        BUILDS["mixed"] | {"clock.chip": "pcf8523"}, (0, 0)
    ),
    "a servo and an actuator": Installation(
        BUILDS["mixed"] | only(2, BUILDS["servos"]), (0, 0), {}, 1.5
    ),
}
_INPUTS = {"battery.enabled": True, "buttons.enabled": True} | both(snow_deg=35)
OUTDOORS = {
    "outdoors, steppers": Installation(_INPUTS | {"wind.type": "voltage"}, (None, 90)),
    "outdoors, pulses": Installation(BUILDS["pulses"] | _INPUTS, (0, 0)),
    "outdoors, potentiometers": Installation(BUILDS["potentiometer"] | _INPUTS, (0, 0), {}, 1.5),
    "outdoors, slewing drives": Installation(_SLEWING | _INPUTS, (None, 90)),
}
"""These have a battery, buttons and a snow position."""
_TILT = both(feedback="tilt") | {"tilt.chip": "lis3dh"}
_ENCODERS = both(feedback="as5600")
SENSED = {
    "actuators with a tilt sensor": Installation(ACTUATORS | _TILT | _INPUTS, (0, 0), {}, 3.0),
    "actuators with encoders": Installation(ACTUATORS | _ENCODERS | _INPUTS, (0, 0), {}, 3.0),
    "steppers with a tilt sensor": Installation(FRAME | _TILT | _INPUTS, (0, 0), {}, 3.5),
    "steppers with encoders": Installation(_ENCODERS | _INPUTS, (None, 90), {}, 2.5),
}
"""These have a position sensor on each axis too. A storm hides a tilt of some degrees."""
# By day; two minutes before the sun sets and the switches are checked; and by night.
HOURS = (9, 18.15, 2)
