"""Starts the firmware as a board does, whole or with a stand-in for its controller."""

import builtins
import sys

from fakes.core import Module, clock

firmware = ""
said = []
"""The lines that the last start printed."""
built = []
"""The Tracker of the last power_up(), and its hardware."""


class StandIn:
    """A tracker whose ticks take `tick_us`, do `action` once, and are noted in `events`."""

    state, fault, wait_ms, tick_us, action = "new", None, 100, 0, None

    def __init__(self, hardware):
        self.hardware, self.motors, self.events = hardware, hardware.motors, []

    def tick(self):
        self.events.append(clock.us // 1000)
        action, self.action = self.action, None
        if action:
            action()
        clock.run(self.tick_us)
        return self.wait_ms

    def interrupted(self):
        self.events.append("interrupted")


def boot():
    """No more than boot.py, as before an upload."""
    return _run("boot.py", {})


def power_up():
    """The REPL's `tracker`."""
    names = boot()
    from sunaxis.control.tracker import Tracker

    def noted(hardware):
        built[:] = Tracker(hardware), hardware
        return built[0]

    module = "sunaxis.control.tracker"
    sys.modules[module] = Module(sys.modules[module], Tracker=noted)
    return _run("main.py", names)["tracker"]


def drivers_alone():
    """A StandIn, already ticking, or None if the start failed."""
    names = boot()
    sys.modules["sunaxis.control.tracker"] = Module(Tracker=StandIn)
    sys.modules["sunaxis.console"] = Module(Console=lambda tracker: tracker)
    return _run("main.py", names)["tracker"]


def _run(name, names):
    real_print, said[:] = print, []
    builtins.print = said.append
    try:
        with open(firmware + "/" + name) as file:
            exec(file.read(), names)
    finally:
        builtins.print = real_print
    return names
