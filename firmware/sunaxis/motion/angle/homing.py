"""What takes the place of homing on an axis with an angle sensor."""

from sunaxis.motion.axis import SHIFTED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from sunaxis.journal import Journal
    from sunaxis.motion.angle.monitor import SensedAxis
    from sunaxis.motion.axis_group import AxisGroup


class SensorHoming:
    """Calibrates the sensor if need be, and reads it. Without it, the axis homes on its switch."""

    def __init__(self, drive: "AxisGroup", axis: "SensedAxis", journal: "Journal") -> None:
        self._drive, self._axis, self._journal = drive, axis, journal
        axis.sensor.learner = None

    def run(self, tolerance_deg: float) -> "Iterator[None]":
        axis, sensor, monitor = self._axis, self._axis.sensor, self._axis.monitor
        while sensor.is_starting() or sensor.mean is None:
            yield None
        # A stow does not wait for a calibration.
        if not (axis.ignore_duty or sensor.learner or sensor.is_learnt()) and monitor.can_learn():
            from sunaxis.motion.angle.tour import Tour

            sensor.learner = axis
            yield from Tour(self._drive, sensor, self._journal).run(tolerance_deg)
            sensor.learner = None
        while sensor.learner:
            yield None
        monitor.look()
        yield None
        while monitor.usable and (monitor.looking or axis.position_quality < SHIFTED):
            yield None
        # A stepper's switch is finer than its sensor.
        by_switch = not monitor.usable or not (axis.coasts or axis.ignore_duty)
        if by_switch and axis.switch_homing:
            yield from axis.switch_homing(self._drive, axis, self._journal).run(tolerance_deg)
        axis.store_speeds()
