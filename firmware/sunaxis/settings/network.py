"""The settings of the network, in the shape of `table.ROWS`. They are read only at a start."""

from sunaxis import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.settings import Row, Settings

# fmt: off
ROWS: "tuple[Row, ...]" = (
    ("network.name", str, "name", range(1, 33), "sunaxis", "The tracker's host and topic name."),
    ("network.password", str, "", range(1, 65), None, "The owner's. Unset: the page only shows."),
    ("network.alias", str, "host", range(1, 65), None, "One more name for the page's host."),
    ("wifi.ssid", str, "", range(1, 33), None, "The Wi-Fi to join. Unset: none."),
    ("wifi.password", str, "", range(8, 64), None, "Its WPA2 key. Unset: it is open."),
    ("wifi.access_point", bool, "", None, False, "Make a Wi-Fi, named wifi.ssid or network.name."),
    ("ntp.enabled", bool, "", None, False, "Take the time from an NTP server."),
    ("ntp.host", str, "host", range(1, 65), "pool.ntp.org", "That server."),
    ("mqtt.host", str, "host", range(1, 65), None, "The broker. Unset: no MQTT."),
    ("mqtt.port", int, "", (1, 65535), 1883, "Its port."),
    ("mqtt.user", str, "", range(1, 65), None, "The name to log in with."),
    ("mqtt.password", str, "", range(1, 129), None, "Goes with the user."),
    ("mqtt.commands", bool, "", None, False, "Obey commands that come from the broker."),
    ("mqtt.discovery", bool, "", None, True, "Announce the tracker to Home Assistant."),
)
# fmt: on

# A tracker with the page, and room for its commands; and what each of the others adds.
_PAGE_KB = const(178)
_MQTT_KB = const(10)
_SENSOR_KB = const(40)
_DC_KB = const(10)
_TRACKER_KEYS = const("wind.source gps.enabled sensor.type axis1.drive axis2.drive")


def needed_part(settings: "Settings") -> "Settings":
    """What the network must know of complete settings."""
    return {key: settings[key] for key in _TRACKER_KEYS.split() + [row[0] for row in ROWS]}


def heap_problem(settings: "Settings", heap_bytes: int) -> str | None:
    """Why a heap of this size cannot hold both the tracker and Wi-Fi, if it cannot."""
    needed_kb = _PAGE_KB + _MQTT_KB * bool(settings["mqtt.host"])
    needed_kb += _SENSOR_KB * (settings["sensor.type"] != "none")
    needed_kb += _DC_KB * ("dc" in (settings["axis1.drive"], settings["axis2.drive"]))
    if heap_bytes >= needed_kb * 1024:
        return None
    return "it needs %d KB of heap, and has %d; use `sunaxis serve --port` instead" % (
        needed_kb,
        heap_bytes // 1024,
    )
