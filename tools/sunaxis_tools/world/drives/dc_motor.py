"""A DC motor's driver: timed runs (leases) on the virtual clock, and its feedback counters."""

import math
from collections.abc import Callable

from sunaxis_tools.world.drives.gearmotor import Gearmotor
from sunaxis_tools.world.errors import ContractError
from sunaxis_tools.world.timeline import BOARD_MS_S, INSTANT_S, TICKS_MASK, Timeline

_REVERSAL_S = 0.299
_HOLD_OFF_S = 0.002
"""The driver takes a change that follows another this closely for bounce."""


class DcMotor:
    """A simulated `sunaxis.hardware.DcMotor`. The physics, and its knobs, are in `gearmotor`.

    Knobs: `wake_ms`, `faulty` (it reports itself unhealthy and moves nothing), and
    `false_pulse_chance`, that the spike of a start gets through a single channel's filter.

    Records: starts, halts, running_s, and `runs`, the times at which each began and ended.
    """

    def __init__(
        self, gearmotor: Gearmotor, timeline: Timeline, false_pulse_chance: float
    ) -> None:
        self.gearmotor, self.axis, self._timeline = gearmotor, gearmotor.axis, timeline
        self.finds_itself = bool(gearmotor.end_switches_deg) or (
            gearmotor.feedback == "potentiometer"
        )
        self.wake_ms = self.halts = 0
        self.faulty = self.powered = False
        self.false_pulse_chance = false_pulse_chance
        self.runs: list[tuple[float, float]] = []
        self.settle, self.force = gearmotor.settle, gearmotor.force
        self.current_a, self.yielding_deg_s = gearmotor.current_a, gearmotor.yielding_deg_s
        self.holding_load = gearmotor.holding_load
        self.on_start: Callable[[], None] = lambda: None
        self._way = self._edges = self._counted = self._count_at_start = 0
        self._end_s, self._leased_s = -math.inf, 0.0

    @property
    def starts(self) -> int:
        return self.gearmotor.starts

    @property
    def running_s(self) -> float:
        self.settle()
        return self.gearmotor.running_s

    def run(self, way: int, duration_ms: int) -> None:
        now_s, renewed = self._timeline.now_s, self.busy()
        if way not in (1, -1) or type(duration_ms) is not int or not 10 <= duration_ms <= 500:
            raise ContractError(f"a lease is 10 to 500 whole ms one way, not {way, duration_ms}")
        if way == -self._way and now_s - self._end_s < _REVERSAL_S:
            raise ContractError("a DC motor was reversed without a pause")
        if not self.powered:
            raise ContractError("a DC motor was run with its bridge off")
        end_s = now_s + duration_ms * BOARD_MS_S
        self._leased_s += way * (end_s - (self._end_s if renewed else now_s))
        self._way, self._end_s = way, end_s
        self.runs.append((self.runs.pop()[0] if renewed else now_s, end_s))
        if not renewed and self.gearmotor.random.random() < self.false_pulse_chance:
            self._counted += 2
            self.gearmotor.miscounted_pulses += self.gearmotor.feedback == "pulses"
        self.gearmotor.drive(0 if self.faulty else way, end_s)
        if not renewed:
            self.on_start()

    def busy(self) -> bool:
        return self._timeline.now_s < self._end_s - INSTANT_S

    def halt(self) -> None:
        if self.busy():
            now_s = self._timeline.now_s
            self.halts += 1
            self._leased_s -= self._way * (self._end_s - now_s)
            self._end_s, self.runs[-1] = now_s, (self.runs[-1][0], now_s)
            self.gearmotor.drive(0)

    def driven_ms(self) -> int:
        left_s = max(self._end_s - self._timeline.now_s, 0)
        return round((self._leased_s - self._way * left_s) / BOARD_MS_S) & TICKS_MASK

    def feedback(self) -> int:
        gearmotor = self.gearmotor
        if gearmotor.feedback == "potentiometer":
            return round(gearmotor.pot_level() * 65535)
        gearmotor.settle()
        if gearmotor.feedback == "quadrature":
            return (gearmotor.count - self._count_at_start) & TICKS_MASK
        if gearmotor.feedback != "pulses":
            raise ContractError("this motor has no feedback")
        # A bounce that outlasts the hold-off is taken for a whole pulse.
        each = 3 if gearmotor.bounce_s > _HOLD_OFF_S else 1
        # The count never falls: a lost pulse takes its second edge from the next.
        self._counted += each * max(gearmotor.edges - self._edges, 0)
        self._edges = max(gearmotor.edges, self._edges)
        return self._counted & TICKS_MASK

    def power(self, on: bool) -> None:
        self.powered = bool(on)
        if not on:
            self.halt()

    def healthy(self) -> bool:
        return not self.faulty

    def home_closed(self) -> bool:
        self.settle()
        return self.axis.home_closed()

    def limit_closed(self) -> bool:
        self.settle()
        return self.axis.limit_closed()

    def reset(self) -> None:
        """What a restart of the processor does: the bridge goes off, and counts start afresh."""
        self.power(False)
        self.settle()
        self._edges, self._count_at_start = self.gearmotor.edges, self.gearmotor.count
        self._counted, self._leased_s = 0, 0.0

    def lose_power(self) -> None:
        self.reset()
