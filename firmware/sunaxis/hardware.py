"""The interfaces through which the controller uses a board, a bench or an emulator.

Only type checkers import this file, and it is never copied to a board.
"""

from collections.abc import Callable, Sequence
from typing import Any, Protocol

Settings = dict[str, Any]
Switch = Callable[[], bool]
"""True while the contact is active, whatever its electrical polarity."""


class BaseMotor(Protocol):
    """What steppers and DC motors have in common."""

    wake_ms: int
    """How long the driver needs between power(True) and the first motion."""

    def busy(self) -> bool:
        """Whether a queued pulse has yet to be sent, or a lease is running."""

    def power(self, on: bool) -> None:
        """Wake the driver, or put it to rest. This never starts the motor.

        A stepper goes to full current, or to the axis's hold current (off, if that is 0). A DC
        motor's bridge has its enable line raised or dropped, if it has one.
        """

    def healthy(self) -> bool:
        """False if the motor has no pins, or its driver chip is silent or has lost its set-up.

        A call also tries to set the chip up again.
        """


class Motor(BaseMotor, Protocol):
    """A stepper that plays short, finite runs of pulses, so it can never run away."""

    position: int
    """Signed steps queued since start-up. It matches the pulses even after a Ctrl-C."""

    def has_room(self) -> bool:
        """Whether queue() may be called. Two runs, the playing one included, always fit."""

    def queue(self, steps: int, duration_ms: int) -> None:
        """Add 1 to 10,000 signed steps, spread over 10 to 2,000 ms, without blocking.

        The run starts when the last one ends, or now, and takes no longer than asked.
        """

    def halt(self) -> None:
        """Drop what is queued, leaving `position` at exactly the pulses that go out."""


class FourWireMotor(Motor, Protocol):
    """A stepper whose four coils the board switches itself, as a 28BYJ-48 on a ULN2003.

    A step is a half step with `microsteps = 2`, and else a full step with two coils on. Runs hold
    at most 500 full steps a second. The coils' phase is `position` modulo the sequence's length,
    so power(True) lights the coils that were on last, and after a start those of phase 0.
    power(False) turns all four off, unless `hold_percent` is above 0.
    """


class DcMotor(BaseMotor, Protocol):
    """A DC motor on a bridge or a relay pair. It runs on leases: timed runs that end unaided.

    The end of a lease must not depend on a tick, nor on any Python code that a hung or
    interrupted tick can hold up. So whatever happens to the tracker, the motor is off within
    500 ms of the last run(). The emergency stop ends a lease at once, and none starts until the
    tracker has seen the press. Off means braked, where the bridge can brake.
    """

    def run(self, direction: int, duration_ms: int) -> None:
        """Drive forwards (1) or backwards (-1) from now, for 10 to 500 ms, without blocking.

        This replaces what is left of a lease, with no gap in the current. The tracker renews every
        100 ms, and shortens the last lease so as to stop on its goal: keep the time to 2 ms.
        `direction` changes only once the motor has been off for 300 ms or more.
        """

    def halt(self) -> None:
        """End the lease now."""

    def driven_ms(self) -> int:
        """Time for which the motor has been on since start-up, up to this moment.

        Forwards counts up and backwards down, modulo 2**30. A lease that was cut short or
        blocked counts only for as long as it ran.
        """

    def feedback(self) -> int:
        """What the axis's `feedback` gives. Never blocks, and is not called for `none`.

        pulses: changes of the one channel since start-up, both rising and falling, and so two a
            pulse. Bounce and spikes are left out. It only ever grows, modulo 2**30.
        quadrature: changes of both channels, four a pulse, up while A leads B, modulo 2**30.
        potentiometer: a fresh reading, from 0 to 65,535 for the whole supply.

        Changes are counted at all times, with or without a lease or power.
        """


class Servo(Protocol):
    """A hobby servo. It gets no pulse, from a reset on, until pulse() is first called."""

    def pulse(self, width_us: int) -> None:
        """Send pulses of 400 to 2,600 us at 50 Hz until told otherwise. 0 ends them.

        The tracker makes the ramps, with a new width every 100 ms, and decides when to rest.
        """

    def healthy(self) -> bool:
        """False if the servo cannot be driven, as when it has no pin."""


class Rtc(Protocol):
    """A real-time clock in UTC. Every method raises OSError when the chip does not answer."""

    has_memory: bool
    """Whether recall() and remember() work."""

    def read(self) -> int | None:
        """Seconds since 1970, or None if the time is unset, lost or not a real date."""

    def write(self, unix_seconds: int) -> None:
        """Set the time; the second starts now."""

    def recall(self) -> bytes:
        """The seven battery-backed bytes."""

    def remember(self, data: bytes) -> None:
        """Replace the seven battery-backed bytes."""


class LightSensor(Protocol):
    """A sun sensor's four cells, in order around the centre, from any one and in either sense."""

    def read(self) -> Sequence[float] | None:
        """Four levels from 0 to 1, or None while converting: ask again in 10 ms.

        Never blocks. Raises OSError when the converter does not answer.
        """


class Files(Protocol):
    """A flat folder. Failures raise OSError, with errno 2 for missing and 28 for full."""

    def read(self, name: str) -> bytes: ...

    def write(self, name: str, data: bytes) -> None: ...

    def append(self, name: str, data: bytes) -> None: ...

    def size(self, name: str) -> int: ...

    def remove(self, name: str) -> None: ...

    def rename(self, old: str, new: str) -> None:
        """Atomic, and replaces `new`."""


class Hardware(Protocol):
    """One tracker's parts. Sequences hold an entry per axis; None means not fitted.

    `wind_volts`, `battery`, `buttons`, `tilt` and `encoders` are read only if the settings name
    those parts, so hardware without them need not have the attributes.
    """

    home_switches: Sequence[Switch | None]
    limit_switches: Sequence[Switch | None]
    """At the positive end of travel; the home switch guards the negative end."""

    emergency_stop: Switch | None
    """Also true once after a press that has ended. The press itself halts the motors."""

    stow_contact: Switch | None
    wind_pulses: Callable[[], int] | None
    """Anemometer closures since start-up, modulo 2**30."""

    wind_volts: Callable[[], float] | None
    """The volts at a voltage anemometer's pin. `wind_pulses` is then None."""

    battery: Callable[[], float] | None
    """The volts at the battery's pin, behind its divider."""

    buttons: Sequence[Sequence[Switch | None]] | None
    """For each axis, its back and its forward button."""

    tilt: Callable[[], Sequence[float] | None] | None
    """The acceleration in g along the chip's own x, y and z, or None if there is no new sample.

    Raises OSError when the chip does not answer, and never waits long for it.
    """

    encoders: Sequence[Callable[[], tuple[int, str]] | None]
    """An AS5600's count, from 0 to 4,095, and its magnet: good, weak, strong or missing.

    Raises OSError when the chip does not answer, and never waits long for it.
    """

    gps: Callable[[], bytes] | None
    """NMEA bytes received since the last call, at most 512 at a time."""

    sensor: LightSensor | None
    rtc: Rtc
    files: Files
    cold_start: bool
    """False if only the processor restarted, so that the rotors kept their place."""

    @property
    def motors(self) -> Sequence[Motor | DcMotor | Servo]:
        """Each is of the kind that its axis's `drive` names."""

    def ticks_ms(self) -> int:
        """A millisecond counter that wraps at 2**30."""

    def sleep_ms(self, duration_ms: int) -> None:
        """Wait while the tracker keeps ticking. Only REPL commands call this."""
