"""Builds the tracker from the stored settings and sets it going. It is dropped afterwards.

What stays is imported inside the functions, where `lazy.load` does not forget it.
"""

import gc
import os
import sys

from machine import Pin, Timer

from sunaxis import lazy

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from machine import WDT

    from sunaxis.console import Console
    from sunaxis.drivers.runtime import Runtime

# More than the tracker needs to name a boot loop itself; this is for when it cannot.
_MOST_STALLS = 6


def start() -> "Console":
    """The REPL's `tracker`. If this raises, no timer runs and the drivers are still off."""
    if sys.platform != "esp32" and "RP2040" not in os.uname().machine:
        raise ValueError("it runs on the RP2040 and the ESP32, not on a " + os.uname().machine)
    port = lazy.load("sunaxis.drivers.ports.%s_port" % sys.platform)
    watchdog, stalls = lazy.load("sunaxis.drivers.watchdog"), port.stalls()
    watchdog.keep_stalls(stalls % _MOST_STALLS)
    if stalls >= _MOST_STALLS:
        raise RuntimeError("the watchdog restarted the board %d times in a row" % stalls)

    armed = watchdog.arm()
    try:
        return _start(port, armed, [watchdog.Probation()] if stalls else [])
    except Exception:
        port.stand_watchdog_down()
        lazy.load("sunaxis.drivers.safe_pins").apply()
        raise


def _start(port: "Any", watchdog: "WDT", chores: "list[Any]") -> "Console":
    runtime, led_gpio = build(port)
    runtime.chores += chores
    sys.modules.pop("rp2", None)  # Mostly the PIO assembler, whose work is done.
    watchdog.feed()
    gc.collect()

    from sunaxis.console import Console
    from sunaxis.control.tracker import Tracker

    tracker = Tracker(runtime)
    console = Console(tracker)
    if led_gpio is not None:
        from sunaxis.drivers.led import Led

        runtime.chores.append(Led(Pin(led_gpio, Pin.OUT), tracker).blink)
    for motor in runtime.motors:
        motor.power(False)
    runtime.start(tracker, watchdog)
    return console


def build(port: "Any") -> "tuple[Runtime, int | None]":
    """The hardware that the stored settings describe, and the pin of its LED."""
    from sunaxis.drivers.files import Files
    from sunaxis.drivers.runtime import Runtime

    runtime = Runtime(Timer(port.TIMER))
    runtime.files = Files()
    settings = lazy.load("sunaxis.control.startup").read_settings(runtime.files)
    parts = lazy.load("sunaxis.drivers.parts")
    parts.fit(runtime, settings, port)
    return runtime, parts.gpio(settings, "led")
