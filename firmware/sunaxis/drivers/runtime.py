"""Ticks the tracker from a soft timer, which leaves the stock REPL free."""

import sys
import time
from time import ticks_add, ticks_diff, ticks_ms

from machine import Timer
from micropython import const, stack_use

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from machine import WDT

    from sunaxis.control.tracker import Tracker
    from sunaxis.drivers.led import Led
    from sunaxis.drivers.user_code import UserCode
    from sunaxis.drivers.watchdog import StallCounter
    from sunaxis.hardware import DcMotor, Files, LightSensor, Motor, Rtc, Settings, Switch
    from sunaxis.net.network import Network

_MAX_WAIT_MS = const(5000)
# Leaves most of the watchdog's time for a REPL command that holds up callbacks.
_FEED_MS = const(2000)
_AFTER_ERROR_MS = const(2000)
# Between the network's steps, the REPL gets at least this long.
_NETWORK_REST_MS = const(3)
# How soon to look again when the network must wait; and how long a slew may keep it waiting.
_NETWORK_HELD_MS = const(100)
_NETWORK_STARVED_MS = const(1000)
# A command from the network takes this much more stack than a tick that does not write.
_NETWORK_DEEPER_BYTES = const(1700)
_CTRL_C_LASTS_MS = const(500)
# A user's program that stays deep in the stack for this long is not inside the filesystem.
_MAX_DEEP_MS = const(5000)


class Runtime:
    """Calls the tracker's tick, the network and the LED from a timer, and feeds the watchdog.

    It also implements `hardware.Hardware`, once `parts.fit` has given it its parts.

    A Pico runs callbacks on top of whatever the REPL has put on its stack, even inside the
    filesystem. Only the stack's depth shows that. From `in_filesystem_bytes` a tick must not
    write, and from `no_room_bytes` it does not fit.
    """

    motors: "Sequence[Motor]" = ()
    dc_motors: "tuple[DcMotor, ...]" = ()
    """The DC motors among them, which can stop dead without losing their position."""
    home_switches: "Sequence[Switch | None]"
    limit_switches: "Sequence[Switch | None]"
    emergency_stop: "Switch | None" = None
    stow_contact: "Switch | None" = None
    wind_pulses: "Callable[[], int] | None" = None
    wind_volts: "Callable[[], float] | None" = None
    battery: "Callable[[], float] | None" = None
    buttons: "Sequence[Sequence[Switch | None]] | None" = None
    tilt: "Callable[[], Sequence[float] | None] | None" = None
    encoders: "Sequence[Callable[[], tuple[int, str]] | None]" = (None, None)
    gps: "Callable[[], bytes] | None" = None
    sensor: "LightSensor | None" = None
    rtc: "Rtc"
    files: "Files"
    cold_start: bool
    led: "Led | None" = None
    wifi_settings: "Settings | None" = None
    network: "Network | None" = None
    user_code: "UserCode | None" = None
    before_next_tick: "tuple[Callable[[], None], ...]" = ()
    """Work that needs a shallow stack, and may write. It is repeated if it is cut short."""
    stack_reserve: object = None
    """Heap that is held as room for lwIP's interrupt below the stack. It is never read."""
    _lead_ms = 130
    """Queued motion of this length outlasts a network step, even one that loads code."""

    def __init__(self, timer: Timer, in_filesystem_bytes: int, no_room_bytes: int) -> None:
        self._in_filesystem_bytes, self._no_room_bytes = in_filesystem_bytes, no_room_bytes
        self._timer, self._callback = timer, self._on_timer
        self._serving = self._woken = True
        self._interrupted = self._sleeping = False
        self._due_ms = self._shallow_ms = self._pumped_ms = ticks_ms()
        self._ctrl_c_ms: int | None = None

    def start(self, tracker: "Tracker", watchdog: "WDT | StallCounter") -> None:
        """Begin to tick."""
        self._tracker, self._watchdog = tracker, watchdog
        tracker.wake = self.wake
        self._serving, self._shallow_ms = False, ticks_ms()
        self.wake()

    def ticks_ms(self) -> int:
        return ticks_ms()

    def sleep_ms(self, duration_ms: int) -> None:
        self._sleeping = True
        try:
            time.sleep_ms(duration_ms)
        finally:
            self._sleeping = False
        # A Ctrl-C that landed in a tick was meant for the command that is waiting here.
        pressed_ms, self._ctrl_c_ms = self._ctrl_c_ms, None
        if pressed_ms is not None:
            if 0 <= ticks_diff(ticks_ms(), pressed_ms) < duration_ms + _CTRL_C_LASTS_MS:
                raise KeyboardInterrupt

    def wake(self, _source: object = None) -> None:
        """Ask for a tick soon."""
        self._woken = True
        self.nudge()

    def nudge(self) -> None:
        """Ask for a callback soon."""
        if not self._serving:
            self._arm(1)

    def _arm(self, wait_ms: int) -> None:
        """Have the timer call back after this long."""
        # Periodic, because MicroPython drops a callback when its queue is full.
        self._timer.init(mode=Timer.PERIODIC, period=max(wait_ms, 1), callback=self._callback)

    def _on_timer(self, _timer: Timer) -> None:
        """The timer's callback. It lets no exception escape, and never runs inside itself."""
        try:
            if self._serving:
                return
        except KeyboardInterrupt:  # On a Pico, one that was typed during a tick arrives here.
            self._ctrl_c_ms = ticks_ms()
            return
        wait_ms = 1
        try:
            self._serving = True
            depth = self._risky_depth()
            if self.before_next_tick:
                if not depth:
                    for work in self.before_next_tick:
                        work()
                    self.before_next_tick = ()
            elif depth < self._no_room_bytes and (not self.user_code or self.user_code.watch()):
                self._tracker.may_write = not depth
                run_ms = self._run_due()
                wait_ms = 1 if self.before_next_tick else run_ms
        except KeyboardInterrupt:
            self._ctrl_c_ms, self._woken = ticks_ms(), True
            self._recover()
        except Exception as error:
            # The watchdog is not fed, and restarts the board if this keeps happening.
            wait_ms, self._interrupted, self._woken = _AFTER_ERROR_MS, True, True
            for motor in self.motors:
                motor.halt()
            sys.print_exception(error)
        finally:
            self._serving = False
            self._arm(wait_ms)

    def _risky_depth(self) -> int:
        """How much stack the interrupted code holds, or 0 if that is of no concern."""
        depth = self._depth = stack_use()
        if depth < self._in_filesystem_bytes or self._sleeping:
            self._shallow_ms = ticks_ms()
            return 0
        return depth if 0 <= ticks_diff(ticks_ms(), self._shallow_ms) < _MAX_DEEP_MS else 0

    def _run_due(self) -> int:
        """Run a tick, or a step of the owner's code or the network, whichever is due.

        Returns when to call again.
        """
        self._recover()
        if self._woken or ticks_diff(self._due_ms, ticks_ms()) <= 0:
            self._woken, self._interrupted = False, True
            wait_ms = self._tracker.tick()
            self._interrupted = False
            self._due_ms = ticks_add(ticks_ms(), min(wait_ms, _MAX_WAIT_MS))
        elif self.user_code and self.user_code.wait_ms() <= 0 and self._has_spare_time():
            self._pumped_ms = ticks_ms()
            self.user_code.step()
        elif self.network and self._has_spare_time():
            # Never in a tick's callback, and never when one is due: the motors come first.
            self._pumped_ms = ticks_ms()
            self.network.pump()
        self._watchdog.feed()
        wait_ms = _FEED_MS
        for other in self.network, self.user_code:
            if other:
                soonest_ms = _NETWORK_REST_MS if self._has_spare_time() else _NETWORK_HELD_MS
                wait_ms = min(wait_ms, max(other.wait_ms(), soonest_ms))
        if self.led:
            wait_ms = min(wait_ms, self.led.blink(self._tracker.state, self._tracker.fault))
        return 1 if self._woken else min(wait_ms, ticks_diff(self._due_ms, ticks_ms()))

    def _has_spare_time(self) -> bool:
        """Whether work besides ticks is safe. In a slew, that is just after a run is queued."""
        tracker, drive = self._tracker, self._tracker.drive
        no_room = self._depth + _NETWORK_DEEPER_BYTES > self._no_room_bytes
        if no_room or not tracker.may_write or tracker.lock.held:
            return False
        if (
            drive.creeping
            or not 0 <= ticks_diff(ticks_ms(), self._pumped_ms) < _NETWORK_STARVED_MS
        ):
            return True
        return drive.left_ms - tracker.clock.since_ms(tracker.clock.ticks) >= self._lead_ms

    def _recover(self) -> None:
        """Tell the tracker of a tick that was cut short. If this is cut short, it is repeated."""
        if self._interrupted:
            for motor in self.dc_motors:
                motor.halt()
            self._tracker.interrupted()
            self._interrupted = False
