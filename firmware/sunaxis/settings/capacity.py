"""How much heap Wi-Fi needs. `sunaxis check`, `sunaxis flash` and the board all ask here."""

from sunaxis import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.settings import Settings

# From files: a tracker with the page, and room for its commands; and what each other part adds.
_PAGE_KB = const(175)
_MQTT_KB = const(10)
_SENSOR_KB = const(40)
_DC_KB = const(8)
_ANGLE_SENSOR_KB = const(20)
# Frozen, the largest build runs in this.
_FROZEN_KB = const(100)


def heap_problem(settings: "Settings", heap_bytes: int, frozen: bool = False) -> str | None:
    """Why a heap of this size cannot hold both the tracker and Wi-Fi, if it cannot."""
    needed_kb = _FROZEN_KB if frozen else _needed_from_files_kb(settings)
    if heap_bytes >= needed_kb * 1024:
        return None
    return "it needs %d KB of heap, and has %d; use `sunaxis serve --port` instead" % (
        needed_kb,
        heap_bytes // 1024,
    )


def _needed_from_files_kb(settings: "Settings") -> int:
    needed_kb = _PAGE_KB + _MQTT_KB * bool(settings["mqtt.host"])
    needed_kb += _SENSOR_KB * (settings["sensor.type"] != "none")
    feedback = settings.get("axis1.feedback"), settings.get("axis2.feedback")
    needed_kb += _ANGLE_SENSOR_KB * ("tilt" in feedback or "as5600" in feedback)
    return needed_kb + _DC_KB * ("dc" in (settings["axis1.drive"], settings["axis2.drive"]))
