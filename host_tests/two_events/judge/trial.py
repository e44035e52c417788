"""A bench at work under the eyes of the rules, and the story of what was done to it."""

from host_tests.two_events.judge.installations import DRIVES, INSTALLATIONS, OUTDOORS, SENSED
from host_tests.two_events.judge.ledger import Ledger
from host_tests.two_events.judge.looks import Onlooker
from host_tests.two_events.judge.rules import RULES
from host_tests.two_events.scenes import installed, say, set_to_work

_LOOK_S, _CLOSE_LOOK_S = 1.0, 0.2
_LONGEST_COMMAND_S = 3000


class Broken(AssertionError):
    """A rule is broken. `rule` is its name."""

    def __init__(self, rule, words):
        super().__init__(f"{rule}: {words}")
        self.rule = rule


class Endless(BaseException):
    """Ends a command that never returns. It is no Exception, so the console cannot catch it."""


class Trial:
    """One sequence's bench, which `rules` judge at every look."""

    def __init__(self, name, hour, rules=RULES):
        self.installation = installation = (INSTALLATIONS | DRIVES | OUTDOORS | SENSED)[name]
        self.bench = bench = installed(installation.given, hour, told=installation.misflashed)
        self.world = bench.world
        for key in installation.misflashed:
            say(bench.console.set, key, installation.given[key])
        self.world.gps.fix_after_s = 5
        set_to_work(bench)
        self.ledger = Ledger(self.world, installation)
        self.story = [f"{name}, at {hour} h"]
        self.records_lost = False
        self.steps = 0
        """How many troubles and commands there have been."""
        self.command_began_s = None
        self._onlooker = Onlooker(bench)
        self.rules = [rule(self.ledger, self.world) for rule in rules]
        self._verdict = self._shown = None
        self._start_s, self._power_back_s, self._running = bench.elapsed_s, 0.0, True
        self._boot, bench.runtime.boot = bench.runtime.boot, self._restart
        self._keep_looking()

    def note(self, words):
        self.story.append(f"{self.bench.elapsed_s - self._start_s:9.2f} s  {words}")

    def fail(self, rule, words):
        """Keep the first breach until it can be raised outside the firmware's frames."""
        if not self._verdict:
            angles = ", ".join(f"{angle:.2f}" for angle in self.world.axis_angles_deg())
            self.note(f"BROKEN, with the axes at {angles}")
            self._verdict = Broken(rule, "\n".join([words, *self.story]))

    def give_verdict(self):
        if self._verdict:
            raise self._verdict

    def run(self, seconds):
        self.bench.run(seconds)
        self.give_verdict()

    def run_until(self, done, timeout_s):
        end_s = self.bench.elapsed_s + timeout_s
        while not done() and self.bench.elapsed_s < end_s:
            self.run(_LOOK_S)
        return done()

    def await_power(self):
        while not self.world.powered:
            self.run(max(self._power_back_s - self.bench.elapsed_s, 0.05))

    def look(self, powered=True):
        look = self._onlooker.look(powered)
        if self._running and not look.powered:
            self._stop_running(foreseen=False)
        self.ledger.see(look)
        if look[2:5] != self._shown:
            self._shown = look[2:5]
            angles = ", ".join(f"{axis.angle_deg:.1f}" for axis in look.axes)
            self.note(f"    ({look.state}, fault {look.fault}, mode {look.mode}, at {angles})")
        for rule in self.rules:
            if words := rule.judge(look):
                self.fail(type(rule).__name__, words)
        return look

    def event(self):
        """Something has just been changed from outside."""
        self.ledger.event_s = self.bench.elapsed_s
        self.look()

    def push(self, action):
        """Move an axis from outside, which is no move of the tracker's."""
        self.look()
        action()
        self._onlooker.forget_motion()

    def cut_power(self, off_s):
        self._stop_running(foreseen=self.world.powered)
        self._power_back_s = self.bench.elapsed_s + off_s
        self.bench.begin_outage(off_s)

    def restart(self):
        if self.world.powered:
            self._stop_running(foreseen=True)
            self.bench.restart()

    def _stop_running(self, foreseen):
        if self._running:
            self._running = False
            self.ledger.lose_power(foreseen)

    def _restart(self, *arguments):
        self.look(powered=False)
        self.ledger.causes.add("boot-loop")
        if self.world.settings["clock.chip"] == "internal":
            self.ledger.causes.add("clock-unset")
        self.records_lost |= self.world.files.broken
        self.ledger.restart(self.records_lost)
        self._running = True
        self._boot(*arguments)

    def _keep_looking(self):
        now_s, look = self.bench.elapsed_s, self.look()
        wait_s = _CLOSE_LOOK_S if any(x.at_stop and x.driven_deg for x in look.axes) else _LOOK_S
        self.bench.after(wait_s if look.powered else self._dark_for_s(), self._keep_looking)
        if self.command_began_s and now_s - self.command_began_s > _LONGEST_COMMAND_S:
            raise Endless

    def _dark_for_s(self):
        return max(self._power_back_s - self.bench.elapsed_s, _LOOK_S)
