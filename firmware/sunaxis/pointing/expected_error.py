"""The error that the tracker expects of itself today, as a 95th percentile.

Without the sensor it is what the fit leaves uncertain along the sun's path, what the model has
missed in fresh sightings, the limit of the sensor's kind, and what the clock and the axes may have
drifted. While a sensor steers, it is the error that the sensor measures.
"""

from math import sqrt

from sunaxis import const
from sunaxis.pointing.aim import DAY_S
from sunaxis.pointing.calibration import AHEAD_DAYS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.hardware import Settings
    from sunaxis.motion.axis_group import AxisGroup
    from sunaxis.pointing import Record
    from sunaxis.pointing.calibration import Calibration
    from sunaxis.pointing.sensor.sun_sensor import SunSensor
    from sunaxis.timekeeping.clock import Clock

# The sun's path is as far from the sightings as it gets after a season.
_SEASON_DAYS = const(120)
# The worst hour's standard error, and the sightings' RMS, as the 95th percentile of a day.
_SIGMAS = const(1.15)
_RMS_TO_P95 = const(1.7)
_SYSTEMATIC = const(0.7)
_MIN_DEG = const(0.002)
# 6 ppm, three times what a DS3231 is rated at; and 30 ppm, for a plain crystal out of doors.
_COMPENSATED_DEG_DAY = const(0.002)
_CRYSTAL_DEG_DAY = const(0.011)
# A speed that is a fifth out, over the half of the travel that an axis covers on average.
_RUN_TIME_SHARE = const(0.1)
# A sun that a sensor has lost may be anywhere outside its field, which is at least this wide.
_FIELD_DEG = const(4.0)
# A model is good enough at what a day's careful marks give, or at this share of the drive's error.
_GOOD_DEG = const(0.25)
_GOOD_SHARE = const(1.5)


def error_deg(
    calibration: "Calibration",
    sun_sensor: "SunSensor | None",
    settings: "Settings",
    clock: "Clock",
) -> float | None:
    """None if it cannot know: nothing has been sighted, or too little to go on without light."""
    drive = calibration.drive
    total_deg = model_error_deg(calibration.fitted, calibration.miss_deg, settings, clock)
    if sun_sensor and sun_sensor.live_deg and sun_sensor.measures():
        blind_deg = total_deg or calibration.miss_deg or sun_sensor.live_deg
        blind_deg = _root_sum(blind_deg, _position_error_deg(drive))
        # A sensor that only logs measures the error as it is, in sunshine or not.
        share = sun_sensor.blind_share if sun_sensor.corrects else 0
        total_deg = sqrt(sun_sensor.live_deg**2 + share * blind_deg**2)
    elif total_deg is None:
        return None
    else:
        total_deg = _root_sum(total_deg, _position_error_deg(drive))
    if sun_sensor and sun_sensor.has_lost_sun():
        total_deg = max(total_deg, _FIELD_DEG)
    band_deg = settings["tracking.dead_band_deg"]
    return round(_root_sum(total_deg, band_deg, drive.resolution_deg() / 2, _MIN_DEG), 4)


def good_deg(drive: "AxisGroup", settings: "Settings") -> float:
    """The expected error at which more marks would hardly help this drive."""
    own_deg = _root_sum(_position_error_deg(drive), drive.resolution_deg())
    model_deg = max(_GOOD_DEG, _GOOD_SHARE * own_deg)
    return round(_root_sum(model_deg, own_deg, settings["tracking.dead_band_deg"]), 4)


def _position_error_deg(drive: "AxisGroup") -> float:
    """The part that is the axes': how far they may be from where they are thought to be."""
    parts_deg = [max([axis.sensor_error_deg for axis in drive.axes])]
    for axis in drive.axes:
        drift_deg = axis.drift_deg
        if drift_deg is None:
            drift_deg = axis.by_time * _RUN_TIME_SHARE * (axis.max_deg - axis.min_deg)
        parts_deg.append(max(drift_deg, axis.doubt_deg))
    return _root_sum(*parts_deg)


def model_error_deg(
    record: "Record", miss_deg: float | None, settings: "Settings", clock: "Clock"
) -> float | None:
    """The part that is the model's, from its record, and the clock's."""
    if not record["forecast_deg"]:
        return None
    days = max(clock.seconds - record["fitted_until"], 0) / DAY_S
    first_deg, later_deg = record["forecast_deg"]
    sigma_deg = first_deg + (later_deg - first_deg) * min(days, _SEASON_DAYS) / AHEAD_DAYS
    model_deg = _SIGMAS * sigma_deg
    if miss_deg:
        # Fresh sightings measure the very error that the forecast is of, so the two do not add.
        model_deg = max(model_deg, miss_deg, _RMS_TO_P95 * record["rms_deg"])
    # The model has absorbed the clock's error up to the last sighting.
    adrift_days = min(days, max(clock.seconds - clock.last_right_s(), 0) / DAY_S)
    compensated = settings["clock.chip"] == "ds3231"
    clock_deg = adrift_days * (_COMPENSATED_DEG_DAY if compensated else _CRYSTAL_DEG_DAY)
    # What a kind of sensor gets wrong every time, no number of sightings takes out.
    return _root_sum(model_deg, _SYSTEMATIC * (record["sensor_deg"] or 0), clock_deg)


def _root_sum(*parts_deg: float) -> float:
    """Independent errors together."""
    return sqrt(sum([part * part for part in parts_deg]))
