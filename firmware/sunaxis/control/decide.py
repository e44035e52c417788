"""Every rule of precedence: which order stands, and what the mount does about it. All are pure."""

from collections import namedtuple

from sunaxis.control.faults import BARS_AXIS, STOPS_ALL
from sunaxis.control.order import (
    MANUAL,
    NEW,
    PARK,
    STOP,
    STOW,
    TRACK,
    WIND,
    Faulted,
    Given,
    Held,
    Order,
    Relied,
    Restarted,
    Withdrawn,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Container

    from sunaxis.control.order import Decided, Event

Facts = namedtuple(
    "Facts", ("shut_down", "fault", "settings_usable", "ready", "stow_cause", "axis_ok", "button")
)
"""What a decision rests on, besides the order.

fault: the name of the most serious one, or None.
ready: false until the clock and the wind have first been read.
stow_cause: the row of the most urgent one, or None.
axis_ok: for each axis, that its driver works, that no fault is its own, and that its position is
    known or can be found.
button: the index of an axis and a direction, while a button at the mount is held; or None.
"""

STARTING = Facts(False, None, True, False, None, (), None)
BROKEN = Facts(False, "internal-error", False, True, None, (), None)
"""Stands in for the facts when even those cannot be gathered."""

Activity = namedtuple("Activity", ("kind", "axes", "towards"))
"""What the mount does. A stow has the axes that it may move, and goes towards WIND or SNOW. A
button moves one axis, in a direction."""

REST = Activity("rest", (), None)
FOLLOW = Activity("follow", (), None)
MOVE = Activity("move", (), None)
BUTTON = "button"

# Under these a person may be at the mount, so nothing but a new order moves it.
AT_A_STANDSTILL = (NEW, STOP, PARK)


def next_order(order: Order, event: "Event") -> Order:
    """The order that stands after an event. A stop always wins, and no event but `Given` ends one.

    An order outlives a restart, but the move to its goal does not: a person may be near by then.
    """
    if isinstance(event, Given):
        return _given(order, event)
    if isinstance(event, Withdrawn):
        # Whatever has happened since, such as an emergency stop, must not be undone.
        old = event.previous
        restored = _new(order, old.kind, old.goal_deg, old.geometry, old.position)
        return restored if event.id == order.id else order
    if isinstance(event, Faulted):
        return _faulted(order, event)
    if isinstance(event, Held):
        return _held(order, event.barred)
    if isinstance(event, Relied):
        return _amended(order, unsaved=event.unsaved)
    if isinstance(event, Restarted):
        return _amended(order, id=event.id, under_way=False, blind=False, remote=False)
    return _decided(order, event)


def objection(order: Order, seen_id: object, remote: bool) -> str | None:
    """A refusal's code, if someone who last saw the order `seen_id` may do nothing but stop."""
    if seen_id != order.id:
        return "order-changed"
    return "at-the-mount" if remote and _is_attended(order) else None


def calls_for_stow(order: Order, stow_cause: object) -> bool:
    """Whether the mount is to be stowed, as far as it can be."""
    return order.kind == STOW or bool(stow_cause and order.kind not in AT_A_STANDSTILL)


def decide(order: Order, facts: Facts) -> Activity:
    """What the mount must do now."""
    if facts.shut_down or facts.fault == "emergency-stop" or not facts.settings_usable:
        return REST
    if facts.button and order.kind in AT_A_STANDSTILL:
        index, direction = facts.button
        return Activity(BUTTON, (index,), direction) if facts.axis_ok[index] else REST
    if calls_for_stow(order, facts.stow_cause):
        axes = [i for i, ok in enumerate(facts.axis_ok) if ok and order.geometry[i] is not None]
        position = facts.stow_cause.position if facts.stow_cause else order.position
        return Activity(STOW, tuple(axes), position)
    if facts.fault or not facts.ready or None in order.geometry:
        return REST
    if order.kind == TRACK:
        return FOLLOW
    return MOVE if order.under_way else REST


def resting_state(order: Order, facts: Facts, activity: Activity, at_goal: bool) -> str:
    """The state of a mount that has nothing left to do. In a stow, the goal is the stow's."""
    if activity.kind == STOW and at_goal:
        return "stowed"
    if facts.fault:
        return "fault"
    if not (facts.ready or facts.shut_down):
        return "starting"
    if order.kind == NEW:
        return "new"
    if at_goal and order.kind in (PARK, MANUAL):
        return "parked" if order.kind == PARK else "manual"
    return "stopped"


def _given(order: Order, event: Given) -> Order:
    is_stop = event.kind in (NEW, STOP)
    if not is_stop and objection(order, event.seen_id, event.remote):
        return order
    # To stop a new installation leaves it new.
    kind = NEW if is_stop and order.kind == NEW else event.kind
    given = _new(order, kind, event.goal_deg, event.geometry, event.position)
    # A remote stop must not make a stop at the mount one that may be ended remotely.
    remote = event.remote and not _is_attended(order)
    return _amended(given, under_way=event.goal_deg is not None, blind=event.blind, remote=remote)


def _faulted(order: Order, event: Faulted) -> Order:
    """See to it that clearing the fault does not itself start the machine."""
    if event.fault.effect == STOPS_ALL:
        if order.kind in AT_A_STANDSTILL:
            return _new(order, order.kind, order.goal_deg, order.geometry)
        return _new(order, STOP, None, order.geometry)
    barred = range(len(order.geometry)) if event.axis is None else (event.axis,)
    if event.fault.effect == BARS_AXIS and any([order.geometry[i] is not None for i in barred]):
        return _held(order, barred)
    return _amended(order, remote=False)


def _held(order: Order, barred: "Container[int]") -> Order:
    """Wait for the next order. Wind still stows every axis that is not barred."""
    geometry = tuple([None if i in barred else given for i, given in enumerate(order.geometry)])
    # Only a stow cause overrides a mirror's beam limit, so an ordered stow needs that limit too.
    unguarded = order.kind == STOW and "heliostat.min_beam_deg" in order.unsaved
    if unguarded or order.kind in (TRACK, MANUAL):
        return _new(order, MANUAL, None, geometry)
    return _new(order, order.kind, order.goal_deg, geometry, order.position)


def _decided(order: Order, event: "Decided") -> Order:
    if event.activity == STOW and order.kind == MANUAL:
        # Whoever sent it there may be gone, so it stays stowed until it is sent again.
        return _new(order, STOW, None, order.geometry, WIND)
    if not order.under_way or (event.activity == MOVE.kind and not event.arrived):
        return order
    cut_short = order.kind == MANUAL and not event.arrived
    return _amended(order, under_way=False, goal_deg=None if cut_short else order.goal_deg)


def _is_attended(order: Order) -> bool:
    """Whether a person may be at the mount, counting on it to stay still."""
    return order.kind not in (TRACK, STOW) and not order.remote


def _new(
    order: Order, kind: str, goal_deg: object, geometry: object, position: object = None
) -> Order:
    """The next order, with no move under way."""
    return Order(
        order.id + 1, kind, goal_deg, geometry, order.unsaved, False, False, False, position
    )


def _amended(order: Order, **changes: object) -> Order:
    """The same order with these fields changed. MicroPython's named tuples lack `_replace`."""
    fields = (
        "id", "kind", "goal_deg", "geometry", "unsaved", "under_way", "blind", "remote", "position"
    )  # fmt: skip
    return Order(*[changes.get(name, getattr(order, name)) for name in fields])
