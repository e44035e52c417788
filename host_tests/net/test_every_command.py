"""Every command, again and again and during fits, in the heap that each small board has.

It runs on float32 MicroPython with real sockets. The bench's stand-ins for the drivers are lighter
than a board's drivers, so each heap is first cut by the difference on the emulated Pico.
"""

import contextlib
import functools
import io
import re
from collections import Counter
from pathlib import Path

import pytest

from host_tests.campaigns.worlds import PHOENIX, SENSOR, figure
from host_tests.control import refitting
from host_tests.control.rigs import new_bench
from host_tests.net.test_mqtt import connected
from sunaxis.control.commands.table import CABLE, COMMANDS
from sunaxis_tools import config
from sunaxis_tools.benchmark.network_board import PAGE, WITH_MQTT, NetworkBoard
from sunaxis_tools.device import image
from sunaxis_tools.emulator.pico import Pico

EXAMPLES = Path(__file__).parents[2] / "examples"
# With the pack's index and, on a Pico W, the stack's reserve for lwIP.
STEPPER_DRIVERS_KB, DC_DRIVERS_KB = 9, 14
PICO_W_KB, PICO_W_1_29_KB, ESP32_KB, ESP32_ON_WIFI_KB = 196, 186, 188, 100
FITTED = SENSOR | {"gps.enabled": True, "wind.enabled": True, "safety.emergency_stop": True}
ROUNDS = [2, pytest.param(20, marks=pytest.mark.accept)]
LARGE = {"get", "set", "set_site", "set_target", "teach", "fit", "marks", "residuals"}
LARGE |= {"drop", "restore", "guide"}
PAGES_QUERIES = ("build", "sky", "daily")
REPEATED_STOP = "the first of two stops"
ALL_BUT_STOPS = {*COMMANDS, *PAGES_QUERIES, REPEATED_STOP} - {"stop", "stow"}
MARKS, SENSOR_SIGHTINGS, HOMING_S = 5, 56, 300
DAYS_MARKS = 12
PRINT_FREE = "import gc; gc.collect(); print(gc.mem_free())"
LARGEST_COMMANDS = (
    *((name, {}) for name in ("/api/status", "/api/sky", "marks", "fit", "guide")),
    ("get", {"key": "axis1"}),
    ("set", {"key": "wind.gust_m_s", "value": 19}),
    ("set_site", {"latitude": 33.43, "longitude": -112.0}),
    ("save", {}),
)


def bench_kb(free_kb, given):
    """The bench's heap for a board that has this much free. The collector's tables take 2.3 %."""
    drivers_kb = DC_DRIVERS_KB if given.get("axis1.drive") == "dc" else STEPPER_DRIVERS_KB
    return int((free_kb - drivers_kb) / 0.977)


def example(name):
    return config.read(EXAMPLES / f"{name}.toml") | PHOENIX


def one_round(bench):
    """Each command with its arguments, in an order that leaves the mount tracking."""
    azimuth, elevation = 110, 30
    yield from ((name, {}) for name in ("status", "report", "log", "mark", "marks", "residuals"))
    yield from ((name, {}) for name in ("fit", "undo", "get", "teach"))
    yield "drop", {"number": 1}
    yield from ((name, {}) for name in ("restore", "guide"))
    yield "face_sun", {"on": False}
    yield "get", {"key": "axis1"}
    yield "set", {"key": "wind.gust_m_s", "value": 19}
    yield "set_site", {"latitude": 33.43, "longitude": -112.0}
    yield "set_time", {"when": round(bench.world.timeline.unix)}
    yield "set_target", {"azimuth": None, "elevation": None}
    yield "jog", {"right_deg": 0.01}
    yield "wait", {}
    yield "nudge", {"axis": 1, "turn_deg": 1}
    yield "test_stop", {}
    yield "goto", {"azimuth": azimuth, "elevation": elevation}
    yield "set_position", {"axis1_deg": 1000, "axis2_deg": 1000}
    yield from ((name, {}) for name in ("save", "stow", "park", "home", "stop", "reset", "track"))


def is_short(name, answer):
    was_done = name == "log" or "to say more" in answer
    return not answer or ("memory" in answer and not was_done)


def exercise(bench, give, rounds, sightings, run, queries=()):
    """The commands that were refused for memory. Every second round, each interrupts a fit."""
    bench.runtime.add_files({"refitting.mpy": image.compiled(Path(refitting.__file__))})
    bench.runtime.evaluate("__import__('refitting').install(console, tracker)")
    marks = 0
    for _ in range(3 * MARKS):  # An actuator is at the end of its travel in the early morning.
        bench.run(1500)
        run(1)
        marks += "refused" not in give("mark", {}).lower()
        if marks == MARKS:
            break
    short, during_a_fit, given = [], 0, set()
    queries, last = [(name, {}) for name in queries], [("forget", {}), ("shutdown", {})]
    for turn in range(rounds):
        for name, arguments in [*queries, *one_round(bench), *last * (turn == rounds - 1)]:
            if turn % 2:
                bench.console.begin_a_fit(sightings)
                bench.run(0.1)
                during_a_fit += bench.console.is_fitting()
            answer = give(name, arguments).lower()
            if name == "stop" and is_short(name, answer):  # The page then sends it again.
                short.append(REPEATED_STOP)
                run(1)
                answer = give(name, arguments).lower()
            given.add(name)
            if is_short(name, answer):
                short.append(name)
        bench.run(HOMING_S)
        run(1)
    assert given >= {command.name for command in COMMANDS.values() if command.access < CABLE}
    figure("commands", rounds, during_a_fit=during_a_fit, short=len(short))
    print(sorted(Counter(short).items()))
    assert during_a_fit >= rounds // 2 * len(given) // 2 or "fit" in short
    assert b"internal-error" not in bench.world.files.contents["events.0.log"]
    return short


def judge(refused, may_be_refused, rounds, known_misses):
    """Twenty rounds meet rarer shortages, which are reported as misses."""
    further = refused - may_be_refused
    assert further <= (known_misses if rounds == 20 else set())
    if further:
        pytest.xfail(f"{sorted(further)} were refused, a miss that docs/figures.md gives")


def over_http(board, rounds, sightings):
    def give(name, arguments):
        return board.post(name, arguments).body.decode()

    return exercise(board.bench, give, rounds, sightings, board.run, PAGES_QUERIES)


@pytest.mark.parametrize(
    "name, with_mqtt, heap_kb, may_be_refused, rounds",
    [
        ("pv-actuator", False, PICO_W_KB, ALL_BUT_STOPS, 2),
        *(
            pytest.param(*case, 20, marks=pytest.mark.accept)
            for case in [
                ("perfect", False, PICO_W_KB, {"get"}),
                ("perfect", False, PICO_W_1_29_KB, ALL_BUT_STOPS),
                ("perfect", True, PICO_W_KB, ALL_BUT_STOPS),
                ("desk-servos", False, PICO_W_KB, LARGE),
                ("desk-servos", False, PICO_W_1_29_KB, ALL_BUT_STOPS),
                ("pv-actuator", False, PICO_W_KB, ALL_BUT_STOPS),
            ]
        ),
    ],
)
def test_a_pico_w_from_files_refuses_only_what_the_manual_says(
    board_with, mosquitto, name, with_mqtt, heap_kb, may_be_refused, rounds
):
    given = example(name) | (mosquitto.settings | {"mqtt.commands": True} if with_mqtt else {})
    board = board_with(given, heap_kb=bench_kb(heap_kb, given))
    assert not with_mqtt or connected(board, 60)
    refused = set(over_http(board, rounds, MARKS))
    # A service that a fit left no memory is begun again.
    assert "MemoryError" in board.ask("tracker.links.pop('Network', 'MemoryError')")
    assert not with_mqtt or connected(board, 60)
    judge(refused, may_be_refused, rounds, known_misses={"guide"})


@functools.cache
def marks_of(name):
    """The files that hold a day's marks on this example."""
    bench = new_bench(example(name), start_s=9 * 3600)
    with contextlib.redirect_stdout(io.StringIO()):
        for _ in range(DAYS_MARKS):
            bench.run(1800)
            bench.console.mark()
    contents = bench.world.files.contents
    return {f"data/{x}": contents[x] for x in contents if x.startswith("sightings")}


@pytest.mark.accept
@pytest.mark.parametrize(
    "name, network, heap_kb, may_be_refused",
    [
        pytest.param("pv-actuator", WITH_MQTT, PICO_W_KB, LARGE, id="actuator-mqtt"),
        pytest.param("desk-servos", WITH_MQTT, PICO_W_KB, set(), id="servos-mqtt"),
        pytest.param("pv-actuator", PAGE, PICO_W_KB, set(), id="actuator"),
        pytest.param("perfect", PAGE, PICO_W_1_29_KB, set(), id="steppers-1.29"),
    ],
)
def test_the_largest_commands_with_real_drivers_in_a_pico_ws_heap(
    pico_image, name, network, heap_kb, may_be_refused
):
    """On the emulated Pico, whose boot.py first takes away the heap that a Pico W lacks."""
    blank = Pico(pico_image)
    blank.boot()
    ballast = b"ballast = bytearray(%d)\n" % (int(blank.exec(PRINT_FREE)) - 1024 * heap_kb)
    files = marks_of(name) | {"boot.py": ballast + image.compiled_files()["boot.py"]}
    board = NetworkBoard(example(name) | network, files)
    board.pico.run(2)
    assert board.ask("tracker._tracker.links")["Wi-Fi"].startswith("http")
    statuses = {command: board.request(command, given) for command, given in LARGEST_COMMANDS}
    names = re.search(r"n_qstr=(\d+)", board.pico.exec("import micropython as m; m.qstr_info()"))
    free_kb = int(board.pico.exec(PRINT_FREE)) / 1024
    figure("Pico W", f"{name} {heap_kb} {len(network)}", free_kb=free_kb, names=int(names[1]))
    assert {command for command, status in statuses.items() if status != 200} <= may_be_refused


@pytest.mark.parametrize("rounds", ROUNDS)
def test_the_largest_build_frozen_in_an_esp32_on_wifi(board_with, mosquitto, rounds):
    given = example("two-actuators") | FITTED | mosquitto.settings | {"mqtt.commands": True}
    board = board_with(given, heap_kb=ESP32_ON_WIFI_KB, frozen=True)
    assert connected(board, 60)
    refused = set(over_http(board, rounds, SENSOR_SIGHTINGS))
    assert "MemoryError" in board.ask("tracker.links.pop('Network', 'MemoryError')")
    judge(refused, LARGE, rounds, known_misses=ALL_BUT_STOPS)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name, may_be_refused, rounds",
    [
        ("perfect", {"fit"}, 2),
        pytest.param("perfect", {"fit"}, 20, marks=pytest.mark.accept),
        pytest.param("two-actuators", LARGE, 20, marks=pytest.mark.accept),
    ],
)
def test_an_esp32_without_wifi_from_files(micropython, name, may_be_refused, rounds):
    options = {"interpreter": "micropython", "heap_kb": bench_kb(ESP32_KB, example(name))}
    with new_bench(example(name) | FITTED, start_s=6.5 * 3600, **options) as bench:

        def give(name, arguments):
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                data = getattr(bench.console, name)(**arguments)
            return printed.getvalue() or str(data)

        refused = set(exercise(bench, give, rounds, SENSOR_SIGHTINGS, bench.run))
    judge(refused, may_be_refused, rounds, known_misses={"residuals", "get"})
