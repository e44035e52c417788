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
SAMPLE_MS = 500
"""The mean is taken at every tick, but no more often than this."""

# Room for the runs that are queued.
_MARGIN_S = const(0.2)
_SILENT_S = const(60)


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
    """Says whether the wind, here or at another tracker, or the stow contact wants a stow."""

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
        self._samples = [(clock.ticks, wind_pulses() if wind_pulses else 0)]
        # The time may be unknown after a restart, so a hold-off begins afresh.
        self._windy_until_s = settings["wind.hold_off_s"] if memory["windy"] else 0
        self._heard_s: int | None = None
        self._warned_until_s = 0
        self.wind_m_s: float | None = None
        self.cause: str | None = None
        """ "wind", "contact", "silence" or None."""
        self.ready = not (wind_pulses or settings["wind.source"])
        """False until the wind has first been measured, and heard of or given up on."""

    def watch(self) -> bool:
        """Bring `cause` up to date. Returns whether it has changed."""
        before, settings, now_s = self.cause, self._settings, self._clock.uptime_s
        # Silence is judged here, so that a network that has died cannot keep it from the tracker.
        relies = settings["wind.source"] and settings["wind.stow_if_silent"]
        if self.windy():
            self.cause = "wind"
        elif self._contact and self._contact():
            self.cause = "contact"
        elif relies and now_s - (self._heard_s or 0) > _SILENT_S:
            self.cause = "silence"
        else:
            self.cause = None
        awaited = relies and self._heard_s is None and now_s <= _SILENT_S
        self.ready = self.ready or not (awaited or (self._pulses and self.wind_m_s is None))
        return self.cause != before

    def windy(self) -> bool:
        """Measure the wind, and say whether a gust here or at the source still holds the mount."""
        if self._pulses:
            self._measure(self._pulses())
        elif not self._settings["wind.source"]:
            return False
        windy = self._clock.uptime_s < max(self._windy_until_s, self._warned_until_s)
        self._memory.keep("windy", windy)
        return windy

    def hold_s(self) -> int | None:
        """How long its own anemometer will yet keep the mount stowed. None if there is none."""
        if self.wind_m_s is None:
            return None
        return max(self._windy_until_s - self._clock.uptime_s, 0)

    def hear(self, hold_s: int) -> None:
        """Take the hold_s() of the tracker that `wind.source` names."""
        self._heard_s = self._clock.uptime_s
        self._warned_until_s = self._heard_s + hold_s

    def _measure(self, pulses: int) -> None:
        """A running mean, as a gust that fell across two fixed spans could pass unseen."""
        clock, settings, samples = self._clock, self._settings, self._samples
        if (clock.ticks - samples[-1][0]) & TICKS_MASK < SAMPLE_MS:
            return
        samples.append((clock.ticks, pulses))
        while (clock.ticks - samples[1][0]) & TICKS_MASK >= GUST_MS:
            del samples[0]
        elapsed_ms = (clock.ticks - samples[0][0]) & TICKS_MASK
        if elapsed_ms >= GUST_MS:
            rate_hz = ((pulses - samples[0][1]) & TICKS_MASK) * 1000 / elapsed_ms
            self.wind_m_s = wind_m_s = rate_hz * settings["wind.m_s_per_hz"]
            if wind_m_s >= settings["wind.gust_m_s"]:
                self._windy_until_s = clock.uptime_s + settings["wind.hold_off_s"]
