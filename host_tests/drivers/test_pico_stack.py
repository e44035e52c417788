"""How deep the RP2040's 8 KB stack goes, when busy ticks run on top of the REPL's commands.

Most are slow to emulate. `test_pico_tracking.py` holds CI's sample.
"""

import re

import pytest

from host_tests.campaigns.worlds import figure
from host_tests.drivers.every_command import (
    ANSWER,
    AT_THE_SWITCHES,
    ON_THE_SUN,
    ON_THE_SUN_DEG,
    RELEASED,
    calibrated_mount,
    place_on_the_sun,
)
from sunaxis.control.commands.table import COMMANDS
from sunaxis_tools import config
from sunaxis_tools.benchmark.network_board import WITH_MQTT, NetworkBoard
from sunaxis_tools.benchmark.tracker_board import TrackerBoard
from sunaxis_tools.device import image

MAX_BYTES = 7000
STACK_BOTTOM = 0x40000  # Within the SRAM.
# MicroPython refuses calls beyond this depth. Up to it, lwIP's interrupt and a pin's find room.
CHECKED_BYTES = 7936
LWIP_BYTES, PIN_INTERRUPT_BYTES = 1700, 500
BELOW_THE_STACK_BYTES = CHECKED_BYTES + LWIP_BYTES + PIN_INTERRUPT_BYTES - 8192
FILL_THE_HEAP = """
def fill(held=[None] * 200, count=0):
    for size in 16000, 4000, 1000, 250:
        try:
            while True:
                held[count], count = bytearray(size), count + 1
        except MemoryError:
            pass
    for index in range(count):
        held[index] = None
fill()
"""

# The hook has returned before a tick goes deep, and so adds no depth itself. Besides the row that
# waits as each command begins, the deepest tick so far is always given one to write. The fit is
# slowed down and has few sightings, since a busy second takes twenty to emulate.
KEEP_BUSY = """
import time
from micropython import stack_use
from sunaxis.pointing.fitting import Fitting
core, deepest, fit_steps = tracker._tracker, 0, 0
while len(core.calibration.sightings) > 10:
    core.calibration.sightings.drop(0)
def fit_for_ever(fitting):
    global fit_steps
    while True:
        for _ in fitting.run():
            fit_steps += 1
            yield 60
fit = fit_for_ever(Fitting(core.calibration, core.aim))
def log_a_row():
    core.store.append("events", [0, "busy", ""])
def elapse(elapsed_ms, real=core.jobs.elapse):
    global deepest
    if core.may_write and elapsed_ms and stack_use() > deepest:
        deepest = stack_use()
        log_a_row()
    return real(elapsed_ms)
def stop_all(real=core.jobs.stop_all):
    real()
    core.jobs.start("fit", lambda: fit)
core.jobs.start("fit", lambda: fit)
core.jobs.stop_all = stop_all
core.jobs.elapse = elapse
def nested(depth, work):
    return nested(depth - 1, work) if depth else (work(), core.wake(), time.sleep_ms(600))
"""


def busy_board():
    """A crooked mount with a model and sightings, in a stiff breeze."""
    given, stored = calibrated_mount()
    board = TrackerBoard(given | {"log.telemetry_s": 10}, stored)
    board.rig.world.anemometer.speed_m_s = 12
    board.pico.exec(ANSWER + KEEP_BUSY)
    assert board.ask("len(core.calibration.sightings)") == 10
    return board


def peak_bytes(board, source):
    board.pico.paint_stack()
    said = board.pico.type(f"log_a_row(); _ = {source}", timeout_s=120)
    assert "Traceback" not in said and "short of memory" not in said, said
    figure("stack", source, peak_bytes=board.pico.stack_peak_bytes())
    return board.pico.stack_peak_bytes()


def assert_it_was_busy(board):
    fault, pulses, fit_steps, log = board.ask(
        "(core.fault, core.hardware.wind_pulses(), fit_steps, open('/data/events.0.log').read())"
    )
    assert fault is None and pulses > 5 and fit_steps and "busy" in log


def test_every_command_is_measured():
    measured = {call.split("(")[0] for call in AT_THE_SWITCHES + ON_THE_SUN}
    assert measured == {*COMMANDS, "help"}


@pytest.mark.accept
@pytest.mark.parametrize("calls", [ON_THE_SUN[2:18], ON_THE_SUN[18:]], ids=["first", "rest"])
def test_the_stack_has_room_under_the_commands_at_work(pico_image, calls):
    board = busy_board()
    place_on_the_sun(board.rig)
    calls = ON_THE_SUN[:2] + calls
    assert max(peak_bytes(board, "tracker." + call) for call in calls) <= MAX_BYTES
    assert_it_was_busy(board)


@pytest.mark.accept
def test_the_stack_has_room_while_homing_and_under_a_program_of_any_depth(pico_image):
    board = busy_board()
    sources = [f"nested({depth}, core.calibration.save_sightings)" for depth in range(7)]
    sources += ["tracker." + call for call in AT_THE_SWITCHES]
    assert max(peak_bytes(board, source) for source in sources) <= MAX_BYTES
    assert_it_was_busy(board)


OVER_THE_NETWORK = {
    "/api/status": None,
    "/api/sky": None,
    "/": None,
    "set_position": dict(zip(("axis1_deg", "axis2_deg"), ON_THE_SUN_DEG, strict=True)),
    "track": {},
    "jog": {"up_deg": "0.1"},
    "wait": {},
    "mark": {},
    "fit": {},
    "set": {"key": "wind.gust_m_s", "value": "1/0"},
    "get": {"key": "axis1.gear_ratio"},
    "set_site": {"latitude": "33 25 48 N", "longitude": -112},
    "set_time": {"when": "2027-03-20T16:30:30Z"},
    "save": {},
    "log": {},
    "stop": {},
}
# It waits as a command does, and so lets the network run on top of it.
WAITING_PROGRAM = """
core = tracker._tracker
def nested(depth, rounds):
    if depth:
        return nested(depth - 1, rounds)
    for _ in range(rounds):
        core.hardware.sleep_ms(250)
"""


def pico_w(monkeypatch):
    """It has the package as one file, as a Pico W does, which makes an import go deeper."""
    monkeypatch.setattr(image, "fitted_to", lambda files, _blocks: image.packed(files))
    board = NetworkBoard(config.read(RELEASED / "examples" / "perfect.toml") | WITH_MQTT, {})
    place_on_the_sun(board.rig)
    return board


def network_peak_bytes(board, name, arguments, program):
    """The deepest stack until a request is answered and a program beneath it has ended."""
    pico = board.pico
    pico.paint_stack()
    pico.exec("ask, requests = radio.ask, []; radio.ask = requests.append")
    board.send(name, arguments)
    pico.exec("radio.ask = ask")
    # The request arrives as the program begins, and may be answered before or after its end.
    said = pico.type(f"ask(requests[0]); {program}", timeout_s=200)
    if " answered" not in said:
        said = pico.read_until(b" answered", 100)
    assert re.search(r"(200|400|409) answered", said), (name, said)
    figure("stack", f"{name} from the network, over {program}", peak_bytes=pico.stack_peak_bytes())
    return pico.stack_peak_bytes()


def test_with_wifi_the_heap_leaves_lwip_room_below_the_stack(pico_image, monkeypatch):
    board = pico_w(monkeypatch)
    below = slice(STACK_BOTTOM - BELOW_THE_STACK_BYTES, STACK_BOTTOM)
    board.pico.mcu.sram[below] = overflow = b"\xee" * BELOW_THE_STACK_BYTES
    board.pico.exec(FILL_THE_HEAP)
    assert board.request("/api/status") == 200
    assert bytes(board.pico.mcu.sram[below]) == overflow


@pytest.mark.accept
@pytest.mark.parametrize(
    ("programs", "max_bytes"),
    [
        (["pass"], MAX_BYTES),
        ([f"nested({depth}, 12)" for depth in range(8)], CHECKED_BYTES),
    ],
    ids=["at the prompt", "on top of a waiting program"],
)
def test_the_stack_has_room_for_the_network(pico_image, monkeypatch, programs, max_bytes):
    board = pico_w(monkeypatch)
    board.pico.exec(WAITING_PROGRAM)
    cases = [(name, programs[0]) for name in OVER_THE_NETWORK]
    cases += [("set_site", program) for program in programs[1:]]
    peaks = [network_peak_bytes(board, name, OVER_THE_NETWORK[name], run) for name, run in cases]
    assert max(peaks) <= max_bytes
