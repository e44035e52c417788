"""Measures the wind, by pulses or by a voltage. It is loaded only if an anemometer is fitted."""

from sunaxis import const
from sunaxis.timekeeping.clock import TICKS_MASK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.hardware import Hardware, Settings
    from sunaxis.storage.persistent_state import PersistentState
    from sunaxis.timekeeping.clock import Clock

# A gust is the mean wind over the first. It is sampled in ticks, at most once in the second.
_GUST_MS = const(3000)
_SAMPLE_MS = const(500)
_HOUR_S = const(3600)
_SILENT_H = const(36)
# This much above its zero, a voltage may still be only the converter's noise and offset.
_CALM_V = const(0.04)
# An output that rests above this many volts, and reads under half of that, has a cut wire.
_LIVE_ZERO_V = const(0.2)


class Anemometer:
    """Gives the running mean of the wind, and notices when that cannot be believed."""

    def __init__(
        self,
        hardware: "Hardware",
        settings: "Settings",
        clock: "Clock",
        stored: "PersistentState",
    ) -> None:
        self._settings, self._clock, self._stored = settings, clock, stored
        self._pulses = hardware.wind_pulses
        self._volts = None if self._pulses else hardware.wind_volts
        # The ticks of the last few seconds' samples, and the count or the volts at each.
        self._sample_ticks, self._samples = [clock.ticks], [self._read()]
        self._calm_since_s = 0
        self.silent = False
        """Whether it has been still for a day and a half, or has a cut wire."""

    def is_due(self) -> bool:
        """Whether enough time has passed since the last tick for another sample."""
        return self._clock.since_ms(self._clock.ticks) >= _SAMPLE_MS

    def measure(self) -> float | None:
        """Take a sample if one is due, and return the new mean once there is one.

        The mean is a running one, as a gust that fell across two fixed spans could pass unseen.
        """
        now, ticks, samples = self._clock.ticks, self._sample_ticks, self._samples
        if (now - ticks[-1]) & TICKS_MASK < _SAMPLE_MS:
            return None
        samples.append(self._read())
        ticks.append(now)
        while (now - ticks[1]) & TICKS_MASK >= _GUST_MS:
            del ticks[0], samples[0]
        elapsed_ms, settings = (now - ticks[0]) & TICKS_MASK, self._settings
        if elapsed_ms < _GUST_MS:
            return None
        if self._pulses:
            rate_hz = (int(samples[-1] - samples[0]) & TICKS_MASK) * 1000 / elapsed_ms
            wind_m_s: float = rate_hz * settings["wind.m_s_per_hz"]
            self._check(rate_hz > 0, False)
        else:
            volts, zero_v = sum(samples) / len(samples), settings["wind.zero_v"]
            wind_m_s = max(volts - zero_v, 0) * settings["wind.m_s_per_v"]
            self._check(volts > zero_v + _CALM_V, zero_v >= _LIVE_ZERO_V and volts < zero_v / 2)
        return wind_m_s

    def _read(self) -> float:
        read = self._pulses or self._volts
        return read() if read else 0

    def _check(self, turning: bool, cut: bool) -> None:
        """Count the hours of calm. They are stored, or daily power cuts would hide the silence."""
        now_s, calm_h = self._clock.uptime_s, self._stored["calm_h"]
        if turning:
            self._calm_since_s, calm_h = now_s, 0
        elif now_s - self._calm_since_s >= _HOUR_S:
            self._calm_since_s, calm_h = now_s, min(calm_h + 1, _SILENT_H)
        self._stored.set("calm_h", calm_h, False)
        self.silent = cut or calm_h >= _SILENT_H
