"""The settings of the network, in the shape of `table.ROWS`. They are read only at a start."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.settings import Row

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
