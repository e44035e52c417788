"""A stepper and its driver: runs of pulses, played against the virtual clock."""

import math
from collections.abc import Callable

from sunaxis_tools.world.axis import Axis
from sunaxis_tools.world.errors import ContractError
from sunaxis_tools.world.timeline import BOARD_MS_S, INSTANT_S, Timeline

_REST_S = 0.003
"""A longer gap between two runs is a stop."""
_POWERED_A = 1.0
_SLIPPING_DEG_S = 10.0


class Motor:
    """A simulated `sunaxis.hardware.Motor`. Pulses reach the axis on demand, in settle().

    Knobs: `wake_ms`, and `faulty` (the driver reports itself unhealthy and moves nothing).

    Records: starts, powered_s, halts, peak_rate_deg_s and peak_acceleration_deg_s2. The peaks
    are of what was commanded, from run to run, less one step of rounding in each; halts do not
    count. A start is a rise to full current.
    """

    finds_itself = False
    """Whether the firmware can find the axis's position even without a home switch."""

    holding_load = 1.5
    """The wind load that makes the rotor slip. Friction in the gears now helps it."""

    def __init__(self, axis: Axis, timeline: Timeline) -> None:
        self.axis = axis
        self.position = 0
        self.wake_ms = 2
        self.faulty = False
        self.powered = False
        self.starts = self.halts = 0
        self.on_start: Callable[[], None] = lambda: None
        self._timeline = timeline
        self._runs: list[tuple[int, float, float]] = []  # steps, start_s, length_s
        self._sent = 0  # of the first run
        self._unsettled_steps = 0
        self._end_s = self._room_s = -math.inf
        self._awake_s = math.inf
        self._powered_since_s = self._powered_before_s = 0.0
        self._last_run = (0.0, -math.inf, math.inf)  # steps a second, end_s, length_s
        self._peak_rate = self._peak_acceleration = 0.0

    def has_room(self) -> bool:
        return self._timeline.now_s >= self._room_s - INSTANT_S

    def busy(self) -> bool:
        return self._timeline.now_s < self._end_s - INSTANT_S

    def queue(self, steps: int, duration_ms: int) -> None:
        if type(steps) is not int or not steps or not -10_000 <= steps <= 10_000:
            raise ContractError(f"a run takes 1 to 10,000 whole steps, not {steps!r}")
        if type(duration_ms) is not int or not 10 <= duration_ms <= 2000:
            raise ContractError(f"a run lasts 10 to 2,000 whole ms, not {duration_ms!r}")
        now_s = self._timeline.now_s
        if now_s < self._room_s - INSTANT_S:
            raise ContractError("a third run was queued while two were waiting")
        start_s = self._room_s = self._end_s if self._end_s > now_s else now_s
        length_s = duration_ms * BOARD_MS_S
        self._end_s = start_s + length_s
        self._runs.append((steps, start_s, length_s))
        self._unsettled_steps += abs(steps)
        self.position += steps

    def halt(self) -> None:
        self.settle()
        if self._runs:
            self.halts += 1
            self.position -= sum(run[0] for run in self._runs) - self._sent
            self._runs.clear()
            self._last_run = (0.0, -math.inf, math.inf)
        self._sent = self._unsettled_steps = 0
        self._end_s = self._room_s = -math.inf

    def power(self, on: bool) -> None:
        if on == self.powered:
            return
        if self._runs:
            self.settle()
        now_s = self._timeline.now_s
        self._powered_before_s = self.powered_s
        self._powered_since_s = now_s
        self.powered = bool(on)
        self.starts += self.powered
        self._awake_s = now_s + self.wake_ms * BOARD_MS_S - INSTANT_S if on else math.inf
        if on:
            self.on_start()

    def current_a(self) -> float:
        """What it draws from the battery now."""
        return _POWERED_A * self.powered

    def yielding_deg_s(self) -> float:
        """How fast the axis goes under a load that is 1 more than it holds."""
        return _SLIPPING_DEG_S

    def force(self, angle_deg: float) -> None:
        """Turn the axis from outside, so that the rotor slips."""
        self.settle()
        self.axis.slip(angle_deg)

    def healthy(self) -> bool:
        return not self.faulty

    def home_closed(self) -> bool:
        """The axis's home switch at this moment."""
        axis = self.axis
        if self._unsettled_steps * axis.step_deg > axis.clearance_deg:
            self.settle()
        return axis.home_closed()

    def limit_closed(self) -> bool:
        """The axis's limit switch at this moment."""
        axis = self.axis
        if self._unsettled_steps * axis.step_deg > axis.clearance_deg:
            self.settle()
        return axis.limit_closed()

    def reset(self) -> None:
        """What a restart of the processor does: the pulses stop and the count is forgotten."""
        self.halt()
        self.power(False)
        self.position = 0

    def lose_power(self) -> None:
        self.reset()
        self.axis.lose_phase()

    def runs_waiting(self) -> int:
        """How many runs have yet to end."""
        return self.busy() + (not self.has_room())

    def settle(self) -> None:
        """Pass every pulse that has been sent by now on to the axis."""
        runs = self._runs
        if not runs:
            return
        now_s = self._timeline.now_s
        batch = finished = 0
        for run in runs:
            steps, start_s, length_s = run
            ended = now_s >= start_s + length_s - INSTANT_S
            sent = steps if ended else _sent_by(run, now_s)
            fresh = sent - self._sent
            if start_s < self._awake_s or self.faulty:
                fresh = self._effective_steps(run, sent)
            # Backlash and hard stops depend on the path, so only steps of one sign are added up.
            if batch * fresh < 0:
                self.axis.step(batch)
                batch = 0
            batch += fresh
            if not ended:
                self._sent = sent
                break
            self._sent = 0
            self._record_peaks(steps / length_s, start_s, length_s)
            finished += 1
        if batch:
            self.axis.step(batch)
        del runs[:finished]
        self._unsettled_steps = 0
        for steps, _, _ in runs:
            self._unsettled_steps += abs(steps)

    @property
    def powered_s(self) -> float:
        """Time spent at full current."""
        spell_s = self._timeline.now_s - self._powered_since_s if self.powered else 0.0
        return self._powered_before_s + spell_s

    @property
    def running_s(self) -> float:
        return self.powered_s

    @property
    def peak_rate_deg_s(self) -> float:
        self.settle()
        return self._peak_rate * self.axis.step_deg

    @property
    def peak_acceleration_deg_s2(self) -> float:
        self.settle()
        rate, _, length_s = self._last_run
        stopping = 0.0 if self.busy() else _acceleration_from_rest(rate, length_s)
        return max(self._peak_acceleration, stopping) * self.axis.step_deg

    def _effective_steps(self, run: tuple[int, float, float], sent: int) -> int:
        """Those of a run's new pulses that found the driver awake. The rest are lost."""
        asleep = abs(sent if self.faulty else _sent_by(run, self._awake_s))
        kept = abs(sent) - min(max(asleep, abs(self._sent)), abs(sent))
        self.axis.lost_steps += abs(sent - self._sent) - kept
        return kept if sent > 0 else -kept

    def _record_peaks(self, rate: float, start_s: float, length_s: float) -> None:
        last_rate, last_end_s, last_length_s = self._last_run
        self._last_run = (rate, start_s + length_s, length_s)
        least_rate = abs(rate) - 1 / length_s
        if least_rate > self._peak_rate:
            self._peak_rate = least_rate
        if start_s - last_end_s > _REST_S:
            acceleration = max(
                _acceleration_from_rest(rate, length_s),
                _acceleration_from_rest(last_rate, last_length_s),
            )
        else:
            change = abs(rate - last_rate) - 1 / length_s - 1 / last_length_s
            acceleration = 2 * change / (length_s + last_length_s)
        if acceleration > self._peak_acceleration:
            self._peak_acceleration = acceleration


def _sent_by(run: tuple[int, float, float], time_s: float) -> int:
    """Pulses of a run that are out by then; each is in the middle of its share of the time."""
    steps, start_s, length_s = run
    share = (time_s - start_s) / length_s
    return 0 if share <= 0 else steps if share >= 1 else round(steps * share)


def _acceleration_from_rest(rate: float, length_s: float) -> float:
    """The steady acceleration from rest that gives a run this mean rate, less one step."""
    return 2 * (abs(rate) - 1 / length_s) / length_s
