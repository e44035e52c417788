"""Runs at every restart, mpremote's soft reset included: stops the watchdog and the motors."""


def _take_pins_back() -> None:
    """Connect each pin that a pulse generator drives to its plain output, which is at rest.

    A soft reset can freeze a generator with a DC motor on, and an ESP32's watchdog leaves them
    running. So this comes first, and needs no other file.
    """
    import micropython

    # A tool that connects now sends Ctrl-C, which would skip the rest. Other imports take time.
    micropython.kbd_intr(-1)
    import os
    import sys

    from machine import mem32

    if sys.platform == "esp32":
        import esp32  # type: ignore[import-not-found]

        # As in sunaxis/drivers/ports/esp32_chips.py. The signals are the PWM's and the RMT's.
        mcu = os.uname().machine.rpartition(" with ")[2].replace("ESP32-", "ESP32").split("-")[0]
        if hasattr(esp32, "raw_temperature"):
            first_select, gpio_count, signals = 0x3FF44530, 34, range(71, 95)
        elif mcu == "ESP32S3":
            first_select, gpio_count, signals = 0x60004554, 49, range(73, 85)
        else:
            return
        plain, signal_mask = 0x100, 0x1FF
        for gpio in range(gpio_count):
            if mem32[first_select + 4 * gpio] & signal_mask in signals:
                mem32[first_select + 4 * gpio] = plain
        return
    pwm, plain, first_pio, function_mask, gpio_count = 4, 5, 6, 0x1F, 30
    slice_count, slice_bytes, widths, running = 8, 0x14, 0x0C, 1
    chips = ("RP2040", 0x40014004, 0x40050000), ("RP2350", 0x40028004, 0x400A8000)
    for chip, control, first_slice in chips:
        for gpio in range(gpio_count if chip in os.uname().machine else 0):
            function = mem32[control + 8 * gpio] & function_mask
            if function in (pwm, first_pio):
                mem32[control + 8 * gpio] = plain
            if function == pwm:
                # Let its pulse run out unseen, or a servo would get the rest as its pin is set up.
                pwm_slice = first_slice + slice_bytes * (gpio // 2 % slice_count)
                mem32[pwm_slice + widths] = 0
                mem32[pwm_slice] |= running


def _stand_watchdog_down() -> None:
    """Stop the watchdog, which outlives a soft reset and would cut an upload short.

    This repeats a little of sunaxis.drivers.ports, because the package may be half copied.
    """
    import os
    import sys

    import machine

    week_ms, enable_bit, second_scratch, soft_reset_mark = 7 * 86400 * 1000, 30, 0x10, 0x50F7
    if sys.platform == "esp32":
        machine.WDT(timeout=week_ms)  # This one can only be put off.
        return
    for chip, control in ("RP2040", 0x40058000), ("RP2350", 0x400D8000):
        if chip in os.uname().machine and machine.mem32[control] >> enable_bit & 1:
            # It is still running, so this restart was neither a stall nor a power cut.
            machine.mem32[control] = 0
            machine.mem32[control + second_scratch] = soft_reset_mark


def _mount_pack() -> None:
    """Mount the package, if it is stored as one file: see sunaxis/drivers/pack.py."""
    try:
        import sunaxis_pack  # type: ignore[import-not-found]  # noqa: F401
    except Exception:
        pass  # There is none; or a flash was cut short, and main.py finds no package.


def _turn_drivers_off() -> None:
    """Put the motors' pins at rest, as the stored settings give them."""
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
