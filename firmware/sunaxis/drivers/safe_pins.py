"""Turns the stepper drivers off, knowing only the stored settings."""

from machine import Pin

from sunaxis.drivers.files import Files
from sunaxis.settings import stored
from sunaxis.storage.records import Records


def apply() -> None:
    """Put ENABLE at off and STEP at rest. A soft reset leaves outputs as they were."""
    settings, field = stored.load(Records(Files()))
    settings.update(field)
    one_axis = settings.get("mount.type") in ("single-axis", "vertical-axis")
    for axis in ("pins.axis1_", "pins.axis2_")[: 1 if one_axis else 2]:
        for name, level in (
            ("enable", not settings.get("driver.enable_active_high")),
            ("step", bool(settings.get("driver.step_active_low"))),
        ):
            gpio = settings.get(axis + name)
            if gpio is not None and gpio >= 0:
                Pin(gpio, Pin.OUT, value=level)
