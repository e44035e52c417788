"""An accelerometer on the payload, which gives each axis angle that gravity shows.

The calibration turns a reading into the upward vertical in the payload's frame, where x is the
normal, y lies along the second axis, and z along the first when the second angle is zero. Its
last number is the first axis's lean, which `tilt_fit.py` explains.
"""

from math import atan2, cos, degrees, radians, sin, sqrt

from sunaxis.motion.angle.sensor import FAILED, AngleSensor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Sequence

    from sunaxis.hardware import Settings
    from sunaxis.motion.angle import Pose
    from sunaxis.motion.angle.drift import DailyDrift
    from sunaxis.motion.axis import Axis
    from sunaxis.motion.learnt import Learnt


def _vertical(
    numbers: "Sequence[float]", reading: "Sequence[float]"
) -> tuple[float, float, float]:
    """Apply a calibration: for each of x, y and z, three gains and an offset."""
    x, y, z = reading
    return (
        numbers[0] * x + numbers[1] * y + numbers[2] * z + numbers[3],
        numbers[4] * x + numbers[5] * y + numbers[6] * z + numbers[7],
        numbers[8] * x + numbers[9] * y + numbers[10] * z + numbers[11],
    )


class Tilt(AngleSensor):
    """A reading is the acceleration in g along the chip's own three axes."""

    error_deg, drift_deg = 0.8, 4.0
    needs_tour = shows_life = True
    drift: "DailyDrift | None" = None

    def __init__(
        self,
        read: "Callable[[], Sequence[float] | None]",
        mount_axes: "Sequence[Axis]",
        felt_axes: "Sequence[Axis]",
        learnt: "Learnt",
    ) -> None:
        super().__init__("tilt", mount_axes, felt_axes, learnt)
        self._read_chip = read
        self._last: Sequence[float] | None = None
        self._run_ms = 0

    def configure(self, axis: "Axis", settings: "Settings") -> None:
        super().configure(axis, settings)
        kind, slope_deg = settings["mount.type"], settings["mount.axis_tilt_deg"]
        if kind == "polar":
            slope_deg = abs(settings["site.latitude"] or 0)
        upright = kind == "alt-az"
        self.slope = (0.0, 1.0) if upright else (cos(radians(slope_deg)), sin(radians(slope_deg)))
        """The cosine and the sine of the first axis's slope."""

    def _read(self) -> "Sequence[float] | str":
        reading = self._read_chip()
        if reading is None:
            return FAILED
        # Noise changes a live chip's readings, so one that repeats itself is as good as silent.
        before, self._last = self._last, tuple(reading)
        if self._last == before:
            return FAILED
        drift = self.drift
        if not drift:
            return self._last
        if not self._is_still():
            drift.end_rest()
        else:
            drift.add(self._last)
        return drift.correct(self._last)

    def _is_still(self) -> bool:
        """Whether the mount has rested since the last reading."""
        first, last = self.felt_axes[0], self.felt_axes[-1]
        run_ms, self._run_ms = self._run_ms, first.on_ms // 2 + last.on_ms // 2
        disturbed, self.disturbed = self.disturbed, False
        return run_ms == self._run_ms and not (disturbed or first.busy() or last.busy())

    def start_mean(self) -> None:
        super().start_mean()
        if self.drift and not self.is_learnt():
            self.drift.zero()

    def angle_deg(self, axis: "Axis", reading: "Sequence[float]") -> float:
        assert self.numbers
        x, y, z = _vertical(self.numbers, reading)
        if len(self.mount_axes) == 1:
            return degrees(atan2(y, x))
        level, rise = self.slope
        # The vertical's part along the first axis never changes, whatever the second angle.
        along = rise * sqrt(x * x + y * y + z * z)
        across = level and sqrt(max(x * x + z * z - along * along, 0))
        if axis.index == 0:
            return degrees(atan2(y, across)) - self.numbers[-1]
        return degrees(atan2(along * x - across * z, across * x + along * z))

    def misfit(self) -> float:
        assert self.numbers
        x, y, z = _vertical(self.numbers, self.reading)
        level, rise = self.slope
        if len(self.mount_axes) == 1:
            return z - rise
        return sqrt(x * x + y * y + z * z) - 1 if level else y

    def fit(self, poses: "list[Pose]") -> "Generator[None, None, list[float] | None]":
        from sunaxis.motion.angle.tilt_fit import TiltFit

        return TiltFit(poses, self.slope, self.mean_noise).run()
