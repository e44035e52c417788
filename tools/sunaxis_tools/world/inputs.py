"""The plain inputs: emergency stop, stow contact, buttons and anemometer."""

from collections.abc import Callable, Mapping
from random import Random
from typing import Any

from sunaxis_tools.world.air import Air
from sunaxis_tools.world.timeline import TICKS_MASK, Timeline

_ADC_RANGE_V, _ADC_STEPS, _ADC_NOISE_V = 3.3, 4095, 0.003


class Contact:
    """A plain switch. Knob: `active`."""

    def __init__(self) -> None:
        self.active = False

    def read(self) -> bool:
        return self.active


class EmergencyStop:
    """The emergency stop button. A press interrupts the board, and is latched until it is read.

    Knob: `pressed`.
    """

    def __init__(self, interrupt: Callable[[], None]) -> None:
        self.unseen_press = False
        self._pressed = False
        self._interrupt = interrupt

    @property
    def pressed(self) -> bool:
        return self._pressed

    @pressed.setter
    def pressed(self, pressed: bool) -> None:
        if pressed and not self._pressed:
            self.unseen_press = True
            self._interrupt()
        self._pressed = pressed

    def read(self) -> bool:
        active = self._pressed or self.unseen_press
        self.unseen_press = False
        return active


class Button:
    """A push button at the mount. Knobs: `pressed`, and `stuck`, which keeps it closed."""

    def __init__(self) -> None:
        self.pressed = self.stuck = False

    def read(self) -> bool:
        return self.pressed or self.stuck


class Anemometer:
    """A cup anemometer, with a reed contact that pulses or a voltage that follows the wind.

    Knobs:
        speed_m_s: the air's `steady_m_s`.
        dead: the cups have seized or iced up, so that it shows a calm.
        wire_cut: no pulses, and 0 V.
    """

    def __init__(
        self, settings: Mapping[str, Any], timeline: Timeline, air: Air, random: Random
    ) -> None:
        self.m_s_per_hz: float = settings["wind.m_s_per_hz"]
        self.m_s_per_v: float = settings["wind.m_s_per_v"]
        self.zero_v: float = settings["wind.zero_v"]
        self._timeline, self._air, self._random = timeline, air, random
        self._dead = self._wire_cut = False
        air.before_change.append(self._catch_up)
        self.reset()

    @property
    def speed_m_s(self) -> float | None:
        return self._air.steady_m_s

    @speed_m_s.setter
    def speed_m_s(self, speed_m_s: float | None) -> None:
        self._air.steady_m_s = speed_m_s

    @property
    def dead(self) -> bool:
        return self._dead

    @dead.setter
    def dead(self, dead: bool) -> None:
        self._catch_up()
        self._dead = dead

    @property
    def wire_cut(self) -> bool:
        return self._wire_cut

    @wire_cut.setter
    def wire_cut(self, cut: bool) -> None:
        self._catch_up()
        self._wire_cut = cut

    def reset(self) -> None:
        """Count from zero, as after a start of the board."""
        self._run_m = self._wind_m_s = 0.0
        self._counted_s = self._next_gust_s = self._timeline.now_s

    def pulses(self) -> int:
        """Closures since the last reset, modulo 2**30."""
        now_s = self._timeline.now_s
        while now_s > self._next_gust_s:
            self._run_m += self._wind_m_s * (self._next_gust_s - self._counted_s)
            self._counted_s = self._next_gust_s
            self._wind_m_s, self._next_gust_s = self._air.gust_at(self._counted_s)
            if self._dead or self._wire_cut:
                self._wind_m_s = 0.0
        self._run_m += self._wind_m_s * (now_s - self._counted_s)
        self._counted_s = now_s
        return int(self._run_m / self.m_s_per_hz) & TICKS_MASK

    def volts(self) -> float:
        """One reading of a voltage output, at the board's pin."""
        wind_m_s = 0.0 if self._dead else self._air.wind_m_s
        volts = 0.0 if self._wire_cut else self.zero_v + wind_m_s / self.m_s_per_v
        return at_pin_v(volts, self._random)

    def _catch_up(self) -> None:
        """Count the past as it was, and look at the wind afresh."""
        self.pulses()
        self._next_gust_s = self._counted_s


def at_pin_v(volts: float, random: Random) -> float:
    """A voltage as a board's 12-bit converter reads it."""
    steps = round(random.gauss(volts, _ADC_NOISE_V) / _ADC_RANGE_V * _ADC_STEPS)
    return min(max(steps, 0), _ADC_STEPS) * _ADC_RANGE_V / _ADC_STEPS
