"""Gives an axis its tilt sensor or its encoder at start-up, and loads only that one's code."""

from sunaxis.motion.angle.homing import SensorHoming
from sunaxis.motion.angle.monitor import Monitor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from sunaxis.hardware import Hardware, Settings
    from sunaxis.motion.angle.monitor import SensedAxis
    from sunaxis.motion.axis import Axis
    from sunaxis.motion.learnt import Time


def fit_sensor(
    axis: "SensedAxis",
    axes: "Sequence[Axis]",
    hardware: "Hardware",
    settings: "Settings",
    clock: "Time",
) -> None:
    """`axes` are all of the mount's. They share one tilt sensor."""
    if settings[axis.prefix + "feedback"] == "as5600":
        from sunaxis.motion.angle.encoder import Encoder

        read = hardware.encoders[axis.index]
        assert read
        axis.sensor = Encoder(read, axis.index, axes, axis.learnt)
    else:
        from sunaxis.motion.angle.tilt import Tilt

        sensor = axes[0].sensor
        if not isinstance(sensor, Tilt):
            assert hardware.tilt
            felt = axes[1:] if settings["mount.type"] == "alt-az" else axes
            sensor = Tilt(hardware.tilt, axes, felt, axis.learnt)
            # A stepper never rests by day, but its steps outweigh the sensor's drift.
            if all([each.coasts for each in felt]):
                from sunaxis.motion.angle.drift import DailyDrift

                sensor.drift = DailyDrift(axis.learnt, clock)
        axis.sensor = sensor
    axis.sensor.axes.append(axis)
    axis.monitor, axis.switch_homing, axis.homing = Monitor(axis), axis.homing, SensorHoming
