from random import Random

import pytest
from pytest import approx

from host_tests.world.worlds import STEP_DEG, make_world
from sunaxis_tools.world.errors import ContractError, PowerCut
from sunaxis_tools.world.timeline import BOARD_MS_S


class Rig:
    def __init__(self, given=None, at_deg=45.0):
        self.world = make_world(given)
        self.motor, self.axis = self.world.motors[1], self.world.axes[1]
        self.axis.place(at_deg)
        self.start_deg = self.axis.angle_deg
        self.motor.power(True)
        self.wait(5)

    def wait(self, duration_ms):
        self.world.timeline.now_s += duration_ms * BOARD_MS_S

    def moved_steps(self):
        return round((self.world.axis_angles_deg()[1] - self.start_deg) / STEP_DEG)


def test_steps_are_spread_over_the_run_and_runs_follow_each_other():
    rig = Rig()
    rig.motor.queue(1000, 1000)
    rig.motor.queue(-400, 2000)
    seen = []
    for wait_ms in (0, 250, 750, 1000, 1000):
        rig.wait(wait_ms)
        seen.append((rig.moved_steps(), rig.motor.has_room(), rig.motor.busy()))
    assert seen == [
        (0, False, True),
        (250, False, True),
        (1000, True, True),
        (800, True, True),
        (600, True, False),
    ]
    assert rig.motor.position == 600


def test_a_halt_leaves_the_position_at_the_pulses_sent():
    rig = Rig()
    rig.motor.queue(-1000, 1000)
    rig.motor.queue(-1000, 1000)
    rig.wait(300)
    rig.motor.halt()
    assert not rig.motor.busy()
    rig.wait(5000)
    assert rig.motor.position == rig.moved_steps() == -300


@pytest.mark.parametrize(
    "run", [(0, 100), (10_001, 100), (-10_001, 100), (1.0, 100), (1, 9), (1, 2001), (1, 50.0)]
)
def test_a_run_outside_the_contract_is_refused(run):
    with pytest.raises(ContractError, match="a run"):
        Rig().motor.queue(*run)


def test_a_third_run_is_refused():
    motor = Rig().motor
    motor.queue(1, 10)
    motor.queue(1, 10)
    with pytest.raises(ContractError, match="third"):
        motor.queue(1, 10)


def test_the_tracker_cannot_swallow_what_the_world_raises():
    assert not issubclass(ContractError, Exception) and not issubclass(PowerCut, Exception)


def test_steps_are_lost_without_power_and_while_the_driver_wakes():
    rig = Rig()
    rig.motor.wake_ms = 200
    rig.motor.queue(1000, 1000)
    rig.wait(100)
    rig.motor.power(False)
    rig.wait(300)
    rig.motor.power(True)
    rig.wait(100)
    assert rig.moved_steps() == 100
    rig.wait(500)
    assert (rig.moved_steps(), rig.axis.lost_steps, rig.motor.position) == (500, 500, 1000)
    assert rig.motor.powered_s == approx(0.705, rel=1e-4)


def test_a_faulty_driver_says_so_and_moves_nothing():
    rig = Rig()
    rig.motor.faulty = True
    rig.motor.queue(50, 100)
    rig.wait(100)
    assert (rig.motor.healthy(), rig.moved_steps()) == (False, 0)


def test_peaks_of_a_ramp_and_of_a_jump():
    rig = Rig()
    for steps in [10, 30, 50, 70, 70, 50, 30, 10]:  # 2,000 steps a second, every second
        rig.motor.queue(steps, 100)
        rig.wait(100)
    assert rig.motor.peak_rate_deg_s == approx(700 * STEP_DEG, rel=0.02)
    assert rig.motor.peak_acceleration_deg_s2 == approx(2000 * STEP_DEG, rel=0.11)
    rig.wait(1000)
    rig.motor.queue(200, 100)
    rig.wait(100)
    assert rig.motor.peak_acceleration_deg_s2 == approx(40_000 * STEP_DEG, rel=0.01)


@pytest.mark.parametrize("at_deg", [0.5, 91.0])
def test_settling_late_changes_nothing(at_deg):
    given = {"world.backlash_deg": 0.1, "world.gear_error_deg": 0.01}
    eager, lazy = Rig(given, at_deg), Rig(given, at_deg)
    random, switches = Random(1), set()
    for _ in range(3000):
        run = (random.choice([-1, 1]) * random.randint(1, 200), random.randint(10, 200))
        wait_ms = random.randint(1, 150)
        for rig in (eager, lazy):
            if rig.motor.has_room():
                rig.motor.queue(*run)
            rig.wait(wait_ms)
        eager.motor.settle()
        now = (lazy.motor.home_closed(), lazy.motor.limit_closed())
        assert now == (eager.axis.home_closed(), eager.axis.limit_closed())
        switches.add(now)
    assert len(switches) == 2
    assert lazy.moved_steps() == eager.moved_steps()
    assert lazy.axis.hard_stop_hits == eager.axis.hard_stop_hits
