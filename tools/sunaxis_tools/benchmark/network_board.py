"""The tracker and its network on an emulated Pico, with stand-ins for radio and sockets."""

import base64
import json
from pathlib import Path
from typing import Any

from sunaxis_tools.benchmark.tracker_board import TrackerBoard
from sunaxis_tools.device import image

PAGE = {"wifi.ssid": "farm", "network.password": "measure"}
WITH_MQTT = PAGE | {"mqtt.host": "127.0.0.1", "mqtt.commands": True}

_LONGEST_S = 150
_RADIO = Path(__file__).parent / "onboard" / "radio.py"
_AS_RADIO = b"from radio import *\n"
# As long as a phone's.
_HEADERS = {
    "Host": "127.0.0.1",
    "User-Agent": "Mozilla/5.0 " + "x" * 100,
    "Accept": "*/*",
    "Accept-Encoding": "gzip, deflate",
    "Accept-Language": "en-GB,en;q=0.9",
    "Connection": "keep-alive",
    "Referer": "http://127.0.0.1/",
    "Authorization": "Basic " + base64.b64encode(b":measure").decode(),
}


class NetworkBoard(TrackerBoard):
    """It has the firmware as a Pico W gets it, but a plain Pico's heap."""

    def __init__(self, given: dict[str, Any], stored: dict[str, bytes]) -> None:
        stand_ins = {"radio.mpy": image.compiled(_RADIO)}
        stand_ins |= {"network.py": _AS_RADIO, "socket.py": _AS_RADIO}
        super().__init__(given, stored | image.radio_files() | stand_ins, "tight")
        self.pico.exec("import radio")

    def send(self, name: str, arguments: dict[str, Any] | None = None) -> None:
        """Begin a command, or with a name that starts with a slash, a GET."""
        body = json.dumps(arguments or {}) if name[0] != "/" else ""
        lines = [f"POST /api/{name} HTTP/1.1" if body else f"GET {name} HTTP/1.1"]
        lines += [f"{key}: {value}" for key, value in _HEADERS.items()]
        text = "\r\n".join([*lines, f"Content-Length: {len(body)}", "", body])
        self.pico.exec(f"radio.ask({text.encode()!r})")

    def request(self, name: str, arguments: dict[str, Any] | None = None) -> int:
        """The same, to the end. Returns the status of the answer."""
        self.send(name, arguments)
        return int(self.pico.read_until(b" answered", _LONGEST_S).split()[-2])
