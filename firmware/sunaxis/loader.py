"""Decides when code that is needed only now and then is unloaded from a small heap.

Such code is imported inside the function that uses it, and is listed in `ON_DEMAND`. After each
tick, command step and network step, `unload()` forgets those modules, and the garbage collector
frees each as soon as nothing runs in it. With heap to spare, or on a PC, nothing is unloaded.
"""

import gc
import sys

import sunaxis
from sunaxis import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

# Each package, and its modules that may be unloaded. No other module may import one of these at
# its top. Packages always stay: they hold the exception classes, which must keep their identity.
# fmt: off
ON_DEMAND = {
    "sunaxis.console": ["answer_text", "compass", "fit_text", "guide_text", "phrases",
                        "self_test_text", "status_text"],
    "sunaxis.control": ["configure", "fitted", "restart", "settings_editor", "startup", "status",
                        "stored_state", "warnings"],
    "sunaxis.control.commands": ["arguments", "checks", "clock", "fits", "groups", "guide",
                                 "marks", "moves", "queries", "recovery", "self_test",
                                 "self_test_parts", "settings"],
    "sunaxis.drivers": ["connections", "late_names", "networking", "parts", "safe_pins",
                        "start", "user_start", "watchdog", "wifi_setup"],
    "sunaxis.drivers.motors": ["builder", "drives", "tmc2209_setup"],
    "sunaxis.drivers.sensors": ["accelerometer_chips"],
    "sunaxis.drivers.ports": ["esp32_chips", "esp32_drives", "esp32_port", "rp2_drives",
                              "rp2_port"],
    "sunaxis.motion": ["kinds", "turn_check"],
    "sunaxis.motion.angle": ["encoder_fit", "kinds", "poses", "tilt_fit", "tour"],
    "sunaxis.mount": ["least_squares", "search", "solution", "terms", "thinning"],
    "sunaxis.net": ["build", "charts", "discovery", "dns", "mqtt_login", "ntp", "token"],
    "sunaxis.pointing": ["appraisal", "expected_error", "fitting", "forecast", "marking",
                         "planner", "reach", "records", "retime"],
    "sunaxis.pointing.sensor": ["aimer", "learning", "manoeuvres", "measuring", "nod", "square",
                                "sweep", "teaching", "transit", "validation"],
    "sunaxis.settings": ["capacity", "check", "drive_geometry", "drive_rules", "drives", "explain",
                         "forms", "network", "numerals", "pins", "refusals", "row", "stored",
                         "tables", "tilt_address", "tracking", "wiring"],
    "sunaxis.storage": ["log"],
    "sunaxis.sun": ["ephemeris", "series"],
    "sunaxis.timekeeping": ["corrections", "gps", "nmea", "outside"],
}
# fmt: on

_ON_MICROPYTHON = sys.implementation.name == "micropython"
FROZEN = _ON_MICROPYTHON and str(sunaxis.__path__).startswith(".frozen")
"""Whether the firmware is part of the MicroPython image, and so runs from flash."""

# The heap that the resident code takes, and the heap in which all the code fits with room to work.
_RESIDENT_BYTES = 72_000 if FROZEN else 150_000
_ROOMY_BYTES = 160_000 if FROZEN else 380_000
_NETWORK_BYTES = 12_000 if FROZEN else 35_000
# Room for the largest command beside a fit that has yet to load the rest of its code.
_COMMAND_BYTES = 24_000 if FROZEN else 48_000
_MIN_FREE_BYTES = const(5000)
_MIN_GARBAGE_BYTES = const(4000)
_MAX_GARBAGE_BYTES = const(25_000)

TEXTS_FILE = "texts.txt"

_unloads = False
_module_count = 0


def fit_to_heap(with_network: bool = False) -> None:
    """Decide whether to unload code, and how often to collect garbage, from the heap's size.

    Left to fill up before each collection, a heap ends up with live objects strewn all over it,
    and with no gap large enough to load a module into. So garbage gets a quarter of what is spare.
    """
    global _unloads
    heap_bytes = gc.mem_free() + gc.mem_alloc()  # type: ignore[attr-defined]
    _unloads = heap_bytes < _ROOMY_BYTES
    spare_bytes = heap_bytes - _RESIDENT_BYTES - _NETWORK_BYTES * with_network
    garbage_bytes = min(max(spare_bytes // 4, _MIN_GARBAGE_BYTES), _MAX_GARBAGE_BYTES)
    gc.threshold(garbage_bytes)  # type: ignore[attr-defined]


def is_cramped() -> bool:
    """Whether a command's code might find no room."""
    return _unloads and gc.mem_free() < _COMMAND_BYTES  # type: ignore[attr-defined]


def unload() -> None:
    """Forget the on-demand modules, if the heap is small. It is quick when none is loaded."""
    global _module_count
    if _unloads and len(sys.modules) != _module_count:
        try:
            for package_name, children in ON_DEMAND.items():
                package = sys.modules.get(package_name)
                for child in children:
                    if hasattr(package, child):
                        _forget(package_name, child)
        except MemoryError:
            return  # The next call tries again.
        _module_count = len(sys.modules)


def require_room() -> None:
    """Raise MemoryError unless there is still the room that a tick, a stop or a stow needs."""
    if _unloads and gc.mem_free() < _MIN_FREE_BYTES:  # type: ignore[attr-defined]
        gc.collect()
        if gc.mem_free() < _MIN_FREE_BYTES:  # type: ignore[attr-defined]
            raise MemoryError


def intern(names: "Iterable[str]") -> None:
    """Make these strings names to MicroPython. Each later copy then takes no heap."""
    for name in names:
        hasattr(name, name)


def read_text(text: "str | int") -> str:
    """A text from a table. Compiled firmware holds only its place in a file, to save heap."""
    if isinstance(text, str):
        return text
    with open("%s/%s" % (sunaxis.__path__, TEXTS_FILE), "rb") as file:
        file.seek(text, 1)
        return file.readline().decode().rstrip()


def recover() -> None:
    """After a MemoryError, free the module that was half loaded, and unload the rest.

    A failed import leaves its module in an unused slot of sys.modules (py/builtinimport.c), so
    one shortage would lead to the next. A number as a key goes to the slot of that number if it
    is unused, so this overwrites each in turn.
    """
    modules: Any = sys.modules
    for slot in range(4 * len(modules) if _ON_MICROPYTHON else 0):
        modules[slot] = None
        del modules[slot]
    unload()


def discard(names: "list[str]") -> None:
    """Forget these modules whatever the heap, as when the part that they serve failed to start."""
    for name in names:
        if name.startswith("sunaxis.") and not hasattr(sys.modules[name], "__path__"):
            _forget(*name.rsplit(".", 1))


def _forget(package_name: str, child: str) -> None:
    sys.modules.pop(package_name + "." + child, None)
    try:
        delattr(sys.modules[package_name], child)
    except (AttributeError, KeyError):
        pass  # A tick has come in between, and has done it.


if _ON_MICROPYTHON:
    fit_to_heap()
