"""The board's Wi-Fi driver and network on CPython, with a Pico W's lwIP in place of sockets."""

import importlib.util
import sys
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

from host_tests.net.lwip import Lwip, Phone
from host_tests.net.stations import WIFI, Station, WaitingTracker
from sunaxis.net import link
from sunaxis.net.network import Network
from sunaxis_tools import paths
from sunaxis_tools.device import page

_STEP_MS, _BENCH_STEP_MS = 10, 250
# A board rests for 3 ms between two steps of its network.
_PUMPS_PER_STEP = 3


def _loaded(path):
    spec = importlib.util.spec_from_file_location(path.stem, path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


# By its path, since the other fakes in its package need MicroPython.
radio = _loaded(Path(__file__).parents[1] / "drivers/fakes/radio.py")


def started_wifi(settings, ticks_ms, platform="rp2"):
    """A fresh copy of drivers/wifi.py's Wifi, over the fake radio."""
    radio.Air.platform, radio.Air.ticks_ms = platform, ticks_ms
    modules = {
        "network": radio,
        "micropython": SimpleNamespace(const=lambda value: value),
        "time": SimpleNamespace(ticks_ms=ticks_ms),
    }
    with mock.patch.dict(sys.modules, modules):
        driver = _loaded(paths.firmware_dir() / "sunaxis/drivers/wifi.py")
        driver.sys = SimpleNamespace(platform=platform)
        driver.gc = SimpleNamespace(mem_free=lambda: 50_000)
        driver.Wifi.page_folder, driver.Wifi.key_path = page.folder(), ""
        return driver.Wifi(settings, SimpleNamespace(creeping=True))


class PicoW(Station):
    """A station whose time is that of its `lwip`. `restart_network` begins that afresh."""

    def __init__(self, given=None):
        super().__init__(WIFI | (given or {}))

    def _begin(self):
        self._home()
        self._patch = None
        self.restart_network()

    def restart_network(self, **broker):
        if self._patch:
            self.close()
        self.lwip = lwip = Lwip()
        vars(lwip.broker).update(broker)
        self._patch = mock.patch.object(link, "socket", lwip)
        self._patch.start()
        radio.Air.interfaces.clear()
        wifi = started_wifi(self.settings, lambda: lwip.now_ms)
        self.conditions = wifi.conditions
        self.network = Network(WaitingTracker(self.bench), wifi, self.settings)
        self.network.add(wifi.run)
        self.run(8)

    def close(self):
        self.network.close()
        self._patch.stop()
        assert "Network" not in self.conditions, self.conditions

    def step(self):
        for _ in range(_PUMPS_PER_STEP):
            self.network.pump()
        self.lwip.advance(_STEP_MS)
        if self.lwip.now_ms % _BENCH_STEP_MS == 0:
            self.bench.run(_BENCH_STEP_MS / 1000)

    def until_ms(self, done, within_ms):
        end_ms = self.lwip.now_ms + within_ms
        while not done() and self.lwip.now_ms < end_ms:
            self.step()
        return done()

    def call(self, data=b"", **options):
        return Phone(self.lwip, data, **options)
