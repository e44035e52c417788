"""A small heap. A fit in the background takes most of its room, and must be what gives way."""

import contextlib
from pathlib import Path

import pytest

from host_tests.campaigns.worlds import CROOKED, PHOENIX, SENSOR
from host_tests.control import ballast
from host_tests.control.rigs import MORNING_S, new_bench
from sunaxis_tools.bench import Bench

pytestmark = pytest.mark.slow

# The firmware unloads code in this, as on a Pico. Ballast then takes what it could spare.
HEAP_KB = 230
HELPERS = b"""
def run(tracker, steps):
    for wait_ms in steps:
        tracker.hardware.sleep_ms(wait_ms)

def tick_in_a_full_heap(tracker):
    held = None
    try:
        while True:
            held = (held,)
    except MemoryError:
        tracker.tick()
"""
FILES = {"helpers.py": HELPERS, "ballast.py": Path(ballast.__file__).read_bytes()}


def sightings(bench):
    return bench.runtime.evaluate("len(tracker.calibration.sightings)")


def newest_is_fitted(bench):
    return bench.runtime.evaluate(f"tracker.calibration.was_fitted({sightings(bench) - 1})")


def run_to_a_sighting(bench):
    count = sightings(bench)
    assert bench.run_until(lambda: sightings(bench) > count, 3600)


@contextlib.contextmanager
def in_a_fit(imports):
    """So early on, a fit follows each sighting."""
    given = PHOENIX | CROOKED | SENSOR
    with new_bench(given, start_s=MORNING_S, interpreter="micropython", heap_kb=HEAP_KB) as bench:
        bench.runtime.add_files(FILES)
        bench.runtime.evaluate(f"exec('import ballast, {imports}', globals())")
        while sightings(bench) < 4:
            bench.run(60)
        bench.run(30)
        bench.runtime.evaluate("ballast.leave_free(34_000)")
        before_bytes = bench.runtime.live_heap_bytes()
        run_to_a_sighting(bench)
        bench.run(0.1)
        assert bench.runtime.live_heap_bytes() > before_bytes + 8000
        yield bench


@pytest.fixture
def fitting(micropython):
    with in_a_fit("helpers") as bench:
        yield bench


def test_a_tick_that_finds_no_memory_takes_the_fits_and_is_no_fault(fitting):
    fitting.runtime.evaluate("helpers.tick_in_a_full_heap(tracker)")
    fitting.run(60)
    log = fitting.world.files.contents["events.0.log"]
    assert log.count(b"short-of-memory") == 1 and b"fault" not in log
    run_to_a_sighting(fitting)
    fitting.run(60)
    assert newest_is_fitted(fitting)


def test_report_waits_for_the_fit_and_answers(fitting):
    assert fitting.console.report()["state"] == "tracking"
    assert newest_is_fitted(fitting)


def test_a_command_ends_the_fit_and_a_later_one_makes_up_for_it(fitting, capsys):
    fitting.console.get("site.latitude")
    assert "33.43" in capsys.readouterr().out
    fitting.run(30)
    assert not newest_is_fitted(fitting)
    run_to_a_sighting(fitting)
    fitting.run(60)
    assert newest_is_fitted(fitting)


def test_stop_is_obeyed_during_a_fit(fitting, capsys):
    fitting.console.stop()
    assert fitting.state == "stopped" and "memory" not in capsys.readouterr().out


def test_a_set_that_finds_no_room_changes_nothing_and_names_the_remedy(micropython, capsys):
    with Bench(PHOENIX | CROOKED | SENSOR, interpreter="micropython", heap_kb=HEAP_KB) as bench:
        bench.runtime.add_files(FILES)
        bench.run(60)
        bench.runtime.evaluate("__import__('ballast').leave_free(12_000)")
        bench.console.set("tracking.dead_band_deg", 0.5)
        assert "sunaxis flash --set" in capsys.readouterr().out
        assert bench.runtime.evaluate("tracker.settings['tracking.dead_band_deg']") == 0


def test_a_stow_from_the_network_is_obeyed_during_a_fit(micropython):
    with in_a_fit("helpers, sunaxis.net.local as local") as bench:
        steps = "local.LocalTracker(tracker).run('stow', {}, False)"
        bench.runtime.evaluate(f"helpers.run(tracker, {steps})")
        bench.run(120)
        assert bench.state == "stowed"
