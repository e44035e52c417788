"""Stands in for a motor whose pins are unknown, so that the tracker can still name its fault."""

from sunaxis.drivers.motors.stepper import Stepper


class UnwiredMotor(Stepper):
    """Implements what a drive of any kind is asked at rest, and never takes a run."""

    def has_room(self) -> bool:
        return False

    def queue(self, steps: int, duration_ms: int) -> None:
        raise ValueError("the motor has no pins")

    def busy(self) -> bool:
        return False

    def healthy(self) -> bool:
        return False

    def driven_ms(self) -> int:
        return 0

    def feedback(self) -> int:
        """Half scale, which does not pass for a potentiometer's cut wire."""
        return 1 << 15

    def pulse(self, width_us: int) -> None:
        pass
