"""Settings on a PC: gathered from a file and from flags, checked, and written out again."""

from sunaxis_tools.config.gather import (
    DEFAULT_BOARD,
    ROWS,
    Settings,
    add_arguments,
    add_board_flag,
    add_flags,
    as_typed,
    board_names,
    complete,
    from_arguments,
    read,
    require_site,
    tracker_part,
    value,
    wifi_key,
    without_unset,
)

__all__ = (
    "DEFAULT_BOARD",
    "ROWS",
    "Settings",
    "add_arguments",
    "add_board_flag",
    "add_flags",
    "as_typed",
    "board_names",
    "complete",
    "from_arguments",
    "read",
    "require_site",
    "tracker_part",
    "value",
    "wifi_key",
    "without_unset",
)
