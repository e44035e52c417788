"""Warns when the expected error cannot be relied on."""

from sunaxis import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.journal import Journal
    from sunaxis.pointing.calibration import Calibration
    from sunaxis.pointing.sensor.sun_sensor import SunSensor

# The warnings of an axis that may be further from its place than it can tell.
_MISPLACED = const(("count-drifts", "end-short", "position-sensor-failed", "magnet-missing"))
_MAX_DOUBT_DEG = const(2.5)


def warn(journal: "Journal", calibration: "Calibration", sun_sensor: "SunSensor | None") -> None:
    """Raise or end the warnings. A mount that gives no figure needs none about it."""
    fitted, measuring = calibration.fitted, sun_sensor and sun_sensor.measures()
    cause = "the light sensor" if sun_sensor and sun_sensor.has_lost_sun() else ""
    journal.warn("sensor-lost-sun", cause)
    if fitted["doubt"] and not measuring:
        cause = "the marks"
    # A large change of the clock that the marks did not need may itself be the mistake.
    if fitted["fitted_until_epoch"] in calibration.right_epochs and not measuring:
        cause = "the clock"
    for axis in calibration.drive.axes if fitted["forecast_deg"] or measuring else ():
        unchecked = axis.by_time and axis.drift_deg is None and not measuring
        doubted = axis.guessed or axis.doubt_deg > _MAX_DOUBT_DEG
        if unchecked or doubted or axis.warning in _MISPLACED:
            cause = "axis %d" % (axis.index + 1)
    journal.warn("error-unknown", cause, cause)
