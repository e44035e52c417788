"""Commands that move the mount, or stop it."""

from sunaxis.console import Refusal, common
from sunaxis.control import tasks
from sunaxis.mount.kinematics import spherical

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from sunaxis.control.axis import Axis
    from sunaxis.control.tracker import Task, Tracker

_MOST_JOG_DEG = 90
_MOST_BLIND_JOG_DEG = 10


def track(tracker: "Tracker") -> None:
    # The order is kept even under a fault, so that a tracker waiting for its GPS starts by itself.
    if tracker.latch.name or tracker.halted:
        common.require_free(tracker, False)
    common.order(tracker, "track")
    common.wait_until(tracker, lambda: tracker.state != "starting", 3)
    if tracker.fault:
        print("Tracking will start when the fault clears; " + common.fault_words(tracker))
    elif tracker.safety.stow_for:
        print("Tracking will start when the stow is over.")
    else:
        print("Tracking%s." % ("" if tracker.drive.known() else ", after homing: stand clear"))


def stop(tracker: "Tracker") -> None:
    common.order(tracker, tracker.mode if tracker.mode == "new" else "stop")
    print("Stopped. It stays here, even in wind, until tracker.track().")


def stow(tracker: "Tracker") -> None:
    common.require_free(tracker, False)
    common.require_position(tracker)
    common.order(tracker, "stow")
    print("Stowing, until tracker.track().")


def park(tracker: "Tracker") -> None:
    common.require_free(tracker)
    common.require_position(tracker)
    common.order(tracker, "park", tasks.park)
    print("Parking. It stays parked through wind and restarts, until tracker.track().")


def home(tracker: "Tracker") -> None:
    common.require_free(tracker)
    if not any(tracker.hardware.home_switches):
        raise Refusal("this mount has no home switches. Use tracker.set_position().")
    resume = tracker.mode == "track"
    with tracker:
        for index, axis in enumerate(tracker.drive.axes):
            axis.known = axis.known and not tracker.hardware.home_switches[index]
        tracker.order("track" if resume else "stop", None if resume else homing)
    common.wait_for_store(tracker)
    print("Homing, then tracking." if resume else "Homing.")


def goto(tracker: "Tracker", azimuth: object, elevation: object) -> None:
    way = common.angle("azimuth", azimuth, 0, 360), common.angle("elevation", elevation, -90, 90)
    common.require_free(tracker)
    common.require_position(tracker)
    mount, axis = tracker.aim.mount, tracker.drive.axes[0]
    normal = mount.to_frame(*way)
    angles = (
        spherical(normal)
        if mount.axis_count == 1
        else mount.solve(normal, tracker.calibration.model)
    )
    near_deg = axis.angle_deg() if axis.known else axis.home_deg
    turns = [angles[0] + 360 * turn for turn in (0, -1, 1)]
    _, _, first = min((not _within(axis, turn), abs(turn - near_deg), turn) for turn in turns)
    goals = _checked(tracker, (first, angles[1]))
    common.order(tracker, "stop", errand_to(goals))
    print(
        "Going to azimuth %.2f, elevation %.2f."
        % mount.pointing(first, angles[1], tracker.calibration.model)
    )


def jog(tracker: "Tracker", right_deg: object = 0, up_deg: object = 0) -> None:
    most_deg = _MOST_JOG_DEG if tracker.drive.known() else _MOST_BLIND_JOG_DEG
    moves = (
        common.angle("right_deg", right_deg, -most_deg, most_deg),
        common.angle("up_deg", up_deg, -most_deg, most_deg),
    )
    if moves[1] and len(tracker.drive.axes) == 1:
        raise Refusal("up_deg is %g, but this mount has only one axis" % moves[1])
    common.require_free(tracker)
    if tracker.mode == "track" and tracker.state in ("tracking", "slewing", "waiting"):
        _shift_aim(tracker, moves)
    elif tracker.state in ("homing", "searching", "learning"):
        raise Refusal("the mount is %s. Wait, or tracker.stop() first." % tracker.state)
    else:
        _jog_axes(tracker, moves)


def wait(tracker: "Tracker") -> None:
    common.wait_until(tracker, lambda: common.arrived(tracker), 1800)
    print(
        "Arrived. State: %s." % tracker.state
        if not tracker.fault
        else "Stopped: " + common.fault_words(tracker)
    )


def shutdown(tracker: "Tracker") -> None:
    with tracker:
        tracker.halted, tracker.arrived = True, False
        tracker.restart_work()
        tracker.remember("boots", 0)
    common.wait_until(tracker, lambda: common.arrived(tracker), 60)
    common.wait_for_store(tracker)
    print("At rest, and ready for a restart.")


def errand_to(goals: "Sequence[float]") -> "Task":
    def errand(tracker: "Tracker") -> "Iterator[int]":
        yield from tasks.home(tracker)
        yield from tasks.go(tracker, goals, "manual")
        yield from tasks.rest(tracker, "manual")

    return errand


def blind_errand(moves: "Sequence[float]") -> "Task":
    """A move by so many degrees from an unknown position, which any switch in its way ends."""
    goals: list[float] = []

    def errand(tracker: "Tracker") -> "Iterator[int]":
        axes, hardware = tracker.drive.axes, tracker.hardware
        # Worked out once, so that a task begun again does not move twice.
        goals[:] = goals or [axis.motor_deg() + moves[index] for index, axis in enumerate(axes)]
        for axis in axes:
            axis.free, axis.top_deg_s = not axis.known, min(axis.max_rate_deg_s, 0.5)
        for wait_ms in tasks.go(tracker, goals, "manual"):
            for index, axis in enumerate(axes):
                ahead = hardware.limit_switches if moves[index] > 0 else hardware.home_switches
                switch = ahead[index]
                if switch and switch():
                    axis.goal_deg = None
            yield wait_ms
        yield from tasks.rest(tracker, "manual")

    return errand


def homing(tracker: "Tracker") -> "Iterator[int]":
    yield from tasks.home(tracker)
    yield from tasks.rest(tracker, "manual")


def _shift_aim(tracker: "Tracker", moves: tuple[float, float]) -> None:
    aim, axis = tracker.aim, tracker.drive.axes[0]
    # There is no aim to shift until the day's turn has been planned.
    common.wait_until(tracker, lambda: tracker.state != "slewing" or axis.goal_deg is not None, 10)
    jog_deg = (aim.jog[0] + moves[0], aim.jog[1] + moves[1])
    first, second = aim.model_deg()
    _checked(tracker, (first + jog_deg[0] / aim.across, second + jog_deg[1]))
    with tracker:
        aim.jog, tracker.arrived = jog_deg, False
        if tracker.drive.gentle():
            tracker.drive.halt()
    print("Following the sun, shifted %.2f right and %.2f up." % jog_deg)


def _jog_axes(tracker: "Tracker", moves: tuple[float, float]) -> None:
    if not tracker.drive.known():
        common.order(tracker, "stop", blind_errand(moves))
        print("Moving with no known position and no soft limits: watch the mount.")
        return
    goals = []
    for index, axis in enumerate(tracker.drive.axes):
        going = tracker.state == "manual" and axis.goal_deg is not None
        from_deg = min(max(axis.angle_deg(), axis.min_deg), axis.max_deg)
        goals.append((axis.goal_deg or 0.0 if going else from_deg) + moves[index])
    common.order(tracker, "stop", errand_to(_checked(tracker, goals)))
    print("Moving the axes to %s deg." % ", ".join("%.2f" % goal for goal in goals))


def _within(axis: "Axis", angle_deg: float) -> bool:
    return axis.min_deg - 0.01 <= angle_deg <= axis.max_deg + 0.01


def _checked(tracker: "Tracker", goals: "Sequence[float]") -> "Sequence[float]":
    for index, axis in enumerate(tracker.drive.axes):
        if not _within(axis, goals[index]):
            words = "that needs axis %d at %.2f deg, but its limits are %g to %g"
            raise Refusal(words % (index + 1, goals[index], axis.min_deg, axis.max_deg))
    return goals
