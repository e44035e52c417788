"""What beats what, and what that is called. Both functions are pure."""

from collections import namedtuple

from sunaxis.control.order import MANUAL, NEW, PARK, STOP, STOW, TRACK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.control.order import Order

Facts = namedtuple("Facts", ("shut_down", "fault", "settings_usable", "ready", "storm", "sound"))
"""`fault` is the most serious one, or None. `ready` is false until the clock and the wind have
first been read. `sound` says of each axis that its driver works, that no fault is its own, and
that its position is known or can be found."""

STARTING = Facts(False, None, True, False, False, ())
BROKEN = Facts(False, "internal-error", False, True, False, ())
"""Stands in for the facts when even those cannot be gathered."""

Activity = namedtuple("Activity", ("kind", "axes"))
"""What the mount does, and the indices of the axes that a stow may move."""

REST = Activity("rest", ())
FOLLOW = Activity("follow", ())
MOVE = Activity("move", ())


def decide(order: "Order", facts: Facts) -> Activity:
    if facts.shut_down or facts.fault == "emergency-stop" or not facts.settings_usable:
        return REST
    # Under the other orders a person may be at the mount.
    if order.kind == STOW or (facts.storm and order.kind not in (NEW, STOP, PARK)):
        axes = [index for index, sound in enumerate(facts.sound) if sound]
        return Activity(STOW, tuple([i for i in axes if order.geometry[i] is not None]))
    if facts.fault or not facts.ready or None in order.geometry:
        return REST
    if order.kind == TRACK:
        return FOLLOW
    return MOVE if order.under_way else REST


def resting_state(order: "Order", facts: Facts, activity: Activity, there: bool) -> str:
    """The state of a mount that has nothing left to do.

    `there` is whether the axes are at the stow position in a stow, and else at the order's goal.
    """
    if activity.kind == STOW and there:
        return "stowed"
    if facts.fault:
        return "fault"
    if not (facts.ready or facts.shut_down):
        return "starting"
    if order.kind == NEW:
        return "new"
    if there and order.kind in (PARK, MANUAL):
        return "parked" if order.kind == PARK else "manual"
    return "stopped"
