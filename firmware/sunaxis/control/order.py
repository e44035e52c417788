"""The owner's last order, and the events that can change it. `decide.next_order` has the rules."""

from collections import namedtuple

NEW, TRACK, STOW, STOP, PARK, MANUAL = "new", "track", "stow", "stop", "park", "manual"
"""The kinds. MANUAL is a goto, a jog or a homing; without a goal, it waits for the next order."""

WIND, SNOW = "wind", "snow"
"""The positions of a stow."""

Order = namedtuple(
    "Order",
    ("id", "kind", "goal_deg", "geometry", "unsaved", "under_way", "blind", "remote", "position"),
)
"""What the tracker is meant to be doing. It is immutable, and `OrderKeeper` holds the present one.

id: changes with every new order, and at a restart.
goal_deg: an angle or None for each axis, under PARK and MANUAL.
geometry: for each axis, a checksum of the settings that the order was given under. None bars the
    axis from moving, even to a stow.
unsaved: the unsaved limits, site and target that the mount has been moving under.
under_way: the move to the goal has yet to end.
blind: that move is made without a known position.
remote: it came from someone who cannot see the mount, and who may therefore end it too.
position: WIND or SNOW under STOW, and else None.
"""

Given = namedtuple(
    "Given", ("kind", "goal_deg", "geometry", "blind", "remote", "seen_id", "position")
)
"""A person gives an order, having last seen the order `seen_id`."""

Withdrawn = namedtuple("Withdrawn", ("id", "previous"))
"""The order `id` could not be stored or begun, so its command is refused."""

Faulted = namedtuple("Faulted", ("fault", "axis"))
"""A fault is latched: its row of the table, and the index of its axis or None."""

Held = namedtuple("Held", ("barred",))
"""The settings or the position are no longer those of the order. `barred` are axes' indices."""

Relied = namedtuple("Relied", ("unsaved",))
"""The unsaved settings that limit the motion have changed."""

Restarted = namedtuple("Restarted", ("id",))
"""The board has started again, and numbers its orders from here."""

Decided = namedtuple("Decided", ("activity", "arrived"))
"""A tick has chosen this kind of activity. `arrived`: the move to the goal has ended."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    Event = Given | Withdrawn | Faulted | Held | Relied | Restarted | Decided
