"""Builds the tracker from the stored settings and sets it going."""

import gc
import os
import sys

from sunaxis import loader

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from sunaxis.console import Console
    from sunaxis.control.tracker import Tracker
    from sunaxis.drivers.runtime import Runtime
    from sunaxis.drivers.user_code import UserCode


def start() -> "tuple[Console, UserCode | None]":
    """The REPL's `tracker`, and the owner's code if it is to run.

    If this raises, no timer runs and the drivers are still off.
    """
    port = this_port()
    try:
        return _start(port)
    except Exception:
        port.stand_watchdog_down()
        from sunaxis.drivers import safe_pins

        safe_pins.apply()
        raise


def this_port() -> "Any":
    """The module of `ports` for this chip. Raises ValueError if there is none."""
    if sys.platform == "esp32":
        from sunaxis.drivers.ports import esp32_port

        return esp32_port
    if sys.platform == "rp2":
        from sunaxis.drivers.ports import rp2_port

        return rp2_port
    raise ValueError("it runs on the RP2040, the RP2350 and the ESP32, not on " + sys.platform)


def build(port: "Any") -> "Runtime":
    """The hardware that the stored settings describe, with no timer running yet."""
    from sunaxis.drivers.files import Files

    runtime = port.runtime()
    runtime.files = Files()
    from sunaxis.control.startup import read_settings

    settings = read_settings(runtime.files)
    from sunaxis.drivers import parts

    parts.fit(runtime, settings, port)
    if settings["wifi.ssid"] or settings["wifi.access_point"]:
        from sunaxis.settings.network import needed_part

        runtime.wifi_settings = needed_part(settings)
    return runtime


def _start(port: "Any") -> "tuple[Console, UserCode | None]":
    from sunaxis.drivers.watchdog import arm

    cold_start = port.cold_start()  # Arming the watchdog wipes out the signs of one.
    watchdog = arm(port)
    runtime = build(port)
    runtime.cold_start = cold_start
    sys.modules.pop("rp2", None)  # Mostly the PIO assembler, whose work is done.
    watchdog.feed()
    loader.unload()
    if runtime.wifi_settings and sys.platform == "rp2":
        _reserve_stack(runtime, port)
    gc.collect()

    from sunaxis.console import Console
    from sunaxis.control.tracker import Tracker

    tracker = Tracker(runtime)
    console = Console(tracker)
    for motor in runtime.motors:
        motor.power(False)
    if runtime.wifi_settings:
        from sunaxis.drivers.networking import connect

        runtime.network = connect(tracker, runtime.wifi_settings, watchdog.feed)
    if "user.py" in os.listdir("/"):
        watchdog.feed()
        runtime.user_code = _user_code(tracker)
    runtime.start(tracker, watchdog)
    return console, runtime.user_code


def _user_code(tracker: "Tracker") -> "UserCode | None":
    try:
        from sunaxis.drivers.user_start import prepare

        return prepare(tracker)
    except MemoryError:
        loader.recover()
        tracker.journal.warn("user-code-failed", True, "the heap has no room for it")
        return None


def _reserve_stack(runtime: "Runtime", port: "Any") -> None:
    """Keep room for lwIP. Only an image that lays its memory out otherwise can fail here."""
    try:
        runtime.stack_reserve = port.stack_reserve()
    except MemoryError:
        print("sunaxis: the stack could not be extended, so Wi-Fi traffic may overflow it.")
