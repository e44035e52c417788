"""The self-test's steps for the battery, a voltage anemometer, a tilt sensor and the encoders."""

from math import degrees, sqrt

from sunaxis import const
from sunaxis.control.commands import NOTICE, Result, refuse

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from sunaxis.control.commands import Returns, Waits
    from sunaxis.control.commands.waiter import Waiter
    from sunaxis.hardware import Hardware, Settings
    from sunaxis.motion.axis import Axis
    from sunaxis.scheduler import Lock

# The tracker takes less than this share of battery.low_v for a cut wire.
_PLAUSIBLE_SHARE = const(0.25)
_TOP_V = const(3.0)
_SPUN_V = const(0.04)
_SAMPLES = const(10)
_TRIES = const(50)
_BETWEEN_SAMPLES_MS = const(30)
# An ADXL345's offset may reach 0.25 g.
_MAX_GRAVITY_ERROR_G = const(0.3)
_COUNTS = const(4096)
_SEEN_DEG = const(0.5)


class PartChecks:
    """Each check raises a Refusal that names what is wrong."""

    def __init__(
        self, waiter: "Waiter", lock: "Lock", settings: "Settings", inputs: "Hardware"
    ) -> None:
        self._waiter, self._lock, self._settings, self._inputs = waiter, lock, settings, inputs

    def check_battery(self) -> "Waits":
        pin_v = self._inputs.battery() if self._inputs.battery else 0
        volts = pin_v * self._settings["battery.divider"]
        if pin_v >= _TOP_V or volts < _PLAUSIBLE_SHARE * self._settings["battery.low_v"]:
            raise refuse("test-battery-wrong", pin_v=pin_v)
        yield Result(NOTICE, "test-battery", volts=volts)

    def wind_volts_rise(self, within_s: int) -> "Returns[bool]":
        """Whether the anemometer's output is seen to change, and to be above that of a calm."""
        read, zero_v = self._inputs.wind_volts or float, self._settings["wind.zero_v"]
        before_v = read()

        def has_risen() -> bool:
            volts = read()
            changed = abs(volts - before_v) > _SPUN_V
            return bool(changed and max(volts, before_v) > zero_v + _SPUN_V)

        return (yield from self._waiter.until(has_risen, within_s))

    def check_sensor(self, axis: "Axis") -> "Waits":
        """A magnet that is weak or strong still serves, and is only remarked on."""
        magnet = "good"
        if self._has_tilt(axis):
            yield from self._gravity()
        else:
            magnet = self._encoder(axis)[1]
        code = "test-sensor" if magnet == "good" else "test-poor-magnet"
        yield Result(NOTICE, code, axis=axis.index + 1, magnet=magnet)

    def read_sensor(self, axis: "Axis") -> "Returns[Sequence[float]]":
        """What an axis's tilt sensor or encoder shows, for require_turned()."""
        return (yield from self._gravity()) if self._has_tilt(axis) else self._encoder(axis)[:1]

    def require_turned(self, axis: "Axis", before: "Sequence[float]") -> "Waits":
        """The owner has seen the axis turn since that reading, so its sensor must have too."""
        after = yield from self.read_sensor(axis)
        change = [after[i] - before[i] for i in range(len(before))]
        if self._has_tilt(axis):
            turn_deg = degrees(_length(change))
        else:
            turn_deg = abs((change[0] + _COUNTS // 2) % _COUNTS - _COUNTS // 2) * 360 / _COUNTS
        if turn_deg < _SEEN_DEG:
            raise refuse("test-sensor-still", axis=axis.index + 1)

    def _has_tilt(self, axis: "Axis") -> bool:
        return bool(self._settings[axis.prefix + "feedback"] == "tilt")

    def _encoder(self, axis: "Axis") -> "tuple[int, str]":
        encoder = self._inputs.encoders[axis.index]
        try:
            with self._lock:  # A tick must not use the bus meanwhile.
                count, magnet = encoder() if encoder else (0, "missing")
        except OSError:
            raise refuse("test-encoder-silent", axis=axis.index + 1) from None
        if magnet == "missing":
            raise refuse("test-no-magnet", axis=axis.index + 1)
        return count, magnet

    def _gravity(self) -> "Returns[list[float]]":
        samples: list[Sequence[float]] = []
        for _ in range(_TRIES):
            yield _BETWEEN_SAMPLES_MS
            try:
                with self._lock:
                    sample = self._inputs.tilt and self._inputs.tilt()
            except OSError:
                continue
            samples += [sample] if sample else []
            if len(samples) == _SAMPLES:
                mean = [sum([each[i] for each in samples]) / _SAMPLES for i in range(3)]
                if abs(_length(mean) - 1) > _MAX_GRAVITY_ERROR_G:
                    raise refuse("test-tilt-wrong", gravity_g=_length(mean))
                return mean
        raise refuse("test-tilt-silent")


def _length(vector: "Sequence[float]") -> float:
    return sqrt(sum([part * part for part in vector]))
