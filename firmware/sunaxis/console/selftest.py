"""A guided test of a new installation, in the order that keeps the mount safest."""

from sunaxis.console import Refusal, common, motion

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from sunaxis.control.tracker import Task, Tracker

    Ask = Callable[[str], str]

_NUDGE_DEG = 3
_RATIO_DEG = 45
_RATIO_TOLERANCE = 0.04
_PRESS_S = 30


def self_test(tracker: "Tracker", ask: "Ask | None" = None) -> None:
    """`ask` puts a question and returns the answer; by default, at the REPL."""
    ask = ask or input
    common.require_free(tracker)
    print("1. The clock runs. Ctrl-C stops the test and the mount at any time.")
    was_new, passed = tracker.mode == "new", False
    common.order(tracker, "stop")
    try:
        _check_clock(tracker)
        for check in (_check_switch, _check_direction, _check_ratio):
            for index in range(len(tracker.drive.axes)):
                check(tracker, index, ask)
        passed = True
    finally:
        with tracker:
            tracker.order("new" if was_new and not passed else "stop")
    print("The self-test passed.")
    motion.track(tracker)


def _check_clock(tracker: "Tracker") -> None:
    try:
        tracker.hardware.rtc.read()
    except OSError:
        raise Refusal("the clock chip does not answer. Check its wires, and clock.chip.") from None


def _check_switch(tracker: "Tracker", index: int, ask: "Ask") -> None:
    """By hand, since homing on a dead switch would run the mount into its stop."""
    switch = tracker.hardware.home_switches[index]
    if not switch:
        return
    closed, number = switch(), index + 1
    action = "free (it reads closed)" if closed else "press and hold"
    question = "2. Press Enter, then within %d s %s axis %d's home switch (s skips this): "
    if ask(question % (_PRESS_S, action, number)).strip().lower() == "s":
        return
    if not common.wait_until(tracker, lambda: switch() != closed, _PRESS_S):
        raise Refusal(
            "axis %d's home switch is dead: it stayed %s. Check its wires, pin and polarity."
            % (number, "closed" if closed else "open")
        )
    print("   It works. Let go.")
    if not common.wait_until(tracker, lambda: not switch(), _PRESS_S) and not closed:
        raise Refusal("axis %d's home switch sticks: it stayed closed." % number)


def _check_direction(tracker: "Tracker", index: int, ask: "Ask") -> None:
    number, key = index + 1, tracker.drive.axes[index].prefix + "reversed"
    ask(
        "3. Stand clear, watch axis %d, and press Enter to turn it %d deg. " % (number, _NUDGE_DEG)
    )
    way = _move(tracker, index, _NUDGE_DEG)
    question = "   Did it %s? y = yes, n = the other way, x = not at all: " % _way_words(
        tracker, index, way
    )
    answer = ""
    while answer not in ("y", "n", "x"):
        answer = ask(question).strip().lower()[:1]
    if answer == "x":
        raise Refusal("axis %d's motor does not turn. Check its supply, coils and pins." % number)
    if answer == "n":
        mend = 'tracker.set("%s", %s)' % (key, not tracker.settings[key])
        raise Refusal(
            "axis %d's motor is reversed. Type %s and tracker.save(), and test again."
            % (number, mend)
        )


def _check_ratio(tracker: "Tracker", index: int, ask: "Ask") -> None:
    axis, number = tracker.drive.axes[index], index + 1
    if tracker.can_home():
        if not tracker.drive.known():
            ask("4. Stand clear, and press Enter to home the mount. ")
            _run(tracker, motion.homing)
        turn_deg = min(_RATIO_DEG, (axis.max_deg - axis.min_deg) / 2)
    else:
        turn_deg = 10
    ask("5. Note where axis %d points, and press Enter to turn it %g deg. " % (number, turn_deg))
    _move(tracker, index, turn_deg)
    while True:
        try:
            answer = ask("   How many degrees did it really turn? ")
            real_deg = abs(common.angle("the turn", answer, -720, 720))
            break
        except (ValueError, Refusal) as error:
            print("   %s" % error)
    if abs(real_deg / turn_deg - 1) > _RATIO_TOLERANCE * _RATIO_DEG / turn_deg:
        key = axis.prefix + "gear_ratio"
        ratio = tracker.settings[key] * turn_deg / max(real_deg, 0.001)
        words = "%s is %g, but that turn needs about %.4g. Count the teeth, check the microsteps, "
        raise Refusal((words + "set it, and test again.") % (key, tracker.settings[key], ratio))


def _move(tracker: "Tracker", index: int, distance_deg: float) -> int:
    """Turn one axis, upwards unless that would pass its limit. Returns which way."""
    axis, moves = tracker.drive.axes[index], [0.0, 0.0]
    way = -1 if axis.known and axis.angle_deg() + distance_deg > axis.max_deg else 1
    moves[index] = way * distance_deg
    if tracker.drive.known():
        now = tracker.drive.angles_deg()
        _run(tracker, motion.errand_to([now[side] + moves[side] for side in range(len(now))]))
    else:
        _run(tracker, motion.blind_errand(moves))
    return way


def _run(tracker: "Tracker", errand: "Task") -> None:
    common.require_free(tracker)
    common.order(tracker, "stop", errand)
    common.wait_until(tracker, lambda: common.arrived(tracker), 1800)
    common.require_free(tracker)


def _way_words(tracker: "Tracker", index: int, way: int) -> str:
    if not tracker.aim.mount.upright:
        ways = (
            ("down the first axis", "up the first axis")
            if index
            else ("anticlockwise", "clockwise")
        )
        return "turn %s%s" % (ways[way > 0], "" if index else ", seen from the axis's raised end")
    ways = ("down", "up") if index else ("anticlockwise", "clockwise")
    return "turn %s%s" % (ways[way > 0], "" if index else ", seen from above")
