"""Holds the mount still, without telling the tracker anything, and times its ticks.

The axes say that they have no room for another run. The tracker ticks on and keeps its order,
so there is nothing to put back. Any cause for a stow frees the motors, and so does a silent PC.
A button at the mount still stops the tracker, but moves nothing until the hold has ended.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

CALLBACK_MS = 20
SLOW_TICK_MS = 50
LEASE_MS = 15000

_LONGEST_WAIT_MS = 500
_WIND_WINDOW_MS = 1000
_TICKS_MASK = 0x3FFFFFFF


class Gate:
    """Stands in front of one axis, and of its motor's queue. A DC motor has none."""

    def __init__(self, axis: "Any", slow_steps_s: float) -> None:
        self.axis, self.motor, self.slow_steps_s = axis, axis.motor, slow_steps_s
        self.has_room, self.power = axis.has_room, axis.power
        self.shut = self.slow = self.wants_rest = self.refused = False
        axis.has_room, axis.power = self.on_has_room, self.on_power
        if not axis.coasts:
            self.queue, self.motor.queue = self.motor.queue, self.on_queue

    def on_has_room(self) -> bool:
        self.refused = self.shut
        return not self.shut and self.has_room()

    def on_queue(self, steps: int, duration_ms: int) -> None:
        self.slow = abs(steps) * 1000 <= self.slow_steps_s * duration_ms
        self.queue(steps, duration_ms)

    def on_power(self, on: bool) -> None:
        # A tracker that cannot move keeps resting and waking its drivers, and rotors would twitch.
        self.wants_rest, self.refused = self.shut and not on, self.shut
        if not self.wants_rest:
            self.power(on)

    def may_shut(self) -> bool:
        """Whether the motor can stop after its last run without losing a step."""
        return self.slow or not self.axis.busy()

    def position(self) -> int:
        return self.motor.driven_ms() if self.axis.coasts else self.motor.position

    def open(self) -> None:
        self.shut = self.refused = False
        if self.wants_rest:
            self.on_power(False)

    def remove(self) -> None:
        self.open()
        _uncover(self.axis, "has_room", "power")
        _uncover(self.motor, "queue")


class Hold:
    """Stands in front of the tracker's tick. Inside `with hold:` the tracker does not tick."""

    def __init__(
        self, tracker: "Any", slow_steps_s: "list[float]", gust_hz: float, leave: "Callable"
    ) -> None:
        self.tracker, self.hardware, self.tick = tracker, tracker.hardware, tracker.tick
        self.gust_hz, self.leave = gust_hz, leave
        self.paused = True
        self.storm = False
        self.gates: list[Gate] = []
        self.held_at: list[int] | None = None
        self.callbacks = self.ticks = self.slow_ticks = 0
        self.longest_ms = self.busy_ms = self.wait_ms = 0
        self.heard_ms = self.ticked_ms = self.wind_ms = self.hardware.ticks_ms()
        self.pulses = self.wind_pulses()
        # The tick comes first, since its lease is what undoes the rest if this is cut short.
        tracker.tick = self.on_tick
        for axis in tracker.drive.axes:
            self.gates.append(Gate(axis, slow_steps_s[axis.index]))
        self.paused = False

    def __enter__(self) -> None:
        self.paused = True

    def __exit__(self, *_: object) -> None:
        self.paused, self.heard_ms = False, self.hardware.ticks_ms()

    def poll(self) -> "dict[str, Any]":
        """How things stand. Asking renews the lease."""
        with self:
            self.watch()
            held = self.held_at is not None
            return {
                "ticks_ms": self.hardware.ticks_ms(),
                "still": held and not any([gate.axis.busy() for gate in self.gates]),
                "moved": held and self.held_at != self.positions(),
                "state": self.tracker.state,
                "storm": self.storm,
                "pulses": self.wind_pulses(),
                "callbacks": self.callbacks,
                "ticks": self.ticks,
                "slow_ticks": self.slow_ticks,
                "longest_ms": self.longest_ms,
                "busy_ms": self.busy_ms,
            }

    def end(self) -> None:
        """Leave the tracker as it was. This may be called again, if it was cut short."""
        self.paused = True
        for gate in self.gates:
            gate.remove()
        _uncover(self.tracker, "tick")
        self.leave()

    def on_tick(self) -> int:
        if self.since(self.heard_ms) > LEASE_MS:
            self.end()
            return CALLBACK_MS
        self.callbacks += 1
        if not self.paused and self.since(self.ticked_ms) >= self.wait_ms:
            self.watch()
            self.timed_tick()
        return CALLBACK_MS

    def timed_tick(self) -> None:
        start_ms = self.hardware.ticks_ms()
        self.wait_ms = min(self.tick(), _LONGEST_WAIT_MS)
        self.ticked_ms, took_ms = self.hardware.ticks_ms(), self.since(start_ms)
        for gate in self.gates:
            if gate.refused:  # It would ask again at once, and keep the processor busy.
                gate.refused, self.wait_ms = False, _LONGEST_WAIT_MS
        self.ticks += 1
        self.slow_ticks += took_ms > SLOW_TICK_MS
        self.busy_ms += took_ms
        self.longest_ms = max(self.longest_ms, took_ms)

    def watch(self) -> None:
        """Shut the gates as soon as that is safe, and open them for good at a sign of a storm."""
        self.storm = self.storm or self.stormy()
        if self.held_at is None and all([gate.may_shut() for gate in self.gates]):
            self.held_at = self.positions()
            for gate in self.gates:
                gate.shut = True
        if self.storm:
            for gate in self.gates:
                gate.open()

    def stormy(self) -> bool:
        """Pulses and the contact are seen before the tracker sees them; the rest a tick after."""
        if self.tracker.stow_monitor.cause:
            return True
        if self.hardware.stow_contact and self.hardware.stow_contact():
            return True
        window_ms = self.since(self.wind_ms)
        if window_ms < _WIND_WINDOW_MS:
            return False
        before, self.pulses = self.pulses, self.wind_pulses()
        self.wind_ms = self.hardware.ticks_ms()
        return ((self.pulses - before) & _TICKS_MASK) * 1000 >= self.gust_hz * window_ms

    def wind_pulses(self) -> int:
        return self.hardware.wind_pulses() if self.hardware.wind_pulses else 0

    def positions(self) -> "list[int]":
        return [gate.position() for gate in self.gates]

    def since(self, ticks_ms: int) -> int:
        return (self.hardware.ticks_ms() - ticks_ms) & _TICKS_MASK


def _uncover(thing: object, *names: str) -> None:
    """Bring the class's own methods back into view."""
    for name in names:
        if name in thing.__dict__:
            delattr(thing, name)
