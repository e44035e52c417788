"""The frozen Pico's budgets of time and heap, emulated with a sensor, an anemometer and a GPS."""

from itertools import pairwise

import pytest

from host_tests.campaigns.worlds import figure
from host_tests.drivers.emulated import MORNING, ask
from host_tests.drivers.every_command import (
    ANSWER,
    AT_THE_SWITCHES,
    ON_THE_SUN,
    calibrated_mount,
    place_on_the_sun,
)
from sunaxis_tools.emulator.rig import Rig

MAX_BOOT_S = 1.0
MAX_HEAP_BYTES = 90_000
# A slew has a pulse every 0.56 ms. Below a third of that speed, a motor may stop dead.
AT_SPEED_S, MAX_INTERVAL_S = 0.0017, 0.003
UP_TO_SPEED_S = 1.5
MODULES = "[name for name in __import__('sys').modules if name.startswith('sunaxis')]"
DROP_SIGHTINGS = """
seen = tracker._tracker.calibration.sightings
while len(seen) > {}:
    seen.drop(0)
"""
# Those that compute or print the most, and one that makes the mount brake.
HEAVY = ("status()", "get()", "set('wind.gust_m_s', 20)")
EVERY_COMMAND = (*ON_THE_SUN[:-1], *AT_THE_SWITCHES, ON_THE_SUN[-1])


def started(frozen_pico_image, sightings):
    """Fitting a full set of 64 sightings is slow to emulate, so CI fits only a mark."""
    given, stored = calibrated_mount()
    rig = Rig(given, frozen_pico_image, MORNING, files=stored, frozen=True)
    rig.pico.boot()
    rig.boot_s = rig.pico.seconds
    rig.world.anemometer.speed_m_s = 8
    rig.pico.exec(ANSWER + DROP_SIGHTINGS.format(sightings))
    place_on_the_sun(rig)
    return rig


def type_command(rig, call):
    said = rig.pico.type(f"_ = tracker.{call}", timeout_s=400)
    assert "Traceback" not in said and "short of memory" not in said, said


def longest_interval_s(rig, call):
    """Type a command in a slew. Gives the longest wait for a pulse after one that was at speed."""
    pico, driver, times_s = rig.pico, rig.drivers[0], []
    type_command(rig, "set_position({}, {})".format(*rig.world.axis_angles_deg()))
    type_command(rig, f"goto({100 if rig.world.axis_angles_deg()[0] > -60 else 140}, 35)")
    pico.run(UP_TO_SPEED_S)
    step_pin = pico.mcu.gpio[rig.settings["pins.axis1_step"]]
    stop_listening = step_pin.add_listener(lambda *_: times_s.append(driver.last_pulse_s))
    pico.run(0.01)
    assert len(set(times_s)) > 10, f"no slew before {call}"
    type_command(rig, call)
    pico.run(0.3)
    stop_listening()
    intervals_s = [end - start for start, end in pairwise([*sorted(set(times_s)), pico.seconds])]
    return max(after for before, after in pairwise(intervals_s) if before < AT_SPEED_S)


@pytest.mark.parametrize("sightings", [0, pytest.param(64, marks=pytest.mark.accept)])
def test_it_starts_in_a_second_and_holds_every_command_at_once(frozen_pico_image, sightings):
    rig, loaded = started(frozen_pico_image, sightings), set()
    for call in EVERY_COMMAND:
        type_command(rig, call)
        before, loaded = loaded, set(ask(rig, MODULES))
        assert before <= loaded, call
    heap_bytes = int(rig.pico.exec("_ = None; import gc; gc.collect(); print(gc.mem_alloc())"))
    figure("frozen Pico", f"{sightings} sightings", boot_s=rig.boot_s, heap_bytes=heap_bytes)
    assert rig.boot_s <= MAX_BOOT_S and heap_bytes <= MAX_HEAP_BYTES


@pytest.mark.parametrize(
    "calls", [HEAVY, pytest.param(EVERY_COMMAND, marks=pytest.mark.accept)], ids=["heavy", "all"]
)
def test_no_command_leaves_a_gap_in_a_slew(frozen_pico_image, calls):
    rig, intervals_s = started(frozen_pico_image, 64), {}
    for call in calls:
        intervals_s[call] = longest_interval_s(rig, call)
        figure("frozen Pico's slew", call, longest_interval_ms=1000 * intervals_s[call])
    with_gaps = {call for call in calls if intervals_s[call] > MAX_INTERVAL_S}
    assert with_gaps <= {"fit()"}
    if with_gaps:
        pytest.xfail(
            f"fit() leaves {intervals_s['fit()']:.4f} s, a miss that docs/figures.md gives"
        )
