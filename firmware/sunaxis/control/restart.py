"""What a restart means for the stored order, and what the log says of it."""

from sunaxis import const
from sunaxis.control.faults import FAULTS
from sunaxis.control.order import NEW, Faulted, Held, Relied

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from sunaxis.control.latch import Latch
    from sunaxis.control.order_keeper import OrderKeeper
    from sunaxis.control.setup import Setup
    from sunaxis.hardware import Settings
    from sunaxis.storage.persistent_state import PersistentState
    from sunaxis.storage.store import Store

_MAX_SHORT_BOOTS = const(5)
# JSON does not give a float32 back to the last bit.
_SAME_WITHIN = const(0.001)


def review_order(
    orders: "OrderKeeper", setup: "Setup", stow_deg: "Sequence[float | None]", latch: "Latch"
) -> str:
    """Hold an order that was given under other settings. Returns what differs, if anything."""
    # A cut may have come between the writing of a fault and that of the order.
    for fault in latch.held:
        if fault.name in FAULTS and not fault.retry:
            orders.apply(Faulted(FAULTS[fault.name], fault.axis))
    if not setup.usable():
        return ""
    order, now = orders.order, setup.axis_geometry
    barred = [i for i, given in enumerate(order.geometry) if given not in (None, now[i])]
    differs = ["axis %d's geometry" % (index + 1) for index in barred]
    lost = {key: x for key, x in order.unsaved.items() if not _same(x, setup.settings.get(key))}
    barred += [i for i, goal_deg in enumerate(stow_deg) if _forbids(lost, i, goal_deg)]
    held = (differs or lost) and order.kind != NEW
    for event in (Relied(lost), Held(barred), Relied({})) if held else (Relied({}),):
        orders.apply(event)
    return ", ".join(differs + list(lost)) if held else ""


def count_boot(stored: "PersistentState", latch: "Latch", cold_start: bool) -> bool:
    """Count this start. Returns False in a boot loop, whose every turn must not be logged."""
    if stored["boots"] >= _MAX_SHORT_BOOTS:
        latch.hold_boot_loop(cold_start)
        return False
    stored.set("boots", stored["boots"] + 1)
    return True


def boot_events(
    cold_start: bool, resumed: bool, store: "Store", differs: str
) -> list[tuple[str, str]]:
    """The log's events for this start, each with its detail."""
    how = ("power-up" if cold_start else "restart") + (", position resumed" if resumed else "")
    events = [("boot", how)]
    for name in sorted(store.records.recovered):
        events.append(("recovered", name + " was read from its spare copy"))
    return events + [("held", "not as when it last moved: " + differs)] * bool(differs)


def _same(one: float | None, other: float | None) -> bool:
    return one == other if one is None or other is None else abs(one - other) <= _SAME_WITHIN


def _forbids(lost: "Settings", index: int, goal_deg: float | None) -> bool:
    """Whether a limit that was lost would have kept an axis from this angle."""
    if goal_deg is None:
        return False
    reach_deg: float = (not index and lost.get("mount.max_angle_deg")) or abs(goal_deg)
    lowest = lost.get("axis%d.min_deg" % (index + 1), -reach_deg)
    highest = lost.get("axis%d.max_deg" % (index + 1), reach_deg)
    return not lowest <= goal_deg <= highest
