"""next_order() on every pair of events, and on every triple that holds a stop.

What to expect is written out in a table, from "What beats what" and "After a restart" in the
manual, and from the rules for `if_order` and for MQTT. The last tests do without that table.
"""

from itertools import product
from typing import NamedTuple

import pytest

from sunaxis.control.decide import Facts, decide, next_order
from sunaxis.control.faults import FAULTS
from sunaxis.control.order import (
    Decided,
    Faulted,
    Given,
    Held,
    Order,
    Relied,
    Restarted,
    Withdrawn,
)
from sunaxis.control.stow_monitor import STOW_CAUSES

GEOMETRY, PARK_DEG, GOTO_DEG, LIMITS = (11, 22), (0, 0), (30, 40), {"axis1.max_deg": 50}
FIRST_ID, IDS_IN_A_LIFE = 7, 1000

# Each situation's kind and goal, and whether its move is under way.
SITUATIONS = {
    "new": ("new", None, False),
    "track": ("track", None, False),
    "stow": ("stow", None, False),
    "stop": ("stop", None, False),
    "parking": ("park", PARK_DEG, True),
    "parked": ("park", PARK_DEG, False),
    "going": ("manual", GOTO_DEG, True),
    "there": ("manual", GOTO_DEG, False),
    "waiting": ("manual", None, False),
}
ORDERS = ("track", "stow", "stop", "parking", "going")
SENDERS = ("at the mount", "by MQTT", "late")
"""A late sender last looked before the first event."""

# What each event makes of each situation. In capitals, that is a new order with a new id.
# fmt: off
COLUMNS =      ("e-stop", "hold",    "restart", "storm",  "rest",    "arrival")  # noqa: E222
AFTER = {
    "new":     ("NEW",    "NEW",     "NEW",     "new",    "new",     "new"),
    "track":   ("STOP",   "WAITING", "TRACK",   "track",  "track",   "track"),
    "stow":    ("STOP",   "STOW",    "STOW",    "stow",   "stow",    "stow"),
    "stop":    ("STOP",   "STOP",    "STOP",    "stop",   "stop",    "stop"),
    "parking": ("PARKED", "PARKED",  "PARKED",  "parked", "parked",  "parked"),
    "parked":  ("PARKED", "PARKED",  "PARKED",  "parked", "parked",  "parked"),
    "going":   ("STOP",   "WAITING", "THERE",   "STOW",   "waiting", "there"),
    "there":   ("STOP",   "WAITING", "THERE",   "STOW",   "there",   "there"),
    "waiting": ("STOP",   "WAITING", "WAITING", "STOW",   "waiting", "waiting"),
}
# fmt: on
ENDED = {"parking": "parked", "going": "there"}

STOPS = [("stop", sender) for sender in SENDERS] + ["e-stop"]
OTHERS = ("axis 1 fails", "axis 2 is barred", "a pause", "a limit", "a tick", "a failed write")
EVENTS = [*product(ORDERS, SENDERS), *COLUMNS, *OTHERS]
STARTS = [(name, False) for name in SITUATIONS] + [(name, True) for name in ORDERS]


class Expected(NamedTuple):
    situation: str
    by_mqtt: bool
    barred: frozenset = frozenset()
    limits: bool = False
    number: int = 0  # of new orders so far

    def renewed(self, situation, **changes):
        new = self._replace(situation=situation, by_mqtt=False, number=self.number + 1)
        return new._replace(**changes)


def expected_of_an_order(now, situation, sender):
    attended = now.situation not in ("track", "stow") and not now.by_mqtt
    if situation == "stop":
        situation = "new" if now.situation == "new" else "stop"
    elif (sender == "late" and now.number) or (sender == "by MQTT" and attended):
        return now
    return now.renewed(situation, barred=frozenset(), by_mqtt=sender == "by MQTT" and not attended)


def expected_of(now, event, last_given):
    """`last_given` is what was expected just before and just after a person's last order."""
    if isinstance(event, tuple):
        return expected_of_an_order(now, *event)
    if event in COLUMNS:
        after = AFTER[now.situation][COLUMNS.index(event)]
        return now.renewed(after.lower()) if after.isupper() else now._replace(situation=after)
    if event == "axis 2 is barred" or (event == "axis 1 fails" and 0 not in now.barred):
        barred = now.barred | {0 if event == "axis 1 fails" else 1}
        return expected_of(now, "hold", None)._replace(barred=barred)
    if event in ("a pause", "axis 1 fails"):
        return now._replace(by_mqtt=False)  # A fault may bring a person to the mount.
    if event == "a failed write" and last_given and last_given[1].number == now.number:
        before = last_given[0]
        return now.renewed(ENDED.get(before.situation, before.situation), barred=before.barred)
    return now._replace(limits=now.limits or event == "a limit")


def real_event(event, order, last_given):
    if isinstance(event, tuple):
        (kind, goal_deg, _), sender = SITUATIONS[event[0]], event[1]
        seen_id = FIRST_ID if sender == "late" else order.id
        return Given(
            kind,
            goal_deg,
            GEOMETRY,
            False,
            sender == "by MQTT",
            seen_id,
            "wind" if kind == "stow" else None,
        )
    if event == "a failed write":
        return Withdrawn(last_given[1].id, last_given[0]) if last_given else Withdrawn(0, order)
    return {
        "e-stop": Faulted(FAULTS["emergency-stop"], None),
        "axis 1 fails": Faulted(FAULTS["motor-stalled"], 0),
        "a pause": Faulted(FAULTS["limit-hit"], 0),
        "hold": Held(()),
        "axis 2 is barred": Held([1]),
        "restart": Restarted(order.id + IDS_IN_A_LIFE),
        "storm": Decided("stow", False),
        "rest": Decided("rest", False),
        "a tick": Decided("move", False),
        "arrival": Decided("move", True),
        "a limit": Relied(LIMITS),
    }[event]


def orders_through(start, events):
    """The first order, and the order after each event."""
    kind, goal_deg, under_way = SITUATIONS[start[0]]
    orders = [
        Order(
            FIRST_ID,
            kind,
            goal_deg,
            GEOMETRY,
            {},
            under_way,
            False,
            start[1],
            "wind" if kind == "stow" else None,
        )
    ]
    last_given = None
    for event in events:
        orders.append(next_order(orders[-1], real_event(event, orders[-1], last_given)))
        if is_a_move(event) and orders[-1].id != orders[-2].id:
            last_given = orders[-2:]
    return orders


def is_a_move(event):
    return isinstance(event, tuple) and event[0] != "stop"


def cases(length):
    for start, events in product(STARTS, product(EVENTS, repeat=length)):
        if length == 2 or any(event in STOPS for event in events):
            yield start, events, orders_through(start, events)


@pytest.fixture(scope="module", params=(2, pytest.param(3, marks=pytest.mark.slow)))
def played(request):
    found, length = list(cases(request.param)), request.param
    without_a_stop = (len(EVENTS) - len(STOPS)) ** 3 if length == 3 else 0
    assert len(found) == len(STARTS) * (len(EVENTS) ** length - without_a_stop)
    return found


def test_each_order_is_as_the_manual_has_it(played):
    for start, events, orders in played:
        now, last_given = Expected(*start), None
        for event, order in zip(events, orders[1:], strict=True):
            before, now = now, expected_of(now, event, last_given)
            if is_a_move(event) and now.number != before.number:
                last_given = before, now
            geometry = tuple(None if i in now.barred else GEOMETRY[i] for i in (0, 1))
            wanted = SITUATIONS[now.situation], geometry, now.by_mqtt, now.limits
            found = (order.kind, order.goal_deg, order.under_way), order.geometry, order.remote
            assert (*found, order.unsaved == LIMITS) == wanted, (start, events)
        assert len({order.id for order in orders}) == now.number + 1, (start, events)


def test_nothing_moves_after_a_stop_until_someone_who_has_seen_it_gives_an_order(played):
    weathers = [
        Facts(False, None, True, True, x, (True, True), None) for x in (None, STOW_CAUSES[0])
    ]
    for start, events, orders in played:
        stopped = attended = False
        for event, order in zip(events, orders[1:], strict=True):
            if event in STOPS:
                stopped, attended = True, attended or event != ("stop", "by MQTT")
            elif is_a_move(event) and event[1] != "late":
                stopped = attended = attended and event[1] == "by MQTT"
            if stopped:
                assert {decide(order, x).kind for x in weathers} == {"rest"}, (start, events)


def test_a_stop_always_gets_a_new_id_and_no_id_comes_back(played):
    for start, events, orders in played:
        for event, before, after in zip(events, orders, orders[1:], strict=False):
            assert after.id >= before.id + (event in STOPS), (start, events)


@pytest.mark.parametrize("fault", FAULTS)
def test_no_fault_of_any_kind_ends_a_stop_or_a_park(fault):
    for situation, axis in product(("new", "stop", "parked"), (None, 0, 1)):
        (order,) = orders_through((situation, False), ())
        after = next_order(order, Faulted(FAULTS[fault], axis))
        assert (after.kind, after.goal_deg, after.under_way) == SITUATIONS[situation]
