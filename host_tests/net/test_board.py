"""The board's own network code, on float32 MicroPython in a small heap, with real sockets."""

import itertools
import socket

import numpy as np
import pytest

from host_tests.campaigns.worlds import CROOKED, errors_deg, figure
from host_tests.net.servers import FALSE_NTP, DnsServer, NtpServer
from host_tests.net.stations import basic, request
from host_tests.net.test_fuzz import mangled_requests
from host_tests.net.test_mqtt import connected

pytestmark = pytest.mark.slow

NTP = {"ntp.enabled": True, "ntp.host": "time.test"}
PAGE_ONLY_KB, WITH_MQTT_KB = 184, 188
LWIP_HOLDS_S = 12
PAGE = ("/", "/api/build", "/api/about", "/api/sky", "/api/log")


class Ordeal:
    """A board with everything on, whose every host is a name that leads to 127.0.0.1."""

    def __init__(self, board_with, mosquitto):
        given = NTP | mosquitto.settings | {"mqtt.host": "broker.test", "mqtt.commands": True}
        self.board = board = board_with(given, heap_kb=WITH_MQTT_KB)
        self.mosquitto, self.ntp, self.dns = mosquitto, NtpServer(board), DnsServer(board.dns_port)
        board.peers += [self.ntp, self.dns]
        assert connected(board, 60)
        self.began_s = board.bench.elapsed_s

    def close(self):
        self.ntp.socket.close()
        self.dns.socket.close()

    def live_bytes(self):
        """The least of a few, since something is nearly always under way."""
        counts = []
        for _ in range(4):
            self.board.run(3.7)
            counts.append(self.board.bench.runtime.live_heap_bytes())
        return min(counts)

    def requests(self, count):
        board = self.board
        for _, path in zip(
            range(count), itertools.cycle(PAGE + ("/api/status",) * 12), strict=False
        ):
            assert board.get(path).status == 200
        assert board.post("jog", {"up_deg": 0}).status == 200

    def silent_clients(self):
        silent = []
        for _ in range(20):
            silent.append(self.board.call())
            self.board.run(0.1)
        assert self.board.until(lambda: all([caller.is_done() for caller in silent]), 4)
        self.board.run(LWIP_HOLDS_S)
        assert self.board.exchange(request("GET", "/api/status"), within_s=1.5).status == 200

    def endless_requests(self):
        for start, filler in ((b"GET /", b"a" * 500), (b"GET / HTTP/1.1\r\n", b"A: b\r\n" * 180)):
            caller = self.board.call(start)
            while not self.board.until(caller.is_done, 0.05):
                caller.socket.send(filler)
            assert caller.answer().status == 413

    def big_cookies(self):
        for size in (2100, 8000, 30_000):
            assert self.board.post("jog", {"up_deg": 0}, Cookie="a=" + "b" * size).status == 200

    def malformed_requests(self, count, seed):
        for _, data in zip(range(count), mangled_requests(seed), strict=False):
            caller = self.board.call(data, source="127.0.0.2")
            caller.socket.shutdown(socket.SHUT_WR)
            assert self.board.until(caller.is_done, 35) and caller.answer().status != 500
        for body in (b"[" * 500, b'{"a":' * 100, b'{"up_deg": 1e99}', b'{"\\ud800": 1}', b"\xff"):
            head = self.board.command("jog", Content_Length=len(body))
            assert self.board.exchange(head + body).status == 400

    def broker_troubles(self):
        self.mosquitto.kill()
        self.board.run(8)
        self.mosquitto.start()
        assert connected(self.board)
        self.mosquitto.hang()
        assert self.board.until(lambda: "not answer" in self.board.conditions["MQTT"], 55)
        self.mosquitto.hang(False)
        assert connected(self.board)

    def lost_wifi(self):
        self.board.set_air("in_range", False)
        self.mosquitto.kill()
        self.board.run(50)
        assert self.board.conditions["Wi-Fi"].startswith("joining farm")
        self.mosquitto.start()
        self.board.set_air("in_range", True)
        assert connected(self.board, 90) and "roof.local" in self.board.conditions["Wi-Fi"]

    def false_ntp(self, kind):
        self.ntp.error_s, self.ntp.spoil, asked = lambda: 100, FALSE_NTP[kind], len(self.ntp.asked)
        for _ in range(200):
            self.board.pump()
            self.board.bench.run(20)
            self.board.run(0.3)
            if len(self.ntp.asked) > asked:
                break
        assert self.board.until(lambda: self.board.conditions["NTP"].startswith("no time"), 10)


@pytest.fixture
def ordeal(board_with, mosquitto):
    made = Ordeal(board_with, mosquitto)
    yield made
    made.close()


@pytest.mark.parametrize(
    "rounds, requests", [(2, 20), pytest.param(10, 1000, marks=pytest.mark.accept)]
)
def test_it_tracks_through_every_trouble_and_its_heap_stays_flat(ordeal, rounds, requests):
    live, kinds, bench = [], itertools.cycle(FALSE_NTP), ordeal.board.bench
    for number in range(rounds):
        ordeal.requests(requests)
        ordeal.silent_clients()
        ordeal.endless_requests()
        ordeal.big_cookies()
        ordeal.malformed_requests(requests // 2, number)
        ordeal.broker_troubles()
        ordeal.lost_wifi()
        ordeal.false_ntp(next(kinds))
        live.append(ordeal.live_bytes())
    since = bench.rows()["elapsed_s"] >= ordeal.began_s
    worst_deg = errors_deg(bench, ordeal.began_s).max(initial=bench.error_deg())
    figure("network", rounds, first=live[0], last=live[-1], most=max(live), worst_deg=worst_deg)
    assert np.all(bench.rows()["state"][since] == "tracking") and worst_deg < 0.005
    log = bench.world.files.contents["events.0.log"]
    assert not [word for word in (b"memory", b"fault", b"clock-set") if word in log]
    # The work in hand varies by some hundred bytes. A leak of one byte a request would show.
    assert max(live) - live[0] < 1000


def test_a_mount_is_calibrated_through_the_pages_commands(board_with):
    board = board_with(CROOKED | {"world.backlash_deg": 0}, heap_kb=PAGE_ONLY_KB)
    for _ in range(4):
        board.run(1)
        board.bench.run(3000)
        for _ in range(3):
            right_deg, up_deg = board.world.shadow_deg()
            assert board.post("jog", {"right_deg": right_deg, "up_deg": up_deg}).status == 200
            board.post("wait")
        for name in ("mark", "fit", "save", "marks", "daily"):
            assert (answer := board.post(name)).status == 200 and b"Memory" not in answer.body
    assert board.post("set_time", {"when": round(board.world.timeline.unix) + 2}).status == 200
    board.bench.run(1800)
    assert board.bench.error_deg() < 0.1
    assert b"memory" not in board.world.files.contents["events.0.log"]


def test_a_command_that_does_not_fit_is_refused_and_leaves_nothing_behind(board_with):
    board = board_with(heap_kb=260)
    assert board.post("get").status == 200
    board.leave_free(12_000)
    before_bytes = board.bench.runtime.live_heap_bytes()
    assert {board.post("get").json["code"] for _ in range(3)} == {"short-of-memory"}
    board.run(2)
    assert board.bench.runtime.live_heap_bytes() < before_bytes + 3000
    board.drop_ballast()
    assert board.post("get").status == 200


def test_names_from_the_network_are_not_kept(board_with, capsys):
    board = board_with()

    def names():
        board.ask("__import__('micropython').qstr_info()")
        return capsys.readouterr().out

    board.post("jog", {"warm": 1}), names()
    before = names()
    for number in range(30):
        board.post("jog", {f"key{number}": 1}, **{f"X{number}": "y"})
        board.post(f"name{number}", Authorization=basic("x") if number == 29 else None)
    assert names() == before


def test_ntp_by_name_sets_a_board_with_no_rtc_going(board_with):
    board = board_with(NTP | {"clock.chip": "internal"}, heap_kb=WITH_MQTT_KB)
    assert board.bench.tracker.fault == "clock-unset"
    board.run(40)  # No name server answers yet.
    assert board.conditions["NTP"] == "no time: no address is known for time.test"
    board.peers += [NtpServer(board), DnsServer(board.dns_port)]
    assert board.until(lambda: board.bench.state == "tracking", 300)
    assert board.bench.error_deg() < 0.005 and b"\4time\4test\0" in board.peers[1].asked[0]
    for server in board.peers:
        server.socket.close()


def test_a_local_name_is_asked_of_the_neighbours(board_with, mosquitto):
    board = board_with(
        mosquitto.settings | {"mqtt.host": "homeassistant.local"}, heap_kb=WITH_MQTT_KB
    )
    board.peers.append(DnsServer(board.mdns_port))
    assert connected(board, 60)
    board.peers[0].socket.close()
