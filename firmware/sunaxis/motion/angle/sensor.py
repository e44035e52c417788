"""What a tilt sensor and an encoder share: polling, health, and the stored calibration."""

from math import sqrt

from sunaxis import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Sequence

    from sunaxis.hardware import Settings
    from sunaxis.motion.angle import Pose
    from sunaxis.motion.axis import Axis
    from sunaxis.motion.learnt import Learnt

FAILED = "position-sensor-failed"
QUICK_MS = 100
"""How often the sensor is read while something waits for it."""
SLOW_MS = 2500
"""How often it is read at rest."""
IDLE_MS = 10_000
"""How often it is read in a long rest, as at night."""
SHAKEN_MS = 200
"""How often it is read at rest in a wind that shakes it."""

# Readings closer together than this would share their noise.
_MIN_GAP_MS = const(40)
_HURRY_MS = const(250)
# A tick that comes after this share of the wait takes the reading, which spares another tick.
_EARLY_SHARE = const(0.75)
_SILENT_MS = const(3000)
# A sensor that has failed must give this many readings in a row.
_PROOF_READINGS = const(5)
# A mean takes between so many readings, until its standard error is this small.
_MIN_MEAN_READINGS = const(40)
_MAX_MEAN_READINGS = const(240)
_GOOD_MEAN = const(0.001)
_NOISE_MEMORY = const(0.95)


class AngleSensor:
    """An absolute position sensor that must first learn how it was fixed.

    A reading is a vector of about unit length, so that readings can be averaged and compared
    without a calibration.
    """

    error_deg: float
    """The 95th percentile of its error once it is calibrated."""
    drift_deg: float
    """How far its error may wander. After a restart, a larger gap from the steps is a slip."""
    needs_tour: bool
    """Whether its calibration takes readings from all over the travel."""
    shows_life: bool
    """Whether its readings change even at rest, which tells a frozen chip from a jam."""

    def __init__(
        self,
        name: str,
        mount_axes: "Sequence[Axis]",
        felt_axes: "Sequence[Axis]",
        learnt: "Learnt",
    ) -> None:
        """`felt_axes` are those of the mount's axes whose turns change its reading."""
        self.felt_axes = felt_axes
        self._name, self.mount_axes, self._learnt = name, mount_axes, learnt
        self.axes: list[Axis] = []
        """Those of the mount's axes that it serves."""
        self.reading: Sequence[float] = ()
        self.fresh = False
        """Whether `reading` was taken in this tick."""
        self.disturbed = False
        """Set by an axis that may be moving, with or without its motor."""
        self.trouble: str | None = None
        """The name of a warning, while it gives no readings."""
        self.caution: str | None = None
        """The name of a warning that leaves its readings in use."""
        self.learner: Axis | None = None
        """The axis whose homing is calibrating it."""
        self.mean: Sequence[float] | None = ()
        """The mean reading since start_mean(): None until it is done, and empty if it failed."""
        self.mean_noise = 0.0
        """The largest standard error of a part of any recent mean."""
        self._total: list[float] = []
        self._key = ""
        self._age_ms, self._every_ms, self._hurry_ms = SLOW_MS, SLOW_MS, _HURRY_MS
        self._silent_ms = self._good_readings = self._count = 0

    def configure(self, axis: "Axis", settings: "Settings") -> None:
        # The first axis's key covers both, since the second is not yet configured.
        parts = [settings["mount.type"], round(settings["mount.axis_tilt_deg"])]
        for each in self.axes:
            prefix = each.prefix
            has_end = settings[prefix + "home_switch"] or settings[prefix + "stroke_s"]
            has_end = has_end or settings[prefix + "speed_mm_s"]
            parts += [each.index, int(settings[prefix + "reversed"])]
            parts.append(round(10 * settings[prefix + "home_deg"]) if has_end else "")
        key = " ".join([str(part) for part in parts])
        if key != self._key:
            self._key, entry = key, self._learnt.load(self._name, key)
            self.is_new = not entry
            """Whether no calibration has ever been made, given or found impossible."""
            self.tried = False
            """Whether a calibration has failed since start-up."""
            self.given: list[Pose] = entry.get("given", [])
            """The poses whose angles a person has given, until the calibration is complete."""
            self._use(entry.get("numbers"))

    def calibrate(self, numbers: "list[float] | None", given: "list[Pose]") -> None:
        """Store a calibration, or None. With poses that are still `given`, it is a rough one."""
        self.given, self.tried, self.is_new = given, False, False
        self._use(numbers)
        self._learnt.save(self._name, self._key, {"numbers": numbers, "given": given})

    def is_learnt(self) -> bool:
        return bool(self.numbers) and not self.given

    def is_starting(self) -> bool:
        """Whether it has yet to answer, or to fail."""
        return not (self.reading or self.trouble)

    def hurry(self) -> None:
        """Have it read quickly for a moment."""
        self._hurry_ms = _HURRY_MS

    def due_ms(self) -> int:
        """The time until the next reading is due."""
        return QUICK_MS if self._hurry_ms else max(self._every_ms - self._age_ms, QUICK_MS)

    def start_mean(self) -> None:
        """Begin to average readings into `mean`."""
        self.mean, self._total, self._count, self._roughness = None, [], 0, 0.0
        self.hurry()

    def poll(self, elapsed_ms: int, every_ms: int) -> None:
        """Take a reading, if one is due. Unless it is hurried, that is about this often."""
        self._age_ms, self._every_ms = self._age_ms + elapsed_ms, every_ms
        hurried, self.fresh = self._hurry_ms > 0, False
        self._hurry_ms = max(self._hurry_ms - min(elapsed_ms, QUICK_MS), 0)
        if self._age_ms >= (_MIN_GAP_MS if hurried else every_ms * _EARLY_SHARE):
            age_ms, self._age_ms = self._age_ms, 0
            try:
                reading = self._read()
            except OSError:
                reading = FAILED
            if isinstance(reading, str):
                self._miss(reading, min(age_ms, QUICK_MS))
            else:
                self._take(reading)
        if self.mean is None:
            self.hurry()

    def _miss(self, trouble: str, waited_ms: int) -> None:
        self._good_readings, self._silent_ms = 0, min(self._silent_ms + waited_ms, _SILENT_MS)
        if self._silent_ms < _SILENT_MS:
            self.hurry()
        else:
            self.trouble, self.mean = trouble, ()

    def _take(self, reading: "Sequence[float]") -> None:
        if self.trouble:
            self._good_readings += 1
            if self._good_readings < _PROOF_READINGS:
                self.hurry()
                return
        if self.mean is None:
            self._add_to_mean(reading)
        self.reading, self.fresh, self.trouble, self._silent_ms = reading, True, None, 0

    def _add_to_mean(self, reading: "Sequence[float]") -> None:
        total = self._total or [0.0] * len(reading)
        self._total = [total[index] + part for index, part in enumerate(reading)]
        if self._count:
            # A step from one reading to the next has twice a reading's variance.
            self._roughness += (reading[0] - self.reading[0]) ** 2 / 2
        self._count = count = self._count + 1
        noise = sqrt(self._roughness) / count
        if count >= (_MIN_MEAN_READINGS if noise < _GOOD_MEAN else _MAX_MEAN_READINGS):
            self.mean = [part / count for part in self._total]
            self.mean_noise = max(noise, _NOISE_MEMORY * self.mean_noise)

    def _use(self, numbers: "list[float] | None") -> None:
        self.numbers = numbers
        """The calibration, or None."""

    # Each kind of sensor has the methods below.

    def _read(self) -> "Sequence[float] | str":
        """A new reading, or the name of the warning for having none. Raises OSError."""
        raise NotImplementedError

    def angle_deg(self, axis: "Axis", reading: "Sequence[float]") -> float:
        """The angle of this axis that a reading shows, by the calibration."""
        raise NotImplementedError

    def misfit(self) -> float:
        """How far the last reading is from any that the mount can give, as a share of it."""
        return 0.0

    def fit(self, poses: "list[Pose]") -> "Generator[None, None, list[float] | None]":
        """Work out the calibration in short steps. Returns None if the poses disagree."""
        raise NotImplementedError
