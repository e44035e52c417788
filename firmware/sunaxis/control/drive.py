"""All the axes together: when to queue their next runs, and when to power them."""

from sunaxis.control.axis import SLEW_S, Axis

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from sunaxis.hardware import Motor

LEAD_MS = 60
"""A run is queued this long before the last ends: time for a slow tick and a collection."""

_FOLLOW_MS = 1930
_CREEP_S = 0.6
_SETTLE_MS = 150


class Drive:
    """Only finite runs are ever queued, so a mount whose tracker dies stops within two seconds."""

    def __init__(self, motors: "Sequence[Motor]") -> None:
        self.axes = [Axis(motor, index + 1) for index, motor in enumerate(motors)]
        self.left_ms = 0
        self.powered = False
        self.healthy = self.resting = self.creeping = True
        # False once the rotors may have shifted a little, as they do in a power cut.
        self.exact = True

    def known(self) -> bool:
        for axis in self.axes:
            if not axis.known:
                return False
        return True

    def gentle(self) -> bool:
        """Whether the motors could stop dead without losing a step."""
        for axis in self.axes:
            if axis.fast():
                return False
        return True

    def busy(self) -> bool:
        """Whether pulses are still going out, as they do for a moment after a halt on an ESP32."""
        return any([axis.motor.busy() for axis in self.axes])

    def angles_deg(self) -> list[float]:
        """The axis angles at this moment, part of the way through the queued runs."""
        left_s = max(self.left_ms, 0) / 1000
        return [axis.angle_deg() - axis.velocity_deg_s * left_s for axis in self.axes]

    def elapse(self, elapsed_ms: int) -> int:
        """Let time pass. Returns how soon this must be called again, or 0 if it need not be."""
        self.left_ms = max(self.left_ms - elapsed_ms, -_SETTLE_MS)
        if self.left_ms == -_SETTLE_MS and self.powered:
            self.halt()
            self._power(False)
        return self.left_ms + _SETTLE_MS if self.powered else 0

    def release(self) -> None:
        """Give up every goal, and so brake to rest."""
        for axis in self.axes:
            axis.release()

    def halt(self) -> None:
        """Stop dead."""
        for axis in self.axes:
            if axis.motor.busy():
                axis.motor.halt()
                self.left_ms = 0
            axis.velocity_deg_s = 0.0

    def crash_stop(self) -> None:
        """Stop dead at any speed. A rotor that was running fast may slip, so it is then lost."""
        for axis in self.axes:
            if axis.fast():
                axis.known = False
            axis.release()
        self.halt()

    def check_drivers(self) -> None:
        self.healthy = all([axis.motor.healthy() for axis in self.axes])
        if not self.healthy:
            self.exact = False
            if self.powered:
                for axis in self.axes:
                    axis.known = False
                self.crash_stop()

    def advance(self, may_move: "Callable[[], bool]", brake: bool) -> int:
        """Queue the next runs. Returns when to call again, or 0 if every axis is at its goal.

        may_move() is asked once the runs are planned, and also at rest.
        """
        lead_ms = max(self.left_ms, 0)
        duration_ms = self._plan(lead_ms, brake)
        self.resting = not (duration_ms or lead_ms or brake)
        if not may_move() and duration_ms:
            return 10
        if not duration_ms:
            for axis in self.axes:
                axis.velocity_deg_s = 0.0
            return lead_ms
        if not self.powered:
            return self._wake()
        for axis in self.axes:
            if not axis.motor.has_room():
                return 10
        for axis in self.axes:
            axis.run(duration_ms, lead_ms)
        self.left_ms = lead_ms + duration_ms
        return max(self.left_ms - LEAD_MS, 10)

    def _plan(self, lead_ms: int, brake: bool) -> int:
        need_s = effort = 0.0
        for axis in self.axes:
            need_s = max(need_s, axis.prepare(lead_ms / 1000, brake))
            effort = max(effort, axis.effort())
        self.creeping = creep = need_s <= _CREEP_S
        if not creep:
            duration_ms = round(SLEW_S * 1000)
        elif effort and need_s < 0.05:
            # A long run at speed would hold more steps than a motor takes.
            duration_ms = _FOLLOW_MS if effort < 0.1 else 500
        else:
            # Only homing, which looks at its switch after every step, needs very short runs.
            least_ms = 10 if self.axes[0].free or self.axes[-1].free else 100
            duration_ms = max(int(need_s * 1000) + 1, least_ms) if need_s else 0
        for axis in self.axes:
            axis.plan(duration_ms / 1000, creep)
        return duration_ms

    def _wake(self) -> int:
        self.check_drivers()
        if self.healthy:
            self.left_ms = max(axis.motor.wake_ms for axis in self.axes) + LEAD_MS
            self._power(True)
        return max(self.left_ms - LEAD_MS, 10)

    def _power(self, on: bool) -> None:
        # Cut short by Ctrl-C, this leaves `powered` false, and the next move powers up again.
        self.powered = False
        for axis in self.axes:
            axis.motor.power(on)
        self.powered = on
