"""Reads the records "state", "order" and "position" at start-up, in any released format."""

from sunaxis import const
from sunaxis.control.configure import axis_geometry
from sunaxis.control.order import NEW, PARK, STOW, WIND, Order
from sunaxis.storage.persistent_state import PersistentState

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from sunaxis.hardware import Settings
    from sunaxis.storage import Record
    from sunaxis.storage.store import Store

_STATE_FORMAT = const(3)
_ORDER_FORMAT = const(2)
_TODAY = const(
    ("start", "tracking", "stowed", "fault", "readings", "sum_deg2", "worst_deg", "sightings")
)


def load(
    store: "Store", settings: "Settings", axis_count: int
) -> "tuple[PersistentState, Order, Record | None]":
    """The three records. One that is missing or damaged gives way to a new installation's."""
    state = store.load("state", _STATE_FORMAT) or {}
    order, position = store.load("order", _ORDER_FORMAT), store.load("position", 1)
    # A position is only a proof. Without one the mount homes, or asks.
    store.damaged.pop("position", None)
    if state.get("format") == 1:
        order = order or _order_of_format_1(state, settings, axis_count)
        position = position or {"format": 1, "serial": state["serial"], "rest": state["rest"]}
        # These must reach the flash before the record that they came from is replaced.
        store.save("order", order, True)
        store.save("position", position, True)
        state = _state_of_format_1(state)
    values = _new_state()
    values.update(state)  # A key that an older format lacks keeps its default.
    values["format"] = _STATE_FORMAT
    order = order or _order_record(NEW, [None] * axis_count)
    return PersistentState(store, values), _order(order, axis_count), position


def _order(record: "Record", axis_count: int) -> Order:
    geometry = tuple(record["geometry"])
    if len(geometry) != axis_count:
        geometry = (0,) * axis_count  # No settings have this checksum, so the order is held.
    goal_deg = record["goal_deg"] and tuple(record["goal_deg"])
    kind, unsaved = record["kind"], record["unsaved"]
    position = record.get("position", WIND if kind == STOW else None)  # Format 1 had no snow.
    return Order(0, kind, goal_deg, geometry, unsaved, False, False, False, position)


def _new_state() -> "Record":
    return {
        "latched": [],  # the name, detail and axis of each fault that outlives a restart
        "boots": 0,  # starts in a row that lasted under a minute
        "seen": 0,  # a time that has certainly passed
        "clock_set": 0,  # when the clock was last known to be right
        "doubted": False,  # the RTC jumped
        "windy": False,  # a hold-off is running
        "calm_h": 0,  # hours in a row for which the anemometer has not turned
        "battery_low": False,  # it has yet to recover to battery.resume_v
        "reach_deg": [0, 0],  # how far each axis may be from its switch
        "today": {key: 0 for key in _TODAY},
    }


def _order_record(kind: str, geometry: "Sequence[int | None]") -> "Record":
    return {"format": 1, "kind": kind, "goal_deg": None, "geometry": geometry, "unsaved": {}}


def _order_of_format_1(state: "Record", settings: "Settings", axis_count: int) -> "Record":
    order = _order_record(state["mode"], axis_geometry(settings, axis_count))
    if state["mode"] == PARK:
        angles = [settings["axis%d.park_deg" % (index + 1)] for index in range(axis_count)]
        order["goal_deg"] = [angle_deg or 0.0 for angle_deg in angles]
    return order


def _state_of_format_1(old: "Record") -> "Record":
    state = {key: old[key] for key in ("boots", "seen", "clock_set", "doubted")}
    state["today"] = dict(zip(_TODAY, old["today"]))  # noqa: B905
    if old["latch"]:
        state["latched"] = [[old["latch"], "from before the restart", None]]
    return state
