"""The causes of a stow, and the monitor that says which of them holds."""

from collections import namedtuple

from sunaxis import const
from sunaxis.control.order import WIND

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.control.anemometer import Anemometer
    from sunaxis.control.battery import Battery
    from sunaxis.hardware import Settings, Switch
    from sunaxis.journal import Journal
    from sunaxis.storage.persistent_state import PersistentState
    from sunaxis.timekeeping.clock import Clock

_SILENT_S = const(60)
# For a while after a wind of this share of the limit, it is sampled this often. Otherwise a gust
# that fell across two samples could pass unseen.
_BREEZE_SHARE = const(0.6)
_BREEZE_S = const(600)
_BREEZE_MS = const(1000)
_CALM_MS = const(5000)

StowCause = namedtuple("StowCause", ("name", "position", "is_storm", "holds", "phrase"))
"""`position` is WIND or SNOW. A storm overrides a mirror's beam limit. The cause lasts for as long
as `holds(monitor)` is true. `phrase` follows "because of the"."""


class StowMonitor:
    """Watches the wind, here or at another tracker, the stow contact and the battery."""

    def __init__(
        self,
        anemometer: "Anemometer | None",
        stow_contact: "Switch | None",
        battery: "Battery | None",
        settings: "Settings",
        clock: "Clock",
        stored: "PersistentState",
        journal: "Journal",
    ) -> None:
        self._anemometer, self._contact, self.battery = anemometer, stow_contact, battery
        self._settings, self._clock, self._stored, self._journal = settings, clock, stored, journal
        # The time may be unknown after a restart, so a hold-off begins afresh.
        self._windy_until_s = settings["wind.hold_off_s"] if stored["windy"] else 0
        self._heard_s: int | None = None
        self._warned_until_s = self._doubted_until_s = self._breezy_until_s = 0
        self._battery_low = False
        self.wind_m_s: float | None = None
        self.wait_ms = _CALM_MS
        """How soon watch() must be called again."""
        self.cause: str | None = None
        """The name of the first row of STOW_CAUSES that holds."""
        self.row: StowCause | None = None
        self.ready = not (anemometer or settings["wind.source"])
        """False until the wind has first been measured, and heard of or given up on."""

    def watch(self) -> bool:
        """Bring `cause` up to date. Returns whether it has changed."""
        wind_m_s = self._anemometer.measure() if self._anemometer else None
        if wind_m_s is not None:
            self._judge_wind(wind_m_s)
        at_source = self._clock.uptime_s < self._doubted_until_s
        where = "at " + self._settings["wind.source"] if at_source else ""
        self._journal.warn("anemometer-silent", at_source or self.is_silent_anemometer, where)
        self._battery_low = bool(self.battery and self.battery.is_low())
        before, self.row = self.row, None
        for row in STOW_CAUSES:
            if row.holds(self):
                self.row = row
                break
        self.cause = self.row and self.row.name
        if not self.ready:
            awaited = self._needs_source() and self._heard_s is None and not self._is_silent()
            self.ready = not (awaited or (self._anemometer and self.wind_m_s is None))
        return self.row is not before

    def windy(self) -> bool:
        """Whether a gust here or at the source still holds the mount."""
        if not (self._anemometer or self._settings["wind.source"]):
            return False
        windy = self._clock.uptime_s < max(self._windy_until_s, self._warned_until_s)
        self._stored.set("windy", windy)
        return windy

    def hold_s(self) -> int | None:
        """How long its own anemometer will yet keep the mount stowed. None if there is none."""
        if self.wind_m_s is None:
            return None
        return max(self._windy_until_s - self._clock.uptime_s, 0)

    def sample_is_due(self) -> bool:
        """Whether a tick would now add a sample to the running mean of the wind."""
        return bool(self._anemometer and self._anemometer.is_due())

    @property
    def is_silent_anemometer(self) -> bool:
        """Whether its own anemometer has been still for too long to be believed."""
        return bool(self._anemometer and self._anemometer.silent)

    def hear(self, hold_s: int | None) -> None:
        """Take the hold_s() of the tracker that `wind.source` names; None if its mast is silent.

        A hold is never shortened, since a second, sheltered mast may have the same name.
        """
        if hold_s is None:
            self._doubted_until_s = self._clock.uptime_s + _SILENT_S
            return
        self._heard_s = self._clock.uptime_s
        self._warned_until_s = max(self._warned_until_s, self._heard_s + hold_s)

    def _judge_wind(self, wind_m_s: float) -> None:
        settings, self.wind_m_s = self._settings, wind_m_s
        if wind_m_s >= settings["wind.gust_m_s"]:
            self._windy_until_s = self._clock.uptime_s + settings["wind.hold_off_s"]
        if wind_m_s > _BREEZE_SHARE * settings["wind.gust_m_s"]:
            self._breezy_until_s = self._clock.uptime_s + _BREEZE_S
        breezy = self._clock.uptime_s < self._breezy_until_s
        # A voltage tells nothing of the time between two samples.
        self.wait_ms = _BREEZE_MS if breezy or settings["wind.type"] == "voltage" else _CALM_MS

    def _contact_is_closed(self) -> bool:
        return bool(self._contact and self._contact())

    def _needs_source(self) -> bool:
        return bool(self._settings["wind.source"] and self._settings["wind.stow_if_silent"])

    def _is_silent(self) -> bool:
        """Judged here, so that a network that has died cannot keep it from the tracker."""
        return self._needs_source() and self._clock.uptime_s - (self._heard_s or 0) > _SILENT_S

    def _battery_is_low(self) -> bool:
        return self._battery_low


STOW_CAUSES = (
    StowCause("wind", WIND, True, StowMonitor.windy, "wind"),
    StowCause("contact", WIND, True, StowMonitor._contact_is_closed, "stow contact"),
    StowCause("silence", WIND, True, StowMonitor._is_silent, "silence of wind.source"),
    # Flat, since the battery may be too weak to stow the mount when a storm does come.
    StowCause("battery", WIND, False, StowMonitor._battery_is_low, "low battery"),
)
"""In order of priority. Each beats a stow that was ordered, such as one for snow."""
