"""The inputs that call for a stop or a stow: the end switches, the wind and the stow contact."""

from sunaxis import const
from sunaxis.motion import AxisFault
from sunaxis.timekeeping.clock import TICKS_MASK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from sunaxis.hardware import Settings, Switch
    from sunaxis.motion.axis import Axis
    from sunaxis.storage.memory import Memory
    from sunaxis.timekeeping.clock import Clock

GUST_MS = 3000
"""A gust is the mean wind over this long."""

# Room for the runs that are queued.
_MARGIN_S = const(0.2)


def watch_switches(axes: "Sequence[Axis]") -> None:
    """A switch that closes where its axis should not have reached it shows lost steps."""
    for axis in axes:
        at_home = axis.home_switch is not None and axis.home_switch()
        if (
            (at_home or (axis.limit_switch and axis.limit_switch()))
            and axis.trust
            and not axis.free
        ):
            angle_deg = axis.angle_deg()
            early_deg = angle_deg - axis.home_deg if at_home else axis.max_deg - angle_deg
            if early_deg > axis.margin_deg + _MARGIN_S * abs(axis.velocity_deg_s):
                raise AxisFault("limit-hit", axis.index)


class StormWatch:
    """Says whether the wind or the stow contact wants the mount stowed."""

    def __init__(
        self,
        wind_pulses: "Callable[[], int] | None",
        stow_contact: "Switch | None",
        settings: "Settings",
        clock: "Clock",
        memory: "Memory",
    ) -> None:
        self._pulses, self._contact = wind_pulses, stow_contact
        self._settings, self._clock, self._memory = settings, clock, memory
        self._sample = (clock.ticks, wind_pulses() if wind_pulses else 0)
        # The time may be unknown after a restart, so a hold-off begins afresh.
        self._windy_until_s = settings["wind.hold_off_s"] if memory["windy"] else 0
        self.wind_m_s: float | None = None
        self.cause: str | None = None
        """ "wind", "contact" or None."""
        self.ready = not wind_pulses
        """False until the wind has first been measured."""

    def watch(self) -> bool:
        """Bring `cause` up to date. Returns whether it has changed."""
        before, self.cause = self.cause, None
        if self._pulses and self._windy(self._pulses()):
            self.cause = "wind"
        elif self._contact and self._contact():
            self.cause = "contact"
        return self.cause != before

    def _windy(self, pulses: int) -> bool:
        clock, settings = self._clock, self._settings
        elapsed_ms = (clock.ticks - self._sample[0]) & TICKS_MASK
        if elapsed_ms >= GUST_MS:
            rate_hz = ((pulses - self._sample[1]) & TICKS_MASK) * 1000 / elapsed_ms
            self._sample, self.ready = (clock.ticks, pulses), True
            self.wind_m_s = wind_m_s = rate_hz * settings["wind.m_s_per_hz"]
            if wind_m_s >= settings["wind.gust_m_s"]:
                self._windy_until_s = clock.uptime_s + settings["wind.hold_off_s"]
        windy = clock.uptime_s < self._windy_until_s
        self._memory.keep("windy", windy)
        return windy
