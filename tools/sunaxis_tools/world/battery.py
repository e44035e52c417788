"""The battery that feeds the motors and the board."""

from collections.abc import Callable, Mapping
from random import Random
from typing import Any

from sunaxis_tools.world.errors import BrownOut
from sunaxis_tools.world.inputs import at_pin_v

_ABOVE_RESUME_V = 0.2
_BOARD_A = 0.05


class Battery:
    """A voltage behind a resistance. A motor's current makes it sag, and may reset the board.

    Knobs:
        volts: the voltage at rest. A DC motor's speed follows it.
        ohms: its resistance with the wiring's, which grows when it is cold, flat or old.
        reset_v: below this the board's converter drops out.
        divider: the real ratio in front of the pin.
        wire_cut: the pin reads nothing, though the battery is good.

    Record: brown_outs.
    """

    def __init__(
        self,
        settings: Mapping[str, Any],
        motors_a: Callable[[], float],
        cut_power: Callable[[], None],
        random: Random,
    ) -> None:
        self.full_v: float = settings["battery.resume_v"] + _ABOVE_RESUME_V
        self.volts = self.full_v
        self.ohms: float = settings["world.battery_ohms"]
        self.reset_v = 0.55 * self.full_v
        self.divider: float = settings["battery.divider"]
        self.wire_cut = False
        self.brown_outs = 0
        self._motors_a, self._cut_power, self._random = motors_a, cut_power, random

    def charge(self) -> float:
        """The voltage at rest, as a share of a full battery's."""
        return self.volts / self.full_v

    def terminal_v(self) -> float:
        """The voltage now, under the load."""
        return self.volts - self.ohms * (_BOARD_A + self._motors_a())

    def pin_v(self) -> float:
        """One reading of the board's converter, behind the divider."""
        return at_pin_v(0.0 if self.wire_cut else self.terminal_v() / self.divider, self._random)

    def carries(self, current_a: float) -> bool:
        """Whether the board stays up while the motors draw this much."""
        return self.volts - self.ohms * (_BOARD_A + current_a) >= self.reset_v

    def feel_start(self) -> None:
        """A motor has just been switched on. Raises BrownOut if that resets the board."""
        if not self.carries(self._motors_a()):
            self.brown_outs += 1
            self._cut_power()
            raise BrownOut("a motor's start pulled the battery down")
