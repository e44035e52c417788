"""Wind, snow and noise upset an axis's count. That leads to a homing, and never to a fault."""

import pytest

from host_tests.outdoors.rigs import (
    DEG_PER_MM,
    WITH_FEEDBACK,
    angle_deg,
    at_work,
    lies_flat,
    log,
    run_to,
    storm,
    tracks,
    warnings,
)


def faults(bench):
    return [line for line in log(bench) if line.startswith("fault ")]


@pytest.mark.parametrize("name", WITH_FEEDBACK)
@pytest.mark.parametrize(("times", "apart_s"), ((6, 2), (38, 60)))
def test_a_breeze_that_rocks_the_screw_is_no_runaway(name, times, apart_s):
    bench = at_work(name)
    for _ in range(times):
        bench.world.rock(0, 0.3 * DEG_PER_MM)
        bench.run(apart_s)
    storm(bench)
    assert lies_flat(bench) and not faults(bench)


@pytest.mark.parametrize("name", WITH_FEEDBACK)
def test_a_stowed_axis_that_gusts_force_away_goes_back_and_logs_the_slip(name):
    bench = at_work(name)
    storm(bench)
    assert lies_flat(bench)
    for _ in range(3):
        bench.run(60)
        bench.world.force(0, 10 * DEG_PER_MM)
    bench.run(120)
    assert bench.state == "stowed" and abs(angle_deg(bench)) < 4
    assert any(line.startswith("slip axis 1") for line in log(bench)) and not faults(bench)


@pytest.mark.parametrize("name", ("potentiometer", "slewing"))
def test_a_steady_creep_is_driven_back(name):
    bench = at_work(name)
    storm(bench)
    assert lies_flat(bench)
    for _ in range(200):
        bench.world.force(0, 0.2)
        bench.run(10)
        assert abs(angle_deg(bench)) < 5


@pytest.mark.parametrize("name", ("reed", "potentiometer"))
def test_a_far_end_switch_that_is_short_of_the_limit_is_taken_for_the_end(name):
    bench = at_work(name, {"world.far_switch_error_deg": -4}, hour=14.5)
    run_to(bench, 16)
    assert (bench.state, warnings(bench)) == ("waiting", ["end-short"])
    storm(bench)
    assert lies_flat(bench) and not faults(bench)


@pytest.mark.slow
@pytest.mark.parametrize("name", WITH_FEEDBACK)
@pytest.mark.parametrize("short_deg", (8, 15))
def test_a_drift_at_the_home_end_is_not_taken_for_home(name, short_deg):
    bench = at_work(name, hour=17.5)
    bench.cut_power(2)  # After a cut the check is due that night.
    bench.world.axes[0].drift_deg = (-50 + short_deg, 60)
    run_to(bench, 19)
    storm(bench)
    assert lies_flat(bench)
    storm(bench, False)
    run_to(bench, 34)
    assert tracks(bench)


@pytest.mark.slow
def test_a_count_that_noise_makes_drift_is_mended_and_warned_of():
    bench = at_work("reed", hour=8)
    bench.world.motors[0].false_pulse_chance = 0.3
    bench.cut_power(2)
    run_to(bench, 19)
    assert "count-drifts" in warnings(bench) and abs(angle_deg(bench) + 50) < 1
    worst_deg = 0
    for hour in range(33, 40):
        run_to(bench, hour)
        assert tracks(bench, within_deg=90)
        worst_deg = max(worst_deg, bench.error_deg())
    assert worst_deg < 4 and not faults(bench)


def test_a_miscount_is_not_taken_for_snow_where_the_far_switch_is_short():
    bench = at_work("reed", {"world.far_switch_error_deg": -4}, hour=14)
    bench.world.motors[0].gearmotor.feedback_dead = True
    bench.world.force(0, -3.5)
    bench.world.settle()
    bench.world.motors[0].gearmotor.feedback_dead = False
    bench.cut_power(2)
    run_to(bench, 19)
    storm(bench)
    assert lies_flat(bench)


def test_a_drift_is_not_taken_for_home_after_cuts_in_a_row():
    bench = at_work("reed", {"battery.enabled": True}, hour=10)
    bench.world.axes[0].drift_deg = (-41, 60)
    bench.world.battery.ohms = 6
    storm(bench)
    bench.run(200)
    bench.world.battery.ohms = 0.05
    assert lies_flat(bench)
