"""A DC motor, a servo and a four-wire stepper, as their pins see them. Each has `angle_deg()`."""

import math
import random

from fakes import wires
from fakes.core import clock, require

_LAG_S = 0.04
_LOOK_US, _IDLE_LOOK_US, _BOUNCE_US = 1000, 10000, 300
_HALF_STEPS = (1, 3, 2, 6, 4, 12, 8, 9)
_COIL_US = 300
_PWM_STEP_US = 2.5  # The coarsest chip rounds a width down by up to this much.


def fit(pins, own):
    """`pins` and `own` are those of one axis, less its prefix. It starts at 0 degrees."""
    return {"dc": Motor, "servo": Servo, "four-wire": Coils}[own["drive"]](pins, own)


class _Input:
    """While the board does not drive it, a resistor holds it at `rest`."""

    def __init__(self, gpio, rest, before_change):
        self.level = self.rest = bool(rest)
        self._before_change = before_change
        wires.drivers[gpio] = self

    def catch_up(self):
        pass

    def step(self, at_us, level):
        if bool(level) != self.level:
            self._before_change(at_us, self)
            self.level = bool(level)


class Motor:
    """A rotary motor behind a bridge. Its position lags its run time, so it spins up and coasts.

    Knobs: deg_s, start_deg; `bounces`, how often a reed reopens after each change; and `ends_deg`,
    where an actuator's own switches stop it.
    Records: `edges` and `count`, the true changes of one channel and of both; and runs().
    """

    def __init__(self, pins, own):
        self._pins, self._own, rest = pins, own, own["bridge"] == "relays-active-low"
        self._inputs = [_Input(pins[name], rest, self._before_change) for name in ("in1", "in2")]
        self.deg_s, self.start_deg, self.bounces = own["max_rate_deg_s"] * 1.1, 0.0, 2
        self.ends_deg = (-1e9, 1e9)
        self._runs, self._since_us, self._driven_us = [], 0, 0
        self._turned_deg, self._chatter, self.edges, self.count = 0.0, 0, 0, 0
        self.due_us = self._looked_us = clock.us
        clock.timers.append(self)
        if own["feedback"] == "potentiometer":
            wires.volts[pins["pot"]] = self._wiper_v

    def angle_deg(self):
        return self.start_deg + self._turned_deg

    def way(self):
        wires.catch_up()
        return self._way([each.level != each.rest for each in self._inputs])

    def runs(self):
        """The start, end and way of each. One that goes on ends now."""
        return self._runs + [[self._since_us, clock.us, self.way()]] * abs(self.way())

    def fire(self):
        way = self.way()
        lag_deg = (self._driven_us + way * (clock.us - self._since_us)) * self.deg_s / 1e6
        lag_deg -= self._turned_deg
        self._turned_deg += lag_deg * (1 - math.exp((self._looked_us - clock.us) / 1e6 / _LAG_S))
        self._looked_us = clock.us
        angle_deg = self.angle_deg()
        self.start_deg += min(max(angle_deg, self.ends_deg[0]), self.ends_deg[1]) - angle_deg
        self.due_us = clock.us + (_LOOK_US if way or abs(lag_deg) > 1e-4 else _IDLE_LOOK_US)
        if self._own["pulses_per_deg"]:
            self._show_pulses()

    def _way(self, on):
        if self._own["bridge"] == "pwm-dir":
            return on[0] * (1 if on[1] else -1)
        require(not all(on), "a bridge's inputs are never on together")
        return on[0] - on[1]

    def _before_change(self, at_us, changing):
        before = self._way([each.level != each.rest for each in self._inputs])
        after = self._way([(x.level != x.rest) != (x is changing) for x in self._inputs])
        if before != after:
            if before:
                self._runs.append([self._since_us, at_us, before])
                self._driven_us += before * (at_us - self._since_us)
            self._since_us = at_us

    def _show_pulses(self):
        count = math.floor(self._turned_deg * self._own["pulses_per_deg"] * 4 + 2.5) - 2
        if count != self.count:  # A change at a time, so that none is hidden.
            before, self.count = self.count, self.count + (1 if count > self.count else -1)
            if (before + 3) // 2 != (self.count + 3) // 2:
                self.edges += 1
                self._chatter = 2 * self.bounces * (self._own["feedback"] == "pulses")
        elif self._chatter:
            self._chatter -= 1
        if self._chatter or count != self.count:
            self.due_us = clock.us + _BOUNCE_US
        wires.drive(self._pins["pulse_a"], ((self.count + 3) % 4 >= 2) == bool(self._chatter % 2))
        wires.drive(self._pins["pulse_b"], self.count % 4 >= 2)

    def _wiper_v(self):
        own = self._own
        share = (self.angle_deg() - own["min_deg"]) / (own["max_deg"] - own["min_deg"])
        low, high = own["pot_min_percent"], own["pot_max_percent"]
        return 0.033 * (low + share * (high - low) + random.uniform(-0.5, 0.5))


class Servo:
    """Record: `widths_us`, each new width of its pulses, or 0 where they cease."""

    def __init__(self, pins, own):
        self._own, self.widths_us = own, []
        wires.servos[pins["servo"]] = self

    def pulse(self, width_us):
        within = 400 - _PWM_STEP_US <= width_us <= 2600
        require(not width_us or within, "a pulse that a servo can follow")
        if width_us != (self.widths_us or [0])[-1]:
            self.widths_us.append(width_us)

    def angle_deg(self):
        own, width_us = self._own, [width_us for width_us in self.widths_us if width_us][-1]
        share = (width_us - own["servo_min_us"]) / (own["servo_max_us"] - own["servo_min_us"])
        return own["min_deg"] + share * (own["max_deg"] - own["min_deg"])


class Coils:
    """The rotor turns to the nearest place that the coils favour, once they have settled.

    Knob: start_deg. Record: `shortest_us` between two of its moves.
    """

    def __init__(self, pins, own):
        self._inputs = [_Input(pins["in%d" % n], False, self._pull) for n in (1, 2, 3, 4)]
        self._half_step_deg = 180 / own["motor_steps"] / own["gear_ratio"]
        self._half_steps, self._changed_us, self._moved_us = 0, 0, -(1 << 28)
        self.start_deg, self.shortest_us = 0.0, 1 << 28

    def half_steps(self):
        wires.catch_up()
        self._pull(clock.us)
        return self._half_steps

    def angle_deg(self):
        return self.start_deg + self.half_steps() * self._half_step_deg

    def lit(self):
        """The coils that are on, with IN1 as the lowest bit."""
        return sum([each.level << bit for bit, each in enumerate(self._inputs)])

    def _pull(self, now_us, changing=None):
        if self.lit() in _HALF_STEPS and now_us - self._changed_us >= _COIL_US:
            turn = (_HALF_STEPS.index(self.lit()) - self._half_steps + 4) % 8 - 4
            if turn:
                self.shortest_us = min(self.shortest_us, self._changed_us - self._moved_us)
                self._half_steps, self._moved_us = self._half_steps + turn, self._changed_us
        if changing:
            self._changed_us = now_us
