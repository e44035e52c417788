"""Hold-to-run buttons at the mount. It is loaded only if they are fitted."""

from sunaxis import const
from sunaxis.control.activities import Move
from sunaxis.control.decide import AT_A_STANDSTILL
from sunaxis.control.order import MANUAL, STOP, TRACK, Given
from sunaxis.motion.axis import SHIFTED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from sunaxis.control.latch import Latch
    from sunaxis.control.order_keeper import OrderKeeper
    from sunaxis.control.setup import Setup
    from sunaxis.hardware import Switch
    from sunaxis.journal import Journal
    from sunaxis.motion.axis_group import AxisGroup

_IDLE_MS = const(500)
_PRESSED_MS = const(40)
# A contact must stay closed this long to be a press, and not a spike or the first of a pair.
_PRESS_MS = const(150)
_LONG_PRESS_MS = const(3000)
# Nobody holds a button this long with nothing moving.
_STUCK_MS = const(30_000)
# An axis that knows no limits goes no further than this in one press.
_BLIND_DEG = const(10)
# An axis runs no faster than it can brake from in this time.
_BRAKING_S = const(0.5)
# Sets of buttons.
_FIRST_AXIS = const(0b0011)
_SECOND_AXIS = const(0b1100)
_FORWARD = const(0b1010)


class Buttons:
    """Turns presses into a stop, a request to move, and an order to track.

    Buttons are numbered two to an axis, back first, and a set of them is a mask of bits.
    """

    def __init__(
        self,
        pairs: "Sequence[Sequence[Switch | None]]",
        orders: "OrderKeeper",
        setup: "Setup",
        drive: "AxisGroup",
        latch: "Latch",
        journal: "Journal",
    ) -> None:
        self._switches = [switch for pair in pairs for switch in pair]
        self._orders, self._setup, self._drive = orders, setup, drive
        self._latch, self._journal = latch, journal
        # A button that is closed at the start is nobody's press.
        self._ignored = self._stuck = self._closed()
        self._pressed = self._pressed_ms = self._idle_ms = 0
        self._resumes = self._interrupted = False
        # The stop that the present press gave. Any other order ends the press.
        self._order_id: int | None = None
        self.request: tuple[int, int] | None = None
        """The index of the axis to move, and the direction, while one button is held."""
        self.wait_ms = _IDLE_MS
        """How soon watch() must be called again."""
        self.under_test = False
        """Set while a self-test reads the buttons. A press then does nothing."""

    def watch(self, elapsed_ms: int) -> None:
        """Read the buttons, and give any order that they call for."""
        closed = self._closed()
        self._ignored = closed if self.under_test else self._ignored & closed
        pressed = closed & ~self._ignored
        if pressed != self._pressed:
            self._pressed, self._pressed_ms, self._idle_ms = pressed, 0, 0
            self.request = None
        elif pressed:
            self._pressed_ms += elapsed_ms
            self._idle_ms = self._idle_ms + elapsed_ms if self._drive.resting else 0
        if not pressed:
            self._end_press()
        elif self._idle_ms >= _STUCK_MS:
            self._give_up(pressed)
        elif self._pressed_ms >= _PRESS_MS:
            self._obey(pressed)
        self._stuck &= closed
        self._journal.warn("button-stuck", self._stuck)
        self.wait_ms = _PRESSED_MS if pressed else _IDLE_MS

    def _closed(self) -> int:
        mask = 0
        for number, switch in enumerate(self._switches):
            if switch and switch():
                mask |= 1 << number
        return mask

    def _obey(self, pressed: int) -> None:
        if self._order_id is None:
            self._interrupted = self._orders.order.kind not in AT_A_STANDSTILL
            self._give(STOP)
            self._latch.release_retried()
            self._order_id = self._orders.order.id
        self.request = None
        if self._order_id != self._orders.order.id:
            self._resumes = False
        elif pressed in (_FIRST_AXIS, _SECOND_AXIS):
            self._resumes = self._pressed_ms >= _LONG_PRESS_MS
        elif not (self._resumes or pressed & (pressed - 1)):
            self.request = (0 if pressed & _FIRST_AXIS else 1, 1 if pressed & _FORWARD else -1)

    def _end_press(self) -> None:
        """Tracking resumes only as the buttons are let go, which a stuck pair never is."""
        if self._resumes and self._order_id == self._orders.order.id:
            if all([fault.retry for fault in self._latch.held]):
                self._give(TRACK)
        self._order_id, self._resumes = None, False

    def _give_up(self, pressed: int) -> None:
        """Ignore stuck buttons. They are no sign of a person, so wind may stow the mount again."""
        if self._interrupted and self._order_id == self._orders.order.id:
            self._give(MANUAL)
        self._ignored = self._stuck = self._ignored | pressed
        self._resumes, self.request = False, None

    def _give(self, kind: str) -> None:
        geometry, seen_id = self._setup.axis_geometry, self._orders.order.id
        self._orders.apply(Given(kind, None, geometry, False, False, seen_id, None), "the buttons")


class ButtonMove(Move):
    """The activity of running one axis towards its limit, for as long as a button is held."""

    def run(self, index: int, direction: int) -> "Iterator[int]":
        axis = self._drive.axes[index]
        goals_deg: list[float | None] = [None] * len(self._drive.axes)
        if self._beam and not self._beam.is_dark():
            yield from self.rest()
        elif axis.position_quality < SHIFTED and not axis.absolute:
            goals_deg[index] = axis.motor_deg() + direction * _BLIND_DEG
            yield from self.blind(goals_deg)
        else:
            axis.top_deg_s = min(axis.max_rate_deg_s, axis.acceleration_deg_s2 * _BRAKING_S)
            goals_deg[index] = axis.max_deg if direction > 0 else axis.min_deg
            yield from self._drive.go(goals_deg)
            yield from self.rest()
