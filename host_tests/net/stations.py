"""A bench with its network, on real loopback sockets but in the bench's own time."""

import base64
import json
import socket
import time
from pathlib import Path
from typing import NamedTuple

from host_tests.campaigns.worlds import HOUR_S
from host_tests.control.rigs import new_bench
from sunaxis.net.link import Link
from sunaxis.net.network import Network
from sunaxis.timekeeping.clock import TICKS_MASK
from sunaxis_tools import config
from sunaxis_tools.device import image
from sunaxis_tools.serving.bench_tracker import BenchTracker
from sunaxis_tools.serving.pc_link import PcLink

PASSWORD = "hünter2: #1"
OWNED = {"network.name": "roof", "network.password": PASSWORD}
WIFI = {"wifi.ssid": "farm", "wifi.password": "correct horse"}
LOOPBACK = "127.0.0.1"

_HERE = Path(__file__).parent
_BUSY_MS = 20
_MORNING_S, _HOMING_S = 6.5 * HOUR_S, 160


class Answer(NamedTuple):
    status: int | None
    head: str
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)


def basic(password, user="anyone"):
    return "Basic " + base64.b64encode(f"{user}:{password}".encode()).decode()


def request(method, path, body=b"", **headers):
    """A header's underscores become hyphens, and None leaves it out."""
    headers = {"Host": LOOPBACK, "Content_Length": len(body) if body else None} | headers
    lines = [f"{name.replace('_', '-')}: {x}" for name, x in headers.items() if x is not None]
    return "\r\n".join([f"{method} {path} HTTP/1.1", *lines, "", ""]).encode() + body


def free_port(kind=socket.SOCK_STREAM):
    with socket.socket(type=kind) as probe:
        probe.bind((LOOPBACK, 0))
        return probe.getsockname()[1]


class Caller:
    """One connection, which takes in what has come whenever it is asked if it is done."""

    def __init__(self, port, data=b"", source=LOOPBACK):
        self.socket = socket.create_connection((LOOPBACK, port), 10, (source, 0))
        self.socket.sendall(data)
        self.socket.setblocking(False)
        self.received, self.hung_up = b"", False

    def is_done(self):
        try:
            while not self.hung_up:
                data = self.socket.recv(65536)
                self.received, self.hung_up = self.received + data, not data
        except BlockingIOError:
            pass
        except ConnectionResetError:
            self.hung_up = True
        _, head, body = self.answer()
        lengths = [line[15:] for line in head.splitlines() if line.startswith("Content-Length:")]
        if self.hung_up or (lengths and len(body) >= int(lengths[0])):
            self.hung_up = True
            self.socket.close()
        return self.hung_up

    def answer(self):
        head, ended, body = self.received.partition(b"\r\n\r\n")
        return (
            Answer(int(head.split()[1]), head.decode(), body) if ended else Answer(None, "", b"")
        )


class WaitingTracker(BenchTracker):
    """Its commands wait between the network's steps, as a board's do."""

    def _in_bench_time(self, steps):
        return steps


class Station:
    """Tracking, on a morning in Phoenix. `peers` are served in between its own steps."""

    def __init__(self, given=None, as_served=False, **options):
        self.settings, self._as_served = config.complete(given or {}), as_served
        self.bench = new_bench(given, **{"sample_s": 60} | options)
        self.world, self.peers = self.bench.world, []
        self.ntp_port = free_port(socket.SOCK_DGRAM)
        self.bench.cut_power(_MORNING_S)  # The quickest way through the night.
        self._begin()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def _home(self):
        for _ in range(4):
            self.bench.tracker.stow_monitor.hear(0)
            self.bench.run(_HOMING_S / 4)

    def _begin(self):
        self._home()
        self.link = PcLink(LOOPBACK, 0, self._ticks_ms)
        self.link.ntp_port = self.ntp_port
        self.link.max_clients, self.link.idle_ms = Link.max_clients, Link.idle_ms
        self.port, self.conditions = self.link.http_port, self.link.conditions
        self.tracker = (BenchTracker if self._as_served else WaitingTracker)(self.bench)
        self.network = Network(self.tracker, self.link, self.settings)

    def _ticks_ms(self):
        """They wrap a few seconds into most tests."""
        return round((self.bench.elapsed_s - _MORNING_S - _HOMING_S - 4) * 1000) & TICKS_MASK

    def close(self):
        self.network.close()
        self.link.close()
        assert "Network" not in self.conditions, self.conditions

    def pump(self):
        for _ in range(40):
            if self.network.wait_ms() > 0:
                break
            self.network.pump()
        return self.network.wait_ms()

    def step(self):
        wait_ms = self.pump()
        for peer in self.peers:
            peer()
        if self.settings["mqtt.host"] and wait_ms <= _BUSY_MS:
            time.sleep(0.0005)  # A real broker needs real time.
        self.bench.run(min(max(wait_ms, 1), 250) / 1000)

    def until(self, done, within_s):
        end_s = self.bench.elapsed_s + within_s
        while not done():
            if self.bench.elapsed_s >= end_s:
                return False
            self.step()
        return True

    def run(self, seconds):
        self.until(lambda: False, seconds)

    def call(self, data=b"", **options):
        return Caller(self.port, data, **options)

    def exchange(self, data, within_s=130, **options):
        caller = self.call(data, **options)
        assert self.until(caller.is_done, within_s), caller.received
        return caller.answer()

    def get(self, path, **headers):
        return self.exchange(request("GET", path, **headers))

    def command(self, name, arguments=None, **headers):
        """The bytes of the owner's request."""
        body = b"" if arguments is None else json.dumps(arguments).encode()
        headers.setdefault("Authorization", basic(PASSWORD))
        return request("POST", f"/api/{name}", body, **headers)

    def post(self, name, arguments=None, **headers):
        return self.exchange(self.command(name, arguments, **headers))


class BoardStation(Station):
    """The same on float32 MicroPython, through the board's Wi-Fi driver. Options go to Bench."""

    def __init__(self, given=None, heap_kb=180, **options):
        self.dns_port, self.mdns_port = free_port(socket.SOCK_DGRAM), free_port(socket.SOCK_DGRAM)
        given = WIFI | (given or {})
        super().__init__(given, heap_kb=heap_kb, **{"interpreter": "micropython"} | options)

    def _begin(self):
        runtime, self.port = self.bench.runtime, free_port()
        sources = [
            _HERE / "onboard.py",
            _HERE / "ballast.py",
            _HERE.parent / "drivers/fakes/radio.py",
        ]
        files = {path.stem + ".mpy": image.compiled(path) for path in sources}
        runtime.add_files(image.radio_files() | files)
        self.ask = runtime.evaluate
        self.ask("globals().update(onboard=__import__('onboard'))")
        self.before_bytes = runtime.live_heap_bytes()
        ports = f"{self.port}, {self.ntp_port}, {self.dns_port}, {self.mdns_port}"
        assert self.ask(f"onboard.start(tracker, hardware, {ports})") == {}
        # As a command, it is called without the heap that it takes to compile an expression.
        self.ask("setattr(console, 'pump', onboard.pump)")
        self.run(6)
        self.bench.run(_HOMING_S)

    @property
    def conditions(self):
        return self.ask("tracker.links")

    def close(self):
        conditions = self.conditions
        self.bench.close()
        assert "Network" not in conditions, conditions

    def pump(self):
        return self.bench.console.pump()

    def leave_free(self, free_bytes):
        """Fill the rest of the heap with ballast."""
        self.run(2)
        self.ask("setattr(console, 'drop_ballast', __import__('ballast').drop)")
        self.ask(f"__import__('ballast').leave_free({free_bytes})")

    def drop_ballast(self):
        # Not by ask(), whose expression would have to be compiled in the full heap.
        self.bench.console.drop_ballast()

    def set_air(self, knob, value):
        self.ask(f"setattr(onboard.radio.Air, {knob!r}, {value!r})")
