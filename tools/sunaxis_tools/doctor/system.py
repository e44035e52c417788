"""Judges the board itself: its MicroPython, firmware, memory, timer and ticks."""

from typing import Any

from sunaxis import __version__
from sunaxis_tools import boards
from sunaxis_tools.config import Settings
from sunaxis_tools.device import frozen, identity
from sunaxis_tools.doctor.findings import Finding, failed, ok, skipped, warning
from sunaxis_tools.doctor.onboard.hold import CALLBACK_MS, SLOW_TICK_MS
from sunaxis_tools.doctor.visit import Poll, elapsed_ms
from sunaxis_tools.errors import UserError

MIN_HEAP_KB = 22
"""A fit needs about this much. An ESP32 with a sensor has some 30 KB free."""

_MIN_FLASH_KB = 32
# Both logs at their full size, and room to save a record.
_AMPLE_FLASH_KB = 96 + _MIN_FLASH_KB
_CLOCK_TOLERANCE = 0.01
_SLOWEST_CALLBACK_MS = 2 * CALLBACK_MS
# A write to flash makes a slow tick, and can take half a second.
_MAX_SLOW_TICKS, _MAX_SLOW_SHARE, _LONGEST_TICK_MS = 3, 0.1, 1000


def micropython(found: identity.Identity) -> Finding:
    try:
        identity.require_fit_micropython(found)
    except UserError as error:
        cause = "sunaxis does not run on this version"
        return failed("micropython", str(found), cause, str(error).partition(": ")[2])
    if doubt := identity.doubt(found):
        return warning("micropython", str(found), doubt, "report anything odd, with --json")
    return ok("micropython", str(found))


def image(label: frozen.Label, found: identity.Identity, hidden: bool) -> Finding:
    """An image that has sunaxis frozen in. `hidden`: the board has the package as files too."""
    shown = f"sunaxis {label.version} is frozen in" + ", but files run in its place" * hidden
    if mismatch := label.mismatch(found):
        return warning("image", shown, mismatch, frozen.REBUILD)
    if hidden:
        cause = "the board has not been flashed since the image was installed"
        return warning("image", shown, cause, "run `sunaxis flash`, which removes the files")
    return ok("image", shown)


def board_file(found: identity.Identity, name: str | None, settings: Settings) -> Finding:
    supplied = name if name in boards.names() else None
    shown = supplied or ("the owner's own" if name else "not noted on the board")
    try:
        if supplied:
            identity.require_match(found, supplied)
        identity.require_free_pins(found, settings)
    except UserError as error:
        return failed("board file", shown, str(error), "run `sunaxis flash` with what suits")
    return ok("board file", shown)


def records(problems: list[str]) -> Finding:
    if problems:
        cause = "the flash memory is worn or its supply is poor, or a file was edited by hand"
        fix = "run `sunaxis restore` with a backup; or for the settings, `sunaxis flash`"
        return failed("records", "; ".join(problems), cause, fix)
    return ok("records", "all that is stored can be read")


def no_tracker(installed: bool) -> Finding:
    if not installed:
        cause = "sunaxis is not on the board, or a flash was cut short"
        return failed("tracker", "not installed", cause, "run `sunaxis flash`")
    cause = "a tool such as Thonny has stopped it, or it failed to start"
    fix = "reset the board; if it still does not start, Ctrl-D in `mpremote repl` shows why"
    return failed("tracker", "not running", cause, fix)


def tracker(report: dict[str, Any]) -> Finding:
    found = f"sunaxis {report['version']}, {report['state']}"
    if report["fault"]:
        cause = "a failure below, if there is one; tracker.log() shows when the fault began"
        fix = "`sunaxis status` gives this fault's remedy"
        return failed("tracker", f"{found}: {report['fault']}", cause, fix)
    if report["version"] != __version__:
        cause = f"this PC has sunaxis {__version__}"
        return warning("tracker", found, cause, "update the older one: `sunaxis flash`, or pip")
    return ok("tracker", found)


def heap(free_bytes: int) -> Finding:
    found = f"{free_bytes // 1024} KB free"
    if free_bytes < MIN_HEAP_KB * 1024:
        cause = f"something else holds memory, and the tracker needs {MIN_HEAP_KB} KB spare"
        return failed(
            "heap", found, cause, "reset the board, and take your own code out of main.py"
        )
    return ok("heap", found)


def flash(free_bytes: int, total_bytes: int, log_bytes: int = 0) -> Finding:
    """Whether the logs, which have `log_bytes` so far, have room to grow to their limit."""
    found = f"{free_bytes // 1024} of {total_bytes // 1024} KB free"
    if free_bytes >= max(_AMPLE_FLASH_KB * 1024 - log_bytes, _MIN_FLASH_KB * 1024):
        return ok("flash", found)
    verdict = failed if free_bytes < _MIN_FLASH_KB * 1024 else warning
    fix = f"remove some, until {_AMPLE_FLASH_KB} KB is free: `mpremote resume ls` lists them"
    return verdict("flash", found, "other files fill the board", fix)


def timer(first: Poll, last: Poll, wanted: int, real_time: bool) -> Finding:
    """The tracker's own timer between two polls. An emulator does not keep `real_time`."""
    count, board_s = last["callbacks"] - first["callbacks"], elapsed_ms(first, last) / 1000
    found = f"{count:,} callbacks in {board_s:.2f} s"
    if last.get("clock_stopped"):
        cause = (
            "on an ESP32 with MicroPython 1.26 to 1.28, restarting a timer often stops the clock"
        )
        fix = "run `sunaxis flash`, and keep Timer.init() out of loops in your own code"
        return failed("timer", f"{found}; then the board's clock stopped", cause, fix)
    idle_ms = 1000 * board_s - (last["busy_ms"] - first["busy_ms"])
    if count < wanted or idle_ms > count * _SLOWEST_CALLBACK_MS:
        cause = "other code holds up callbacks, or has taken the tracker's timer"
        fix = "reset the board, and take your own timers and interrupts out of main.py"
        return failed("timer", f"{found}, where one is due every {CALLBACK_MS} ms", cause, fix)

    # Each of the board's readings lies somewhere between a question and its answer.
    least_s, most_s = last["pc_s"][0] - first["pc_s"][1], last["pc_s"][1] - first["pc_s"][0]
    found += f", {(least_s + most_s) / 2:.2f} s by this PC"
    if not real_time:
        return ok("timer", f"{found} (an emulated board keeps its own time)")
    if not least_s * (1 - _CLOCK_TOLERANCE) <= board_s <= most_s * (1 + _CLOCK_TOLERANCE):
        cause = "MicroPython is built for another crystal, or the crystal is faulty"
        return failed(
            "timer", found, cause, "install this board's own build, or try another board"
        )
    return ok("timer", found)


def longest_tick(poll: Poll) -> Finding:
    if not poll["ticks"]:
        return skipped("longest tick", "the tracker did not tick")
    found = f"{poll['longest_ms']} ms, of {poll['ticks']:,} ticks"
    often = poll["slow_ticks"] > max(_MAX_SLOW_TICKS, _MAX_SLOW_SHARE * poll["ticks"])
    if often or poll["longest_ms"] > _LONGEST_TICK_MS:
        found += f"; {poll['slow_ticks']} took over {SLOW_TICK_MS} ms, which breaks up a slew"
        cause = "a silent chip is being waited for, or the processor has been slowed"
        return failed("longest tick", found, cause, "fix any chip above; take out machine.freq()")
    return ok("longest tick", found)
