"""UTC to a few hundredths of a second, from an RTC that gives only whole seconds."""

from sunaxis import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from sunaxis.hardware import Rtc
    from sunaxis.storage.persistent_state import PersistentState

TICKS_MASK = 0x3FFFFFFF

_POLL_MS = const(20)
# A 50 ppm processor crystal strays by 30 ms between readings.
_SYNC_MS = const(600_000)
_RETRY_MS = const(5000)
# Without the RTC, the ticks alone are trusted for this long.
_FREE_RUN_S = const(3600)
# The RTC has jumped if it differs from the ticks by this much, plus 100 ppm of the time since it
# was last read, so many times in a row.
_JUMP_MS = const(2000)
_S_PER_DRIFT_MS = const(10)
_MAX_JUMPS = const(3)
_ANCHOR_LIFE_MS = const(3_600_000)
# The watch for an edge begins this far into a second, and lasts for a few of them.
_WATCH_FROM_MS = const(940)
_POLLS = const(200)
# An edge between two readings that are further apart than this is too vague to use.
_MAX_GAP_MS = const(3 * _POLL_MS)
# offset_ms() takes ticks from up to this long before the last edge.
_LOOK_BACK_MS = const(60_000)


class Clock:
    """The time, counted in the processor's ticks from the last edge of the RTC's second.

    `seconds` and `ms` are UTC as of the last update(), and are valid once `ready` is set. `fault`
    names any reason not to trust them, and `failures` counts bad readings of the RTC in a row.
    """

    def __init__(
        self, rtc: "Rtc", ticks_ms: "Callable[[], int]", stored: "PersistentState"
    ) -> None:
        self._rtc, self.ticks_ms, self._stored = rtc, ticks_ms, stored
        self.fault: str | None = "clock-jump" if stored["doubted"] else None
        self.ready = False
        self.failures = 0
        self.ticks = ticks_ms()
        self.seconds = self.ms = self.uptime_s = self._synced_s = self._confirmed_s = 0
        # The anchors of UTC and of the uptime. Each is (ticks, seconds), and is replaced whole so
        # that Ctrl-C cannot split it.
        self._edge = self._up = (self.ticks, 0)

    def update(self) -> int:
        """Bring the time up to date. Returns the milliseconds since the last update."""
        ticks = self.ticks_ms()
        elapsed_ms = (ticks - self.ticks) & TICKS_MASK
        self.ticks = ticks
        (edge_ticks, edge_s), (up_ticks, up_s) = self._edge, self._up
        since_ms, up_ms = (ticks - edge_ticks) & TICKS_MASK, (ticks - up_ticks) & TICKS_MASK
        self.seconds, self.ms = edge_s + since_ms // 1000, since_ms % 1000
        self.uptime_s = up_s + up_ms // 1000
        if up_ms > _ANCHOR_LIFE_MS:
            # Ticks wrap after twelve days, so no anchor may grow old.
            self._up = ((ticks - up_ms % 1000) & TICKS_MASK, self.uptime_s)
            self._edge = ((ticks - self.ms) & TICKS_MASK, self.seconds)
        return elapsed_ms

    def offset_ms(self, unix_seconds: int, ticks: int) -> int:
        """How far a time that was true at these ticks is ahead of this clock."""
        edge_ticks, edge_s = self._edge
        since_ms = ((ticks - edge_ticks + _LOOK_BACK_MS) & TICKS_MASK) - _LOOK_BACK_MS
        return (unix_seconds - edge_s) * 1000 - since_ms

    def since_ms(self, ticks: int) -> int:
        """The time since these ticks."""
        return (self.ticks_ms() - ticks) & TICKS_MASK

    def rtc_answers(self) -> bool:
        try:
            self._rtc.read()
        except OSError:
            return False
        return True

    def set(self, unix_seconds: int) -> list[int] | None:
        """Set the RTC at the start of this second, and trust it. OSError if it is silent.

        If the time was known, returns when it was last set, what it was, and the change in ms.
        """
        ticks = self.ticks_ms()
        change_ms = self.offset_ms(unix_seconds, ticks)
        ended = [self._stored["clock_set"], unix_seconds - change_ms // 1000, change_ms]
        was_known = self.ready
        self._rtc.write(unix_seconds)
        self._adopt(unix_seconds, ticks)
        self._stored.set("clock_set", unix_seconds)
        self.confirm()
        self.save_time()
        return ended if was_known else None

    def confirm(self) -> None:
        """Note that a source outside agrees with this clock."""
        self._confirmed_s = self.seconds

    def last_right_s(self) -> int:
        """When the clock was last set, or found to be right."""
        set_s: int = self._stored["clock_set"]
        return max(set_s, self._confirmed_s)

    def save_time(self) -> None:
        """Store the present time. An RTC that is later found to be behind it has jumped."""
        self._stored.set("seen", self.seconds)

    def clear_fault(self) -> None:
        """Clear the fault, and accept whatever the RTC says next."""
        self.ready = False
        self._set_fault(None)
        self._stored.set("seen", 0)

    def run(self) -> "Generator[int, None, None]":
        """The job that keeps this clock in step with the RTC."""
        while True:
            try:
                problem = yield from self._synchronise()
            except OSError:
                problem = "clock-missing"
            if problem:
                self._note_failure(problem)
            yield _RETRY_MS if problem else _SYNC_MS

    def _synchronise(self) -> "Generator[int, None, str | None]":
        """Wait for the RTC's second to change, and take the time from it. Returns any fault."""
        if self.ready and self.ms < _WATCH_FROM_MS - 2 * _POLL_MS:
            yield _WATCH_FROM_MS - self.ms
        rtc, ticks_ms = self._rtc, self.ticks_ms
        before, before_ticks = rtc.read(), ticks_ms()
        for _ in range(_POLLS):
            if before is None:
                break
            yield _POLL_MS
            seconds, ticks = rtc.read(), ticks_ms()
            gap_ms = (ticks - before_ticks) & TICKS_MASK
            if seconds == before + 1 and gap_ms <= _MAX_GAP_MS:
                return self._check(before + 1, (ticks - gap_ms // 2) & TICKS_MASK)
            before, before_ticks = seconds, ticks
        return "clock-unset"

    def _check(self, seconds: int, ticks: int) -> str | None:
        """Adopt the RTC's time unless it has jumped. Returns any fault."""
        if self.ready:
            tolerance_ms = _JUMP_MS + (self.uptime_s - self._synced_s) // _S_PER_DRIFT_MS
            if abs(self.offset_ms(seconds, ticks)) > tolerance_ms:
                return "clock-jump"
        elif self.fault == "clock-jump" or seconds + _JUMP_MS // 1000 < self._stored["seen"]:
            return "clock-jump"
        self._adopt(seconds, ticks)
        return None

    def _adopt(self, seconds: int, ticks: int) -> None:
        """Take this second to have begun at these ticks."""
        self._edge = (ticks, seconds)
        since_ms = self.since_ms(ticks)
        self.seconds, self.ms = seconds + since_ms // 1000, since_ms % 1000
        self._synced_s, self.failures = self.uptime_s, 0
        self.ready = True
        self._set_fault(None)
        self._stored.set("clock_set", self._stored["clock_set"] or seconds)

    def _set_fault(self, fault: str | None) -> None:
        self.fault = fault
        self._stored.set("doubted", fault == "clock-jump")

    def _note_failure(self, problem: str) -> None:
        """Count a bad reading. It becomes a fault only if it lasts: most I2C trouble is brief."""
        self.failures += 1
        if self.fault == "clock-jump":
            return
        jumped = problem == "clock-jump" and self.failures >= _MAX_JUMPS
        if jumped or not self.ready or self.uptime_s - self._synced_s > _FREE_RUN_S:
            self._set_fault(problem)
