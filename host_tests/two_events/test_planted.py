"""Each rule can fail: the judge passes a sequence, and fails it once a fault is planted."""

import pytest

from host_tests.two_events.judge.script import play_script
from host_tests.two_events.judge.trial import Broken
from sunaxis.console import answer_text
from sunaxis.control import activities, battery, buttons, latch, pilot, restart
from sunaxis.control.commands import queries, waiter
from sunaxis.control.decide import REST, decide, resting_state
from sunaxis.control.settings_editor import SettingsEditor
from sunaxis.motion import homing
from sunaxis.storage.persistent_state import PersistentState


def searches_the_whole_travel(patch):
    patch(homing.StepperHoming, "_search_deg", lambda _: 200)


def homes_too_fast_to_brake(patch):
    patch(homing, "_REACTION_S", 0)
    patch(homing, "_BRAKING_SHARE", 9)


def wind_moves_a_stopped_mount(patch):
    def planted(order, facts):
        return decide(
            order._replace(kind="stow", position="wind") if facts.stow_cause else order, facts
        )

    patch(pilot, "decide", planted)


def carries_on_under_other_gears(patch):
    patch(restart, "review_order", lambda *_: "")


def a_fault_beats_the_stow(patch):
    patch(pilot, "decide", lambda order, facts: REST if facts.fault else decide(order, facts))


def forgets_the_hold_off(patch):
    keep = PersistentState.set
    patch(
        PersistentState,
        "set",
        lambda self, key, x, *how: keep(self, key, key != "windy" and x, *how),
    )


def never_tries_again(patch):
    patch(latch.Latch, "update", lambda *_: None)


def leaves_a_forced_axis_where_it_is(patch):
    patch(activities.Move, "_hold", lambda self, _: self.rest())


def ignores_the_battery(patch):
    patch(battery.Battery, "is_low", lambda _: False)


def runs_on_after_a_button(patch):
    patch(buttons.Buttons, "watch", lambda self, _: self._closed() and self._obey(self._closed()))


def says_parked_anywhere(patch):
    patch(pilot, "resting_state", lambda *known: resting_state(*known[:3], True))


def calls_a_timeout_an_arrival(patch):
    patch(waiter, "LONGEST_S", 1)
    patch(answer_text, "SENTENCES", answer_text.SENTENCES | {"not-yet": "Arrived."})


def saves_nothing(patch):
    patch(SettingsEditor, "save", lambda *_: None)


def fails_in_a_command(patch):
    patch(queries.Queries, "log", lambda _: (1 // 0 for _ in "once"))


# Each fault, how the verdict begins, and the installation, hour and steps that show it.
PLANTED = {
    searches_the_whole_travel: (
        "HardStops: axis 2 pushed",
        ("alt-az", 18.15, 15, "a blip", "the last switch dies", 300),
    ),
    homes_too_fast_to_brake: ("HardStops: axis . hit", ("alt-az", 9, ("home",), 60)),
    wind_moves_a_stopped_mount: ("Explained: axis 2 moves", ("alt-az", 9, ("stop",))),
    carries_on_under_other_gears: (
        "Explained: axis . moves",
        ("alt-az, misflashed", 9, 15, "a cut", 60),
    ),
    a_fault_beats_the_stow: (
        "Stows: axis 2 has not stowed",
        ("alt-az", 9, "the disk fills", "a storm", 200),
    ),
    forgets_the_hold_off: (
        "Stows: axis 2 left",
        ("alt-az", 9, "a storm", 40, "a breeze", 15, "a blip", 40),
    ),
    never_tries_again: (
        "Resumes: it is still fault",
        ("outdoors, pulses", 9, ("goto", 180, 60), 9, ("track",), "ice holds both axes", 1100),
    ),
    leaves_a_forced_axis_where_it_is: (
        "Stows: axis 2 has not stowed",
        ("outdoors, potentiometers", 9, "a storm", 60, "a gust slips the last axis", 600),
    ),
    ignores_the_battery: (
        "Stows: axis . has not",
        ("outdoors, pulses", 9, "the battery runs low", 900),
    ),
    runs_on_after_a_button: (
        "Explained: axis 1 moves",
        ("outdoors, pulses", 9, "the first forward button is held", 30),
    ),
    says_parked_anywhere: ("Truthful: untrue place", ("alt-az", 9, ("park",), 1, "a blip", 15)),
    calls_a_timeout_an_arrival: ("Truthful: wait", ("alt-az", 9, ("goto", 250, 88), ("wait",))),
    saves_nothing: (
        "Truthful: wind.gust_m_s was saved",
        ("alt-az", 9, ("set", "wind.gust_m_s", 10), ("save",)),
    ),
    fails_in_a_command: ("Truthful: log.. ends in a traceback", ("alt-az", 9, ("log",))),
}


@pytest.mark.slow
@pytest.mark.parametrize("plant", PLANTED)
def test_the_judge_finds_a_planted_fault(plant, monkeypatch):
    verdict, script = PLANTED[plant]
    play_script(*script)
    plant(monkeypatch.setattr)
    with pytest.raises(Broken, match="^" + verdict):
        play_script(*script)
