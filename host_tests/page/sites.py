"""A tracker with its server, on a thread and behind a relay. Touch its bench only if `paused`."""

import contextlib
import threading
import time

from host_tests.campaigns.worlds import HOUR_S, PHOENIX
from host_tests.control.rigs import new_bench
from host_tests.net.servers import wait_for
from host_tests.net.stations import LOOPBACK, OWNED, PASSWORD, BoardStation, Caller, basic, request
from host_tests.page.relay import Relay
from sunaxis.net.network import Network
from sunaxis_tools import config
from sunaxis_tools.device import page
from sunaxis_tools.serving.bench_tracker import BenchTracker
from sunaxis_tools.serving.pc_link import PcLink

MORNING_S = 8 * HOUR_S
PICO_2_W_KB = 440

_NAP_S = 0.02
_HOMING_S = 200


class Site:
    """The bench, served as `sunaxis serve` does. Unless it is a `demo`, the page cannot tell.

    Other options go to the bench. With `start`, it is tracking by the time that this returns.
    """

    def __init__(self, given=None, demo=False, start=True, **options):
        given = PHOENIX | OWNED | (given or {})
        self.given = {key: value for key, value in given.items() if value is not None}
        port = self._build(demo, {"start": start, "sample_s": 300} | options)
        if start:
            self.bench.run(_HOMING_S)
        self.world = self.bench.world
        self.relay = Relay(port, lambda: self.world.timeline.unix)
        self._lock, self._going, self._wanted = threading.Lock(), True, False
        self._thread = threading.Thread(target=self._serve)
        self._thread.start()

    @contextlib.contextmanager
    def paused(self):
        self._wanted = True
        with self._lock:
            self._wanted = False
            yield self.bench

    def ask(self, expression):
        """The value of an expression about the `tracker`."""
        with self.paused():
            return eval(expression, {"tracker": self.bench.tracker})

    def post(self, name, password=PASSWORD, source=LOOPBACK):
        """The status of a command from someone else."""
        data = request("POST", f"/api/{name}", Authorization=basic(password))
        caller = Caller(self.relay.port, data, source)
        wait_for(caller.is_done)
        return caller.answer().status

    def close(self):
        self._going = False
        self._thread.join()
        self.relay.close()
        self._close_server()

    def _build(self, demo, options):
        self.bench = new_bench(self.given, **{"start_s": MORNING_S} | options)
        self._tracker, self._link = BenchTracker(self.bench), PcLink(LOOPBACK, 0)
        self._tracker.simulated, self._link.page_folder = demo, page.folder(demo)
        self._network = Network(self._tracker, self._link, config.complete(self.given))
        return self._link.http_port

    def _serve(self):
        while self._going:
            with self._lock:
                began_s = time.monotonic()
                wait_s = self._pump() / 1000
            time.sleep(max(min(wait_s, _NAP_S), 0.001 * self._wanted))
            passed_s = time.monotonic() - began_s
            with self._lock:
                self._pass_time(passed_s)

    def _pump(self):
        for _ in range(20):
            self._network.pump()
            if (wait_ms := self._network.wait_ms()) > 0:
                break
        return wait_ms

    def _pass_time(self, seconds):
        self._tracker.pass_time(seconds)

    def _close_server(self):
        self._network.close()
        assert not self._link.conditions


class BoardSite(Site):
    """The firmware's own server and Wi-Fi driver on float32 MicroPython, over a poor link."""

    def __init__(self, *given, **options):
        super().__init__(*given, **options)
        self.relay.delay_s, self.relay.drop_chance = 0.25, 0.03

    def ask(self, expression):
        with self.paused():
            return self._station.ask(expression)

    def _build(self, _demo, options):
        options.pop("start_s", None)
        self._station = BoardStation(self.given, PICO_2_W_KB, **options)
        self.bench, self._boots = self._station.bench, self._station.bench.boots
        self.bench.run(MORNING_S - self.bench.elapsed_s)
        return self._station.port

    def _pump(self):
        if not self.world.powered:
            return 100
        if self._boots != self.bench.boots:
            self._boots = self.bench.boots
            self._station._begin()
            self.relay.port = self._station.port
        return self._station.pump()

    def _pass_time(self, seconds):
        self.bench.run(seconds)

    def _close_server(self):
        self._pump()
        self._station.close()
