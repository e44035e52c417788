"""The tracker on a real Mosquitto."""

import itertools
import json

import pytest

from host_tests.control.rigs import back_on_sun, stays_still
from host_tests.net.servers import Mosquitto
from host_tests.net.stations import PASSWORD
from sunaxis.net.local import LocalTracker

COMMANDED = {"mqtt.commands": True}
STATUS, AVAILABILITY = "sunaxis/roof/status", "sunaxis/roof/availability"
COMMAND, RESULT = "sunaxis/roof/command", "sunaxis/roof/result"


def connected(station, within_s=30):
    return station.until(lambda: station.conditions.get("MQTT") == "connected", within_s)


@pytest.fixture
def joined(station_with, mosquitto):
    """Makes a station that has said all that it has to say, and a listener that heard it."""

    def make(given=None):
        listener, station = mosquitto.listener(), station_with(mosquitto.settings | (given or {}))
        assert connected(station)
        station.run(5)
        return station, listener

    return make


def give(station, listener, payload):
    """The result of a command."""
    count = len(listener.heard(RESULT))
    listener.publish(COMMAND, payload)
    for _ in range(30):
        station.run(1)
        if len(listener.heard(RESULT)) > count:
            return listener.last(RESULT)
    raise AssertionError("there was no result")


def test_the_status_comes_on_connecting_at_each_change_and_every_minute(joined):
    station, listener = joined()
    assert listener.heard(AVAILABILITY) == [b"online"] and len(listener.heard(STATUS)) == 1
    assert listener.last(STATUS).keys() == station.bench.console.report().keys()
    station.run(120)
    assert len(listener.heard(STATUS)) in (3, 4)
    station.bench.console.stop()
    station.run(3)
    assert listener.last(STATUS)["state"] == "stopped"


def test_a_tracker_that_loses_its_power_is_offline_until_it_is_back(joined, mosquitto):
    station, _ = joined()
    station.bench.begin_outage(20)
    station.run(19)
    assert mosquitto.listener().heard(AVAILABILITY) == [b"offline"]
    assert connected(station) and mosquitto.listener().heard(AVAILABILITY) == [b"online"]


def test_it_comes_back_after_a_broker_that_restarts_or_hangs(joined, mosquitto):
    station, _ = joined()
    mosquitto.kill()
    station.run(10)
    assert "not connected" in station.conditions["MQTT"]
    mosquitto.start()
    assert connected(station)
    mosquitto.hang()
    assert station.until(lambda: "does not answer" in station.conditions["MQTT"], 55)
    mosquitto.hang(False)
    assert connected(station) and station.bench.error_deg() < 0.01


def test_it_logs_in_and_says_when_that_fails(station_with, mosquitto, tmp_path):
    locked = Mosquitto(tmp_path, "roof", "sëcret word")
    try:
        given = locked.settings | {"mqtt.user": "roof"}
        assert connected(station_with(given | {"mqtt.password": "sëcret word"}))
        station = station_with(given | {"mqtt.password": "secret word"})
        assert station.until(lambda: "MQTT" in station.conditions, 20)
        assert station.conditions["MQTT"] == "not connected: check mqtt.user and mqtt.password"
    finally:
        locked.kill()


def test_commands_are_off_unless_enabled(joined):
    station, listener = joined()
    listener.publish(COMMAND, "stow")
    station.run(10)
    assert station.bench.state == "tracking"
    assert listener.heard("homeassistant/button/sunaxis_roof/stow/config") == [b""]


def test_a_command_is_a_word_or_an_object(joined):
    station, listener = joined(COMMANDED)
    assert give(station, listener, " Stow\n")["code"] == "stowing"
    assert give(station, listener, {"command": "goto", "azimuth": 150, "elevation": 20})["message"]
    station.run(60)
    assert station.world.axis_angles_deg() == pytest.approx([-30, 20], abs=0.01)
    assert give(station, listener, "track")["outcome"] == "done" and back_on_sun(station.bench)


@pytest.mark.parametrize(
    "payload", ["save", "forget", "{", b"\xff", '{"command": 5}', '{"command": "set"}', "{}"]
)
def test_other_commands_are_refused(joined, payload):
    station, listener = joined(COMMANDED)
    assert give(station, listener, payload)["outcome"] == "invalid"


def test_a_retained_command_is_ignored(joined, mosquitto):
    mosquitto.listener().publish(COMMAND, "stow", retain=True)
    station, listener = joined(COMMANDED)
    station.run(10)
    assert station.bench.state == "tracking" and not listener.heard(RESULT)


def test_one_that_is_retained_while_it_is_connected_is_obeyed_just_once(joined, mosquitto):
    station, listener = joined(COMMANDED)
    listener.publish(COMMAND, "stow", retain=True)
    assert station.until(lambda: station.bench.tracker.mode == "stow", 10)
    station.bench.console.track()
    station.bench.begin_outage(5)
    station.run(6)
    assert connected(station)
    station.run(5)
    assert station.bench.tracker.mode == "track"


def test_a_command_under_an_older_order_is_refused_but_never_a_stop(joined):
    station, listener = joined(COMMANDED)
    seen = listener.last(STATUS)["order_id"]
    assert give(station, listener, {"command": "stow", "if_order": seen})["code"] == "stowing"
    late = give(station, listener, {"command": "track", "if_order": seen})
    assert (late["code"], station.bench.tracker.mode) == ("order-changed", "stow")
    stop = {"command": "stop", "if_order": seen, "why": ["wind"]}
    assert give(station, listener, stop)["code"] == "stopped"


def test_a_huge_message_is_skipped(joined):
    station, listener = joined(COMMANDED)
    listener.publish(COMMAND, "stow" + " " * 20_000)
    assert give(station, listener, "stop")["code"] == "stopped"
    assert len(listener.heard(RESULT)) == 1 and listener.heard(AVAILABILITY) == [b"online"]


HOLDS = {
    "stop": lambda station: station.bench.console.stop(),
    "park": lambda station: station.bench.console.park(),
    "goto": lambda station: station.bench.console.goto(100, 10),
    "the page's stop": lambda station: station.post("stop"),
}


@pytest.mark.parametrize("hold", HOLDS)
def test_nothing_ends_a_stop_or_park_given_at_the_mount(joined, hold):
    station, listener = joined(COMMANDED)
    HOLDS[hold](station)
    station.bench.run(120)
    for payload in ("track", "stow", "home", "park", {"command": "jog", "up_deg": 1}):
        assert give(station, listener, payload)["code"] == "at-the-mount"
    assert give(station, listener, "stop")["code"] == "stopped"
    assert give(station, listener, "track")["code"] == "at-the-mount"
    assert stays_still(station.bench, 60)


def press_and_reset(bench):
    for pressed in (True, False):
        bench.world.emergency_stop.pressed = pressed
        bench.run(1)
    bench.console.reset()


SINCE = {
    "nothing": lambda bench: None,
    "a stop at the mount": lambda bench: bench.console.stop(),
    "an emergency stop": press_and_reset,
    "a restart": lambda bench: (bench.restart(), bench.run(5)),
}


@pytest.mark.parametrize("since", SINCE)
def test_it_ends_its_own_stop_only_if_nothing_has_happened_since(joined, since):
    station, listener = joined(COMMANDED | {"safety.emergency_stop": True})
    give(station, listener, "stop")
    SINCE[since](station.bench)
    code = give(station, listener, "track")["code"]
    assert code == ("tracking" if since == "nothing" else "at-the-mount")


@pytest.mark.parametrize("steps_taken", range(6))
def test_a_stop_at_the_mount_beats_a_command_that_is_on_its_way(station, steps_taken):
    bench = station.bench
    steps = LocalTracker(bench.tracker).run("track", {}, True)
    for wait_ms in itertools.islice(steps, steps_taken):
        bench.run(wait_ms / 1000)
    bench.console.stop()
    for wait_ms in steps:
        bench.run(wait_ms / 1000)
    assert bench.tracker.mode == "stop" and not bench.tracker.orders.order.remote


def test_it_announces_itself_again_when_home_assistant_starts(joined):
    station, listener = joined(COMMANDED)
    topic = "homeassistant/button/sunaxis_roof/stow/config"
    assert listener.last(topic)["command_topic"] == COMMAND
    listener.publish("homeassistant/status", "online")
    station.run(10)
    assert len(listener.heard(topic)) == 2
    configs = [json.loads(m.payload) for m in listener.messages if b"unique_id" in m.payload]
    assert len({config["unique_id"] for config in configs}) == len(configs) / 2


def announced(listener):
    """The key of each entity that Home Assistant would now have, and the prefixes in use."""
    listener.heard(STATUS)
    latest = {m.topic: m.payload for m in listener.messages if m.topic.endswith("/config")}
    keys = {topic.split("/")[-2] for topic, payload in latest.items() if payload}
    return keys, {topic.split("/")[0] for topic in latest}


def test_it_announces_only_the_parts_that_it_has_and_under_the_prefix_given(joined):
    given = {"mqtt.discovery_prefix": "ha", "mount.type": "single-axis"}
    station, listener = joined(given)
    keys, prefixes = announced(listener)
    assert prefixes == {"ha"} and "axis_1" in keys and not keys & {"axis_2", "battery", "reset"}
    listener.publish("ha/status", "online")
    station.run(10)
    assert len(listener.heard("ha/sensor/sunaxis_roof/state/config")) == 2


def test_no_password_is_published(joined):
    station, listener = joined(COMMANDED | {"wifi.password": "correct horse"})
    give(station, listener, {"command": "get", "key": "wifi.password"})
    said = b" ".join(message.payload for message in listener.messages).decode()
    assert "correct horse" not in said and json.dumps(PASSWORD)[1:-1] not in said
