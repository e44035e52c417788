"""The commands over HTTP."""

import inspect

import pytest

from host_tests.campaigns.worlds import DAY_S
from host_tests.control.rigs import stays_still
from host_tests.net.stations import request
from sunaxis.control.commands import groups
from sunaxis.control.commands.run import CommandRun
from sunaxis.control.commands.table import COMMANDS, OWNER
from sunaxis_tools import reference


def test_the_status_is_the_report(station):
    served, report = station.get("/api/status").json, station.bench.console.report()
    assert served.keys() == report.keys()
    assert served["state"] == "tracking" and served["sun"] == pytest.approx(
        report["sun"], abs=0.01
    )


def test_a_command_moves_the_mount_and_the_status_follows_at_once(station):
    assert station.get("/api/status").json["mode"] == "track"
    answer = station.post("goto", {"azimuth": "120 30 00", "elevation": "40,5"})
    assert (answer.status, answer.json["message"]) == (
        200,
        "Going to azimuth 120.50, elevation 40.50.",
    )
    assert station.get("/api/status").json["mode"] == "stop"
    assert station.post("wait").json["code"] == "arrived"
    assert station.world.axis_angles_deg() == pytest.approx([120.5 - 180, 40.5], abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name, body, status, words",
    [
        ("goto", b'{"azimuth": 400, "elevation": 10}', 400, "azimuth is 400, but must be"),
        ("goto", b'{"azimuth": 100}', 400, "goto takes azimuth, elevation"),
        ("jog", b'{"left_deg": 1}', 400, "jog takes right_deg, up_deg"),
        ("jog", b'{"up_deg": true}', 400, "up_deg is true"),
        ("jog", b'{"up_deg": NaN}', 400, "plain values"),
        ("jog", b'{"up_deg": 1e999}', 400, "plain values"),
        ("jog", b'{"up_deg": [1]}', 400, "plain values"),
        ("jog", b"[1, 2]", 400, "plain values"),
        ("jog", b"up_deg=1", 400, "plain values"),
        ("jog", b"[" * 500, 400, "plain values"),
        ("jog", b"\xff", 400, "plain values"),
        ("set", b'{"key": "axis1.gear_ratio", "value": "1,800:1"}', 400, "1800"),
        ("set", b'{"key": "wind.gust", "value": 3}', 400, "wind.gust_m_s"),
        ("undo", b"", 409, "no fit to undo"),
        ("self_test", b"", 409, "only at the REPL, over USB"),
        ("dance", b"", 404, "no such command"),
        ("__init__", b"", 404, "no such command"),
    ],
)
def test_a_refusal_says_why_and_moves_nothing(station, name, body, status, words):
    station.bench.console.stop()
    station.run(3)
    before_deg = station.world.axis_angles_deg()
    head = station.command(name, Content_Length=len(body))
    answer = station.exchange(head + body)
    assert answer.status == status and words in answer.json["message"]
    assert stays_still(station.bench, 10) and station.world.axis_angles_deg() == before_deg


def test_arguments_that_would_be_lost_are_refused(station):
    assert station.post("jog?up_deg=1").status == 400
    assert station.post("jog", Transfer_Encoding="chunked").status == 400


def test_each_command_takes_the_arguments_that_it_has_at_the_repl(station):
    tracker = station.bench.tracker
    for name, command in COMMANDS.items():
        run = CommandRun(tracker, name, (), {}, OWNER)
        group = getattr(groups, command.group)(tracker, run) if command.group else run.ordering
        assert command.arguments == tuple(inspect.signature(getattr(group, name)).parameters), name


def test_a_stop_overtakes_whatever_is_under_way(station_with):
    station = station_with({"axis1.max_rate_deg_s": 0.5})
    station.post("goto", {"azimuth": 250, "elevation": 80})
    slow = station.call(
        station.command("set_time", {"when": round(station.world.timeline.unix), "ms": 1})
    )
    waiting = station.call(station.command("wait"))
    station.run(0.25)
    assert station.post("stop").status == 200
    assert station.until(slow.is_done, 1) and slow.answer().json["code"] == "overtaken"
    assert station.until(waiting.is_done, 5) and stays_still(station.bench, 30)


def test_the_status_is_answered_while_a_command_waits(station):
    station.post("goto", {"azimuth": 250, "elevation": 80})
    waiting = station.call(station.command("wait"))
    station.run(5)
    assert station.get("/api/status").json["moving"] and not waiting.is_done()


def test_a_command_that_cannot_begin_soon_is_refused_and_never_comes_later(station_with):
    station = station_with({"axis1.max_rate_deg_s": 0.5})
    station.post("goto", {"azimuth": 250, "elevation": 80})
    station.call(station.command("wait"))
    station.run(0.3)
    began_s = station.bench.elapsed_s
    assert station.post("wait").status == 503 and station.bench.elapsed_s - began_s < 4


def test_a_power_cut_under_a_command_is_no_crash(station_with):
    station = station_with(as_served=True)
    station.world.files.cut_after_bytes = 10
    assert station.post("stow").status == 503
    assert station.get("/api/status").status == 503
    station.run(15)
    assert station.get("/api/status").status == 200


def test_the_sky_has_the_suns_path_and_the_mounts_reach(station_with):
    station = station_with({"axis1.min_deg": -100, "axis1.max_deg": 60, "axis2.max_deg": 70})
    sky = station.get("/api/sky").json
    noon = reference.position(33.43, -112, station.world.timeline.start_unix + DAY_S / 2)
    assert sky["path"][48:50] == pytest.approx([float(noon[0]), float(noon[1])], abs=0.6)
    corners = [sky["reach"][0][:2], sky["reach"][-1][-2:]]
    assert corners == [[80, 0], [240, 70]]
    assert sky["step_deg"] == pytest.approx(360 / (200 * 16 * 100))


def test_the_days_are_the_newest_fortnight(station):
    station.bench.tracker.store.log("daily").append([[day, 43200, 0, 0] for day in range(900)])
    assert [row[0] for row in station.get("/api/daily").json["rows"]] == list(range(886, 900))


@pytest.mark.parametrize("path", ["/../web.py", "/%2e%2e/web.py", "//etc/passwd", "/data/x", "x"])
def test_no_other_file_is_served(station, path):
    assert station.exchange(request("GET", path)).status == 404
