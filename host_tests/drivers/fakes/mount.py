"""A perfect mount on the drivers: home switches, a DS3231, and a quadrant sensor under a sun."""

import math

from fakes import wires
from fakes.core import clock, real_time

_FIELD_DEG = 5
_SPOT_RADIUS_DEG = 2.5
_SUNLIT_V = 2.0
_STEADY_US = 5000  # Working the light out afresh for every sample would be most of a test's time.


class Clock:
    """A DS3231. Knob: `garble`, which may change its `registers` each time that they are read."""

    def __init__(self, start_unix):
        self.start_unix, self.registers, self.garble = start_unix, bytearray(19), lambda: None
        wires.i2c_chips[0x68] = self.registers, self._show_time

    def unix_ms(self):
        """The clock starts part of the way through a second."""
        return self.start_unix * 1000 + 370 + clock.us // 1000

    def _show_time(self):
        year, month, day, hour, minute, second = real_time.gmtime(self.unix_ms() // 1000)[:6]
        fields = (second, minute, hour, 1, day, month, year - 2000)
        self.registers[:7] = bytes([int(str(field), 16) for field in fields])
        self.garble()


class Mount(Clock):
    def __init__(self, pins, drivers, start_unix, start_deg, home_deg, steps_per_deg):
        super().__init__(start_unix)
        self._pins, self._steps_per_deg = pins, steps_per_deg
        self.drivers = drivers
        drivers[0].start_deg, drivers[1].start_deg = start_deg
        wires.sources[pins["axis1_home"]] = lambda: self._angle_deg(0) > home_deg[0]
        wires.sources[pins["axis2_home"]] = lambda: self._angle_deg(1) > home_deg[1]

    def steps(self):
        return [driver.position() for driver in self.drivers]

    def angles_deg(self):
        return [self._angle_deg(0), self._angle_deg(1)]

    def _angle_deg(self, index):
        driver = self.drivers[index]
        if isinstance(driver, wires.Driver):
            return driver.start_deg + driver.position() / self._steps_per_deg
        return driver.angle_deg()

    def shine(self, path_deg):
        """`path_deg` holds the axis angles that face the sun, for each minute from the start."""
        self._path_deg, self._steady_until_us = path_deg, 0
        for cell, letter in enumerate("abcd"):
            wires.volts[self._pins["sensor_" + letter]] = lambda cell=cell: self._volts(cell)

    def _volts(self, cell):
        if clock.us >= self._steady_until_us:
            self._cells_v, self._steady_until_us = self._light_v(), clock.us + _STEADY_US
        return self._cells_v[cell]

    def _light_v(self):
        minute, ms = divmod(self.unix_ms() - self.start_unix * 1000, 60000)
        before, after, angles = (
            self._path_deg[minute],
            self._path_deg[minute + 1],
            self.angles_deg(),
        )
        right, up = [before[i] - angles[i] + (after[i] - before[i]) * ms / 60000 for i in (0, 1)]
        right *= math.cos(math.radians(angles[1]))
        if max(abs(right), abs(up)) > _FIELD_DEG:
            return [0.01] * 4
        across, along = [min(max(0.5 + x / _SPOT_RADIUS_DEG / 2, 0), 1) for x in (right, up)]
        left, down = 1 - across, 1 - along
        shares = across * along, left * along, left * down, across * down
        return [_SUNLIT_V * share for share in shares]
