"""Builds the tracker from the stored settings and sets it going. It is dropped afterwards.

What stays is imported inside the functions, where `lazy.load` does not forget it.
"""

import gc
import os
import sys

import micropython
from machine import Pin, Timer

from sunaxis import lazy

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from sunaxis.console import Console
    from sunaxis.drivers.runtime import Runtime
    from sunaxis.drivers.watchdog import Watchdog

# More than the tracker needs to name a boot loop itself; this is for when it cannot.
_MOST_STALLS = 6


def start() -> "Console":
    """The REPL's `tracker`. If this raises, no timer runs and the drivers are still off."""
    if sys.platform != "esp32" and "RP2040" not in os.uname().machine:
        raise ValueError("it runs on the RP2040 and the ESP32, not on a " + os.uname().machine)
    port = lazy.load("sunaxis.drivers.%s_port" % sys.platform)
    _leave_a_boot_loop(port.stalls())

    from sunaxis.drivers.watchdog import Watchdog

    # A tool that connects now sends Ctrl-C. With that ignored, only the watchdog can end a hang.
    watchdog = Watchdog()
    micropython.kbd_intr(-1)
    try:
        return _start(port, watchdog)
    except Exception:
        port.stand_watchdog_down()
        lazy.load("sunaxis.drivers.safe_pins").apply()
        raise
    finally:
        micropython.kbd_intr(3)


def _start(port: "Any", watchdog: "Watchdog") -> "Console":
    runtime, led_gpio = build(port)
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


def _leave_a_boot_loop(stalls: int) -> None:
    from sunaxis.drivers.watchdog import keep_stalls

    keep_stalls(stalls % _MOST_STALLS)
    if stalls >= _MOST_STALLS:
        raise RuntimeError("the watchdog restarted the board %d times in a row" % stalls)
