"""Bridges, servos and coils on the emulated Pico's pins, which work the world's drives.

A pin that nothing drives is taken to rest, as the documented resistors make it.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any

from sunaxis_tools.emulator import adc
from sunaxis_tools.emulator.pico import Pico

_LOW, _HIGH = 0, 1
_RELAY_S = 0.008
# Three looks or more in a bounce, and in the time between two changes of an encoder.
_LOOK_S, _BOUNCE_LOOK_S, _LOOKS_A_PULSE = 0.004, 0.0003, 12
_SERVO_SILENT_S = 0.06
_SERVO_PULSE_US = range(400, 2601)
# The coils of a four-wire stepper in the order in which they pull, as IN4 to IN1.
_HALF_STEPS = ("0001", "0011", "0010", "0110", "0100", "1100", "1000", "1001")
# A rotor takes no notice of what the coils do for less than this.
_COIL_S = 0.0003


class Wired:
    """One axis's place on the board. `moved` brings its switches up to date.

    `now_s` gives the board's time, and brings the world's up to it.
    """

    def __init__(
        self,
        pico: Pico,
        gpios: Mapping[str, int],
        now_s: Callable[[], float],
        moved: Callable[[], None],
    ) -> None:
        self.mcu, self.gpios, self.now_s, self.moved = pico.mcu, gpios, now_s, moved
        self._pico, self._levels = pico, dict[str, bool]()

    def listen(self, name: str, changed: Callable[[], None]) -> None:
        self.mcu.gpio[self.gpios[name]].add_listener(lambda *_: changed())
        self._pico.on_reset.append(changed)

    def is_at(self, name: str, level: int) -> bool:
        return bool(self.mcu.gpio[self.gpios[name]].value == level)

    def set_level(self, name: str, high: bool) -> None:
        if name in self.gpios and self._levels.get(name) != high:
            self._levels[name] = high
            self.mcu.gpio[self.gpios[name]].set_input_value(high)
            self._pico.pio.follow_input()


class Bridge:
    """A bridge or a relay pair, with the feedback of the world's gearmotor.

    Records: `way`, which the inputs ask for; `runs`, each as its start, its end and its way; and
    `both_on`, how often both inputs were on together.
    """

    def __init__(self, wired: Wired, kind: str, gearmotor: Any) -> None:
        self._wired, self._kind, self._gearmotor = wired, kind, gearmotor
        self.way = self.both_on = 0
        self.runs: list[tuple[float, float, int]] = []
        self._contacts = wired.mcu.clock.create_alarm(self._switch)
        self._look = wired.mcu.clock.create_alarm(self.sense)
        self._edges, self._edge_s = 0, -math.inf
        wired.listen("in1", self._on_input)
        wired.listen("in2", self._on_input)
        if "pot" in wired.gpios:
            adc.connect(wired.mcu, wired.gpios["pot"], self._wiper_v)
        self.sense()

    def sense(self) -> None:
        """Show the motor's place on its sensors, again and again while it moves."""
        motor, now_s = self._gearmotor, self._wired.now_s()
        a, b = motor.channels()
        self._wired.set_level("pulse_a", a)
        self._wired.set_level("pulse_b", b)
        self._wired.moved()
        if motor.edges != self._edges:
            self._edges, self._edge_s = motor.edges, now_s
        if motor.feedback == "pulses" and now_s - self._edge_s <= motor.bounce_s:
            self._look.schedule(1e9 * _BOUNCE_LOOK_S)
        elif self.way or motor.velocity:
            looks_per_s = _LOOKS_A_PULSE * motor.pulses_per_unit * motor.speed
            self._look.schedule(1e9 / max(looks_per_s, 1 / _LOOK_S))

    def _on_input(self) -> None:
        on = _LOW if self._kind == "relays-active-low" else _HIGH
        first, second = self._wired.is_at("in1", on), self._wired.is_at("in2", on)
        if self._kind == "pwm-dir":
            way = first * (1 if second else -1)
        else:
            way = first - second
            self.both_on += first and second
        if way != self.way:
            now_s = self._wired.now_s()
            if self.way:
                self.runs[-1] = (self.runs[-1][0], now_s, self.way)
            if way:
                self.runs.append((now_s, math.inf, way))
            self.way = way
            self._contacts.schedule(1e9 * _RELAY_S * self._kind.startswith("relays"))

    def _switch(self) -> None:
        self._wired.now_s()
        self._gearmotor.drive(self.way)
        self.sense()

    def _wiper_v(self) -> float:
        self._wired.now_s()
        return float(self._gearmotor.pot_level() * adc.SUPPLY_V)


class ServoInput:
    """Times the pulses for the world's servo.

    Records: `pulses`, each as its start and its width in microseconds. One that is far too long
    or too short is noted, and not obeyed.
    """

    def __init__(self, wired: Wired, servo: Any) -> None:
        self._wired, self._servo = wired, servo
        self.pulses: list[tuple[float, int]] = []
        self._rose_s: float | None = None
        self._silence = wired.mcu.clock.create_alarm(lambda: self._obey(0))
        wired.listen("servo", self._on_edge)

    def _on_edge(self) -> None:
        rose_s, now_s = self._rose_s, self._wired.now_s()
        self._rose_s = now_s if self._wired.is_at("servo", _HIGH) else None
        if rose_s is not None and self._rose_s is None:
            width_us = round(1e6 * (now_s - rose_s))
            self.pulses.append((rose_s, width_us))
            if width_us in _SERVO_PULSE_US:
                self._obey(width_us)
                self._silence.schedule(1e9 * _SERVO_SILENT_S)

    def _obey(self, width_us: int) -> None:
        self._wired.now_s()
        if width_us != self._servo.width_us:
            self._servo.pulse(width_us)
        self._servo.settle()
        self._wired.moved()


class Coils:
    """A ULN2003 and its stepper, whose rotor turns to the nearest place that the coils favour.

    Records: `half_steps`, signed; `lit`, whether a coil is on; and `shortest_s` between two moves.
    """

    def __init__(self, wired: Wired, axis: Any) -> None:
        self._wired, self._axis = wired, axis
        self.half_steps, self.lit = 0, False
        self.shortest_s, self._moved_s = math.inf, -math.inf
        pull = wired.mcu.clock.create_alarm(self._pull)
        for number in (1, 2, 3, 4):
            wired.listen(f"in{number}", lambda: pull.schedule(1e9 * _COIL_S))

    def _pull(self) -> None:
        levels = "".join(str(int(self._wired.is_at(f"in{n}", _HIGH))) for n in (4, 3, 2, 1))
        self.lit = "1" in levels
        if levels not in _HALF_STEPS:
            return
        if turn := (_HALF_STEPS.index(levels) - self.half_steps + 4) % 8 - 4:
            now_s = self._wired.now_s()
            self.shortest_s, self._moved_s = min(self.shortest_s, now_s - self._moved_s), now_s
            self.half_steps += turn
            self._axis.step(turn * self._axis.microsteps / 2)
            self._wired.moved()
