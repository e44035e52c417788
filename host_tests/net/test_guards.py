"""Nobody but the owner moves the mount through the page, and nobody can tie the tracker up."""

import itertools

import pytest

from host_tests.control.rigs import back_on_sun, stays_still
from host_tests.net.stations import PASSWORD, Station, basic, request
from sunaxis.net.clients import MAX_REQUEST_BYTES
from sunaxis.net.local import LocalTracker

GUARDED = {"safety.emergency_stop": True}


def ignored(station, answer, status):
    """Whether a stow got this status, and had no effect."""
    station.run(3)
    return (answer.status, station.bench.state) == (status, "tracking")


@pytest.mark.parametrize("password", ["", "sunaxis", "None", "admin"])
def test_without_a_password_the_page_only_shows(password):
    with Station() as station:
        assert ignored(station, station.post("stow", Authorization=basic(password)), 403)
        assert station.get("/").status == station.get("/api/status").status == 200


@pytest.mark.slow
@pytest.mark.parametrize(
    "authorization",
    [None, basic(""), basic(PASSWORD[:-1]), basic(PASSWORD + "1"), basic(PASSWORD.upper())]
    + ["Basic", "Basic !!!", "Basic YQ==", "Bearer " + basic(PASSWORD)[6:], basic("", PASSWORD)],
)
def test_a_wrong_password_is_refused(station, authorization):
    answer = station.post("stow", Authorization=authorization)
    assert ignored(station, answer, 401) and "WWW-Authenticate: Basic" in answer.head


def test_the_password_goes_with_any_user_name(station):
    for user in ("", "admin", "é"):
        assert station.post("about", Authorization=basic(PASSWORD, user)).status == 200


def guesses_in_ten_minutes(station, sources):
    judged, end_s = 0, station.bench.elapsed_s + 600
    while station.bench.elapsed_s < end_s:
        guess = station.command("stow", Authorization=basic("guess"))
        judged += station.exchange(guess, source=next(sources)).status == 401
        station.bench.run(0.9)
    return judged


def test_wrong_passwords_slow_down_but_not_the_owner_elsewhere(station):
    assert guesses_in_ten_minutes(station, iter(lambda: "127.0.0.1", None)) < 20
    station.post("stow", Authorization=basic("guess"))
    assert ignored(station, station.post("stow"), 429)
    assert station.exchange(station.command("about"), source="127.0.0.2").status == 200
    station.bench.run(65)
    assert station.post("stow").status == 200


def test_the_owners_commands_give_a_guesser_at_that_address_no_more_tries(station):
    statuses = []
    for _ in range(20):
        statuses.append(station.post("about", Authorization=basic("guess")).status)
        station.post("about")
    assert statuses.count(401) < 8


def test_a_change_of_address_gains_a_guesser_little(station):
    sources = (f"127.0.{number // 250}.{number % 250 + 2}" for number in range(1000))
    assert guesses_in_ten_minutes(station, sources) < 30


@pytest.mark.parametrize("method", ["GET", "HEAD", "PUT", "OPTIONS", "post"])
def test_moves_are_by_post_alone(station, method):
    answer = station.exchange(request(method, "/api/stow", Authorization=basic(PASSWORD)))
    assert ignored(station, answer, 405) and "Access-Control" not in answer.head


def test_what_is_open_to_all_takes_no_arguments(station):
    assert station.exchange(request("GET", "/api/bench", b'{"speed": 60}')).status == 405


@pytest.mark.parametrize(
    "origin",
    ["http://evil.example", "null", "", "http://127.0.0.1:81", "http://127.0.0.1.example"],
)
def test_another_sites_page_gives_no_command(station, origin):
    assert ignored(station, station.post("stow", Origin=origin), 403)


@pytest.mark.parametrize("host", ["evil.example", "roof.evil.example", "127.0.0.1.example", None])
def test_a_name_that_was_pointed_at_the_tracker_gets_nothing(station, host):
    assert ignored(station, station.post("stow", Host=host, Origin=f"http://{host}"), 403)
    assert station.get("/api/status", Host=host).status == 403


@pytest.mark.parametrize("host", ["roof.local", "ROOF", "localhost:80", "10.1.2.3", "roof.lan"])
def test_its_own_names_will_do(station_with, host):
    station = station_with({"network.alias": "roof.lan"})
    assert station.post("about", Host=host, Origin=f"http://{host}").status == 200


def test_the_page_cannot_be_framed_or_run_anything_else(station):
    head = station.get("/").head
    assert "frame-ancestors 'none'" in head and "default-src 'self'" in head


def test_no_command_clears_an_emergency_stop(station_with):
    station = station_with(GUARDED)
    station.world.emergency_stop.pressed = True
    station.run(2)
    station.world.emergency_stop.pressed = False
    for name in ("reset", "track", "stow", "home", "park"):
        assert station.post(name).status == 409
    assert station.bench.tracker.fault == "emergency-stop" and stays_still(station.bench, 60)
    station.bench.console.reset()
    assert station.post("track").status == 200 and back_on_sun(station.bench)


@pytest.mark.parametrize("steps_taken", range(5))
def test_nor_does_a_reset_that_was_already_under_way(station_with, steps_taken):
    bench = station_with(GUARDED).bench
    steps = LocalTracker(bench.tracker).run("reset", {}, False)
    for wait_ms in itertools.islice(steps, steps_taken):
        bench.run(wait_ms / 1000)
    for pressed in (True, False):
        bench.world.emergency_stop.pressed = pressed
        bench.run(0.02)
    for wait_ms in steps:
        bench.run(wait_ms / 1000)
    assert bench.tracker.fault == "emergency-stop"


@pytest.mark.parametrize(
    "key, value",
    [("Safety.Emergency-Stop", False), ("pins.emergency_stop", 3)]
    + [("switches.stop_normally_closed", False)],
)
def test_nor_can_the_emergency_stop_be_unwired(station_with, key, value):
    station = station_with(GUARDED)
    assert station.post("set", {"key": key, "value": value}).status == 409
    assert not station.get("/api/status").json["unsaved"]


CLUTTER = {
    "2 KB of cookies": {"Cookie": "session=" + "a" * 2100},
    "8 KB of cookies": {"Cookie": "; ".join(f"app{n}={'b:' * 400}" for n in range(10))},
    "a proxy's headers": {f"X_Forwarded_{n}": "c" * 60 for n in range(100)},
    "a long referrer": {"Referer": "http://127.0.0.1/?" + "d" * 4000},
}


@pytest.mark.parametrize("clutter", CLUTTER)
def test_headers_that_it_does_not_need_are_skipped(station, clutter):
    headers = CLUTTER[clutter]
    assert station.get("/", **headers).status == 200
    # The password and the origin come after them, and are still judged.
    assert station.post("stow", **headers, Origin="http://elsewhere.example").status == 403
    assert station.post("jog", {"up_deg": 0.5}, **headers).json["up_deg"] == 0.5
    assert station.exchange(station.command("stop", **headers), within_s=1).status == 200


def test_a_cookie_need_not_be_utf_8_and_may_arrive_in_any_pieces(station):
    data = station.command("stow", Cookie="name=JOSE" + "e" * 900).replace(b"JOSE", b"Jos\xe9")
    caller = station.call()
    for start in range(0, len(data), 13):
        caller.socket.send(data[start : start + 13])
        station.run(0.02)
    assert station.until(caller.is_done, 5) and caller.answer().status == 200


@pytest.mark.parametrize(
    "data",
    [
        b"GET /" + b"a" * 2 * MAX_REQUEST_BYTES,
        b"GET / HTTP/1.1\r\n" + b"Filler: a\r\n" * MAX_REQUEST_BYTES,
        request("POST", "/api/stow", Content_Length=MAX_REQUEST_BYTES),
        request("POST", "/api/stow", Content_Length=10**9, Authorization=basic(PASSWORD)),
    ],
    ids=["line", "headers", "body", "huge body"],
)
def test_a_long_request_is_refused_at_once(station, data):
    assert ignored(station, station.exchange(data, within_s=1), 413)


def test_a_slow_request_is_refused_and_its_move_never_comes(station):
    data, began_s = station.command("stow"), station.bench.elapsed_s
    caller = station.call()
    while not station.until(caller.is_done, 0.1):
        caller.socket.send(data[:1])
        data = data[1:]
    assert station.bench.elapsed_s - began_s < 3.5
    assert ignored(station, caller.answer(), 408)


def test_clients_that_only_look_and_stop_reading_give_way_to_the_owner(station):
    station.link.has_send_memory = lambda _segment: False
    for _ in range(4):
        station.call(request("GET", "/"))
    station.run(2)
    station.call(station.command("park"))
    assert station.until(lambda: station.bench.tracker.mode == "park", 2)


def test_silent_clients_are_turned_away_and_cannot_keep_a_stop_out(station):
    silent = []
    for _ in range(20):
        silent.append(station.call())
        station.run(0.03 if silent[1:] else 0.25)
    assert [caller.is_done() and caller.answer().status for caller in silent[:16]] == [503] * 16
    assert station.exchange(station.command("stop"), within_s=1).status == 200
    assert station.bench.tracker.mode == "stop"
