"""Step pulses on the ESP32.

Its RMT can neither count what it has sent nor be stopped safely. So a run goes out in short
slices, each counted as it starts and always left to finish. See `pio_motor` on Ctrl-C.
"""

from time import sleep_us, ticks_add, ticks_diff, ticks_ms, ticks_us

from micropython import const

from sunaxis.drivers.motors.stepper import Stepper

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from esp32 import RMT
    from machine import Pin

# Short enough for an emergency stop, and for the 15 bits of one RMT duration.
_SLICE_US = const(25000)
_PULSE_US = const(8)
_DIR_SETUP_US = const(15)
_IDLE_MS = const(5000)
# Each slice waits about a timer tick for the next, so runs aim to end this much early.
_SPARE_US = const(1500)


class RmtMotor(Stepper):
    """Implements `hardware.Motor`. The runtime calls feed(); `nudge` asks it to do so soon."""

    def __init__(self, rmt: "RMT", direction: "Pin", rest: int, nudge: "Callable[[], None]"):
        self._rmt, self._direction, self._pulse_level, self._nudge = (
            rmt,
            direction,
            not rest,
            nudge,
        )
        self._runs: list[list[int]] = []  # Steps left, sign, microseconds a step, end in ticks_us.
        self._sent = self._free_ms = 0

    def has_room(self) -> bool:
        return len(self._runs) < 2

    def busy(self) -> bool:
        return bool(self._runs) or not self._rmt.wait_done()

    def queue(self, steps: int, duration_ms: int) -> None:
        if not (steps and self.has_room()):
            raise ValueError("an empty run, or no room for one")
        count, start_us = abs(steps), ticks_us()
        for run in self._runs:
            if ticks_diff(run[3], start_us) > 0:
                start_us = run[3]
        end_us = ticks_add(start_us, duration_ms * 1000)
        self._runs.append([count, steps // count, duration_ms * 1000 // count, end_us])
        self.position += steps
        self._nudge()

    def halt(self) -> None:
        self._runs = []
        self.position = self._sent

    def feed(self) -> int:
        """Start the next slice if it is due. Returns the milliseconds until it will be."""
        if self.blocked or not self._runs:
            return _IDLE_MS
        if not self._rmt.wait_done():
            return min(ticks_diff(self._free_ms, ticks_ms()), _SLICE_US // 1000)
        left, sign, period_us, end_us = self._runs[0]
        time_us = ticks_diff(end_us, ticks_us()) - _SPARE_US
        early_us = time_us - left * period_us + period_us // 2
        if early_us > _SLICE_US // 4:
            return early_us // 1000
        # A late slice makes up time, but by no more than a motor will follow.
        spacing_us = max(min(time_us // left, period_us), period_us * 7 // 8, 2 * _PULSE_US)
        count = min(left, 1 + _SLICE_US // spacing_us)
        self._send(count, sign, spacing_us)
        return (count - 1) * spacing_us // 1000 + 1

    def _send(self, count: int, sign: int, spacing_us: int) -> None:
        # An even number of durations, since some versions leave an old one in a half-used word.
        durations = [_PULSE_US, spacing_us - _PULSE_US] * count
        durations[-1] = _PULSE_US
        self._direction.value(sign > 0)
        sleep_us(_DIR_SETUP_US)

        self._rmt.write_pulses(durations, self._pulse_level)
        self._sent += sign * count
        self._runs[0][0] -= count
        self._runs = self._runs[self._runs[0][0] == 0 :]
        self._free_ms = ticks_add(ticks_ms(), (count - 1) * spacing_us // 1000 + 1)
