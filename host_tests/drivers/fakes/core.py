"""What every port shares: time, the scheduler, and the checks of arguments."""

import sys
import time as real_time

_TICKS_MAX = 0x3FFFFFFF  # py/mpconfig.h: MICROPY_PY_TIME_TICKS_PERIOD, with 31-bit small integers
_QUEUE_DEPTH = 8  # MICROPY_SCHEDULER_DEPTH, in both ports' mpconfigport.h
_CALLBACK_US = 100
_CLOCK_READING_US = 15  # This stands in for the bytecode around each reading too.

broken = []


def require(holds, limit):
    if not holds:
        broken.append(limit)
        raise AssertionError(limit)


def refuse(wrong, message):
    if wrong:
        raise ValueError(message)


def whole(*numbers):
    """py/obj.c: mp_obj_get_int() takes no float."""
    for number in numbers:
        if not isinstance(number, (int, bool)):
            raise TypeError("can't convert %s to int" % type(number).__name__)


def since(major, minor):
    return board.version >= (major, minor)


class Module:
    """Some names of its own, and the rest from a real module."""

    def __init__(self, real=None, **names):
        self.real = real
        for name, value in names.items():
            setattr(self, name, value)

    def __getattr__(self, name):
        return getattr(self.real, name)


board = Module(machine="", version=(1, 25), port=None, stack_bytes=1000, collecting=True)


class Clock:
    """Virtual time, and py/scheduler.c: soft callbacks wait in a short queue, and never nest.

    `timers` holds all that interrupts on its own: objects with `due_us` and fire().
    """

    def __init__(self):
        self.us = 0
        self.timers, self.queue = [], []
        self.in_callback = False
        self.calls_until_ctrl_c = 0
        self.watchdog_bites_us = None

    def schedule(self, callback, argument):
        if len(self.queue) >= _QUEUE_DEPTH:
            raise RuntimeError("schedule queue full")
        self.queue.append((callback, argument))

    def interrupt(self, callback, argument):
        """What finds the queue full is lost."""
        if len(self.queue) < _QUEUE_DEPTH:
            self.queue.append((callback, argument))

    def run(self, duration_us):
        """Let time pass. Inside a callback, others are queued but not run."""
        end_us = self.us + duration_us
        while True:
            first = None
            for timer in self.timers:
                if first is None or timer.due_us < first.due_us:
                    first = timer
            if first and first.due_us <= self.us:
                first.fire()
            elif self.queue and not self.in_callback and self.us <= end_us:
                self._serve()
            elif first and first.due_us <= end_us:
                self.us = first.due_us
                first.fire()
            else:
                break
        self.us = max(self.us, end_us)
        bites_us = self.watchdog_bites_us
        require(bites_us is None or self.us < bites_us, "the watchdog is fed")

    def _serve(self):
        callback, argument = self.queue.pop(0)
        self.in_callback = True
        self.us += _CALLBACK_US
        try:
            callback(argument)
        except (Exception, KeyboardInterrupt) as error:
            sys.print_exception(error)  # py/runtime_utils.c: it is only printed.
        finally:
            self.in_callback = False

    def maybe_ctrl_c(self):
        self.calls_until_ctrl_c -= 1
        if self.calls_until_ctrl_c == 0:
            raise KeyboardInterrupt


clock = Clock()


class time:
    """extmod/modtime.c. Both counters wrap five minutes after the start."""

    @staticmethod
    def ticks_ms():
        clock.maybe_ctrl_c()
        return (clock.us // 1000 - 300000) & _TICKS_MAX

    @staticmethod
    def ticks_us():
        clock.us += _CLOCK_READING_US
        return (clock.us - 300000000) & _TICKS_MAX

    ticks_add, ticks_diff = real_time.ticks_add, real_time.ticks_diff

    @staticmethod
    def sleep_us(duration_us):
        whole(duration_us)
        clock.maybe_ctrl_c()
        clock.run(max(duration_us, 0))

    @staticmethod
    def sleep_ms(duration_ms):
        whole(duration_ms)
        clock.run(duration_ms * 1000)

    @staticmethod
    def time():
        return RTC.unix() - board.port.EPOCH_UNIX


class RTC:
    """machine_rtc.c, in both ports: the weekday comes fourth."""

    unix_at_start_us = 946684800 * 1000000

    @staticmethod
    def unix():
        return (RTC.unix_at_start_us + clock.us) // 1000000

    def datetime(self, fields=None):
        if fields is None:
            year, month, day, hour, minute, second, weekday = real_time.gmtime(RTC.unix())[:7]
            return year, month, day, weekday, hour, minute, second, 0
        refuse(len(fields) != 8, "requested length 8")
        unix = real_time.mktime(fields[:3] + fields[4:7] + (0, 0, 0))
        RTC.unix_at_start_us = unix * 1000000 - clock.us


class Signal:
    """extmod/machine_signal.c."""

    def __init__(self, pin, *, invert=False):
        self.value = lambda on: pin.value(bool(on) != bool(invert))


class PeriodicTimer:
    """machine_timer.c, in both ports: the interrupt only queues the callback."""

    ONE_SHOT, PERIODIC = 0, 1

    def begin(self, mode, period_ms, callback):
        whole(mode, period_ms)
        self.deinit()
        self._mode, self._period_us, self.callback = mode, max(period_ms * 1000, 1), callback
        self.due_us = clock.us + self._period_us
        clock.timers.append(self)

    def deinit(self):
        if self in clock.timers:
            clock.timers.remove(self)

    def fire(self):
        self.due_us += self._period_us
        if self._mode == self.ONE_SHOT:
            self.deinit()
        clock.interrupt(self.callback, self)
