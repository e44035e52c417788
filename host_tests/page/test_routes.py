"""What the page needs of the firmware, without a browser."""

import contextlib
import gzip
import io

import pytest

from host_tests.campaigns.worlds import HOUR_S
from host_tests.control.rigs import new_bench, stays_still, tracking_bench
from host_tests.net.stations import OWNED, Station, request
from sunaxis_tools.device import page


@pytest.fixture(scope="module")
def station():
    with Station(OWNED) as made:
        yield made


def said(command, *arguments):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        command(*arguments)
    return printed.getvalue()


def test_the_page_is_one_small_file(station):
    answer = station.get("/")
    assert len(answer.body) <= 40_000 and "Content-Encoding: gzip" in answer.head
    assert gzip.decompress(answer.body).decode() == page.html()


def test_modules_whose_names_clash_are_not_joined():
    with pytest.raises(ValueError, match="declares size"):
        page.joined({"a.js": "const size = 1;", "b.js": "export function size() {}"})


@pytest.mark.parametrize("path", ["/", "/api/about", "/nothing"])
def test_head_has_the_length_and_no_body(station, path):
    got, head = station.get(path), station.exchange(request("HEAD", path))
    assert (head.status, head.body) == (got.status, b"")
    assert f"Content-Length: {len(got.body)}" in head.head


def test_an_unknown_route_is_not_found(station):
    assert [station.get(f"/api/{name}").status for name in ("nope", "park")] == [404, 405]


def test_the_log_is_read_a_page_at_a_time(station):
    station.bench.tracker.store.log("events").append([[1, "slip", str(n)] for n in range(400)])
    for query, first, count in (("count=100", 300, 100), ("skip=350&count=7&_=x", 43, 7)):
        answer = station.get("/api/log?" + query).json
        assert [int(row[2]) for row in answer["rows"]] == list(range(first, first + count))
        assert answer["more"]
    assert station.get("/api/log?skip=5000").json["rows"] == []
    assert {station.get("/api/log?" + bad).status for bad in ("count=x", "skip=-1")} == {400}


def test_a_nudge_is_short_and_leaves_a_new_mount_new():
    bench = new_bench({"wind.enabled": True}, start=False)
    before_deg = bench.world.axis_angles_deg()
    assert "Turned axis 2 by 3 deg" in said(bench.console.nudge, 2)
    assert bench.world.axis_angles_deg() == pytest.approx(
        [before_deg[0], before_deg[1] + 3], abs=0.01
    )
    assert "from -10 to 10" in said(bench.console.nudge, 1, 11)
    bench.world.anemometer.speed_m_s = 30
    assert bench.state == "new" and stays_still(bench, 60)


def test_a_nudge_gives_way_to_another_order():
    bench = tracking_bench()
    bench.after(0.5, bench.console.park)
    assert "Refused" in said(bench.console.nudge, 1)
    assert bench.tracker.mode == "park"


@pytest.mark.parametrize("pressed_s", [-1, 5, 40])
def test_only_the_press_that_was_asked_for_is_cleared(pressed_s):
    bench = tracking_bench({"safety.emergency_stop": True})
    for after_s, pressed in ((pressed_s + 3, True), (pressed_s + 3.5, False)):
        bench.after(after_s, lambda x=pressed: setattr(bench.world.emergency_stop, "pressed", x))
    bench.run(3)
    assert ("works" in said(bench.console.test_stop)) == (pressed_s == 5)
    bench.run(5)
    assert stays_still(bench, 60)
    assert bench.tracker.fault == (None if pressed_s == 5 else "emergency-stop")


def test_the_repl_remarks_on_an_odd_jog():
    bench = tracking_bench({"site.latitude": 3.0}, until_s=12.05 * HOUR_S)
    assert "turns the axis by" in said(bench.console.jog, 1)
    bench.run(8 * HOUR_S)
    assert "ended tracking" in said(bench.console.jog, 0, 1)
