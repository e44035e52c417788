"""On float32 MicroPython, stop() and stow() need next to no memory, and Tab loads no code."""

from pathlib import Path

import pytest

from host_tests.campaigns.worlds import figure
from host_tests.control import ballast
from host_tests.control.rigs import new_bench, stays_still
from host_tests.drivers.emulated import MORNING, SITE
from host_tests.two_events.scenes import QUICK, say
from sunaxis_tools.benchmark.tracker_board import PLAIN, TrackerBoard
from sunaxis_tools.emulator.rig import Rig

pytestmark = pytest.mark.slow

# Such small heaps that the firmware unloads what it can, with the builds of a Pico and a Pico W.
HEAPS_KB = {"plain": 200, "tight": 190}
HELPERS = b"""
import builtins

def listed(console):
    imports, plain_import = [], builtins.__import__

    def counted_import(name, *rest):
        imports.append(name)
        return plain_import(name, *rest)

    builtins.__import__ = counted_import
    names = dir(console)
    builtins.__import__ = plain_import
    return names, len(imports)
"""
FILES = {"helpers.py": HELPERS, "ballast.py": Path(ballast.__file__).read_bytes()}


@pytest.fixture(params=HEAPS_KB)
def bench(micropython, request):
    options = {"interpreter": "micropython", "heap_kb": HEAPS_KB[request.param]}
    with new_bench(QUICK, start_s=9 * 3600, **options) as bench:
        bench.runtime.add_files(FILES)
        bench.runtime.evaluate("exec('import ballast, helpers', globals())")
        assert bench.run_until(lambda: bench.state == "tracking", 120)
        yield bench


def leave_free(bench, free_bytes):
    assert bench.runtime.evaluate(f"ballast.leave_free({free_bytes})") <= free_bytes


def stored_kind(bench):
    record = bench.world.files.contents.get("order.json", b"")
    return next((x for x in ("track", "stop", "stow") if b'"%s"' % x.encode() in record), None)


@pytest.mark.parametrize("slewing", (False, True))
def test_stop_works_and_is_stored_with_6_kb_free(bench, slewing):
    if slewing:
        say(bench.console.goto, 250, 80)
        bench.run(2)
    leave_free(bench, 6000)
    asked_s = bench.elapsed_s
    answer = say(bench.console.stop)
    assert bench.elapsed_s - asked_s < 2 and stored_kind(bench) == "stop"
    assert answer.startswith(("Stopped", "Done")) and stays_still(bench, 30)
    bench.restart()
    assert stays_still(bench, 30) and bench.state == "stopped"


def test_stow_works_and_is_stored_with_6_kb_free(bench):
    leave_free(bench, 6000)
    answer = say(bench.console.stow)
    assert answer.startswith(("Stowing", "Done")) and stored_kind(bench) == "stow"
    assert bench.run_until(lambda: bench.state == "stowed", 60)
    assert abs(bench.world.axis_angles_deg()[1] - 90) < 0.1


@pytest.mark.parametrize("free_bytes", (17_000, 15_000, 5000, 4000, 3000, 1000))
def test_the_answer_to_stop_is_true_however_little_is_free(bench, free_bytes):
    leave_free(bench, free_bytes)
    answer = say(bench.console.stop)
    if answer.startswith("Refused"):
        assert free_bytes < 3000 and bench.state == "tracking"
    elif "a restart may undo it" in answer:
        assert free_bytes < 6000 and stored_kind(bench) != "track" and stays_still(bench, 30)
    else:
        assert stored_kind(bench) == "stop" and stays_still(bench, 30)


@pytest.mark.accept
@pytest.mark.parametrize("build", HEAPS_KB)
@pytest.mark.parametrize("command", ["stop", "stow"])
def test_the_same_on_a_picos_own_filesystem(pico_image, build, command):
    board = TrackerBoard(PLAIN, FILES, build)
    board.tell_position()
    board.pico.type("import ballast")
    for _ in range(4):  # The gaps in the heap lie differently each time.
        board.pico.type("tracker.track()")
        board.until("state", "tracking")
        said = board.pico.exec(f"ballast.leave_free(6000); tracker.{command}(); ballast.held = 0")
        assert "a restart may undo it" not in said
        assert f'"{command}"' in board.ask("open('/data/order.json').read()")


def test_dir_lists_the_commands_and_loads_no_code(bench):
    names, imports = bench.runtime.evaluate("helpers.listed(console)")
    helped = [line[8:].split("(")[0] for line in say(bench.console.help).splitlines()]
    assert imports == 0 and {"stop", "set_position"} < set(filter(str.isidentifier, helped))
    assert set(filter(str.isidentifier, helped)) <= set(names)


@pytest.mark.accept
def test_tab_lists_the_commands_at_once_on_a_pico(pico_image):
    pico = Rig(SITE, pico_image, MORNING).pico
    pico.boot()
    pico.run(3)
    pico.from_board.clear()
    pico.to_board += b"tracker.\t"
    began_s = pico.seconds
    listed = pico.read_until(b">>> tracker.", 10).split()
    figure("tab", "pico", seconds=pico.seconds - began_s)
    assert {"help", "stop", "set_position"} < set(listed) and pico.seconds - began_s < 1
