"""Commands with which a person vouches for what the tracker cannot prove."""

from sunaxis.console import Refusal, common

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.control.tracker import Tracker


def set_position(tracker: "Tracker", axis1_deg: object, axis2_deg: object = None) -> None:
    axes, angles = tracker.drive.axes, []
    for index, axis in enumerate(axes):
        beyond_deg = tracker.settings[axis.prefix + "overtravel_deg"]
        limits = (min(axis.home_deg, axis.min_deg) - beyond_deg, axis.max_deg + beyond_deg)
        angles.append(
            common.angle("axis%d_deg" % (index + 1), axis2_deg if index else axis1_deg, *limits)
        )
    if tracker.drive.powered and not common.wait_until(
        tracker, lambda: not tracker.drive.powered, 1
    ):
        raise Refusal("the mount is moving. Type tracker.stop() first.")
    with tracker:
        for index, axis in enumerate(axes):
            axis.declare(angles[index])
        tracker.drive.exact = not any(tracker.hardware.home_switches)
        tracker.checkpoint.restored = True
        tracker.order(tracker.mode)
    common.wait_for_store(tracker)
    print("The axes are at %s deg." % ", ".join("%.3f" % angle for angle in angles))
    if any(tracker.hardware.home_switches):
        print("That overrules the switches until tonight's check, or tracker.home().")


def reset(tracker: "Tracker") -> None:
    fault, pressed = tracker.find_fault(), tracker.hardware.emergency_stop
    if pressed and pressed():
        with tracker:
            tracker.trip("emergency-stop", "")
        raise Refusal("the emergency stop is still pressed.")
    if fault == "storage-corrupt":
        _give_up_damaged(tracker)
    with tracker:
        if fault == "clock-jump":
            tracker.clock.trust_again()
            tracker.remember("seen", 0)
        tracker.latch.release()
        tracker.remember("latch", None)
        # Releasing an emergency stop must not itself start the machine.
        hold = fault == "emergency-stop" and tracker.mode in ("track", "stow")
        tracker.order("stop" if hold else tracker.mode)
        tracker.restart_work()
    common.wait_for_store(tracker)
    if tracker.fault:
        print("Still stopped: " + common.fault_words(tracker))
    elif fault:
        print("Cleared %s.%s" % (fault, " tracker.track() starts again." if hold else ""))
    else:
        print("There was no fault.")


def _give_up_damaged(tracker: "Tracker") -> None:
    store = tracker.store
    for name in store.damaged:
        store.records().remove(name)
        print("Gave up the damaged %s record." % name)
    with tracker:
        store.damaged, store.fault = [], None
        store.save("state", lambda: tracker.memory)
