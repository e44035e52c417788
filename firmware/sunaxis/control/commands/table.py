"""The table of commands, which the REPL, help(), HTTP, MQTT and the manual all read."""

from collections import OrderedDict, namedtuple

ANYONE, REMOTE, OWNER, CABLE = range(4)
"""Who asks, from the least trusted: anyone on the network; MQTT, which cannot see the mount; the
owner at the page; the owner at the REPL."""
SOURCES = ("anyone", "MQTT", "HTTP", "the REPL")
"""Each of those, as the log names it."""

Command = namedtuple(
    "Command", ("name", "group", "access", "arguments", "may_start", "usage", "help")
)
"""A command is the method of its name, on the object that its `group` in `groups.py` makes.

With no group it belongs to `Ordering`, which is always in memory.

access: the least trusted who may give it.
may_start: it is no order, but may end whatever holds the mount, and must then warn of that.
usage, help: for people. Read both with `loader.read_text`.
"""

_WAY = ("azimuth", "elevation")

# fmt: off
COMMANDS = OrderedDict((command.name, command) for command in (
    Command("status", "queries", ANYONE, (), False, "", "What the tracker is doing, and why"),
    Command("self_test", "self_test", CABLE, (), False, "",
            "Check the clock, inputs, motors and gears, then track"),
    Command("nudge", "checks", OWNER, ("axis", "turn_deg"), False, "axis, turn_deg=3",
            "Turn one axis a little, to see which way it goes; then stop"),
    Command("test_stop", "checks", OWNER, (), False, "",
            "Stop, and wait 30 s for a trial press of the emergency stop"),
    Command("track", "moves", REMOTE, (), False, "",
            "Follow the sun, now and after every restart"),
    Command("stop", None, REMOTE, (), False, "", "Stop, and stay there even in wind"),
    Command("stow", None, REMOTE, ("position",), False, 'position="wind"',
            'Go to the wind position, or with "snow" the one that sheds snow, and stay there'),
    Command("park", "moves", REMOTE, (), False, "",
            "Go to the service position; nothing moves it from there"),
    Command("home", "moves", REMOTE, (), False, "", "Find the home switches again"),
    Command("goto", "moves", REMOTE, _WAY, False, "azimuth, elevation", "Face this way"),
    Command("jog", "moves", REMOTE, ("right_deg", "up_deg"), False, "right_deg=0, up_deg=0",
            "Move a little; a tracking mount goes on tracking"),
    Command("wait", "queries", OWNER, (), False, "", "Wait until the mount has arrived"),
    Command("guide", "guide", ANYONE, (), False, "", "What to do next to calibrate by hand"),
    Command("mark", "marks", OWNER, (), False, "", "Note that the payload faces the sun now"),
    Command("marks", "fits", ANYONE, (), False, "", "List the marks"),
    Command("drop", "fits", OWNER, ("number", "mark"), False, "number",
            "Drop a mark by its number, or by mark=id"),
    Command("restore", "fits", OWNER, ("mark",), False, "mark=None",
            "Bring back a dropped mark; the last, unless given its id"),
    Command("fit", "fits", OWNER, ("accept",), False, "accept=False",
            "Work out the mount's errors from the marks, and use them"),
    Command("undo", "fits", OWNER, (), False, "",
            "Go back to the calibration before the last fit"),
    Command("forget", "fits", OWNER, (), False, "",
            "Start calibrating afresh, as after moving the mount"),
    Command("teach", "marks", OWNER, (), False, "",
            "Make the place where a mirror now sends the sun its target"),
    Command("face_sun", "marks", OWNER, ("on",), False, "on=True",
            "Turn a mirror from its target to the sun, to calibrate it"),
    Command("set_time", "clock", OWNER, ("when", "ms"), True, '"2027-03-20T12:00:00Z"',
            "Set the clock; the time needs Z or an offset"),
    Command("set_site", "settings", OWNER, ("latitude", "longitude", "altitude_m"), True,
            "latitude, longitude, altitude_m=None", "North and east are positive"),
    Command("set_target", "settings", REMOTE, _WAY, False, "azimuth, elevation",
            "Where a mirror sends the sun; None to face the sun"),
    Command("set_position", "recovery", OWNER, ("axis1_deg", "axis2_deg"), True,
            "axis1_deg, axis2_deg", "Say where a mount without switches is"),
    Command("get", "settings", OWNER, ("key",), False, "key=None",
            'Show a setting, a group such as "axis1", or all'),
    Command("set", "settings", OWNER, ("key", "value"), True, "key, value", "Change a setting"),
    Command("save", "settings", OWNER, (), True, "", "Keep the settings and the calibration"),
    Command("reset", "recovery", REMOTE, (), True, "", "Clear a fault"),
    Command("log", "queries", ANYONE, ("count", "skip"), False, "count=20, skip=0",
            "Show the latest events"),
    Command("report", "queries", ANYONE, (), False, "", "The status as a dict"),
    Command("residuals", "fits", ANYONE, (), False, "", "The marks and their residuals as a list"),
    Command("shutdown", "moves", OWNER, (), False, "",
            "Come to rest and store all, ready for a restart"),
))
# fmt: on
