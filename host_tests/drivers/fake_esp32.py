"""An ESP32's modules, for float32 MicroPython on a PC, with a virtual clock.

Each fake records in `broken` whatever goes beyond a documented limit of the real one. They are a
reading of the documentation, and so weaker evidence than the emulated Pico.
"""

import gc
import sys

import micropython
import vfs

TICKS = 1 << 30
EPOCH_2000 = 946684800
broken = []


def require(holds, limit):
    if not holds:
        broken.append(limit)
        raise AssertionError(limit)


class Clock:
    """Virtual time, and the scheduler that runs soft callbacks between bytecodes."""

    def __init__(self):
        self.us = 0
        self.queue = []
        self.in_callback = False
        self.calls_until_ctrl_c = 0

    def schedule(self, callback, argument):
        if len(self.queue) >= 8:
            raise RuntimeError("schedule queue full")
        self.queue.append((callback, argument))

    def interrupt(self, callback, argument):
        if len(self.queue) < 8:
            self.queue.append((callback, argument))

    def run(self, duration_us):
        end_us = self.us + duration_us
        while True:
            self.serve()
            due_us = Timer.only.due_us if Timer.only else None
            if due_us is None or due_us > end_us:
                self.us = max(self.us, end_us)
                break
            self.us = max(self.us, due_us)
            Timer.only.due_us += Timer.only.period_us
            self.interrupt(Timer.only.callback, Timer.only)
        require(self.us < WDT.bites_us, "the watchdog is fed")

    def serve(self):
        while self.queue and not self.in_callback:
            callback, argument = self.queue.pop(0)
            self.in_callback = True
            try:
                self.us += 200
                callback(argument)
            finally:
                self.in_callback = False

    def maybe_ctrl_c(self):
        self.calls_until_ctrl_c -= 1
        if self.calls_until_ctrl_c == 0:
            raise KeyboardInterrupt


clock = Clock()


class time:
    """Both counters wrap five minutes after the start."""

    @staticmethod
    def ticks_ms():
        clock.maybe_ctrl_c()
        return (clock.us // 1000 - 300000) % TICKS

    @staticmethod
    def ticks_us():
        return (clock.us - 300000000) % TICKS

    @staticmethod
    def ticks_add(ticks, delta):
        return (ticks + delta) % TICKS

    @staticmethod
    def ticks_diff(later, earlier):
        return (later - earlier + TICKS // 2) % TICKS - TICKS // 2

    @staticmethod
    def sleep_us(duration_us):
        clock.us += duration_us

    @staticmethod
    def sleep_ms(duration_ms):
        clock.run(duration_ms * 1000)

    @staticmethod
    def time():
        return RTC.unix() - EPOCH_2000

    @staticmethod
    def gmtime(seconds):
        return real_time.gmtime(seconds + EPOCH_2000)[:8]


real_time = __import__("time")


class Timer:
    PERIODIC = 1
    only = None

    def __init__(self, number):
        require(0 <= number <= 3, "timers are numbered 0 to 3")
        self.due_us = None
        Timer.only = self

    def init(self, *, mode, period, callback):
        require(isinstance(period, int) and period > 0, "a period is a positive integer")
        self.period_us, self.callback = period * 1000, callback
        self.due_us = clock.us + self.period_us


class WDT:
    bites_us = 1 << 62

    def __init__(self, *, timeout):
        require(0 < timeout < TICKS, "a timeout fits the watchdog")
        self.timeout_us = timeout * 1000
        self.feed()

    def feed(self):
        WDT.bites_us = clock.us + self.timeout_us


class RTC:
    at_start = EPOCH_2000 * 1000000
    kept = b""

    @staticmethod
    def unix():
        return (RTC.at_start + clock.us) // 1000000

    def datetime(self, fields=None):
        if fields is None:
            year, month, day, hour, minute, second, weekday = real_time.gmtime(RTC.unix())[:7]
            return year, month, day, weekday, hour, minute, second, 0
        unix = real_time.mktime(fields[:3] + fields[4:7] + (0, 0, 0))
        RTC.at_start = unix * 1000000 + fields[7] - clock.us

    def memory(self, data=None):
        RTC.kept = RTC.kept if data is None else data
        return RTC.kept


class Pin:
    IN, OUT, OPEN_DRAIN, PULL_UP, IRQ_RISING, IRQ_FALLING = 1, 3, 7, 2, 1, 2
    levels, sources, handlers, watchers = {}, {}, {}, {}

    def __init__(self, number, *mode, value=None):
        require(0 <= number < 40 and not 6 <= number <= 11, "a pin exists, and is not the flash's")
        self.number = number
        self.init(*mode, value=value)

    def init(self, mode=IN, pull=None, *, value=None):
        require(self.number < 34 or (mode == Pin.IN and not pull), "34 to 39 are plain inputs")
        if value is not None:
            self.value(value)

    def value(self, level=None):
        if level is None:
            source = Pin.sources.get(self.number)
            return int(source() if source else Pin.levels.get(self.number, 1))
        if bool(level) != Pin.levels.get(self.number) and self.number in Pin.watchers:
            Pin.watchers[self.number]()
        Pin.levels[self.number] = bool(level)

    def irq(self, handler, trigger):
        Pin.handlers[self.number] = (handler, trigger)

    @staticmethod
    def drive(number, level):
        Pin.levels[number] = level
        handler, trigger = Pin.handlers.get(number, (None, 0))
        if trigger & (Pin.IRQ_RISING if level else Pin.IRQ_FALLING):
            clock.interrupt(handler, None)


class Signal:
    def __init__(self, pin, *, invert):
        self.value = lambda on: pin.value(bool(on) != invert)


class ADC:
    ATTN_11DB = 3
    microvolts = {}

    def __init__(self, pin, *, atten):
        require(32 <= pin.number <= 39 and atten == 3, "the first converter, in its widest range")
        self.read_uv = lambda: ADC.microvolts[pin.number]


class UART:
    def __init__(self, number, *, tx, rx, **_options):
        require(number in (1, 2) and tx.number < 34, "UART 0 is the REPL's")

    def any(self):
        return 0


class I2C:
    chips = {}
    """By address: a bytearray of registers, and a function that brings it up to date."""

    def __init__(self, number, *, sda, scl, freq, timeout):
        require(number in (0, 1) and freq <= 400000, "an I2C controller and its speed")

    def _registers(self, address):
        clock.us += 1000
        if address not in I2C.chips:
            raise OSError(19)
        registers, update = I2C.chips[address]
        update()
        return registers

    def readfrom_mem(self, address, register, size):
        return bytes(self._registers(address)[register : register + size])

    def writeto_mem(self, address, register, data):
        self._registers(address)[register : register + len(data)] = data


class Motor:
    """A driver's STEP, DIR and ENABLE inputs."""

    by_step_pin = {}

    def __init__(self, step, direction, enable):
        self.edges_us, self.sign, self.counted, self.last_us = [], 0, 0, 0
        self.free_us = self.turned_us = self.longest_gap_us = 0
        self.direction, self.enable = direction, enable
        Motor.by_step_pin[step] = self
        Pin.watchers[direction] = self.turn

    def turn(self):
        require(clock.us >= self.free_us, "DIR holds still during a train")
        self.turned_us = clock.us

    def position(self):
        due = len([edge for edge in self.edges_us if edge <= clock.us])
        self.counted += self.sign * due
        self.edges_us = self.edges_us[due:]
        return self.counted

    def play(self, durations_us):
        self.position()
        require(clock.us - self.turned_us >= 5, "DIR is set up for 5 us")
        require(min(durations_us) >= 2.5, "STEP stays high and low for 2.5 us")
        require(not Pin.levels[self.enable], "the driver is enabled")
        self.sign, self.free_us = 1 if Pin.levels[self.direction] else -1, clock.us
        for index in range(0, len(durations_us), 2):
            self.edges_us.append(self.free_us)
            self.free_us += sum(durations_us[index : index + 2])
        self.last_us = self.edges_us[-1]


class RMT:
    """What both versions share."""

    def open(self, pin, clock_div, idle_level):
        require(clock_div == 80, "these fakes count whole microseconds")
        require(pin.number < 34, "RMT needs an output")
        self.motor, self.idle_level = Motor.by_step_pin[pin.number], idle_level

    def wait_done(self, *, timeout=0):
        require(timeout == 0, "a tick never waits")
        clock.maybe_ctrl_c()
        return clock.us >= self.motor.free_us

    def write_pulses(self, durations, first_level):
        require(isinstance(durations, (list, tuple)), "durations come in a list or tuple")
        require(all(type(x) is int and 1 <= x <= 32767 for x in durations), "15-bit durations")
        require(len(durations) % 2 == 0 and first_level != self.idle_level, "whole pulses")
        self.check_train(durations)
        self.motor.play(durations)


class Rmt125(RMT):
    taken = [7]

    def __init__(self, channel, *, pin, clock_div=8, idle_level=False):
        require(0 <= channel < 8 and channel not in self.taken, "a free channel")
        self.taken.append(channel)
        self.open(pin, clock_div, idle_level)

    def check_train(self, durations):
        require(clock.us >= self.motor.free_us, "a write while busy overwrites the live buffer")


class Rmt127(RMT):
    def __init__(self, channel=None, *, pin, resolution_hz=None, clock_div=None, idle_level=False):
        require(resolution_hz is None or clock_div is None, "only one way to give the tick")
        self.open(pin, clock_div or 80000000 // resolution_hz, idle_level)

    def check_train(self, durations):
        require(clock.us >= self.motor.free_us, "a write while busy blocks")
        require(sum(durations) <= 300000, "a soft reset during a long train can panic")


class Module:
    """Some names of its own, and the rest from a real module."""

    def __init__(self, real=None, **names):
        self.real = real
        for name, value in names.items():
            setattr(self, name, value)

    def __getattr__(self, name):
        return getattr(self.real, name)


class Flash:
    """A block device in memory."""

    def __init__(self):
        self.data = bytearray(64 * 4096)

    def readblocks(self, block, buffer, offset=0):
        start = block * 4096 + offset
        buffer[:] = memoryview(self.data)[start : start + len(buffer)]

    def writeblocks(self, block, buffer, offset=0):
        for motor in Motor.by_step_pin.values():
            motor.position()
            require(len(motor.edges_us) < 48, "a flash write keeps the RMT from being refilled")
        start = block * 4096 + offset
        self.data[start : start + len(buffer)] = buffer

    def ioctl(self, operation, _argument):
        return {4: 64, 5: 4096}.get(operation, 0)


def install(rmt_version, files):
    """Put the fakes in the place of the real modules, and a littlefs with these files at /data."""
    flash = Flash()
    vfs.VfsLfs2.mkfs(flash)
    vfs.mount(vfs.VfsLfs2(flash), "/data")
    for name, content in files.items():
        with open("/" + name, "wb") as file:
            file.write(content)
    classes = {kind.__name__: kind for kind in (ADC, I2C, RTC, UART, WDT, Pin, Signal, Timer)}
    sys.modules.update(
        time=time,
        gc=Module(gc, threshold=lambda size: None),  # Slow, with a heap as large as the tests'.
        sys=Module(sys, platform="esp32"),
        micropython=Module(micropython, schedule=clock.schedule, kbd_intr=lambda char: None),
        machine=Module(PWRON_RESET=1, WDT_RESET=3, reset_cause=lambda: 1, **classes),
        esp32=Module(RMT={"1.25": Rmt125, "1.27": Rmt127}[rmt_version]),
    )
