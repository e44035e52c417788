"""`sunaxis record`, with the bench's time standing in for the PC's."""

import csv
import math
import re
import statistics
from datetime import datetime
from pathlib import Path
from types import SimpleNamespace

import pytest

from host_tests.scripting.links import ByCable
from sunaxis.net import calls
from sunaxis_tools.recording import recorder

only_usb = pytest.mark.parametrize("reached_with", [ByCable], indirect=True)


@pytest.fixture
def record(sunaxis, monkeypatch):
    """Records from a way to a bench. `script` says what happens at so many seconds."""
    monkeypatch.setattr(calls, "_FRESH_MS", 0)

    def run(way, *words, script=None):
        bench, began_s, due = way.bench, way.bench.elapsed_s, dict(script or {})

        def sleep(seconds):
            bench.run(seconds)
            for at_s in [at_s for at_s in due if bench.elapsed_s - began_s >= at_s]:
                due.pop(at_s)()

        def unix():
            return bench.world.timeline.unix

        clock = SimpleNamespace(sleep=sleep, monotonic=lambda: bench.elapsed_s, time=unix)
        monkeypatch.setattr(recorder, "time", clock)
        said = sunaxis("record", "--port", way.place, *words)
        with open("out/record.csv", newline="") as file:
            return said, list(csv.DictReader(file))

    return run


def seconds(rows):
    times = [datetime.fromisoformat(row["time_utc"]).timestamp() for row in rows]
    return [time - times[0] for time in times]


def test_it_outlasts_a_restart_and_a_lost_link_and_invents_no_rows(reached_with, record):
    way = reached_with()
    script = {55: way.restart, 115: way.unplug, 235: way.replug}
    said, rows = record(way, "--interval=20s", "--duration=5min", "--no-chart", script=script)
    slots = [int(time_s + 1) // 20 for time_s in seconds(rows)]
    assert slots == [0, 1, 2, 3, 4, 5, 12, 13, 14]
    assert said.count("still trying") == said.count("Recording again") == 1
    assert "Rows: 9. Gaps with no answer: 1." in said and "no fresh reading" in said
    true_deg = way.bench.world.axis_angles_deg()
    last = {key: float(x) for key, x in rows[-1].items() if key.endswith("_deg") and x}
    assert [last["axis1_deg"], last["axis2_deg"]] == pytest.approx(true_deg, abs=0.01)
    assert last["aim_elevation_deg"] == pytest.approx(last["sun_elevation_deg"], abs=0.01)
    assert rows[-1]["wind_m_s"] == rows[-1]["sensor_right_deg"] == ""


@pytest.mark.slow
@only_usb
def test_the_sensors_error_has_the_shadows_sign_and_is_written_once(reached_with, record):
    way = reached_with({"sensor.type": "quadrant"})
    console = way.bench.console
    # From here on the sensor only watches, and the mount points too low.
    console.set("sensor.mode", "log")
    way.bench.run(120)
    way.bench.world.axes[1].place(way.bench.world.axis_angles_deg()[1] - 0.3)
    way.bench.run(120)
    said, rows = record(way, "--interval=10", "--duration=10min", script={300: console.stop})
    fresh = [row for row in rows if row["sensor_up_deg"]]
    ups_deg = [float(row["sensor_up_deg"]) for row in fresh]
    assert ups_deg == pytest.approx([0.3] * len(fresh), abs=0.03)
    assert 4 <= len(fresh) == len(set(ups_deg)) <= 7 and all(row in rows[:32] for row in fresh)
    assert all(0 < float(row["sensor_brightness"]) < 4 for row in fresh)
    errors_deg = [
        math.hypot(float(row["sensor_right_deg"]), float(row["sensor_up_deg"])) for row in fresh
    ]
    p95_deg = statistics.quantiles(errors_deg, n=20, method="inclusive")[-1]
    assert f"median {statistics.median(errors_deg):.4f}°, p95 {p95_deg:.4f}°" in said
    assert Path("out/record.png").read_bytes().startswith(b"\x89PNG")


@only_usb
def test_a_heliostat_is_judged_by_its_beam(reached_with, record):
    target = {"heliostat.target_azimuth_deg": 200, "heliostat.target_elevation_deg": 10}
    said, rows = record(reached_with(target), "--duration=30", "--no-chart")
    assert float(rows[0]["beam_azimuth_deg"]) == pytest.approx(200, abs=0.02)
    assert float(re.search(r"Beam from the target.*p95 ([\d.]+)", said)[1]) < 0.02


@only_usb
def test_ctrl_c_ends_it_with_a_summary_and_the_next_run_adds_to_the_file(reached_with, record):
    def interrupt():
        raise KeyboardInterrupt

    way = reached_with()
    said, rows = record(way, "--no-chart", script={25: interrupt})
    assert "Rows: 3." in said and len(rows) == 3 and way.board.at_ordinary_prompt
    with open("out/record.csv", "a") as file:
        file.write("2027-03-20T15")  # The PC lost its power in the middle of a row.
    _, more = record(way, "--no-chart", "--duration=15s")
    assert more[:3] == rows and [row["state"] for row in more[3:]] == [
        None,
        "tracking",
        "tracking",
    ]


@pytest.mark.parametrize(
    "words, said",
    [
        (["--interval", "0"], "--interval is '0', but must be from 0.5 s"),
        (["--interval", "1,000"], "as in 10s"),
        (["--duration", "3 weeks"], "--duration is"),
        (["--out", "notes.csv"], "notes.csv is not a record"),
        (["--out", "a.png", "--chart", "a.png"], "each its own file"),
        (["--port", "nowhere"], "there is no port nowhere"),
        (["--port", "127.0.0.1:8000"], "begins with http://"),
    ],
)
def test_a_mistake_is_named_and_no_file_is_touched(sunaxis, words, said):
    Path("notes.csv").write_text("mine\n")
    assert said in sunaxis("record", "--port", "nowhere", *words, status=2)
    assert [path.read_text() for path in Path().iterdir()] == ["mine\n"]
