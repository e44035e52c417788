"""Settings: one table of keys, and the checks that every source of them passes through."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Row = tuple[Any, ...]
    Settings = dict[str, Any]


class SettingError(ValueError):
    """A setting that cannot be used. The text names the key, the value and what is allowed."""


def is_secret(key: str) -> bool:
    return key.endswith(".password")


def masked(key: str, value: object) -> object:
    """A setting's value as it may be shown."""
    return "(hidden)" if value is not None and is_secret(key) else value
