"""What is wired to the pins: switches, an anemometer, the drivers' inputs and I2C chips."""

from fakes.core import clock, require

levels = {}
"""By GPIO, what the board drives or a test has set. Any other input is pulled high."""
sources = {}
"""By GPIO, functions that give an input's level."""
watchers = {}
"""By GPIO, functions to call just before a level changes."""
interrupts = {}
"""By GPIO, functions to call with an input's new level."""
volts = {}
"""By GPIO, functions that give an analogue input's voltage."""
i2c_chips = {}
"""By address: a bytearray of registers, and a function that brings it up to date; or a chip
with select(), write() and read(), as the emulator's."""
i2c_buses = {}
"""By the GPIO of its data line, the chips of a bus other than the first."""
drivers = {}
"""By GPIO, the inputs that a peripheral may drive, such as STEP."""
servos = {}
"""By GPIO, what is told the width of the pulses."""
peripherals = []
"""For each that works out its edges only when asked, the function that asks."""
taken, held = set(), set()
"""The GPIOs that a peripheral drives, and those whose pads keep their level."""


def read(gpio):
    return int(sources[gpio]() if gpio in sources else levels.get(gpio, True))


def write(gpio, level):
    if bool(level) != levels.get(gpio) and gpio in watchers:
        watchers[gpio]()
    levels[gpio] = bool(level)
    if gpio not in taken:
        show(gpio, clock.us, level)


def show(gpio, at_us, level):
    """An output takes this level."""
    if gpio in drivers and gpio not in held:
        drivers[gpio].step(at_us, bool(level))


def pulse(gpio, width_us):
    if gpio not in held:
        servos[gpio].pulse(width_us)


def catch_up():
    for peripheral in peripherals:
        peripheral()


def restart(cause, sparing_causes):
    """A soft reset stops the peripherals, but leaves them their pins.

    One of `sparing_causes` leaves them running too. Any other lets go of every pin.
    """
    catch_up()
    interrupts.clear()
    if cause in sparing_causes:
        return
    peripherals.clear()
    for gpio in servos:
        pulse(gpio, 0)
    if cause != "soft":
        taken.clear()
        for gpio, driver in drivers.items():
            show(gpio, clock.us, driver.rest)


def drive(gpio, level):
    """Set an input from outside."""
    changed = level != levels.get(gpio, True)
    if changed and gpio in watchers:
        watchers[gpio]()
    levels[gpio] = level
    if changed and gpio in interrupts:
        interrupts[gpio](level)


def i2c_transfer(sda, address, register, data, size, missing_errno):
    """Write `data` from a register on, or read `size` bytes from there."""
    chip = i2c_buses.get(sda, i2c_chips).get(address)
    if isinstance(chip, tuple):
        registers, update = chip
        update()
        registers[register : register + len(data)] = data
        return bytes(registers[register : register + size])
    if not (chip and chip.select()):
        raise OSError(missing_errno)
    for byte in bytes((register,)) + data:
        chip.write(byte)
    if size:
        chip.select()
    return bytes([chip.read() for _ in range(size)])


class Later:
    """Does something once, at a time when the processor may be busy."""

    def __init__(self, after_us, action):
        self.due_us, self._action = clock.us + after_us, action
        clock.timers.append(self)

    def fire(self):
        clock.timers.remove(self)
        self._action()


class Reed:
    """A cup anemometer's switch, which bounces once at every edge."""

    def __init__(self, gpio, hz):
        self.hz, self.closures, self._gpio, self._closed = hz, 0, gpio, False
        self.due_us = clock.us
        clock.timers.append(self)

    def fire(self):
        self.due_us += int(500000 / self.hz)
        self._closed = not self._closed
        self.closures += self._closed
        for closed in self._closed, not self._closed, self._closed:
            drive(self._gpio, not closed)


class Driver:
    """A stepper driver's inputs, with the strictest timing of the A4988, DRV8825 and DM542.

    A pulse generator works out its edges only when `catch_up` is called. Records: last_us,
    while_off, least_wake_us, and `times_us` if that is made a list.
    """

    def __init__(self, step, direction, enable, rest):
        self._direction, self._enable, self.rest = direction, enable, bool(rest)
        self._level, self._counted, self.times_us = self.rest, 0, None
        self.last_us = self.while_off = self._enabled_us = 0
        self._edge_us = self._turned_us = -1000
        self.least_wake_us = 1 << 29
        self.catch_up = lambda: None
        drivers[step] = self
        watchers[direction], watchers[enable] = self._before_a_turn, _before_enable

    def position(self):
        self.catch_up()
        return self._counted

    def turn(self, at_us, level):
        """DIR changes, driven by the pulse generator itself."""
        if bool(level) != levels.get(self._direction):
            self._note_turn(at_us)
            levels[self._direction] = bool(level)

    def step(self, at_us, level):
        """STEP takes this level."""
        if level == self._level:
            return
        width_us, self._level, self._edge_us = at_us - self._edge_us, level, at_us
        if levels.get(self._enable, True):
            self.while_off += level != self.rest
            return
        require(width_us >= 3, "STEP stays high and low for 2.5 us")
        if level != self.rest:
            require(at_us - self._turned_us >= 5, "DIR is set up for 5 us")
            self._counted += 1 if levels[self._direction] else -1
            self.last_us = at_us
            if self._enabled_us is not None:
                self.least_wake_us = min(self.least_wake_us, at_us - self._enabled_us)
                self._enabled_us = None
            if self.times_us is not None:
                self.times_us.append(at_us)

    def _before_a_turn(self):
        self.catch_up()
        self._note_turn(clock.us)

    def _note_turn(self, at_us):
        require(not self.last_us or at_us - self.last_us >= 1, "DIR is held for 0.65 us")
        self._turned_us = at_us


def _before_enable():
    for driver in drivers.values():
        driver.catch_up()
        driver._enabled_us = clock.us
