"""Runs at every restart, mpremote's soft reset included: stops the watchdog and the motors."""


def _take_pins_back() -> None:
    """A soft reset can freeze a peripheral with a DC motor on, so this needs no other file.

    Each pin goes back to its plain output, which the drivers left at rest.
    """
    import micropython

    # A tool that connects now sends Ctrl-C, which would skip the rest. Other imports take time.
    micropython.kbd_intr(-1)
    import os
    import sys

    from machine import mem32

    if sys.platform == "esp32":
        import esp32  # type: ignore[import-not-found]

        plain, rmt = 0x100, range(87, 95)
        # Only the original chip has that function, and these registers.
        for gpio in range(34 if hasattr(esp32, "raw_temperature") else 0):
            if mem32[0x3FF44530 + 4 * gpio] & 0x1FF in rmt:
                mem32[0x3FF44530 + 4 * gpio] = plain
        return
    pwm, plain, first_pio = 4, 5, 6
    for chip, control in ("RP2040", 0x40014004), ("RP2350", 0x40028004):
        for gpio in range(30 if chip in os.uname().machine else 0):
            if mem32[control + 8 * gpio] & 0x1F in (pwm, first_pio):
                mem32[control + 8 * gpio] = plain


def _stand_watchdog_down() -> None:
    """main.py arms it. It outlives a soft reset, and would cut an upload short.

    This repeats a little of sunaxis.drivers.ports, because the package may be half copied.
    """
    import os
    import sys

    import machine

    if sys.platform == "esp32":
        machine.WDT(timeout=7 * 86400 * 1000)  # This one can only be put off.
        return
    for chip, control in ("RP2040", 0x40058000), ("RP2350", 0x400D8000):
        if chip in os.uname().machine and machine.mem32[control] >> 30 & 1:
            # It is still running, so this restart was neither a stall nor a power cut.
            machine.mem32[control] = 0
            machine.mem32[control + 0x10] = 0x50F7


def _mount_pack() -> None:
    """Where the flash is small, the package is one file: see sunaxis/drivers/pack.py."""
    try:
        import sunaxis_pack  # type: ignore[import-not-found]  # noqa: F401
    except Exception:
        pass  # There is none; or a flash was cut short, and main.py finds no package.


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


_take_pins_back()
_stand_watchdog_down()
_mount_pack()
_turn_drivers_off()
del _take_pins_back, _stand_watchdog_down, _mount_pack, _turn_drivers_off
