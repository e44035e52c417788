"""Reading the settings at start-up, when bad ones must lead to a named fault, not a crash."""

from sunaxis import lazy
from sunaxis.control.store import Store
from sunaxis.settings import SettingError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from sunaxis.hardware import Files, Settings


def read_settings(files: "Files") -> "Settings":
    """The complete stored settings, or the defaults if those cannot be used."""
    _intern(lazy.load("sunaxis.control.faults").NAMES)
    return load_settings(Store(files), True)[0]


def _intern(names: "Sequence[str]") -> None:
    """MicroPython interns a name that is looked up, and each later copy of it costs no heap."""
    for name in names:
        hasattr(name, name)


def load_settings(store: Store, wiring: bool = False) -> "tuple[Settings, str | None]":
    """The complete settings, and what was wrong with the stored ones.

    The wiring is checked, but left out unless asked for: only the drivers need it, as they start.
    """
    stored = lazy.load("sunaxis.settings.stored")
    flashed, field = store.load("settings", stored.load) or ({}, {})
    check = lazy.load("sunaxis.settings.check")
    flashed.update(field)
    _intern([row[0] for row in check.TRACKER_ROWS])
    try:
        settings, problem = check.complete(flashed), None
    except SettingError as error:
        settings, problem = check.complete({}), str(error)
    return settings if wiring else {
        row[0]: settings[row[0]] for row in check.TRACKER_ROWS
    }, problem


def load_memory(store: Store) -> "dict[str, Any]":
    """The "state" record: what the tracker must know about its life before this start."""
    memory: dict[str, Any] = {
        "format": 1,
        "mode": "new",
        "latch": None,  # a fault that only a person may clear
        "boots": 0,  # starts in a row that lasted under a minute
        "seen": 0,  # a time that has certainly passed
        "clock_set": 0,  # when the clock was last known to be right
        "doubted": False,  # the RTC jumped
        "serial": 0,  # and "rest": see checkpoint.py
        "rest": [],
        "today": [0] * 8,  # see journal.py
    }
    memory.update(store.load_versioned("state") or {})
    return memory


def geometry(settings: "Settings") -> list[int]:
    """The settings that give axis angles their meaning, as integers that every port agrees on."""
    numbers = [sum(settings["mount.type"].encode()), settings["mount.axis_tilt_deg"]]
    facing_deg = settings["mount.axis_azimuth_deg"]
    numbers.append(-1 if facing_deg is None else facing_deg)
    for prefix in ("axis1.", "axis2."):
        numbers += [settings[prefix + key] for key in ("motor_steps", "gear_ratio", "reversed")]
        switched = settings[prefix + "home_switch"]
        numbers.append(settings[prefix + "home_deg"] if switched else 0)
    return [int(number * 64) for number in numbers]
