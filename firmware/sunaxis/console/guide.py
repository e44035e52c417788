"""The list of commands."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

COMMANDS = (
    ("status()", "what the tracker is doing, and why"),
    ("self_test()", "check the clock, inputs, motors and gears, then track"),
    ("track()", "follow the sun, now and after every restart"),
    ("stop()", "stop, and stay there"),
    ("stow()", "go to the wind position, and stay there"),
    ("park()", "go to the service position; nothing moves it from there"),
    ("home()", "find the home switches again"),
    ("goto(azimuth, elevation)", "face this way"),
    ("jog(right_deg=0, up_deg=0)", "move a little; a tracking mount goes on tracking"),
    ("wait()", "wait until the mount has arrived"),
    ("mark()", "note that the payload faces the sun now"),
    ("marks()", "list the marks"),
    ("drop(number)", "drop a mark"),
    ("fit()", "work out the mount's errors from the marks, and use them"),
    ("undo()", "go back to the calibration before the last fit"),
    ("forget()", "start calibrating afresh, as after moving the mount"),
    ("teach()", "make the place where a mirror now sends the sun its target"),
    ('set_time("2027-03-20T12:00:00Z")', "set the clock; the time needs Z or an offset"),
    ("set_site(latitude, longitude, altitude_m=None)", "north and east are positive"),
    ("set_target(azimuth, elevation)", "where a mirror sends the sun; None to face the sun"),
    ("set_position(axis1_deg, axis2_deg)", "say where a mount without switches is"),
    ("get(key=None)", 'show a setting, a group such as "axis1", or all'),
    ("set(key, value)", "change a setting"),
    ("save()", "keep the settings and the calibration"),
    ("reset()", "clear a fault"),
    ("log(count=20)", "show the latest events"),
    ("report()", "the status as a dict"),
    ("residuals()", "the marks and their residuals as a list"),
    ("shutdown()", "come to rest and store all, ready for a restart"),
    ("help()", "this list"),
)


def lines() -> "Iterator[str]":
    for call, purpose in COMMANDS:
        gap = " " * (27 - len(call)) if len(call) < 27 else "\n" + " " * 35
        yield "tracker." + call + gap + purpose


def usage(name: str) -> str:
    return "tracker." + [call for call, _ in COMMANDS if call.startswith(name + "(")][0]
