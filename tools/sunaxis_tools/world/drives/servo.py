"""A hobby servo, which turns to the angle that the width of its pulses commands."""

import math
from collections.abc import Mapping
from typing import Any

from sunaxis_tools.world.axis import Axis
from sunaxis_tools.world.drives.linkages import Gears
from sunaxis_tools.world.errors import ContractError
from sunaxis_tools.world.timeline import Timeline

_FRAME_S = 0.02
_MOVING_A = 0.5
_YIELDING_DEG_S = 10.0


class Servo:
    """A simulated `sunaxis.hardware.Servo`.

    It runs at full speed until its own potentiometer is within the dead band of the pulse.
    Without pulses its gears hold it.

    Knobs: `faulty`, `dead_band_us`, `speed_us_s`, and `ends_us`, the real pulses at the limits.
    Records: starts, running_s, pulsed_s, and `first_jumps_deg`: how far the first pulse after each
    start of the board sent it.
    """

    finds_itself = True
    halts = 0
    holding_load = 1.5

    def __init__(
        self,
        own: Mapping[str, Any],
        dead_band_us: float,
        axis: Axis,
        linkage: Gears,
        timeline: Timeline,
    ) -> None:
        self.axis, self._linkage, self._timeline = axis, linkage, timeline
        self.faulty = False
        self.dead_band_us, self.speed_us_s = dead_band_us, 2000.0
        self.ends_us: tuple[float, float] = (own["servo_min_us"], own["servo_max_us"])
        self._strokes = [linkage.stroke(own[end]) for end in ("min_deg", "max_deg")]
        self.width_us = self.starts = 0
        self.running_s = self.pulsed_s = 0.0
        self.first_jumps_deg: list[float] = []
        self._fresh, self._chasing = True, False
        self._now_s, self._heard_s, self._moved_s = timeline.now_s, 0.0, -math.inf

    @property
    def powered(self) -> bool:
        return self.width_us > 0

    def pulse(self, width_us: int) -> None:
        if type(width_us) is not int or not (width_us == 0 or 400 <= width_us <= 2600):
            raise ContractError(f"a pulse lasts 400 to 2,600 whole us, not {width_us!r}")
        self.settle()
        if width_us and self._fresh:
            self._fresh = False
            self.first_jumps_deg.append(abs(self._angle_deg(width_us) - self.axis.drive_deg))
        if width_us and self.axis.held:
            from_deg = self._angle_deg(self.width_us) if self.width_us else self.axis.drive_deg
            lost_deg = abs(self._angle_deg(width_us) - from_deg)
            self.axis.lost_steps += round(lost_deg / self.axis.step_deg)
        self.width_us, self._chasing = width_us, width_us > 0
        self._heard_s = math.ceil(self._now_s / _FRAME_S) * _FRAME_S

    def healthy(self) -> bool:
        return not self.faulty

    def settle(self) -> None:
        """Bring the servo, and with it the axis, up to the present."""
        before_s, self._now_s = self._now_s, self._timeline.now_s
        self.pulsed_s += (self._now_s - before_s) * self.powered
        span_s = self._now_s - max(before_s, self._heard_s)
        if not self._chasing or span_s <= 0 or self.faulty or self.axis.held:
            return
        at_us = self._width_us(self.axis.drive_deg)
        if self.axis.resists(self._angle_deg(self.width_us) - self.axis.drive_deg):
            return
        wanted_us = max(abs(self.width_us - at_us) - self.dead_band_us / 2, 0)
        moved_us = min(wanted_us, self.speed_us_s * span_s)
        self._chasing = moved_us < wanted_us
        if moved_us:
            # A ramp is one start, however many pulses it takes.
            self.starts += self._heard_s - self._moved_s > 1
            self._moved_s = self._now_s - span_s + moved_us / self.speed_us_s
            self.running_s += moved_us / self.speed_us_s
            at_us += math.copysign(moved_us, self.width_us - at_us)
            self.axis.slip(self._angle_deg(at_us) - self.axis.drive_deg)

    def yielding_deg_s(self) -> float:
        """How fast the axis goes under a load that is 1 more than it holds."""
        return _YIELDING_DEG_S

    def force(self, angle_deg: float) -> None:
        """Turn the axis from outside. A servo that has pulses comes back."""
        self.settle()
        self.axis.slip(angle_deg)
        self._chasing = self.powered

    def current_a(self) -> float:
        """What it draws from the battery now."""
        self.settle()
        return _MOVING_A * self._chasing

    def busy(self) -> bool:
        """Its pulses come from a timer, which nothing that the board does can disturb."""
        return False

    def halt(self) -> None:
        """The emergency stop leaves it holding, since a limp servo would drop its load."""

    def home_closed(self) -> bool:
        return False

    def limit_closed(self) -> bool:
        self.settle()
        return self.axis.limit_closed()

    def reset(self) -> None:
        self.pulse(0)
        self._fresh = True

    def lose_power(self) -> None:
        self.reset()

    def _ends(self) -> tuple[float, float]:
        return (self.ends_us[1], self.ends_us[0]) if self.axis.reversed else self.ends_us

    def _width_us(self, angle_deg: float) -> float:
        (low, high), (first_us, last_us) = self._strokes, self._ends()
        share = (self._linkage.stroke(angle_deg) - low) / (high - low)
        return first_us + share * (last_us - first_us)

    def _angle_deg(self, width_us: float) -> float:
        (low, high), (first_us, last_us) = self._strokes, self._ends()
        share = (width_us - first_us) / (last_us - first_us)
        return self._linkage.angle_deg(low + share * (high - low))
