"""The person at the REPL, who types commands, believes the answers, and checks them."""

import contextlib
import io
import math
import re

from host_tests.two_events.judge.knowledge import SEARCH_FAULTS, SWITCH_FAULTS
from host_tests.two_events.judge.ledger import HELD, MANUAL, NEW, STOW, TRACK
from host_tests.two_events.judge.settings import GEOMETRY
from host_tests.two_events.judge.trial import Endless
from host_tests.two_events.scenes import Tester, refused
from sunaxis_tools.world.errors import PowerCut
from sunaxis_tools.world.geometry import between_deg, direction

_NOT_STORED = re.compile(r"not be (stored|saved)|not stored|storage-")
_TARGET = ("heliostat.target_azimuth_deg", "heliostat.target_elevation_deg")
# The orders that each command may give, and whether it begins a move of its own.
_ORDERS = {
    "track": ({TRACK}, False),
    "teach": ({TRACK}, False),
    "stop": ({HELD}, False),
    "stow": ({STOW}, False),
    "park": ({HELD}, True),
    "goto": ({MANUAL}, True),
    "jog": ({MANUAL}, True),
    "home": ({MANUAL}, True),
    "self_test": ({MANUAL, HELD, TRACK, NEW}, True),
    "reset": ({MANUAL, HELD}, False),
    "set": ({MANUAL}, False),
    "set_position": ({MANUAL}, False),
}


class Owner:
    """`saved` has the values that each setting may have on the disk, and `marks` the fewest."""

    def __init__(self, trial):
        self._trial, self._ledger, self._world = trial, trial.ledger, trial.world
        self.saved, self.marks = {}, 0
        self._fault = self.result = None
        self._marked = False

    def type(self, name, *arguments, ctrl_c_s=None):
        """Type a command as soon as there is power. Gives the answer, or None if none came."""
        trial, ledger = self._trial, self._ledger
        trial.await_power()
        self._fault = trial.look().fault
        arguments = self._complete(name, arguments)
        shown = ", ".join(repr(x) for x in arguments if not callable(x))
        trial.note(f">>> {name}({shown})")
        trial.steps += 1
        orders, moves = _ORDERS.get(name, (set(), False))
        moving_before = ledger.move_ordered
        ledger.typing, ledger.move_ordered = orders, moving_before or moves
        if name not in _LOOKING:
            ledger.event_s = ledger.now_s
        self._before(name, arguments)
        ledger.typing_geometry = any(key.endswith(GEOMETRY) for key in _changes(name, arguments))
        answer = self._answer(name, arguments, ctrl_c_s)
        ledger.typing_geometry = False
        trial.note(f"    {answer!r:.300}")
        if answer is None or "Interrupted" in answer:
            self._leave_open(name, arguments)
        if answer is None:
            trial.look()
        else:
            ledger.typing = None
            self._believe(name, arguments, answer, moving_before)
            trial.event() if name not in _LOOKING else trial.look()
        trial.give_verdict()
        return answer

    def _complete(self, name, arguments):
        """Some commands take what the person reads off the mount or a watch."""
        if name == "set_position" and not arguments:
            return tuple(round(angle, 3) for angle in self._world.axis_angles_deg())
        if name == "set_time":
            return (round(self._world.timeline.unix) + arguments[0],)
        return (Tester(self._trial.bench),) if name == "self_test" else arguments

    def _answer(self, name, arguments, ctrl_c_s):
        trial, bench = self._trial, self._trial.bench
        trial.command_began_s = began_s = bench.elapsed_s

        def press_ctrl_c():
            if trial.command_began_s == began_s and self._ledger.typing is not None:
                trial.note("Ctrl-C")
                raise KeyboardInterrupt

        if ctrl_c_s:
            bench.after(ctrl_c_s, press_ctrl_c)
        try:
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                self.result = getattr(bench.console, name)(*arguments)
            return printed.getvalue()
        except PowerCut:
            return None
        except Endless:
            trial.fail("Truthful", f"{name}() never returns")
        except (Exception, KeyboardInterrupt) as error:
            trial.fail("Truthful", f"{name}() ends in a traceback: {error!r}")
        finally:
            trial.command_began_s = None

    def _before(self, name, arguments):
        """What may be so from the moment that a command is typed, even if it never answers."""
        ledger = self._ledger
        if name in ("track", "teach", "stop", "stow", "park", "goto", "jog", "home", "self_test"):
            for axis in ledger.axes:
                axis.barred = False
        for axis in ledger.axes if name in ("home", "set_position") else ():
            axis.uncalibrated = True
        if name == "home":
            for axis in ledger.axes:
                axis.doubt |= axis.has_switch
        elif name in ("jog", "self_test"):
            for axis in ledger.axes:
                axis.blind |= axis.doubt
            ledger.jogged_deg += math.hypot(*arguments) if name == "jog" else 0
        elif name == "stow":
            ledger.snow.become(ledger.snow.now | {arguments == ("snow",)}, ledger.now_s)
        elif name == "reset":
            ledger.emergency.become(ledger.emergency.now | {False}, ledger.now_s)
        elif name == "mark":
            self._marked = True
            ledger.misled |= self._world.error_deg() > 0.3 or not self._well_informed()
        elif name == "set_time":
            ledger.misled |= self._marked
        elif name in ("drop", "forget"):
            self.marks = max(self.marks - 1, 0) if name == "drop" else 0
        for key, value in _changes(name, arguments).items():
            if key in self.saved:
                self.saved[key].add(value)
            ledger.setting_s = ledger.now_s

    def _leave_open(self, name, arguments):
        if keys := _changes(name, arguments) or name == "teach":
            self._ledger.may_have_changed(() if name == "teach" else keys)
        # A restart follows, and a limit may have been in force for a moment before it.
        typed = _changes(name, arguments)
        self._ledger.may_lose_limits({key: x for key, x in typed.items() if x is not None})

    def _well_informed(self):
        ledger = self._ledger
        return ledger.position_true() and ledger.clock_true() and ledger.settings.aim_is_true()

    def _believe(self, name, arguments, answer, moving_before):
        ledger = self._ledger
        orders, moves = _ORDERS.get(name, (set(), False))
        if "Interrupted" in answer or (name == "self_test" and "passed" not in answer):
            ledger.give(ledger.order.now | orders, moving_before or moves)
            if name in _CANNOT_BE_LEFT_OPEN:
                self._trial.restart()
        elif refused(answer):
            ledger.move_ordered &= moving_before
        else:
            confirmed = not _NOT_STORED.search(answer)
            for key, value in _changes(name, arguments).items():
                ledger.change_setting(key, value)
            getattr(self, f"_after_{name}", lambda *_: None)(arguments, answer, confirmed)

    def _order(self, orders, confirmed, moves=False):
        ledger = self._ledger
        # A storm that came while the command ran may already have ended a manual move.
        if ledger.storm_possible and MANUAL in orders:
            orders = orders | {STOW}
        if ledger.emergency.now != {False}:
            orders = orders | {HELD}
        ledger.give(orders, moves)
        if MANUAL in orders:
            ledger.snow.become(ledger.snow.now | {False}, ledger.now_s)
        if confirmed:
            ledger.order.written()
        if orders & {TRACK, STOW} or moves:
            for axis in ledger.axes:
                axis.held = False

    def _after_track(self, _arguments, _answer, confirmed):
        self._order({TRACK}, confirmed)

    _after_self_test = _after_track

    def _after_teach(self, _arguments, answer, confirmed):
        for key, angle in zip(_TARGET, re.findall(r"-?\d+\.\d+", answer), strict=False):
            # The answer is rounded, and its last digit can decide whether a restart loses it.
            tracker = self._trial.bench.tracker
            exact = tracker and tracker.settings[key]
            is_that = exact is not None and abs(exact - float(angle)) < 0.001
            self._ledger.change_setting(key, exact if is_that else float(angle))
            self.saved.pop(key, None)
        self._order({TRACK}, confirmed)

    def _after_stop(self, _arguments, _answer, confirmed):
        self._order({HELD} | self._ledger.order.now & {NEW}, confirmed)

    def _after_stow(self, arguments, _answer, confirmed):
        self._ledger.snow.become({arguments == ("snow",)}, self._ledger.now_s)
        self._order({STOW}, confirmed)

    def _after_park(self, _arguments, _answer, confirmed):
        self._order({HELD}, confirmed, moves=True)

    def _after_goto(self, arguments, _answer, confirmed):
        self._order({MANUAL}, confirmed, moves=True)
        self._ledger.goal = arguments

    def _after_jog(self, _arguments, answer, confirmed):
        if "Following" in answer:
            self._ledger.move_ordered = False
        else:
            self._order({MANUAL}, confirmed, moves=True)
        for axis in self._ledger.axes if "no known position" in answer else ():
            axis.doubt = axis.blind = True

    def _after_home(self, _arguments, answer, confirmed):
        resumes = "tracking" in answer and TRACK in self._ledger.order.now
        self._order({TRACK} if resumes else {MANUAL}, confirmed, moves=not resumes)

    def _after_shutdown(self, *_):
        self._ledger.shut_down = True

    def _after_set_position(self, arguments, _answer, _confirmed):
        ledger = self._ledger
        if self._fault == "position-unknown":
            ledger.make_wait()
        else:
            ledger.may_wait()
        ledger.goal = None
        for axis, typed_deg, true_deg in zip(
            ledger.axes, arguments, self._world.axis_angles_deg(), strict=False
        ):
            axis.prove(abs(typed_deg - true_deg), "unproven")
            axis.astray |= abs(typed_deg - true_deg) > 0.3

    def _after_reset(self, _arguments, answer, confirmed):
        ledger = self._ledger
        if "Cleared emergency-stop" in answer or self._fault == "emergency-stop":
            ledger.emergency.become({False, "emergency-stop" == self._shown_fault()}, ledger.now_s)
            self._order({HELD} | ledger.order.now & {NEW}, confirmed)
        elif self._fault in SEARCH_FAULTS and not ledger.retries:
            ledger.make_wait()
        elif self._fault or ledger.causes & set(SWITCH_FAULTS):
            ledger.may_wait()
        if "Gave up" in answer:
            self.saved, self.marks = {}, 0

    def _shown_fault(self):
        return self._trial.bench.tracker.fault

    def _after_mark(self, _arguments, answer, confirmed):
        if confirmed:
            self.marks = int(re.search(r"Mark (\d+)", answer)[1])

    def _after_save(self, _arguments, _answer, confirmed):
        if confirmed and self._ledger.settings.usable:
            changed = self._ledger.settings.changed
            keys = (set(self.saved) | set(changed)) - set(_TARGET)
            self.saved = {key: {changed.get(key)} for key in keys}

    def _after_wait(self, _arguments, answer, _confirmed):
        ledger, world = self._ledger, self._world
        if "Arrived" not in answer:
            return
        if world.moving() and self._trial.bench.state not in ("tracking", "waiting"):
            self._trial.fail("Truthful", "wait() says that a moving mount has arrived")
        if ledger.goal and len(world.axes) == 2 and ledger.position_true() and not ledger.misled:
            if between_deg(world.normal(), direction(*ledger.goal)) > 2 * ledger.tolerance_deg:
                self._trial.fail(
                    "Truthful", "wait() says that it has arrived, but it is elsewhere"
                )

    def _after_report(self, *_):
        report, ledger = self.result, self._ledger
        true_deg = self._world.axis_angles_deg()
        # An axis that has stalled while the report was made is judged at the next look.
        self._trial.look()
        for index, angle_deg in enumerate(report["axis_deg"] or ()):
            axis, error_deg = ledger.axes[index], abs(angle_deg - true_deg[index])
            if not ledger.settings.true_of(index) or ledger.now_s - axis.fast_s < 1:
                continue
            if axis.is_measuring(ledger.now_s) or axis.looks_jammed(report["fault"]):
                continue
            if error_deg > ledger.tolerance_deg and not axis.astray:
                self._trial.fail("Truthful", f"report() has axis {index + 1} at {angle_deg}")
            if report["state"] != "homing":
                axis.prove(error_deg, report["fault"])


_LOOKING = ("report", "status", "log", "help", "get", "marks", "residuals", "wait")
# After these are interrupted the owner cannot tell what is in force, and restarts the board.
_CANNOT_BE_LEFT_OPEN = ("set", "set_site", "set_target", "teach", "shutdown", "set_position")


def _changes(name, arguments):
    if name == "set":
        return dict([arguments])
    if name == "set_site":
        return dict(zip(("site.latitude", "site.longitude"), arguments, strict=True))
    if name == "set_target":
        return dict(zip(_TARGET, (*arguments, None), strict=False))
    return {}
