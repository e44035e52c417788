"""The table of the network's settings. They are read only at a start."""

from sunaxis.settings.row import setting

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from sunaxis.settings import Settings
    from sunaxis.settings.row import Setting


# fmt: off
def rows() -> "Iterator[Setting]":
    yield setting("network.name", str, "", range(1, 33), "sunaxis",
                  "The tracker's host and topic name.", form="name")
    yield setting("network.password", str, "", range(1, 65), None,
                  "The owner's. Unset: the page only shows.", secret=True)
    yield setting("network.alias", str, "", range(1, 65), None,
                  "One more name for the page's host.", form="host")
    yield setting("wifi.ssid", str, "", range(1, 33), None, "The Wi-Fi to join. Unset: none.")
    yield setting("wifi.password", str, "", range(8, 65), None,
                  "Its WPA2 passphrase, or a key of 64 hex digits. Unset: it is open.",
                  secret=True)
    yield setting("wifi.access_point", bool, "", None, False,
                  "Make a Wi-Fi, named wifi.ssid or network.name.")
    yield setting("wifi.country", str, "", range(2, 3), None,
                  "Two letters, such as DE, for its channels. Unset: the worldwide ones.",
                  form="name")
    yield setting("ntp.enabled", bool, "", None, False, "Take the time from an NTP server.")
    yield setting("ntp.host", str, "", range(1, 65), "pool.ntp.org", "That server.", form="host")
    yield setting("mqtt.host", str, "", range(1, 65), None, "The broker. Unset: no MQTT.",
                  form="host")
    yield setting("mqtt.port", int, "", (1, 65535), 1883, "Its port.")
    yield setting("mqtt.user", str, "", range(1, 65), None, "The name to log in with.")
    yield setting("mqtt.password", str, "", range(1, 129), None, "Goes with the user.",
                  secret=True)
    yield setting("mqtt.commands", bool, "", None, False,
                  "Obey commands that come from the broker.")
    yield setting("mqtt.discovery", bool, "", None, True,
                  "Announce the tracker to Home Assistant.")
    yield setting("mqtt.discovery_prefix", str, "", range(1, 33), "homeassistant",
                  "The discovery prefix that Home Assistant is set to.", form="topic")
# fmt: on


def needed_part(settings: "Settings") -> "Settings":
    """What the network must know of complete settings."""
    others = ["wind.source", "gps.enabled", "sensor.type", "axis1.drive", "axis2.drive"]
    others += ["mount.type", "battery.enabled", "axis1.feedback", "axis2.feedback"]
    return {key: settings[key] for key in others + [row.key for row in rows()]}
