"""`sunaxis serve`, against the bench and beside a board."""

import builtins
import functools
import json
import socket
import urllib.error
import urllib.request
from concurrent.futures import ThreadPoolExecutor

import pytest

from host_tests.control.rigs import tracking_bench
from host_tests.device.conftest import plug_in, sunaxis
from host_tests.device.fake_board import FakeBoard
from host_tests.device.installed import SITE
from host_tests.device.test_emulated import MOUNT, NOON_UNIX
from host_tests.net.served import served
from host_tests.net.servers import is_listening, wait_for
from host_tests.net.stations import LOOPBACK, basic, free_port
from sunaxis_tools.emulator.port import serving
from sunaxis_tools.emulator.rig import Rig
from sunaxis_tools.serving import board_tracker, loop
from sunaxis_tools.serving.pc_link import PcLink

__all__ = ["plug_in", "sunaxis"]

_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def ask(url, name, arguments=None, password="secret"):
    """The status and the JSON of a GET, or with arguments of a POST."""
    body = None if arguments is None else json.dumps(arguments).encode()
    asked = urllib.request.Request(f"{url}api/{name}", body, {"Authorization": basic(password)})
    try:
        answer = _DIRECT.open(asked, timeout=200)
    except urllib.error.HTTPError as refusal:
        answer = refusal
    with answer:
        return answer.status, json.load(answer)


def test_the_bench_is_served_already_tracking_at_a_speed_that_can_be_changed(mosquitto):
    listener = mosquitto.listener()
    options = [f"--set={key}={value}" for key, value in mosquitto.settings.items()]
    with served("--bench", *SITE, "--new-password", *options) as link:
        url, password = link.split("#")
        status, report = ask(url, "status")
        assert (status, report["state"]) == (200, "tracking") and report["sun"][1] > 5
        assert ask(url, "bench", {"speed": 0}, password)[0] == 400
        began_s = ask(url, "bench", {"speed": "3 600"}, password)[1]["unix_s"]
        wait_for(lambda: ask(url, "bench")[1]["unix_s"] > began_s + 600)
        wait_for(lambda: listener.heard("sunaxis/sunaxis/status"))
    wait_for(lambda: listener.heard("sunaxis/sunaxis/availability") == [b"online", b"offline"])


@pytest.mark.parametrize(
    "words, said",
    [
        ((), "one of the arguments --port --bench is required"),
        (("--bench",), "site.latitude is not set"),
        (("--bench", *SITE, "--listen", "here:http"), "must be HOST:PORT"),
        (("--bench", *SITE, "--listen", "127.0.0.1:65536"), "must be HOST:PORT"),
        (("--bench", *SITE, "--speed", "0"), "--speed is"),
        (("--bench", *SITE, "--set", "network.name=my roof"), "as in roof-1"),
        (("--bench", *SITE, "--set", "mqtt.host=two words"), "address alone"),
        (("--port", "nowhere"), "there is no port nowhere"),
    ],
)
def test_a_mistake_is_named(sunaxis, words, said):
    assert said in sunaxis("serve", "--listen", "127.0.0.1:0", *words, status=2)


def test_a_port_in_use_is_named(sunaxis):
    with socket.create_server((LOOPBACK, 0)) as taken:
        place = f"{LOOPBACK}:{taken.getsockname()[1]}"
        assert f"cannot listen on {place}" in sunaxis(
            "serve", "--bench", *SITE, "--listen", place, status=2
        )


@pytest.mark.parametrize("platform, reuses", [("win32", False), ("linux", True)])
def test_windows_is_not_asked_to_share_the_port(monkeypatch, platform, reuses):
    with monkeypatch.context() as patch:
        patch.setattr("sys.platform", platform)
        link = PcLink(LOOPBACK, 0)
    with link.listen() as listener:
        assert bool(listener.getsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR)) == reuses


class LiveBoard(FakeBoard):
    """Its tracker is a bench's, which runs a little at each trip over the cable."""

    def __init__(self, given):
        self.bench = tracking_bench(given, until_s=6.5 * 3600)
        super().__init__()
        self.make_tracker = lambda: self.bench.console
        stored = {f"data/{name}": data for name, data in self.bench.world.files.contents.items()}
        self.install(stored | {"main.py": b""})

    def _fresh_interpreter(self):
        super()._fresh_interpreter()
        own = self.globals["__builtins__"]
        faked = own["__import__"]
        own["__import__"] = lambda name, *rest: (
            builtins.__import__ if name.startswith("sunaxis") else faked
        )(name, *rest)

    def _execute(self, code):
        self.bench.run(0.1)
        super()._execute(code)


@pytest.fixture
def beside(sunaxis, monkeypatch):
    """Serves a board for as long as a function of the page's address runs."""

    def serve(visit, *words):
        port = free_port()

        def visit_when_ready():
            wait_for(lambda: is_listening(port), 200)
            visit(f"http://{LOOPBACK}:{port}/")

        with ThreadPoolExecutor() as pool:
            visitor = pool.submit(visit_when_ready)
            going = functools.partial(loop.serve, going=lambda: not visitor.done())
            monkeypatch.setattr(loop, "serve", going)
            said = sunaxis("serve", "--listen", f"{LOOPBACK}:{port}", *words)
            visitor.result()
        return said

    monkeypatch.setattr(board_tracker, "_RETRY_S", 0.05)
    return serve


def test_a_usb_board_is_served_with_its_own_settings_and_found_again(plug_in, beside):
    board = plug_in(LiveBoard({"network.password": "secret", "network.name": "roof"}))

    def visit(url):
        assert ask(url, "status")[1]["state"] == "tracking"
        assert ask(url, "jog", {"up_deg": "0,5"})[1]["code"] == "shifted"
        assert ask(url, "set", {"key": "wifi.ssid", "value": "'); é\\"})[1]["changes"] == {
            "wifi.ssid": "'); é\\"
        }
        assert ask(url, "sky")[1]["path"] and ask(url, "log")[1]["rows"]
        board._gone = 1 << 30
        assert ask(url, "stow", {})[0] == 503
        board.power_up()
        wait_for(lambda: ask(url, "status")[0] == 200)
        assert ask(url, "stow", {})[0] == 200

    said = beside(visit, "--port", "COM7")
    assert "Board: lost" in said and board.bench.tracker.mode == "stow"
    assert board.at_ordinary_prompt and not board.soft_resets


def test_a_usb_board_hears_the_fields_wind_and_takes_commands(plug_in, beside, mosquitto):
    given = {"wind.source": "mast", "wind.stow_if_silent": False, "mqtt.commands": True}
    board, listener = plug_in(LiveBoard(given | mosquitto.settings)), mosquitto.listener()

    def visit(_url):
        wait_for(lambda: listener.heard("sunaxis/sunaxis/status"))
        listener.publish("sunaxis/mast/wind", {"hold_s": 900})
        wait_for(lambda: board.bench.tracker.stow_monitor.cause == "wind")
        listener.publish("sunaxis/sunaxis/command", "stop")
        wait_for(lambda: board.bench.tracker.mode == "stop")

    assert "MQTT: connected" in beside(visit, "--port", "auto")


def test_a_board_must_itself_know_whose_wind_it_relies_on(plug_in, sunaxis):
    plug_in(LiveBoard({}))
    words = ("--port", "COM7", "--listen", "127.0.0.1:0", "--set", "wind.source=mast")
    assert "give it to `sunaxis flash` first" in sunaxis("serve", *words, status=2)


@pytest.mark.accept
def test_an_emulated_pico_is_calibrated_through_it(pico_image, beside):
    rig = Rig(MOUNT, pico_image, NOON_UNIX)
    rig.world.axes[1].place(56.5)
    rig.pico.boot()

    def visit(url):
        commands = [("set_position", {"axis1_deg": 0, "axis2_deg": 56.5}), ("track", {})]
        commands += [("wait", {}), ("jog", {"up_deg": -0.5}), ("wait", {})]
        for name, arguments in [*commands, ("mark", {}), ("fit", {}), ("save", {}), ("wait", {})]:
            assert (answer := ask(url, name, arguments))[0] == 200, answer
        assert ask(url, "status")[1]["sightings"] == 1

    with serving(rig.pico) as port:
        beside(visit, "--port", port, "--set", "network.password=secret")
    assert rig.world.error_deg() < 0.03 and not rig.pico.watchdog_resets
