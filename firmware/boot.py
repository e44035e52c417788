"""Runs at every restart, mpremote's soft reset included: stops the watchdog and the motors."""


def _make_safe() -> None:
    import os
    import sys

    import machine
    import micropython

    micropython.kbd_intr(-1)  # A tool that connects now sends Ctrl-C, which would skip main.py.

    # main.py arms the watchdog. It outlives a soft reset, and would cut an upload short.
    if sys.platform == "esp32":
        machine.WDT(timeout=7 * 86400 * 1000)  # This one can only be put off.
    elif "RP2040" in os.uname().machine:  # On an RP2350 this address would stop the USB clock.
        machine.mem32[0x40058000] = 0
    try:
        from sunaxis.drivers import safe_pins

        safe_pins.apply()
    except Exception:
        pass  # The package is half copied, or the settings are damaged: main.py says which.

    # An upload may be about to replace these modules.
    for name in [name for name in sys.modules if name.startswith("sunaxis")]:
        del sys.modules[name]


_make_safe()
del _make_safe
