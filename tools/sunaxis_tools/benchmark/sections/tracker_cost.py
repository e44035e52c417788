"""The whole tracker on the emulated Pico.

Times are modelled cycles at 125 MHz, with no misses of the flash cache and no time for erasing.
"""

from typing import Any

from sunaxis_tools import tables, toolchain
from sunaxis_tools.benchmark.tracker_board import FITTED, PLAIN, TrackerBoard, calibration_files
from sunaxis_tools.device import image
from sunaxis_tools.emulator.pico import Pico

_CYCLES_PER_S = 125e6
_WATCH_S = 60
_SHARE_S = 120


def report() -> str:
    columns = {
        "calibrated": measure(PLAIN, calibration_files()),
        "with sensor, wind and GPS": measure(FITTED, calibration_files()),
        "the same, tight": measure(FITTED, calibration_files(), "tight"),
        "the same, frozen": measure(FITTED, calibration_files(), "frozen"),
        "the same, learning": measure_learning(),
    }
    names = dict.fromkeys(name for column in columns.values() for name in column)
    rows = [[name, *(column.get(name, "-") for column in columns.values())] for name in names]
    files = image.compiled_files()
    size_kb = sum(map(len, files.values())) / 1024
    table = tables.format_table(["", *columns], rows)
    return f"{table}\n\nThe firmware is {size_kb:.0f} KB in {len(files)} files."


def measure(
    given: dict[str, Any], stored: dict[str, bytes], build: str = "plain"
) -> dict[str, str]:
    """Boot, home and track, and give each figure under its name."""
    board = TrackerBoard(given, stored, build)
    pico = board.pico
    figures = {"boot to the prompt": f"{pico.seconds:.2f} s"}
    board.start_timer()
    pico.type("tracker.track()")
    for _ in range(2):
        board.until("state", "tracking", every_s=5)
        pico.run(_WATCH_S)
    figures |= _longest(board)
    board.remove_timer()

    cycles = pico.mcu.core.cycles
    pico.run(_SHARE_S)
    busy_s = (pico.mcu.core.cycles - cycles) / _CYCLES_PER_S
    figures["processor share while tracking"] = f"{100 * busy_s / _SHARE_S:.2f} %"
    pico.exec("tracker.status()")
    held = _heap_bytes(pico)
    blank = Pico(toolchain.pico_image())
    blank.boot()
    figures["heap in use, after status()"] = f"{held / 1024:.1f} KB"
    figures["of which the tracker's"] = f"{(held - _heap_bytes(blank)) / 1024:.1f} KB"
    return figures


def measure_learning() -> dict[str, str]:
    """Only its first minute, in which it finds the sun: the rest takes half an hour to emulate."""
    board = TrackerBoard(FITTED, {})
    board.tell_position()
    board.start_timer()
    board.pico.type("tracker.track()")
    board.pico.run(_WATCH_S)
    return _longest(board)


def _longest(board: TrackerBoard) -> dict[str, str]:
    longest_ms = sorted(board.longest_ms().items())
    return {f"longest {kind}": f"{took_ms:.1f} ms" for kind, took_ms in longest_ms}


def _heap_bytes(pico: Pico) -> int:
    return int(pico.exec("import gc; gc.collect(); print(gc.mem_alloc())"))
