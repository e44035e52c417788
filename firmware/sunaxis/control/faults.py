"""The faults by name, and the latch that holds those which do not clear by themselves."""

from collections import namedtuple

from sunaxis import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.storage.memory import Memory

# The LED blinks a fault's place in this list, so new names go at the end.
NAMES = (
    "clock-unset",
    "clock-missing",
    "clock-jump",
    "site-unset",
    "position-unknown",
    "switch-not-reached",
    "switch-not-released",
    "limit-hit",
    "emergency-stop",
    "storage-full",
    "storage-corrupt",
    "settings-invalid",
    "boot-loop",
    "internal-error",
    "driver-fault",
    "motor-stalled",
    "motor-runaway",
    "feedback-reversed",
    "feedback-lost",
)

_RETRY_S = {"limit-hit": 60, "internal-error": 60, "boot-loop": 900}
_RETRIES_A_DAY = const(3)
_DAY_S = const(86400)

Latched = namedtuple("Latched", ("name", "detail", "axis", "retry_at_s"))
"""`axis` is the index of the axis at fault, or None. With no time to retry, it takes a person."""


class Latch:
    """Holds each fault until a person resets it or, for a few kinds, until it is tried again."""

    def __init__(self, memory: "Memory") -> None:
        self._memory = memory
        self.held = [Latched(name, detail, axis, None) for name, detail, axis in memory["latched"]]
        """The most serious first."""
        self._retries = self._count_until_s = 0

    def holds(self, name: str) -> bool:
        return name in [fault.name for fault in self.held]

    def bars(self, index: int) -> bool:
        """Whether some fault is this axis's own."""
        return index in [fault.axis for fault in self.held]

    def hold(self, name: str, detail: str, axis: int | None, uptime_s: int) -> None:
        if uptime_s >= self._count_until_s:
            self._retries, self._count_until_s = 0, uptime_s + _DAY_S
        retry_at_s = None
        if name in _RETRY_S and self._retries < _RETRIES_A_DAY:
            self._retries += 1
            retry_at_s = uptime_s + _RETRY_S[name]
        new = [Latched(name, detail, axis, retry_at_s)]
        self._keep(new + self.held if name == "emergency-stop" else self.held + new)

    def retry(self, uptime_s: int) -> None:
        """Release each fault whose time has come."""
        self._keep([f for f in self.held if f.retry_at_s is None or uptime_s < f.retry_at_s])

    def release(self, name: str | None = None) -> None:
        """Release the faults of one name, or all."""
        self._keep([fault for fault in self.held if name and fault.name != name])

    def _keep(self, held: list[Latched]) -> None:
        self.held = held
        self._memory.keep("latched", [list(f[:3]) for f in held if f.retry_at_s is None])
