"""The inputs that overrule everything else: emergency stop, limit switches, wind, stow contact."""

from sunaxis.control.clock import TICKS_MASK
from sunaxis.control.faults import Fault

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.control.tracker import Tracker

# A gust is the mean wind over three seconds.
_GUST_MS = 3000
# Room for a switch's scatter and hysteresis.
_MARGIN_DEG = 0.5


class Safety:
    def __init__(self, tracker: "Tracker") -> None:
        self._tracker = tracker
        self._hardware = hardware = tracker.hardware
        self._sample = (hardware.ticks_ms(), hardware.wind_pulses() if hardware.wind_pulses else 0)
        self._windy_until_s = 0
        self.wind_m_s: float | None = None
        self.stow_for: str | None = None

    def watch(self) -> None:
        """Raise a Fault if the mount must stop, and keep `stow_for` up to date."""
        hardware, tracker = self._hardware, self._tracker
        if hardware.emergency_stop and hardware.emergency_stop():
            if tracker.latch.name != "emergency-stop":
                raise Fault("emergency-stop", "")
        if tracker.drive.powered:
            self._watch_limits()
        reason = None
        if hardware.wind_pulses and self._windy(hardware.wind_pulses()):
            reason = "wind"
        elif hardware.stow_contact and hardware.stow_contact():
            reason = "contact"
        if reason != self.stow_for:
            self.stow_for = reason
            tracker.journal.note("stow" if reason else "stow-over", reason or "")

    def _windy(self, pulses: int) -> bool:
        clock, settings = self._tracker.clock, self._tracker.settings
        elapsed_ms = (clock.ticks - self._sample[0]) & TICKS_MASK
        if elapsed_ms >= _GUST_MS:
            rate_hz = ((pulses - self._sample[1]) & TICKS_MASK) * 1000 / elapsed_ms
            self._sample = (clock.ticks, pulses)
            self.wind_m_s = wind_m_s = rate_hz * settings["wind.m_s_per_hz"]
            if wind_m_s >= settings["wind.gust_m_s"]:
                self._windy_until_s = clock.uptime_s + settings["wind.hold_off_s"]
        return clock.uptime_s < self._windy_until_s

    def _watch_limits(self) -> None:
        """A switch that closes where the axis should not have reached it shows lost steps."""
        hardware = self._hardware
        for index, axis in enumerate(self._tracker.drive.axes):
            home, limit = hardware.home_switches[index], hardware.limit_switches[index]
            at_home = home is not None and home()
            if (at_home or (limit and limit())) and axis.known and not axis.free:
                angle_deg = axis.angle_deg()
                early_deg = angle_deg - axis.home_deg if at_home else axis.max_deg - angle_deg
                if early_deg > _MARGIN_DEG + 0.2 * abs(axis.velocity_deg_s):
                    axis.known = False
                    raise Fault("limit-hit", "axis %d at %.1f deg" % (index + 1, angle_deg))
