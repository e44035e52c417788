"""The two ways to a tracker on the bench. Its time passes only as it is asked things."""

import contextlib
import re
import threading
from pathlib import Path

from host_tests.control.rigs import tracking_bench
from host_tests.net.stations import LOOPBACK, PASSWORD
from host_tests.net.test_serve import LiveBoard
from sunaxis.net.network import Network
from sunaxis_tools import config
from sunaxis_tools.serving import loop
from sunaxis_tools.serving.bench_tracker import BenchTracker
from sunaxis_tools.serving.pc_link import PcLink

MORNING_S = 8 * 3600
_GONE_FOR_GOOD = 1 << 30


def scan_across_the_sun(place, monkeypatch, look=lambda: None):
    """Run the manual's example. Returns the numbers of each line, and what `look` saw then."""
    page = (Path(__file__).parents[2] / "docs" / "scripting.md").read_text("utf-8")
    monkeypatch.setattr("sys.argv", ["scan.py", place])
    lines = []
    source = re.search(r"```py\n(.*?)```", page, re.S)[1]
    exec(source, {"print": lambda *numbers: lines.append((*numbers, look()))})
    return lines


class ByCable:
    place = "COM7"

    def __init__(self, given, plug_in):
        self.board = plug_in(LiveBoard(given))
        self.bench = self.board.bench
        self.bench.run(MORNING_S - self.bench.elapsed_s)

    def unplug(self):
        self.board._gone = _GONE_FOR_GOOD

    def replug(self):
        self.board.power_up()

    def restart(self):
        """The port stays open, as it does behind an ESP32's USB bridge."""
        self.bench.restart()
        self.bench.run(5)
        self.board.power_up()


class ByHttp:
    def __init__(self, given, _plug_in):
        self.bench, self._port = tracking_bench(given, until_s=MORNING_S), 0
        self._settings = config.complete(given | {"network.password": PASSWORD})
        self.replug()
        self.url = f"http://{LOOPBACK}:{self._port}/"
        self.place = f"{self.url}#{PASSWORD}"

    def unplug(self):
        self._unplugged.set()
        self._thread.join()

    def replug(self):
        link, self._unplugged = PcLink(LOOPBACK, self._port), threading.Event()
        self._port, network = (
            link.http_port,
            Network(BenchTracker(self.bench), link, self._settings),
        )

        def serve():
            with contextlib.closing(link), contextlib.closing(network):
                loop.serve(network, dict, going=lambda: not self._unplugged.is_set())

        self._thread = threading.Thread(target=serve, daemon=True)
        self._thread.start()

    def restart(self):
        self.unplug()
        self.bench.restart()
        self.bench.run(5)
        self.replug()
