"""The self-test, answered by an owner who tells what the mount really does."""

import re

import numpy as np
import pytest

from host_tests.campaigns.worlds import HOUR_S
from host_tests.control.rigs import back_on_sun, new_bench, stays_still, travel_deg

pytestmark = pytest.mark.slow

FITTED = {"safety.emergency_stop": True, "safety.stow_contact": True, "wind.enabled": True}


class Owner:
    """Works each input when asked, but for those whose question holds a word of `dead`."""

    def __init__(self, bench, dead=(), spin_m_s=2):
        self.bench, self.dead, self.spin_m_s = bench, dead, spin_m_s
        self.index, self.before, self.asked = 0, 0, []

    def __call__(self, question):
        world = self.bench.world
        self.asked.append(question)
        if "axis " in question:
            self.index = int(question.split("axis ")[1][0]) - 1
            self.before = world.axis_angles_deg()[self.index]
        axis = world.axes[self.index]
        for words, part, knob, worked, released in (
            ("home switch", axis, "home_stuck", True, None),
            ("limit switch", axis, "limit_stuck", True, None),
            ("emergency stop", world.emergency_stop, "pressed", True, False),
            ("stow contact", world.stow_contact, "active", True, False),
            ("anemometer", world.anemometer, "speed_m_s", self.spin_m_s, None),
        ):
            if words in question and words not in self.dead and getattr(part, knob) == released:
                self.bench.after(2, lambda p=part, k=knob, v=worked: setattr(p, k, v))
                self.bench.after(6, lambda p=part, k=knob, v=released: setattr(p, k, v))
        turned_deg = world.axis_angles_deg()[self.index] - self.before
        if "Did it" in question:
            return "y" if turned_deg > 0 else "n" if turned_deg else "x"
        return str(round(turned_deg))


def fully_fitted(**options):
    def prepare(world):
        world.axes[1].has_limit_switch = True

    return new_bench(FITTED, prepare, start=False, **options)


@pytest.mark.parametrize(
    ("knob", "value", "words"),
    (
        ("reversed", True, 'tracker.set("axis2.reversed", True)'),
        ("gear_ratio", 125, "axis2.gear_ratio is 100, but that turn needs about 125"),
        ("home_stuck", False, "axis 2's home switch is dead"),
        ("stalled", True, "axis 2's motor does not turn"),
    ),
)
def test_it_finds_what_is_wrong(say, knob, value, words):
    bench = new_bench(prepare=lambda world: setattr(world.axes[1], knob, value), start=False)
    assert words in say(bench.console.self_test, Owner(bench))
    bench.restart()
    assert stays_still(bench, 100)
    assert bench.world.hard_stop_hits == 0


def test_a_storm_during_a_move_leaves_the_mount_stopped(say):
    bench = new_bench({"wind.enabled": True}, start=False)
    owner = Owner(bench)

    def ask(question):
        if "home the mount" in question:
            bench.world.anemometer.speed_m_s = 30
        return owner(question)

    assert "Refused" in say(bench.console.self_test, ask)
    assert bench.console.report()["order"] == "new" and stays_still(bench, 100)


@pytest.mark.parametrize("latitude", (33, -33))
@pytest.mark.parametrize("mount", ("single-axis", "tilt-roll"))
def test_a_level_frame_s_turns_are_named_by_the_compass(say, mount, latitude):
    bench = new_bench({"mount.type": mount, "site.latitude": latitude}, start=False)
    ways = {"east": (1, 0, 0), "west": (-1, 0, 0), "north": (0, 1, 0), "south": (0, -1, 0)}
    owner, normals, checked = Owner(bench), [], []

    def ask(question):
        normals.append(np.array(bench.world.normal()))
        if way := re.search(r"its face towards the (\w+)\?", question):
            checked.append((normals[-1] - normals[-2]) @ ways[way[1]] > 0)
        return owner(question)

    assert "passed" in say(bench.console.self_test, ask)
    assert checked == [True] * len(bench.world.axes)


def test_it_finds_a_missing_clock(say):
    bench = new_bench(prepare=lambda world: setattr(world.rtc, "silent", True), start=False)
    assert "clock chip does not answer" in say(bench.console.self_test, Owner(bench))
    assert travel_deg(bench) == 0


def test_a_mount_that_passes_tracks_from_then_on(say):
    bench = new_bench(start=False)
    assert "passed" in say(bench.console.self_test, Owner(bench))
    bench.cut_power(8 * HOUR_S)
    assert back_on_sun(bench, within_deg=0.06)


@pytest.mark.parametrize("spin_m_s", (2, 40))
def test_each_fitted_safety_input_has_a_step(say, spin_m_s):
    bench = fully_fitted()
    owner = Owner(bench, spin_m_s=spin_m_s)
    assert "passed" in say(bench.console.self_test, owner)
    for words in ("emergency stop", "stow contact", "anemometer", "axis 2's limit switch"):
        assert sum(words in question for question in owner.asked) == 1
    bench.run(8 * HOUR_S)
    assert bench.state == "tracking"


@pytest.mark.parametrize("dead", ("emergency stop", "stow contact", "anemometer", "limit switch"))
def test_a_dead_safety_input_is_named_and_the_mount_does_not_start(say, dead):
    bench = fully_fitted()
    answer = say(bench.console.self_test, Owner(bench, (dead,)))
    assert "Refused: " in answer and dead + " is dead" in answer
    assert dead == "anemometer" or travel_deg(bench) == 0
    assert stays_still(bench, 8 * HOUR_S) and bench.state == "new"


@pytest.mark.parametrize("questions", range(0, 11, 2))
def test_ctrl_c_at_any_question_stops_the_mount(say, questions):
    bench = new_bench(start=False)
    owner = Owner(bench)

    def ask(question):
        if len(owner.asked) == questions:
            raise KeyboardInterrupt
        return owner(question)

    assert "Interrupted" in say(bench.console.self_test, ask)
    assert stays_still(bench, 8 * HOUR_S)
