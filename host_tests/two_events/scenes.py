"""What people and the weather do to a bench, and what can be seen of it from outside."""

import contextlib
import io

from host_tests.campaigns.worlds import HOUR_S, PHOENIX
from sunaxis_tools.bench import Bench

GUARDED = {"wind.enabled": True, "safety.emergency_stop": True, "safety.stow_contact": True}
SWITCHLESS = {"axis1.home_switch": False, "axis2.home_switch": False}
QUICK = {
    "axis1.max_rate_deg_s": 10,
    "axis2.max_rate_deg_s": 10,
    "axis1.acceleration_deg_s2": 20,
    "axis2.acceleration_deg_s2": 20,
}
STORM_M_S, BREEZE_M_S = 30, 8
OWNERS_FILE = "photos.bin"


def installed(given=None, hour=8, date="2027-03-20", **options):
    """A new installation, switched on at this hour of solar time."""
    given = PHOENIX | GUARDED | (given or {})
    bench = Bench(given, date, start=False, prepare=_near_home, sample_s=HOUR_S, **options)
    bench.cut_power(hour * HOUR_S)
    bench.run(3)
    return bench


def at_work(given=None, hour=8, **options):
    """A mount that has been told to track, and has settled down to it."""
    bench = installed(given, hour, **options)
    set_to_work(bench)
    return bench


def set_to_work(bench):
    if not all(motor.axis.has_home_switch or motor.finds_itself for motor in bench.world.motors):
        say(bench.tell_position)
    say(bench.console.track)
    assert bench.run_until(lambda: bench.state in ("tracking", "night", "waiting"), 900)
    say(bench.console.wait)
    bench.run(10)


def checking_a_dead_switch(index):
    """A mount at dusk, as it begins to check its position against a switch that has died."""
    bench = at_work(hour=17)
    bench.cut_power(2)  # After a cut the check is due that night.
    bench.world.axes[index].home_stuck = False
    assert bench.run_until(lambda: bench.state == "homing", 2 * HOUR_S)
    return bench


def _near_home(world):
    for axis in world.axes:
        axis.place(axis.home_deg + 5 if axis.has_home_switch else 10.0)


def say(command, *arguments):
    """What a command prints."""
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        command(*arguments)
    return printed.getvalue()


def go(bench, azimuth, elevation):
    assert not refused(say(bench.console.goto, azimuth, elevation))
    assert "Arrived" in say(bench.console.wait)


def refused(answer):
    return any(line.startswith("Refused:") for line in answer.splitlines())


def setting(bench, key):
    """A setting's value, as get() words it."""
    return say(bench.console.get, key).splitlines()[0].removeprefix(key + " = ")


def blow(bench, seconds, speed_m_s=STORM_M_S):
    bench.world.anemometer.speed_m_s = speed_m_s
    bench.run(seconds)


def fill_disk(bench):
    files = bench.world.files
    free_disk(bench)
    files.contents[OWNERS_FILE] = bytes(
        max(files.capacity_bytes - sum(map(len, files.contents.values())), 0)
    )


def free_disk(bench):
    bench.world.files.contents.pop(OWNERS_FILE, None)


def damage(bench, record):
    """Spoil both copies of a record."""
    for suffix in (".json", ".bak"):
        bench.world.files.contents[record + suffix] = b"\xff" * 40


def press_stop(bench):
    bench.world.emergency_stop.pressed = True
    bench.run(1)
    bench.world.emergency_stop.pressed = False


def elevation_deg(bench):
    return bench.world.axis_angles_deg()[1]


def lies_flat(bench):
    return abs(elevation_deg(bench) - 90) < 0.5


def moves_deg(bench, seconds):
    """How far the axes turn, all told, in this time."""

    def travel_deg():
        bench.world.settle()
        return sum(axis.travel_deg for axis in bench.world.axes)

    before_deg = travel_deg()
    bench.run(seconds)
    return travel_deg() - before_deg


def watch(bench, seconds, look, every_s=1.0):
    """What look() gives at each moment of this time."""
    seen = []
    for _ in range(round(seconds / every_s)):
        bench.run(every_s)
        seen.append(look())
    return seen


def back_on_sun(bench, within_s=900):
    return bench.run_until(lambda: bench.state == "tracking", within_s) and bench.error_deg() < 0.2


class Tester:
    """Answers the self-test from what the mount really does."""

    __test__ = False

    def __init__(self, bench):
        self._bench, self._index, self._before_deg = bench, 0, 0.0

    def __call__(self, question):
        world = self._bench.world
        if "skips" in question:
            return "s"
        if "axis " in question:
            self._index = int(question.split("axis ")[1][0]) - 1
            self._before_deg = world.axis_angles_deg()[self._index]
        turned_deg = world.axis_angles_deg()[self._index] - self._before_deg
        if "Did it" in question:
            backwards = ("down", "anticlockwise", "the east", "the south")  # In Phoenix.
            as_asked = (turned_deg < 0) == any(words in question for words in backwards)
            return "x" if abs(turned_deg) < 0.5 else "y" if as_asked else "n"
        return f"{turned_deg:.1f}"
