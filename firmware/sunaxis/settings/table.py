"""Every setting of the tracker: key, type, unit, what is allowed, default and help.

A number is allowed a (lowest, highest) pair, a choice its names, and a text a range of lengths.
A text's unit says if it is a name or a host. A default of None: the help says what happens.
"""

from sunaxis import const

MOUNTS = ("alt-az", "polar", "tilt-roll", "single-axis", "vertical-axis")
DRIVERS = ("a4988", "drv8825", "tmc2209", "tmc2209-uart", "dm542")
_ANGLE = const((-720, 720))

# fmt: off
_GENERAL = (
    ("site.latitude", float, "deg", (-90, 90), None, "North is positive. Needed without GPS."),
    ("site.longitude", float, "deg", (-180, 180), None, "East is positive. Needed without GPS."),
    ("site.altitude_m", float, "m", (-500, 9000), 0.0, "Height above sea level."),
    ("site.temperature_c", float, "C", (-90, 60), 10.0, "Typical air temperature."),
    ("site.pressure_hpa", float, "hPa", (0, 1200), None,
     "Unset: standard for the altitude. 0 turns refraction off."),
    ("clock.ut1_minus_utc_s", float, "s", (-60, 60), 0.0, "UT1 - UTC."),
    ("clock.tt_minus_utc_s", float, "s", (0, 600), 69.184, "TT - UTC."),
    ("mount.type", str, "", MOUNTS, "alt-az", "How the axes are arranged."),
    ("mount.axis_tilt_deg", float, "deg", (0, 90), 0.0,
     "Slope of the first axis of a single-axis or tilt-roll mount."),
    ("mount.axis_azimuth_deg", float, "deg", (0, 360), None,
     "Where the first axis slopes down to, or faces at 0. Unset: the equator."),
    ("mount.max_angle_deg", float, "deg", (1, 180), 90.0, "A single axis turns this far."),
    ("mount.ground_cover_ratio", float, "", (0, 1), 0.0,
     "Row width over row spacing. Above 0, a single axis backtracks."),
    ("mount.slope_deg", float, "deg", (0, 90), 45.0, "Payload's slope on a vertical axis."),
    ("heliostat.target_azimuth_deg", float, "deg", (0, 360), None,
     "Direction from the mirror to its target. Unset: face the sun."),
    ("heliostat.target_elevation_deg", float, "deg", (-90, 90), None, "Goes with the azimuth."),
    ("heliostat.min_beam_deg", float, "deg", (-90, 90), None,
     "Only a wind stow takes the beam below this elevation. Unset: no limit."),
    ("tracking.dead_band_deg", float, "deg", (0, 10), 0.0,
     "Rest the motors until the error is this large; 0: never. Unset suits the drive."),
    ("tracking.min_elevation_deg", float, "deg", (0, 45), 0.0, "Night is a sun below this."),
    ("homing.check_days", int, "days", (0, 365), 1,
     "Check the switches for lost steps every so many nights. 0: never."),
    ("homing.tolerance_deg", float, "deg", (0.001, 5), 0.06,
     "A check leaves a smaller difference alone, as the switch's own scatter."),
    ("sensor.type", str, "", ("none", "quadrant", "ldr-cross"), "none",
     "The optical sensor. An ldr-cross is four photoresistors round crossed vanes."),
    ("sensor.mode", str, "", ("off", "log", "correct"), "correct", "What is done with it."),
    ("sensor.offset_right_deg", float, "deg", (-1, 1), 0.0,
     "How far right of the payload the sensor looks, towards a larger first angle."),
    ("sensor.offset_up_deg", float, "deg", (-1, 1), 0.0,
     "How far above the payload the sensor looks, towards a larger second angle."),
    ("sensor.min_brightness", float, "", (0.01, 3), None,
     "Least sum of the four channels, each 0 to 1, that counts as sunshine. Unset: learnt."),
    ("sensor.search_deg", float, "deg", (0, 30), 15.0, "How far to search for the sun."),
    ("sensor.max_trim_deg", float, "deg", (0.02, 2), None,
     "How far the sensor may pull the mount from a full model. Unset: as the evidence goes."),
    ("safety.emergency_stop", bool, "", None, False, "An emergency stop is fitted."),
    ("safety.stow_contact", bool, "", None, False, "A contact that orders a stow is fitted."),
    ("wind.enabled", bool, "", None, False, "A pulse anemometer is fitted."),
    ("wind.m_s_per_hz", float, "m/s", (0.01, 10), 0.667, "Wind at one closure a second."),
    ("wind.gust_m_s", float, "m/s", (1, 60), 15.0, "Stow at a gust of this speed."),
    ("wind.hold_off_s", int, "s", (10, 86400), 900, "Stay stowed this long after a gust."),
    ("wind.source", str, "name", range(1, 33), None,
     "The network.name of a tracker whose anemometer stows this one too, over MQTT."),
    ("wind.stow_if_silent", bool, "", None, True, "Stow when that is silent for a minute."),
    ("gps.enabled", bool, "", None, False, "Take the time, and an unset site, from a GPS."),
    ("log.telemetry_s", int, "s", (0, 86400), 0, "Print a line of JSON this often. 0: never."),
    ("driver.type", str, "", DRIVERS, "a4988", "The stepper drivers. A TB6600 counts as dm542."),
)

_AXIS = (
    ("motor_steps", int, "steps", (4, 10000), 200, "Full steps in a turn of the motor."),
    ("microsteps", int, "", (1, 256), 16, "Pulses in a full step."),
    ("gear_ratio", float, "", (1, 100000), 100.0, "Motor turns in a turn of the axis."),
    ("reversed", bool, "", None, False, "Set this if the axis turns the wrong way."),
    ("min_deg", float, "deg", _ANGLE, None, "Soft limit. Unset: usual for the mount type."),
    ("max_deg", float, "deg", _ANGLE, None, "Soft limit. Unset: usual for the mount type."),
    ("home_switch", bool, "", None, True, "A switch closes at the negative end of travel."),
    ("home_deg", float, "deg", _ANGLE, None, "Angle at which it opens. Unset: min_deg."),
    ("overtravel_deg", float, "deg", (0.2, 20), 3.0, "Room between switch and hard stop."),
    ("max_rate_deg_s", float, "deg/s", (0.02, 60), 2.0, "Top speed."),
    ("acceleration_deg_s2", float, "deg/s2", (0.05, 200), 2.0, "Top acceleration."),
    ("backlash_deg", float, "deg", (0, 3), None, "Total play. Unset: as measured, or 0."),
    ("hold_percent", int, "%", (0, 100), 0, "Current at rest. At 0 a servo gets no pulses."),
    ("night_deg", float, "deg", _ANGLE, None, "Night position. Unset: the next sunrise."),
    ("stow_deg", float, "deg", _ANGLE, None, "Wind position. Unset: face up."),
    ("park_deg", float, "deg", _ANGLE, None, "Service position. Unset: 0."),
)
# fmt: on

ROWS = _GENERAL + tuple(
    (axis + row[0],) + row[1:] for axis in ("axis1.", "axis2.") for row in _AXIS
)

TRAVEL_DEG = {
    "alt-az": ((-270.0, 270.0), (0.0, 90.0)),
    "polar": ((-190.0, 190.0), (-90.0, 90.0)),
    "tilt-roll": ((-90.0, 90.0), (-90.0, 90.0)),
    "vertical-axis": ((-270.0, 270.0),),
}
"""Usual limits of each axis. A single axis has plus and minus mount.max_angle_deg."""
