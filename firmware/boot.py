"""Runs at every restart, mpremote's soft reset included: stops the watchdog and the motors."""


def _stand_watchdog_down() -> None:
    """main.py arms it. It outlives a soft reset, and would cut an upload short.

    This repeats a little of sunaxis.drivers.ports, because the package may be half copied.
    """
    import os
    import sys

    import machine
    import micropython

    micropython.kbd_intr(-1)  # A tool that connects now sends Ctrl-C, which would skip main.py.
    if sys.platform == "esp32":
        machine.WDT(timeout=7 * 86400 * 1000)  # This one can only be put off.
        return
    for chip, control in ("RP2040", 0x40058000), ("RP2350", 0x400D8000):
        if chip in os.uname().machine and machine.mem32[control] >> 30 & 1:
            # It is still running, so this restart was neither a stall nor a power cut.
            machine.mem32[control] = 0
            machine.mem32[control + 0x10] = 0x50F7


def _turn_drivers_off() -> None:
    import sys

    try:
        from sunaxis.drivers import safe_pins

        safe_pins.apply()
    except Exception:
        pass  # The package is half copied, or the settings are damaged: main.py says which.

    # An upload may be about to replace these modules.
    for name in [name for name in sys.modules if name.startswith("sunaxis")]:
        del sys.modules[name]


_stand_watchdog_down()
_turn_drivers_off()
del _stand_watchdog_down, _turn_drivers_off
