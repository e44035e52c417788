"""Random sequences of commands, settings, faults, storms and cuts, judged by the world alone.

judge/rules.py has the five rules, and what is exempt from each. A failure tells its story.
"""

import time

import pytest
from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

from host_tests.campaigns.worlds import figure
from host_tests.two_events.judge import ending, troubles
from host_tests.two_events.judge.installations import (
    DRIVES,
    HOURS,
    INSTALLATIONS,
    OUTDOORS,
    SENSED,
)
from host_tests.two_events.judge.ledger import NEW
from host_tests.two_events.judge.owner import Owner
from host_tests.two_events.judge.trial import Trial

ORDERS = (
    ("track",),
    ("stop",),
    ("stow",),
    ("park",),
    ("home",),
    ("goto", 150, 20),
    ("goto", 250, 88),
    ("goto", 95, 2),
    ("jog", 0.2, 0),
    ("jog", -8, 0),
    ("jog", 3, 8),
    ("self_test",),
)
REMEDIES = (("reset",), ("set_position",), ("set_time", 0), ("save",), ("track",))
OTHER_COMMANDS = (
    *((name,) for name in ("wait", "mark", "marks", "fit", "undo", "forget", "teach", "save")),
    *((name,) for name in ("status", "log", "help", "get", "residuals", "shutdown")),
    ("drop", 1),
    ("set_time", 600),
    ("set_site", 33.43, -112),
    ("set_site", 45, -112),
    ("set_target", 170, 20),
    ("set_target", None),
    ("goto", "north", 400),
)
SETTINGS = {
    "axis1.gear_ratio": (40, 100),
    "axis2.gear_ratio": (40, 100),
    "axis2.reversed": (True, None),
    "axis1.max_deg": (30, None),
    "axis2.max_deg": (45, None),
    "axis1.min_deg": (-30,),
    "axis1.max_rate_deg_s": (4, None),
    "axis2.acceleration_deg_s2": (2, None),
    "axis1.stow_deg": (20, None),
    "axis2.stow_deg": (40,),
    "axis1.park_deg": (-20,),
    "axis2.night_deg": (30,),
    "tracking.dead_band_deg": (0.3, None),
    "homing.check_days": (0,),
    "wind.gust_m_s": (10, 20, -1),
}
CHANGES = [("set", key, value) for key, values in SETTINGS.items() for value in values]

pauses = st.sampled_from((0, 0, 0.1, 1, 4, 15, 15, 40, 90))
# Only a delay lets something happen in the middle of the next command.
delays = st.sampled_from((0, 0, 0, 0.01, 0.06, 0.3, 2, ending.LONGEST_DELAY_S))
ctrl_cs = st.sampled_from((None,) * 8 + (0.01, 3))


def one_of(choices):
    return st.sampled_from(list(choices))


class Sequence(RuleBasedStateMachine):
    finished = 0

    def __init__(self):
        super().__init__()
        self.trial = None
        self.between_steps = False

    @initialize(name=one_of(INSTALLATIONS), hour=one_of(HOURS))
    def install(self, name, hour):
        self.trial = Trial(name, hour)
        self.owner = Owner(self.trial)

    @rule(command=one_of(ORDERS), pause_s=pauses, ctrl_c_s=ctrl_cs)
    def order(self, command, pause_s, ctrl_c_s):
        self._type(command, pause_s, ctrl_c_s)

    @rule(command=one_of(REMEDIES), pause_s=pauses)
    def remedy(self, command, pause_s):
        self._type(command, pause_s)

    @rule(command=one_of(OTHER_COMMANDS), pause_s=pauses, ctrl_c_s=ctrl_cs)
    def command(self, command, pause_s, ctrl_c_s):
        self._type(command, pause_s, ctrl_c_s)

    @rule(command=one_of(CHANGES), save=st.booleans(), pause_s=pauses)
    def change(self, command, save, pause_s):
        # On a new installation the home angle follows the lower limit, and so would be false.
        if command[1] != "axis1.min_deg" or NEW not in self.trial.ledger.order.stored:
            self._type(command, 0)
        self._type(("save",) if save else ("report",), pause_s)

    @rule(name=one_of(troubles.WEATHER), after_s=delays, pause_s=pauses)
    def weather(self, name, after_s, pause_s):
        self._happen(name, after_s, pause_s)

    @rule(name=one_of(troubles.POWER), after_s=delays, pause_s=pauses)
    def power(self, name, after_s, pause_s):
        self._happen(name, after_s, pause_s)

    @rule(name=one_of([*troubles.FAULTS, *["the disk fills"] * 4]), after_s=delays, pause_s=pauses)
    def fault(self, name, after_s, pause_s):
        self._happen(name, after_s, pause_s)

    @rule(name=one_of(troubles.REPAIRS), pause_s=pauses)
    def repair(self, name, pause_s):
        self._happen(name, 0, pause_s)

    def teardown(self):
        if self.between_steps:
            ending.finish(self.trial, self.owner)
            type(self).finished += 1

    def _type(self, command, pause_s, ctrl_c_s=None):
        self.between_steps = False
        self.owner.type(*command, ctrl_c_s=ctrl_c_s)
        self._pause(pause_s)

    def _happen(self, name, after_s, pause_s):
        self.between_steps = False
        troubles.happen(self.trial, name, after_s)
        self._pause(0 if after_s else pause_s)

    def _pause(self, seconds):
        self.trial.run(seconds)
        if seconds > 10 and self.trial.world.powered:
            self.owner.type("report")
        self.between_steps = True


class DriveSequence(Sequence):
    @initialize(name=one_of(DRIVES), hour=one_of(HOURS))
    def install(self, name, hour):
        super().install(name, hour)

    @rule(name=one_of(troubles.DRIVE_FAULTS), after_s=delays, pause_s=pauses)
    def drive_fault(self, name, after_s, pause_s):
        self._happen(name, after_s, pause_s)


class OutdoorSequence(Sequence):
    @initialize(name=one_of(OUTDOORS), hour=one_of(HOURS))
    def install(self, name, hour):
        super().install(name, hour)

    @rule(name=one_of(troubles.PASSING), after_s=delays, pause_s=pauses)
    def passing_trouble(self, name, after_s, pause_s):
        self._happen(name, after_s, pause_s)

    @rule(name=one_of(troubles.PASSING), pause_s=pauses)
    def passing_trouble_in_a_storm(self, name, pause_s):
        self._happen("a storm", 0, 5)
        self._happen(name, 0, pause_s)

    @rule(name=one_of(troubles.INPUTS), after_s=delays, pause_s=pauses)
    def new_input(self, name, after_s, pause_s):
        self._happen(name, after_s, pause_s)

    @rule(pause_s=pauses, ctrl_c_s=ctrl_cs)
    def snow(self, pause_s, ctrl_c_s):
        self._type(("stow", "snow"), pause_s, ctrl_c_s)


class SensorSequence(OutdoorSequence):
    @initialize(name=one_of(SENSED), hour=one_of(HOURS))
    def install(self, name, hour):
        super().install(name, hour)

    @rule(name=one_of(troubles.SENSOR_FAULTS), after_s=delays, pause_s=pauses)
    def sensor_fault(self, name, after_s, pause_s):
        self._happen(name, after_s, pause_s)


KNOWN_MISS = pytest.mark.xfail(
    reason="an actuator that miscounts within two hours of a homing stays down until they are over"
)


def play(count, shard, shrink=True, machine=Sequence):
    """Play at least this many sequences, and say how many there were."""
    machine.finished = 0
    how = settings(
        # A few are drawn with no step at all, and are not counted.
        max_examples=count + count // 10,
        stateful_step_count=16,
        deadline=None,
        database=None,
        report_multiple_bugs=False,
        phases=[Phase.generate] + [Phase.shrink] * shrink,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(seed(shard)(lambda: machine()), settings=how)
    return machine.finished


@pytest.mark.slow
def test_a_sample_of_sequences_keeps_the_rules():
    assert play(50, shard=0) >= 50


@pytest.mark.slow
def test_a_sample_of_sequences_keeps_the_rules_with_every_other_drive():
    assert play(20, shard=0, machine=DriveSequence) >= 20


@pytest.mark.slow
def test_a_sample_of_sequences_keeps_the_rules_outdoors():
    assert play(15, shard=0, machine=OutdoorSequence) >= 15


@pytest.mark.slow
def test_a_sample_of_sequences_keeps_the_rules_with_position_sensors():
    assert play(10, shard=0, machine=SensorSequence) >= 10


@pytest.mark.accept
@pytest.mark.parametrize("machine", (OutdoorSequence, SensorSequence))
def test_three_hundred_sequences_keep_the_rules_outdoors(machine):
    count = play(300, shard=1, machine=machine)
    figure("sequences outdoors", machine.__name__, count=count)
    assert count >= 300


@pytest.mark.accept
@pytest.mark.parametrize("shard", (pytest.param(1, marks=KNOWN_MISS), 2))
def test_six_hundred_sequences_keep_the_rules_with_every_other_drive(shard):
    start_s = time.process_time()
    count = play(300, shard, shrink=False, machine=DriveSequence)
    each_s = (time.process_time() - start_s) / count
    figure("sequences with drives", shard, count=count, each_s=each_s)
    assert count >= 300


@pytest.mark.accept
@pytest.mark.parametrize("shard", range(1, 11))
def test_three_thousand_sequences_keep_the_rules(shard):
    start_s = time.process_time()
    count = play(300, shard)
    figure("sequences", shard, count=count, each_s=(time.process_time() - start_s) / count)
    assert count >= 300
