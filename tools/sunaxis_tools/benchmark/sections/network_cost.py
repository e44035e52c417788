"""The network on the emulated Pico.

The radio and its sockets are stand-ins, so their drivers' own time and memory are not counted.
"""

from itertools import pairwise
from typing import Any

from sunaxis_tools import tables
from sunaxis_tools.benchmark.network_board import PAGE, WITH_MQTT, NetworkBoard
from sunaxis_tools.benchmark.tracker_board import PLAIN, calibration_files

_CYCLES_PER_S = 125e6
_SHARE_S = 80
_UP_TO_SPEED_S = 2.5
_ON_THE_SUN_DEG = (-62.0, 35.0)
_WIND = {"wind.enabled": True}
_IN_A_SLEW = ("/api/status", "/", "/api/sky", "/api/log", "/api/daily", "save")


def report() -> str:
    off = _idle(_tracking(PLAIN))
    columns = {"the page": _measure(PAGE, off), "with MQTT": _measure(WITH_MQTT, off)}
    columns["a wind follower"] = _measure(WITH_MQTT | {"wind.source": "mast"}, off)
    columns["a wind source"] = _measure(WITH_MQTT | _WIND, _idle(_tracking(PLAIN | _WIND)))
    names = columns["with MQTT"]
    rows = [[name, *(column.get(name, "-") for column in columns.values())] for name in names]
    without = f"Without it: {off[0] / 1024:.1f} KB, and {off[1]:.2f} % of the processor."
    return f"{tables.format_table(['', *columns], rows)}\n\n{without}"


def _tracking(given: dict[str, Any]) -> NetworkBoard:
    board = NetworkBoard(given, calibration_files())
    for index, angle_deg in enumerate(_ON_THE_SUN_DEG):
        board.rig.world.axes[index].place(angle_deg)
        board.rig.follow_axis(index)
    board.tell_position()
    board.pico.type("tracker.track()")
    board.until("state", "tracking")
    board.pico.type("tracker.status()")
    return board


def _idle(board: NetworkBoard) -> tuple[int, float]:
    """The heap that is held, and the processor's share in percent."""
    cycles = board.pico.mcu.core.cycles
    board.pico.run(_SHARE_S)
    share = 100 * (board.pico.mcu.core.cycles - cycles) / _CYCLES_PER_S / _SHARE_S
    return int(board.pico.exec("import gc; gc.collect(); print(gc.mem_alloc())")), share


def _measure(given: dict[str, Any], off: tuple[int, float]) -> dict[str, str]:
    board = _tracking(PLAIN | given)
    board.request("/api/status")
    heap_bytes, share = _idle(board)
    board.until("state", "tracking")  # A follower that heard nothing would have stowed by now.
    figures = {
        "heap held": f"{(heap_bytes - off[0]) / 1024:.1f} KB",
        "that, over the tracker's": f"{heap_bytes / off[0] - 1:.2f}",
        "processor, idle": f"{share - off[1]:.2f} %",
    }
    return figures | (_in_a_slew(board) if given is WITH_MQTT else {})


def _in_a_slew(board: NetworkBoard) -> dict[str, str]:
    """The longest time between two pulses at 0.56 ms a pulse, and how soon a stop takes hold."""
    pico, driver = board.pico, board.rig.drivers[0]
    times_s: list[float] = []
    step_pin = pico.mcu.gpio[board.rig.settings["pins.axis1_step"]]
    step_pin.add_listener(lambda *_: times_s.append(driver.last_pulse_s))
    board.request("goto", {"azimuth": 270, "elevation": 35})
    pico.run(_UP_TO_SPEED_S)
    figures = {}
    for name in _IN_A_SLEW:
        times_s.clear()
        began_s, status = pico.seconds, board.request(name)
        gap_s = max(later - earlier for earlier, later in pairwise([*times_s, pico.seconds]))
        words = f"{status} in {pico.seconds - began_s:.1f} s; gap {1000 * gap_s:.1f} ms"
        figures[f"in a slew, {name}"] = words
    began_s = pico.seconds
    board.request("stop")
    pico.run(_UP_TO_SPEED_S)
    figures["a stop, to the last pulse"] = f"{driver.last_pulse_s - began_s:.1f} s"
    return figures
