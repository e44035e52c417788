"""decide() and the state, over every combination of order and facts.

Each test is one line of "What beats what" in the manual, said of all combinations at once.
"""

from itertools import product
from types import SimpleNamespace

import pytest

from sunaxis.control.decide import Facts, decide, resting_state
from sunaxis.control.faults import FAULTS
from sunaxis.control.stow_monitor import STOW_CAUSES

YES_NO = (False, True)


def orders(axis_count):
    moves = [(kind, False) for kind in ("new", "track", "stow", "stop", "park", "manual")]
    moves += [("park", True), ("manual", True)]
    for (kind, under_way), geometry in product(moves, product((7, None), repeat=axis_count)):
        yield SimpleNamespace(
            kind=kind, under_way=under_way, geometry=list(geometry), position="wind"
        )


def all_facts(axis_count):
    sound = list(product(YES_NO, repeat=axis_count))
    for values in product(YES_NO, (None, *FAULTS), YES_NO, YES_NO, (None, STOW_CAUSES[0]), sound):
        yield Facts(*values, None)


@pytest.fixture(scope="module")
def cases():
    found = [
        (order, facts, decide(order, facts))
        for count in (1, 2)
        for order, facts in product(orders(count), all_facts(count))
    ]
    assert len(found) == 8 * 16 * (1 + len(FAULTS)) * (2 * 2 + 4 * 4)
    return found


def frozen(facts):
    return facts.shut_down or facts.fault == "emergency-stop" or not facts.settings_usable


def must_stow(order, facts):
    left_to_itself = order.kind in ("track", "manual")
    storm = bool(facts.stow_cause)
    return not frozen(facts) and (order.kind == "stow" or (storm and left_to_itself))


def untroubled(order, facts):
    calm = not (frozen(facts) or must_stow(order, facts) or facts.fault)
    return calm and facts.ready and all(order.geometry)


def test_the_emergency_stop_a_shutdown_and_unusable_settings_beat_everything(cases):
    assert {activity.kind for _, facts, activity in cases if frozen(facts)} == {"rest"}


def test_nothing_moves_a_mount_that_is_new_stopped_or_has_parked(cases):
    held = {
        activity.kind
        for order, _, activity in cases
        if order.kind in ("new", "stop", "park") and not order.under_way
    }
    assert held == {"rest"}


def test_a_stow_beats_every_other_fault_and_needs_no_clock(cases):
    for order, facts, activity in cases:
        assert (activity.kind == "stow") == must_stow(order, facts), (order, facts)


def test_a_stow_moves_exactly_the_axes_that_are_sound_and_not_barred(cases):
    for order, facts, activity in cases:
        if activity.kind == "stow":
            for index, sound in enumerate(facts.axis_ok):
                assert (index in activity.axes) == bool(sound and order.geometry[index])


def test_any_other_motion_needs_an_order_for_it_and_no_trouble(cases):
    for order, facts, activity in cases:
        free = untroubled(order, facts)
        assert (activity.kind == "follow") == (free and order.kind == "track"), (order, facts)
        assert (activity.kind == "move") == (free and order.under_way), (order, facts)


def test_a_state_that_names_a_place_is_given_only_there(cases):
    states = {resting_state(order, facts, activity, False) for order, facts, activity in cases}
    assert states == {"fault", "starting", "new", "stopped"}


def test_only_a_stow_that_has_arrived_hides_a_fault(cases):
    for (order, facts, activity), there in product(cases, YES_NO):
        state = resting_state(order, facts, activity, there)
        assert (state == "stowed") == (there and must_stow(order, facts))
        assert (state == "fault") == (bool(facts.fault) and state != "stowed")
        assert state != "parked" or order.kind == "park"
