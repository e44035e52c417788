"""The faults by name, and the latch that holds those which do not clear by themselves."""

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
)

# A stow needs the position, the motors and the settings; none of these puts them in doubt.
ALLOW_STOW = ("clock-unset", "clock-missing", "clock-jump", "storage-full")

_RETRY_S = {"limit-hit": 60, "internal-error": 60, "boot-loop": 900}
_RETRIES_A_DAY = 3


class Fault(Exception):
    """Raised with a fault's name and its detail, to stop the mount and latch the fault."""


class Latch:
    """Holds a fault until a person resets it or, for a few kinds, until it is tried again."""

    def __init__(self, name: str | None) -> None:
        self.name = name
        self.detail = "from before the restart" if name else ""
        self.retry_at_s: int | None = None
        self._retries = 0
        self._count_until_s = 0

    def hold(self, name: str, detail: str, uptime_s: int) -> None:
        if uptime_s >= self._count_until_s:
            self._retries, self._count_until_s = 0, uptime_s + 86400
        self.retry_at_s = None
        if name in _RETRY_S and self._retries < _RETRIES_A_DAY:
            self._retries += 1
            self.retry_at_s = uptime_s + _RETRY_S[name]
        self.name, self.detail = name, detail

    def release(self) -> None:
        self.name = self.retry_at_s = None
