"""The table of the settings that every tracker runs on. `row.setting` explains the columns."""

from sunaxis import const
from sunaxis.settings.row import setting

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from sunaxis.settings.row import Setting

MOUNTS = ("alt-az", "polar", "tilt-roll", "single-axis", "vertical-axis")
DRIVERS = ("a4988", "drv8825", "tmc2209", "tmc2209-uart", "dm542")
_ANGLE = const((-720, 720))


# fmt: off
def rows() -> "Iterator[Setting]":
    yield setting("site.latitude", float, "deg", (-90, 90), None,
                  "North is positive. Needed without GPS.", form="latitude", limits_motion=True)
    yield setting("site.longitude", float, "deg", (-180, 180), None,
                  "East is positive. Needed without GPS.", form="longitude", limits_motion=True)
    yield setting("site.altitude_m", float, "m", (-500, 9000), 0.0, "Height above sea level.")
    yield setting("site.temperature_c", float, "C", (-90, 60), 10.0, "Typical air temperature.")
    yield setting("site.pressure_hpa", float, "hPa", (0, 1200), None,
                  "Unset: standard for the altitude. 0 turns refraction off.")
    yield setting("clock.ut1_minus_utc_s", float, "s", (-60, 60), 0.0, "UT1 - UTC.")
    yield setting("clock.tt_minus_utc_s", float, "s", (0, 600), 69.184, "TT - UTC.")
    yield setting("mount.type", str, "", MOUNTS, "alt-az", "How the axes are arranged.",
                  needs_restart=True)
    yield setting("mount.axis_tilt_deg", float, "deg", (0, 90), 0.0,
                  "Slope of the first axis of a single-axis or tilt-roll mount.")
    yield setting("mount.axis_azimuth_deg", float, "deg", (0, 360), None,
                  "The bearing of axis 1's zero, or of its lower end. Unset: the equator.")
    yield setting("mount.max_angle_deg", float, "deg", (1, 180), 90.0,
                  "A single axis turns this far.", limits_motion=True)
    yield setting("mount.ground_cover_ratio", float, "", (0, 1), 0.0,
                  "Row width over row spacing. Above 0, a single axis backtracks.")
    yield setting("mount.slope_deg", float, "deg", (0, 90), 45.0,
                  "Payload's slope on a vertical axis.")
    yield setting("heliostat.target_azimuth_deg", float, "deg", (0, 360), None,
                  "Direction from the mirror to its target. Unset: face the sun.",
                  limits_motion=True)
    yield setting("heliostat.target_elevation_deg", float, "deg", (-90, 90), None,
                  "Goes with the azimuth.", limits_motion=True)
    yield setting("heliostat.min_beam_deg", float, "deg", (-90, 90), None,
                  "Only a wind stow takes the beam below this elevation. Unset: no limit.",
                  limits_motion=True)
    yield setting("tracking.dead_band_deg", float, "deg", (0, 10), 0.0,
                  "Rest the motors until the error is this large; 0: never. Unset suits the "
                  "drive.")
    yield setting("tracking.min_elevation_deg", float, "deg", (0, 45), 0.0,
                  "Night is a sun below this.", limits_motion=True)
    yield setting("homing.check_days", int, "days", (0, 365), 1,
                  "Check the switches for lost steps every so many nights. 0: never.")
    yield setting("homing.tolerance_deg", float, "deg", (0.001, 5), 0.06,
                  "A check leaves a smaller difference alone, as the switch's own scatter.")
    yield setting("sensor.type", str, "", ("none", "quadrant", "ldr-cross"), "none",
                  "The optical sensor. An ldr-cross is four photoresistors round crossed vanes.",
                  needs_restart=True)
    yield setting("sensor.mode", str, "", ("off", "log", "correct"), "correct",
                  "What is done with it.")
    yield setting("sensor.offset_right_deg", float, "deg", (-1, 1), 0.0,
                  "How far right of the payload the sensor looks, towards a larger first angle.")
    yield setting("sensor.offset_up_deg", float, "deg", (-1, 1), 0.0,
                  "How far above the payload the sensor looks, towards a larger second angle.")
    yield setting("sensor.min_brightness", float, "", (0.01, 3), None,
                  "Least sum of the four channels, each 0 to 1, that counts as sunshine. "
                  "Unset: learnt.")
    yield setting("sensor.search_deg", float, "deg", (0, 30), 15.0,
                  "How far to search for the sun.")
    yield setting("sensor.max_trim_deg", float, "deg", (0.02, 2), None,
                  "How far the sensor may pull the mount from a full model. "
                  "Unset: as the evidence goes.")
    yield setting("safety.emergency_stop", bool, "", None, False, "An emergency stop is fitted.",
                  needs_restart=True, needs_cable=True)
    yield setting("safety.stow_contact", bool, "", None, False,
                  "A contact that orders a stow is fitted.", needs_restart=True, needs_cable=True)
    yield setting("faults.retry", bool, "", None, True,
                  "Try again by itself after a motor or switch fault. False: wait for a person.")
    yield setting("buttons.enabled", bool, "", None, False,
                  "Hold-to-run buttons are fitted at the mount.", needs_restart=True,
                  needs_cable=True)
    yield setting("battery.enabled", bool, "", None, False, "The battery's voltage is measured.",
                  needs_restart=True)
    yield setting("battery.divider", float, "", (1, 100), 5.7,
                  "The battery's voltage over the pin's. 47k above 10k gives 5.7.")
    yield setting("battery.low_v", float, "V", (1, 100), 11.8,
                  "Stow and rest when the resting battery is below this.")
    yield setting("battery.resume_v", float, "V", (1, 100), 12.6, "Resume when it is above this.")
    yield setting("wind.enabled", bool, "", None, False, "An anemometer is fitted.",
                  needs_restart=True)
    yield setting("wind.type", str, "", ("pulses", "voltage"), "pulses",
                  "What the anemometer gives.", needs_restart=True)
    yield setting("wind.zero_v", float, "V", (0, 3), 0.4,
                  "A voltage anemometer's output in a calm, at the pin.")
    yield setting("wind.m_s_per_v", float, "m/s", (0.1, 200), 20.25,
                  "The wind that adds one volt at the pin.")
    yield setting("wind.m_s_per_hz", float, "m/s", (0.01, 10), 0.667,
                  "Wind at one closure a second.",
                  needs_restart=True)
    yield setting("wind.gust_m_s", float, "m/s", (1, 60), 15.0, "Stow at a gust of this speed.")
    yield setting("wind.hold_off_s", int, "s", (10, 86400), 900,
                  "Stay stowed this long after a gust.")
    yield setting("wind.source", str, "", range(1, 33), None,
                  "The network.name of a tracker whose anemometer stows this one too, over MQTT.",
                  form="name", needs_restart=True)
    yield setting("wind.stow_if_silent", bool, "", None, True,
                  "Stow when that is silent for a minute.")
    yield setting("gps.enabled", bool, "", None, False,
                  "Take the time, and an unset site, from a GPS.", needs_restart=True)
    yield setting("log.telemetry_s", int, "s", (0, 86400), 0,
                  "Print a line of JSON this often. 0: never.")
    yield setting("driver.type", str, "", DRIVERS, "a4988",
                  "The stepper drivers. A TB6600 counts as dm542.", needs_restart=True)
    for axis in ("axis1.", "axis2."):
        yield setting(axis + "motor_steps", int, "steps", (4, 10000), 200,
                      "Full steps in a turn of the motor.", form="steps")
        yield setting(axis + "microsteps", int, "", (1, 256), 16, "Pulses in a full step.",
                      form="microsteps", needs_restart=True)
        yield setting(axis + "gear_ratio", float, "", (1, 100000), 100.0,
                      "Motor turns in a turn of the axis.", form="ratio")
        yield setting(axis + "reversed", bool, "", None, False,
                      "Set this if the axis turns the wrong way.")
        yield setting(axis + "min_deg", float, "deg", _ANGLE, None,
                      "Soft limit. Unset: usual for the mount type.", limits_motion=True)
        yield setting(axis + "max_deg", float, "deg", _ANGLE, None,
                      "Soft limit. Unset: usual for the mount type.", limits_motion=True)
        yield setting(axis + "home_switch", bool, "", None, True,
                      "A switch closes at the negative end of travel.", needs_restart=True)
        yield setting(axis + "home_deg", float, "deg", _ANGLE, None,
                      "Angle at which it opens. Unset: min_deg.")
        yield setting(axis + "overtravel_deg", float, "deg", (0.2, 20), 3.0,
                      "Room between switch and hard stop.", limits_motion=True)
        yield setting(axis + "max_rate_deg_s", float, "deg/s", (0.02, 60), 2.0, "Top speed.")
        yield setting(axis + "acceleration_deg_s2", float, "deg/s2", (0.05, 200), 2.0,
                      "Top acceleration.")
        yield setting(axis + "backlash_deg", float, "deg", (0, 3), None,
                      "Total play. Unset: as measured, or 0.")
        yield setting(axis + "hold_percent", int, "%", (0, 100), 0,
                      "Current at rest. At 0 a servo gets no pulses.", needs_restart=True)
        yield setting(axis + "night_deg", float, "deg", _ANGLE, None,
                      "Night position. Unset: the next sunrise.", limits_motion=True)
        yield setting(axis + "stow_deg", float, "deg", _ANGLE, None,
                      "Wind position. Unset: face up.")
        yield setting(axis + "snow_deg", float, "deg", _ANGLE, None,
                      "Position that sheds snow. Unset: the steepest within the limits.")
        yield setting(axis + "park_deg", float, "deg", _ANGLE, None, "Service position. Unset: 0.")
# fmt: on
