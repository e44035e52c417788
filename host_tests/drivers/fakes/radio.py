"""MicroPython's `network` module, with no radio. It needs none of the other fakes.

It follows extmod/network_cyw43.c and extmod/modnetwork.c for a Pico, and
ports/esp32/network_wlan.c. A join takes a few seconds, as time goes by `ticks_ms`.
"""

_JOIN_MS = 3000
_TICKS_MASK = 0x3FFFFFFF


class Air:
    """The knobs are `in_range`, and the `ssid` and `key` of the network that is there."""

    platform = ticks_ms = None
    in_range, ssid, key = True, "farm", "correct horse"
    hostname = announced = None
    joins = 0
    offered = []
    """Each (ssid, key) under which an access point has been on the air. No key: it was open."""
    interfaces = {}


def hostname(name):
    if len(name) > 32:
        raise ValueError
    Air.hostname = name


class WLAN:
    IF_STA, IF_AP, PM_NONE = 0, 1, 0

    def __init__(self, interface):
        Air.interfaces[interface] = self
        self._is_ap, self._on, self._asked, self._since = interface == 1, False, None, None
        # ports/rp2/main.c gives the access point a key of its own. An ESP32's starts open.
        self._config = {"ssid": "PICO", "key": "picoW123", "security": 3}
        if Air.platform == "esp32":
            self._config = {"ssid": "ESP", "key": None, "security": 0}
            self.SEC_WPA2 = 3

    def active(self, on=None):
        if on is not None:
            self._on = on
            self._offer()
        return self._on

    def config(self, **values):
        if not set(values) <= {"ssid", "key", "security", "pm"}:
            raise ValueError("unknown config param")
        if Air.platform == "esp32" and not self._on:
            raise OSError("Wifi Invalid Mode")
        self._config.update(values)
        self._offer()

    def connect(self, ssid, key=None):
        if not self._on or (Air.platform == "esp32" and self._asked):
            raise OSError("Wifi Internal Error")
        self._asked, self._since = (ssid, key), Air.ticks_ms()
        Air.joins, Air.announced = Air.joins + 1, Air.hostname

    def disconnect(self):
        self._asked = None

    def isconnected(self):
        if self._is_ap:
            return False  # Not until some station has joined it.
        if not Air.in_range:
            # An ESP32 goes on trying by itself. A Pico has to be told again.
            self._since = Air.ticks_ms()
            self._asked = self._asked if Air.platform == "esp32" else None
        if self._asked != (Air.ssid, Air.key):
            return False
        return (Air.ticks_ms() - self._since) & _TICKS_MASK >= _JOIN_MS

    def ifconfig(self):
        return "127.0.0.1", "255.0.0.0", "127.0.0.1", "127.0.0.1"

    def _offer(self):
        if self._is_ap and self._on:
            config = self._config
            Air.offered.append((config["ssid"], config["key"] if config["security"] else None))
