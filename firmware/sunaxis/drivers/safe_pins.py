"""Turns the motors off, knowing only the stored settings."""

from machine import Pin

from sunaxis.drivers.files import Files
from sunaxis.settings import stored
from sunaxis.storage.records import Records

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.hardware import Settings


def apply() -> None:
    """Put every output of the motors at rest. A soft reset leaves them as they were."""
    settings, field = stored.load(Records(Files()))
    settings.update(field)
    one_axis = settings.get("mount.type") in ("single-axis", "vertical-axis")
    for axis in ("axis1", "axis2")[: 1 if one_axis else 2]:
        for name, level in _at_rest(settings, axis):
            gpio = settings.get("pins.%s_%s" % (axis, name))
            if gpio is not None and gpio >= 0:
                Pin(gpio, Pin.OUT, value=level)


def _at_rest(settings: "Settings", axis: str) -> "list[tuple[str, bool]]":
    drive = settings.get(axis + ".drive")
    if drive == "dc":
        level = settings.get(axis + ".bridge") == "relays-active-low"
        return [("in1", level), ("in2", level)]
    if drive == "four-wire":
        return [("in%d" % number, False) for number in (1, 2, 3, 4)]
    if drive == "servo":
        return [("servo", False)]
    return [
        ("enable", not settings.get("driver.enable_active_high")),
        ("step", bool(settings.get("driver.step_active_low"))),
    ]
