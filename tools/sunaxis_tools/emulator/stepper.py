"""A stepper driver on the emulated Pico's pins, which also serves as a logic analyser."""

import math
from collections.abc import Callable, Mapping
from typing import Any

_LOW, _HIGH = 0, 1


class StepperDriver:
    """Counts pulses and passes on those that come while it is enabled.

    A pin that nothing drives is taken to rest, as the documented resistors make it.
    """

    def __init__(
        self, mcu: Any, settings: Mapping[str, Any], axis: str, turn: Callable[[int], None]
    ) -> None:
        self.position = 0
        """Signed pulses seen."""
        self.pulses = self.pulses_while_off = 0
        self.last_pulse_s = -math.inf
        self.shortest_s = dict.fromkeys(
            ("pulse", "gap", "dir_setup", "dir_hold", "wake"), math.inf
        )
        self._clock, self._turn = mcu.clock, turn
        self._active = _LOW if settings["driver.step_active_low"] else _HIGH
        self._on = _HIGH if settings["driver.enable_active_high"] else _LOW
        self._pulse_ended_s = self._turned_s = self._enabled_s = -math.inf

        self._direction = mcu.gpio[settings[f"pins.{axis}_dir"]]
        self._direction.add_listener(self._on_direction)
        mcu.gpio[settings[f"pins.{axis}_step"]].add_listener(self._on_step)
        enable = settings[f"pins.{axis}_enable"]
        self._enable = None if enable is None or enable < 0 else mcu.gpio[enable]
        if self._enable:
            self._enable.add_listener(self._on_enable)

    @property
    def enabled(self) -> bool:
        return self._enable is None or self._enable.value == self._on

    def _note(self, name: str, since_s: float) -> float:
        now_s = self._clock.nanos / 1e9
        self.shortest_s[name] = min(self.shortest_s[name], now_s - since_s)
        return now_s

    def _on_step(self, state: int, before: int) -> None:
        if before == self._active:
            self._pulse_ended_s = self._note("pulse", self.last_pulse_s)
        if state != self._active:
            return
        self._note("dir_setup", self._turned_s)
        self._note("wake", self._enabled_s)
        self.last_pulse_s = self._note("gap", self._pulse_ended_s)
        sign = 1 if self._direction.value == _HIGH else -1
        self.position += sign
        self.pulses += 1
        if self.enabled:
            self._turn(sign)
        else:
            self.pulses_while_off += 1

    def _on_direction(self, _state: int, _before: int) -> None:
        self._turned_s = self._note("dir_hold", self.last_pulse_s)

    def _on_enable(self, state: int, _before: int) -> None:
        if state == self._on:
            self._enabled_s = self._clock.nanos / 1e9
