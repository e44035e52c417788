"""Motors whose pins are left alone until the first move, since their wiring is untried.

Several kinds of drive share a board's pins, and one's resting levels can run another's motor.
Until a pin is driven, the resistor that the wiring has on it keeps the motor off.
"""

from sunaxis.drivers.motors.unwired import UnwiredMotor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from sunaxis.drivers.runtime import Runtime


class IdleMotor(UnwiredMotor):
    """Stands in for a healthy motor at rest, until the real one is built."""

    sensor: "Callable[[], int] | None" = None
    """What reads a DC motor's position."""

    def feedback(self) -> int:
        return self.sensor() if self.sensor else 0

    def healthy(self) -> bool:
        return self.chip is None or self.chip.healthy()

    def power(self, on: bool) -> None:
        """There is nothing to switch yet."""


class DeferredMotor:
    """Passes every call to `motors[index]`, where `connect` replaces an idle motor.

    Connecting loads code, for which a tick has too little stack left. So the runtime does it
    between the tick that wakes the motors and the next, which gives them their first run.
    """

    def __init__(
        self, motors: "list[Any]", index: int, connect: "Callable[[], None]", runtime: "Runtime"
    ) -> None:
        self._motors, self._index, self._runtime = motors, index, runtime
        self._connect: Callable[[], None] | None = connect

    def __getattr__(self, name: str) -> object:
        return getattr(self._motors[self._index], name)

    def power(self, on: bool) -> None:
        if on and self._connect:
            self._wake_later()
        else:
            self._motors[self._index].power(on)

    def pulse(self, width_us: int) -> None:
        if width_us and self._connect:
            self._wake_later()  # A servo's axis sends its width again with every run.
        else:
            self._motors[self._index].pulse(width_us)

    def queue(self, steps: int, duration_ms: int) -> None:
        """Pass a run on. `sunaxis doctor` holds this method, so it is not the idle motor's."""
        self._motors[self._index].queue(steps, duration_ms)

    def _wake_later(self) -> None:
        """Have _wake() run after this tick."""
        self._runtime.before_next_tick += (self._wake,)

    def _wake(self) -> None:
        """Build the real motors, and power this one."""
        if self._connect:
            self._connect()
            self._connect = None  # This frees the builder.
            self._motors[self._index].power(True)
