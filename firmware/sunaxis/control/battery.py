"""Judges the battery by its resting voltage. It is loaded only if one is measured."""

from sunaxis import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from sunaxis.hardware import Settings
    from sunaxis.journal import Journal
    from sunaxis.motion.axis_group import AxisGroup
    from sunaxis.storage.persistent_state import PersistentState
    from sunaxis.timekeeping.clock import Clock

# A battery takes this long to recover from a motor's load, and to be believed low, and charged.
_RECOVER_S = const(3)
_LOW_S = const(20)
_CHARGED_S = const(60)
# No battery that runs the board is below this share of `battery.low_v`: it is a cut wire.
_PLAUSIBLE_SHARE = const(0.25)
_SAMPLES = const(4)


class Battery:
    """Says when the battery is low, with hysteresis that outlives a restart."""

    def __init__(
        self,
        pin_volts: "Callable[[], float]",
        settings: "Settings",
        drive: "AxisGroup",
        clock: "Clock",
        stored: "PersistentState",
        journal: "Journal",
    ) -> None:
        self._pin_volts, self._settings, self._drive = pin_volts, settings, drive
        self._clock, self._stored, self._journal = clock, stored, journal
        self.volts: float | None = None
        """The last reading with no heavy load, or None if there is none to believe."""
        # The first reading is taken before any motor runs, so a low one is believed at once.
        self._read_at_s, self._change_at_s = 0, 0 if not stored["battery_low"] else _CHARGED_S

    def is_low(self) -> bool:
        """Read the battery if that is due, and say whether the mount must stow and rest."""
        now_s = self._clock.uptime_s
        if not self._drive.creeping:
            self._read_at_s = now_s + _RECOVER_S
        elif now_s >= self._read_at_s:
            self._read_at_s = now_s + 1
            self._judge(now_s)
        return bool(self._stored["battery_low"])

    def _judge(self, now_s: int) -> None:
        settings, low = self._settings, self._stored["battery_low"]
        pin_volts = sum([self._pin_volts() for _ in range(_SAMPLES)]) / _SAMPLES
        volts = pin_volts * settings["battery.divider"]
        unknown = volts < _PLAUSIBLE_SHARE * settings["battery.low_v"]
        self.volts = None if unknown else volts
        if low:
            crossed = unknown or volts > settings["battery.resume_v"]
        else:
            crossed = not unknown and volts < settings["battery.low_v"]
        if crossed and now_s >= self._change_at_s:
            low, crossed = not low, False
            self._stored.set("battery_low", low)
        if not crossed:
            self._change_at_s = now_s + (_CHARGED_S if low else _LOW_S)
        self._journal.warn("battery-unknown", unknown)
        self._journal.warn("battery-low", low, "%.1f V" % volts if low else "")
