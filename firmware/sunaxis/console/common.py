"""What several commands share: reading numbers, checking that all is well, and waiting."""

from sunaxis import lazy
from sunaxis.console import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from sunaxis.control.tracker import Task, Tracker


def angle(name: str, value: object, lowest: float, highest: float) -> float:
    """An angle in any form that a setting takes."""
    if isinstance(value, (int, float)) and value is not True and lowest <= value <= highest:
        return float(value)
    row = (name, float, "deg", (lowest, highest), None, "")
    parsed = lazy.load("sunaxis.settings.check").parse(name, value, (row,))[1]
    if parsed is None:
        raise Refusal("%s is missing, and must be from %g to %g deg" % (name, lowest, highest))
    return parsed


def wait_until(tracker: "Tracker", done: "Callable[[], object]", timeout_s: int) -> bool:
    """Let the tracker tick, at least once, until something is so."""
    for _ in range(timeout_s * 20):
        tracker.hardware.sleep_ms(50)
        if done():
            return True
    return False


def wait_for_store(tracker: "Tracker") -> None:
    """Wait until all is written, so that what a command reports would outlive a power cut."""
    store = tracker.store
    store.retry_at_s, store.urgent = 0, store.pending
    wait_until(tracker, lambda: not store.pending or store.retry_at_s, 30)
    if store.pending and store.fault:
        raise Refusal(fault_words(tracker))


def arrived(tracker: "Tracker") -> bool:
    return tracker.arrived and (tracker.drive.resting or tracker.state in ("tracking", "waiting"))


def fault_words(tracker: "Tracker") -> str:
    remedy = lazy.load("sunaxis.console.remedies").REMEDIES.get(tracker.fault, "")
    return "the fault is %s. %s" % (tracker.fault_text(), remedy)


def require_free(tracker: "Tracker", stowing_too: bool = True) -> None:
    """Refuse a move while there is a fault, or while the mount must stay stowed."""
    if tracker.latch.name == "boot-loop":
        tracker.latch.release()
    tracker.wake()
    wait_until(tracker, lambda: tracker.clock.ready or tracker.fault, 5)
    if tracker.halted:
        raise Refusal("the tracker has been shut down. Restart the board.")
    if tracker.fault and tracker.fault != "position-unknown":
        raise Refusal(fault_words(tracker))
    if stowing_too and tracker.safety.stow_for:
        cause = "the wind" if tracker.safety.stow_for == "wind" else "the stow contact"
        raise Refusal("%s keeps the mount stowed." % cause)


def require_position(tracker: "Tracker") -> None:
    if tracker.lost():
        remedy = lazy.load("sunaxis.console.remedies").REMEDIES["position-unknown"]
        raise Refusal("the position is unknown. " + remedy)


def order(tracker: "Tracker", mode: str, errand: "Task | None" = None) -> None:
    with tracker:
        tracker.order(mode, errand)
        tracker.aim.jog = (0.0, 0.0)
    wait_for_store(tracker)
