"""The status says only what is so, and the expected error is never far too hopeful."""

import copy

import pytest

from host_tests.campaigns.worlds import (
    CROOKED,
    DAY_S,
    HOUR_S,
    SENSOR,
    SMALL_HEAP_KB,
    p95_deg,
    sampled,
)
from host_tests.control.rigs import events, new_bench
from host_tests.drives.builds import BUILDS
from host_tests.pointing.owner import ask, come_back, installed, mark_at
from host_tests.two_events.scenes import say

pytestmark = pytest.mark.slow


def warnings(bench):
    return set(bench.tracker.journal.warnings)


def expected_deg(bench):
    return bench.console.report()["expected_error_deg"]


def set_clock(bench, error_s):
    say(bench.console.set_time, round(bench.world.timeline.unix) + error_s)
    bench.run(40)


@pytest.fixture(scope="module")
def learnt():
    """The flash of a tracker whose quadrant sensor has had one clear day."""
    bench = new_bench(CROOKED | SENSOR, sample_s=HOUR_S, start_s=6 * HOUR_S)
    bench.run(13 * HOUR_S)
    return {
        name: data for name, data in bench.world.files.contents.items() if "settings" not in name
    }


def next_morning(learnt, given=None, **options):
    def prepare(world):
        world.files.contents.update(copy.copy(learnt))

    given = CROOKED | SENSOR | (given or {})
    bench = new_bench(given, prepare, "2027-03-21", sample_s=60, start_s=8 * HOUR_S, **options)
    bench.run(900)
    assert bench.console.report()["sensor"]["condition"] == "good"
    return bench


@pytest.mark.parametrize(
    "cause", sampled(("stop", "stow", "park", "wind", "fault", "limit"), ("stop", "wind", "limit"))
)
def test_a_sensor_that_is_not_on_the_sun_is_idle_and_has_no_figure(learnt, cause):
    bench = next_morning(learnt, {"wind.enabled": True, "safety.emergency_stop": True})
    if cause == "wind":
        bench.world.anemometer.speed_m_s = 25
    elif cause == "fault":
        bench.world.emergency_stop.pressed = True
    elif cause == "limit":
        ask(bench, "set", key="axis1.max_deg", value=bench.console.report()["axis_deg"][0] + 1)
    else:
        ask(bench, cause)
    bench.run(900)
    sensor = bench.console.report()["sensor"]
    assert (sensor["condition"], sensor["error_deg"]) == ("idle", None)


def survive_knock(bench):
    """Returns the times at which the status was far too hopeful, in hours since the knock."""
    began_s, hopeful = bench.elapsed_s, []
    while bench.elapsed_s < began_s + 5 * HOUR_S:
        bench.run(600)
        if bench.state == "tracking" and expected_deg(bench) < bench.error_deg() / 3:
            hopeful.append((bench.elapsed_s - began_s) / HOUR_S)
    assert bench.run_until(lambda: bench.state == "tracking", 600) and bench.error_deg() < 0.1
    return hopeful


@pytest.mark.parametrize("cause", ("base", "steps"))
def test_a_sun_that_has_left_the_field_is_searched_for(learnt, cause):
    bench = next_morning(learnt)
    if cause == "base":
        bench.world.knock(10, 0, 0)
    else:
        bench.world.axes[0].slip(20)
    assert max(survive_knock(bench)) < 2.1
    assert ("mount-moved" in events(bench)) == (cause == "base")
    assert "warning-over" in events(bench) and "sensor-lost-sun" not in warnings(bench)
    come_back(bench, DAY_S + 9 * HOUR_S)
    bench.run(900)
    assert bench.error_deg() < 0.1


@pytest.mark.accept
def test_a_knock_is_survived_in_float32(learnt, micropython):
    with next_morning(learnt, interpreter="micropython", heap_kb=SMALL_HEAP_KB) as bench:
        bench.world.knock(10, 0, 0)
        assert max(survive_knock(bench)) < 2.1


def test_hours_of_cloud_are_told_and_cost_no_calibration(learnt):
    bench = next_morning(learnt)
    count, sensor = bench.console.report()["sightings"], bench.world.sensor
    sensor.respond = lambda *_: [0.006] * 4
    bench.run(3 * HOUR_S)
    assert warnings(bench) == {"sensor-lost-sun", "error-unknown"} and expected_deg(bench) > 3
    sensor.respond = None
    bench.run(900)
    assert not warnings(bench) and max(expected_deg(bench), bench.error_deg()) < 0.05
    assert "mount-moved" not in events(bench) and bench.console.report()["sightings"] >= count - 6


def six_marks(mount="alt-az", **options):
    bench = installed(mount, **options)
    mark_at(bench, 8, 9.5, 11, 13, 14.5, 16)
    ask(bench, "fit"), ask(bench, "save")
    return bench


@pytest.mark.parametrize(
    ("chip", "ppm"), (("pcf8523", 30), pytest.param("ds3231", 2, marks=pytest.mark.accept))
)
def test_the_allowance_for_drift_follows_the_clock_chip(chip, ppm):
    bench = six_marks(given={"clock.chip": chip, "world.clock_drift_ppm": ppm})
    come_back(bench, 120 * DAY_S + 10 * HOUR_S)
    drift_deg = ppm * 1e-6 * 120 * 360
    assert bench.error_deg() > drift_deg / 2
    assert 0.8 * bench.error_deg() < expected_deg(bench) < drift_deg + 0.6
    set_clock(bench, 0)
    assert bench.error_deg() < expected_deg(bench) < 0.6


SLIPS_S = ((900,), (-3600,), (240,), (900, -1800), (900, "mark"))


@pytest.mark.parametrize("slips_s", sampled(SLIPS_S, SLIPS_S[:1]))
def test_a_slip_of_the_clock_that_is_taken_back_changes_nothing(slips_s):
    bench = six_marks()
    before = bench.console.report()["model"]["terms_deg"]
    for slip_s in slips_s:
        if slip_s == "mark":
            mark_at(bench, 16.1)
        else:
            set_clock(bench, slip_s)
            assert ("error-unknown" in warnings(bench)) == (abs(slip_s) > 600)
    bench.restart()
    bench.run(10)
    set_clock(bench, 0)
    ask(bench, "fit")
    assert bench.console.report()["model"]["terms_deg"] == pytest.approx(before, abs=0.05)
    bench.run(120)
    assert bench.error_deg() < 0.08 and not warnings(bench)


@pytest.mark.accept
def test_a_slip_leaves_an_earlier_true_correction_in_place():
    """The marks were made on a clock 25 minutes fast, which has been put right since."""
    bench = installed("alt-az")
    bench.world.rtc.jump(1500)
    bench.restart()
    bench.run(300)
    mark_at(bench, 8.5, 10, 11.5, 13, 15)
    ask(bench, "fit", accept=True), ask(bench, "save")
    for error_s in (0, 900, 0):
        set_clock(bench, error_s)
    come_back(bench, DAY_S + 11 * HOUR_S)
    assert bench.error_deg() < 0.1


def test_a_run_time_axis_promises_little_and_says_that_it_cannot_know():
    bench = installed(
        "two actuators",
        hour=9,
        given=BUILDS["run time"] | {"axis1.feedback": "none", "axis2.feedback": "none"},
    )
    mark_at(bench, 10, 11, 12, 14)
    assert ask(bench, "fit").code == "fit"
    ask(bench, "save")
    for motor in bench.world.motors:
        motor.gearmotor.speed *= 0.8
    bench.run(DAY_S + 3 * HOUR_S)
    assert expected_deg(bench) > p95_deg(bench, DAY_S) / 3 > 3
    assert "error-unknown" in warnings(bench)
