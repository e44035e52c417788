"""A hobby servo on a PWM output."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import PWM


class Servo:
    """Implements `hardware.Servo`. Both chips finish a pulse before they take a new width."""

    blocked = False
    """Set by the emergency stop. The pulses stay as they are: a limp servo would drop its load."""

    def __init__(self, output: "PWM") -> None:
        self._output = output

    def pulse(self, width_us: int) -> None:
        if not (self.blocked and width_us):
            self._output.duty_ns(width_us * 1000)

    def healthy(self) -> bool:
        return True

    def freeze(self) -> None:
        self.blocked = True

    def halt(self) -> None:
        """Nothing is queued."""

    def power(self, on: bool) -> None:
        """Only pulse() starts it."""
