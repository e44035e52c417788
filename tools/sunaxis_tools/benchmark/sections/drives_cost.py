"""The two heaviest drives beside two steppers, on the emulated Pico.

Times are modelled cycles at 125 MHz. Each board homes, slews to the sun and tracks it; then it
takes commands during a slew, for the stack.
"""

from typing import Any

from sunaxis_tools import tables, toolchain
from sunaxis_tools.benchmark.tracker_board import PLAIN, TrackerBoard
from sunaxis_tools.emulator.pico import Pico

# These two share the least code. One is an actuator with a reed, and one a 28BYJ-48.
HEAVIEST = PLAIN | {
    "axis1.max_deg": 0.0,
    "axis1.drive": "dc",
    "axis1.feedback": "pulses",
    "axis1.pulses_per_mm": 2,
    "axis1.speed_mm_s": 10,
    "axis1.home_switch": False,
    "axis1.linkage": "triangle",
    "axis1.arm_a_mm": 130,
    "axis1.arm_b_mm": 590,
    "axis1.arm_angle_deg": 130,
    "axis2.drive": "four-wire",
    "axis2.motor_steps": 32,
    "axis2.gear_ratio": 63.68395,
    "axis2.max_rate_deg_s": 10,
    "axis2.acceleration_deg_s2": 50,
}
_COMMANDS = ("goto(130, 50)", "status()", "set('wind.gust_m_s', 20)", "save()", "stop()", "wait()")
_WATCH_S = 30


def report() -> str:
    blank = Pico(toolchain.pico_image())
    blank.boot()
    steppers, heaviest = (measure(given, _heap_bytes(blank)) for given in (PLAIN, HEAVIEST))
    rows = [
        [name, f"{steppers[name]:.5g}", f"{value:.5g}", f"{value / steppers[name]:.2f}"]
        for name, value in heaviest.items()
        if name in steppers
    ]
    return tables.format_table(["", "two steppers", "actuator and four-wire", "ratio"], rows)


def measure(given: dict[str, Any], blank_bytes: int) -> dict[str, float]:
    """Each figure under its name. `blank_bytes` is the heap that MicroPython itself uses."""
    board = TrackerBoard(given, {})
    board.start_timer()
    board.pico.type("tracker.track()")
    board.until("state", "tracking", every_s=5)
    board.pico.run(_WATCH_S)
    figures = {f"longest {kind}, ms": round(x, 1) for kind, x in board.longest_ms().items()}
    board.remove_timer()
    board.pico.exec("tracker.status()")
    figures["the tracker's heap, KB"] = round((_heap_bytes(board.pico) - blank_bytes) / 1024, 1)
    figures["deepest stack, bytes"] = stack_bytes(board)
    return figures


def stack_bytes(board: TrackerBoard) -> int:
    """How deep the stack goes under some commands, with ticks of a slew on top of them."""
    board.pico.paint_stack()
    for command in _COMMANDS:
        said = board.pico.type(f"tracker.{command}", timeout_s=60)
        if "Traceback" in said or "Refused" in said:
            raise RuntimeError(said)
        board.pico.run(0.3)
    return board.pico.stack_peak_bytes()


def _heap_bytes(pico: Pico) -> int:
    return int(pico.exec("import gc; gc.collect(); print(gc.mem_alloc())"))
