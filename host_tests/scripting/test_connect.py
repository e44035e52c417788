"""`sunaxis_tools.connect()` gives the same over USB and over HTTP."""

import http.server
import threading
from datetime import UTC, datetime

import numpy as np
import pytest

from host_tests.control.rigs import tracking_bench
from host_tests.control.test_self_test import Owner
from host_tests.device.fake_board import FakeBoard
from host_tests.net.stations import LOOPBACK, PASSWORD, free_port
from host_tests.scripting.links import ByCable, ByHttp, scan_across_the_sun
from sunaxis.control.commands.table import CABLE
from sunaxis_tools import NoAnswer, Refused, connect
from sunaxis_tools.client.over_usb import ON_THE_BOARD
from sunaxis_tools.errors import UserError

only_usb = pytest.mark.parametrize("reached_with", [ByCable], indirect=True)
only_http = pytest.mark.parametrize("reached_with", [ByHttp], indirect=True)


def test_commands_return_data_and_move_the_mount(reached_with):
    way = reached_with()
    with connect(way.place) as tracker:
        assert tracker.status()["state"] == "tracking"
        assert tracker.goto(np.int64(150), elevation=np.float32(20))["code"] == "going"
        assert tracker.wait()["code"] == "arrived"
        assert way.bench.world.axis_angles_deg() == pytest.approx([-30, 20], abs=0.01)
        assert tracker.set("wifi.ssid", "'); é\\")["outcome"] == "done"
        assert tracker.get("wifi.ssid") == {"wifi.ssid": "'); é\\"}
        assert len(tracker.log(1)) == 1 and tracker.marks() == []
        answer = tracker.set_time(datetime(2027, 3, 20, 16, tzinfo=UTC))
        assert answer["message"].startswith("The clock is set to 2027-03-20T16:00:0")


def test_a_refusal_is_raised_with_its_code_and_nothing_moves(reached_with):
    way = reached_with()
    with connect(way.place) as tracker:
        order_id = tracker.report()["order_id"]
        for call, said in [
            (lambda: tracker.goto(180, -45), "limits are 0 to 90"),
            (lambda: tracker.jog(float("nan")), "right_deg"),
            (lambda: tracker.goto(180), "goto"),
            (lambda: tracker.set_time(datetime(2027, 3, 20)), "Z"),
            (lambda: tracker.park(if_order=order_id - 1), "another order"),
        ]:
            with pytest.raises(Refused, match=said) as refusal:
                call()
        assert refusal.value.code == "order-changed" and tracker.report()["order_id"] == order_id


@only_usb
def test_a_mistake_in_the_script_is_pythons_own_error(reached_with):
    with connect(reached_with().place) as tracker:
        for given, named in [((1, 2, 3), {}), ((), {"left": 1}), ((1,), {"right_deg": 1})]:
            with pytest.raises(TypeError, match=r"jog\(right_deg"):
                tracker.jog(*given, **named)
        with pytest.raises(TypeError, match="must be a number"):
            tracker.jog([1, 2])
        assert not hasattr(tracker, "fly") and "stow" in dir(tracker)


def test_it_outlasts_a_restart_and_a_lost_link_and_repeats_nothing(reached_with):
    way = reached_with()
    with connect(way.place) as tracker:
        tracker.stop()
        way.restart()
        assert tracker.report()["mode"] == "stop"
        way.unplug()
        for _ in range(2):
            with pytest.raises(NoAnswer):
                tracker.park()
        way.replug()
        assert tracker.report()["mode"] == "stop" and tracker.park()["code"] == "parking"


def test_the_manuals_scan_crosses_the_sun_and_ends_on_it(reached_with, monkeypatch):
    way = reached_with()
    lines = scan_across_the_sun(way.place, monkeypatch, way.bench.world.error_deg)
    assert [line[0] for line in lines] == [-1, -0.5, 0, 0.5, 1]
    assert [line[-1] for line in lines] == pytest.approx([1, 0.5, 0, 0.5, 1], abs=0.02)
    way.unplug()
    way.bench.run(10)
    assert way.bench.error_deg() < 0.01


def test_only_the_cable_clears_an_emergency_stop(reached_with):
    way = reached_with({"safety.emergency_stop": True})
    for pressed in (True, False):
        way.bench.world.emergency_stop.pressed = pressed
        way.bench.run(1)
    with connect(way.place) as tracker:
        if isinstance(way, ByCable):
            assert tracker.reset()["code"] == "cleared"
        else:
            with pytest.raises(Refused, match="over USB"):
                tracker.reset()


@only_usb
def test_the_self_test_asks_in_the_terminal(reached_with, monkeypatch, capsys):
    way = reached_with()
    monkeypatch.setattr("builtins.input", Owner(way.bench))
    with connect() as tracker:
        assert tracker.self_test()["outcome"] == "done"
    assert "clock runs" in capsys.readouterr().out and way.board.at_ordinary_prompt


@only_usb
def test_a_script_can_stop_the_mount_after_ctrl_c(reached_with, monkeypatch):
    way = reached_with()

    def interrupt(_count):
        monkeypatch.delattr(way.board, "read")
        raise KeyboardInterrupt

    with connect(way.place) as tracker:
        tracker.park()
        monkeypatch.setitem(vars(way.board), "read", interrupt)
        with pytest.raises(KeyboardInterrupt):
            tracker.wait()
        assert tracker.stop()["code"] == "stopped" and way.bench.tracker.mode == "stop"


@only_http
def test_the_password_may_be_given_in_three_ways_and_queries_need_none(reached_with, monkeypatch):
    url = reached_with().url
    assert connect(url).report()["state"] == "tracking" and connect(url).log(20)
    for password in ("", "wrong"):
        with pytest.raises(Refused, match="password"):
            connect(url, password).stop()
    assert connect(url, PASSWORD).stop()["code"] == "stopped"
    monkeypatch.setenv("SUNAXIS_PASSWORD", PASSWORD)
    assert connect(url).stop()["code"] == "stopped"


@only_http
def test_its_stop_does_not_wait_for_the_wrong_passwords_of_others(reached_with):
    url = reached_with().url
    owner, guesser = connect(url, PASSWORD), connect(url, "wrong")
    for _ in range(6):
        with pytest.raises(Refused) as refused:
            guesser.stop()
    assert "too many wrong passwords" in str(refused.value)
    assert owner.stop()["code"] == "stopped"


@pytest.mark.slow
def test_its_code_runs_on_the_tight_build_of_a_pico_w(micropython):
    with tracking_bench(interpreter="micropython", heap_kb=180) as bench:
        ask = bench.runtime.evaluate
        ask("globals().update(script={'tracker': tracker})")
        ask(f"exec({ON_THE_BOARD!r}, script)")
        answer = ask(f"script['start']('jog', {{'up_deg': 0.5}}, {CABLE}, None)")
        assert answer["code"] == "shifted" and "0.50 up" in answer["message"]
        bench.run(10)
        assert bench.error_deg() == pytest.approx(0.5, abs=0.02)


def test_a_place_with_no_tracker_is_named(plug_in):
    plug_in(FakeBoard())
    with pytest.raises(NoAnswer, match="no tracker is running on COM7"):
        connect("COM7")
    with pytest.raises(NoAnswer, match=f"no answer from {LOOPBACK}"):
        connect(f"http://{LOOPBACK}:{free_port()}")
    for url in (f"https://{LOOPBACK}", "http://", f"http://{LOOPBACK}:port#secret"):
        with pytest.raises(UserError, match="^a tracker's address is plain HTTP"):
            connect(url)


def test_another_programs_server_is_not_taken_for_a_tracker():
    with http.server.HTTPServer((LOOPBACK, 0), http.server.BaseHTTPRequestHandler) as server:
        threading.Thread(target=server.handle_request, daemon=True).start()
        with pytest.raises(NoAnswer, match="not a tracker's"):
            connect(f"http://{LOOPBACK}:{server.server_port}")
