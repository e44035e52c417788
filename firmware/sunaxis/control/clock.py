"""UTC to a few hundredths of a second, from an RTC that gives only whole seconds."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from sunaxis.hardware import Hardware

TICKS_MASK = 0x3FFFFFFF

_POLL_MS = 20
# A 50 ppm processor crystal strays by 30 ms between readings.
_SYNC_MS = 600_000
_RETRY_MS = 5000
_COAST_S = 3600
_JUMP_MS = 2000
_DOUBTS = 3


class Clock:
    """Counts ticks from the last edge of the RTC's second, and says when not to trust it."""

    def __init__(self, hardware: "Hardware", not_before: int, doubted: bool) -> None:
        self._hardware = hardware
        self._not_before = not_before
        self.fault: str | None = "clock-jump" if doubted else None
        self.ready = False
        self.failures = 0
        self.ticks = hardware.ticks_ms()
        self.seconds = self.ms = self.uptime_s = self._synced_s = 0
        # Each is (ticks, seconds) and replaced whole, so Ctrl-C cannot split it.
        self._edge = self._start = (self.ticks, 0)

    def update(self) -> int:
        """Bring the time up to date. Returns the milliseconds since the last update."""
        ticks = self._hardware.ticks_ms()
        elapsed_ms = (ticks - self.ticks) & TICKS_MASK
        self.ticks = ticks
        since_ms = (ticks - self._edge[0]) & TICKS_MASK
        self.seconds, self.ms = self._edge[1] + since_ms // 1000, since_ms % 1000
        up_ms = (ticks - self._start[0]) & TICKS_MASK
        self.uptime_s = self._start[1] + up_ms // 1000
        if up_ms > 3_600_000:
            # Ticks wrap after twelve days, so no anchor may grow old.
            self._start = ((ticks - up_ms % 1000) & TICKS_MASK, self.uptime_s)
            self._edge = ((ticks - self.ms) & TICKS_MASK, self.seconds)
        return elapsed_ms

    def offset_ms(self, unix_seconds: int, ticks: int) -> int:
        """How far a time that held at these ticks is ahead of this clock."""
        since_ms = ((ticks - self._edge[0] + 60_000) & TICKS_MASK) - 60_000
        return (unix_seconds - self._edge[1]) * 1000 - since_ms

    def set(self, unix_seconds: int) -> None:
        """Set the RTC at the start of this second, and trust it. OSError if it is silent."""
        ticks = self._hardware.ticks_ms()
        self._hardware.rtc.write(unix_seconds)
        self._adopt(unix_seconds, ticks)

    def trust_again(self) -> None:
        """Forget any doubt, and start afresh from what the RTC says."""
        self.fault, self.ready, self._not_before = None, False, 0

    def keep(self) -> "Generator[int, None, None]":
        """Stay in step with the RTC for ever."""
        while True:
            try:
                problem = yield from self._synchronise()
            except OSError:
                problem = "clock-missing"
            if problem:
                self._doubt(problem)
            yield _RETRY_MS if problem else _SYNC_MS

    def _synchronise(self) -> "Generator[int, None, str | None]":
        if self.ready and self.ms < 900:
            yield 940 - self.ms
        rtc, ticks_ms = self._hardware.rtc, self._hardware.ticks_ms
        before, before_ticks = rtc.read(), ticks_ms()
        # Long enough for a few edges, in case a slow tick hides one.
        for _ in range(200):
            if before is None:
                break
            yield _POLL_MS
            seconds, ticks = rtc.read(), ticks_ms()
            gap_ms = (ticks - before_ticks) & TICKS_MASK
            if seconds == before + 1 and gap_ms <= 3 * _POLL_MS:
                return self._judge(before + 1, (ticks - gap_ms // 2) & TICKS_MASK)
            before, before_ticks = seconds, ticks
        return "clock-unset"

    def _judge(self, seconds: int, ticks: int) -> str | None:
        if self.ready:
            slack_ms = _JUMP_MS + (self.uptime_s - self._synced_s) // 10
            if abs(self.offset_ms(seconds, ticks)) > slack_ms:
                return "clock-jump"
        elif self.fault == "clock-jump" or seconds + _JUMP_MS // 1000 < self._not_before:
            return "clock-jump"
        self._adopt(seconds, ticks)
        return None

    def _adopt(self, seconds: int, ticks: int) -> None:
        self._edge = (ticks, seconds)
        since_ms = (self._hardware.ticks_ms() - ticks) & TICKS_MASK
        self.seconds, self.ms = seconds + since_ms // 1000, since_ms % 1000
        self._synced_s, self.failures = self.uptime_s, 0
        self.ready, self.fault = True, None

    def _doubt(self, problem: str) -> None:
        """Carry on from the ticks for a while: most trouble on an I2C bus is brief."""
        self.failures += 1
        if self.fault == "clock-jump":
            return
        if (
            not self.ready
            or self.uptime_s - self._synced_s > _COAST_S
            or (problem == "clock-jump" and self.failures >= _DOUBTS)
        ):
            self.fault = problem
