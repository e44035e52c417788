"""A real Mosquitto that is set up in the ways that trip owners up."""

import json
import subprocess
from pathlib import Path

import pytest

from host_tests.conftest import required
from host_tests.net.servers import Mosquitto, program
from host_tests.net.stations import LOOPBACK, free_port
from host_tests.net.test_field import run_together
from host_tests.net.test_mqtt import AVAILABILITY, STATUS, connected

_RIGHTS = ("subscribePattern", "publishClientSend", "publishClientReceive")


@pytest.fixture
def broker_with(tmp_path):
    """Starts a broker that has these further lines in its configuration."""
    required(lambda: program("mosquitto"))
    brokers = []

    def start(*lines):
        brokers.append(Mosquitto(tmp_path, more=lines))
        return brokers[-1]

    yield start
    for broker in brokers:
        broker.kill()


def limited_to(folder, *patterns):
    """Lines for the dynamic security plugin. Unlike an ACL file, it denies subscriptions."""
    rights = [
        {"acltype": right, "topic": pattern, "allow": True}
        for right in _RIGHTS
        for pattern in patterns
    ]
    rules = {
        "defaultACLAccess": {"publishClientSend": False, "subscribe": False},
        "roles": [{"rolename": "tracker", "acls": rights}],
        "groups": [{"groupname": "all", "roles": [{"rolename": "tracker"}]}],
        "anonymousGroup": "all",
        "clients": [],
    }
    (folder / "rights.json").write_text(json.dumps(rules))
    plugin = next(Path("/usr/lib").glob("*/mosquitto_dynamic_security.so"))
    return f"plugin {plugin}", f"plugin_opt_config_file {folder / 'rights.json'}"


@pytest.mark.parametrize(
    "given, condition",
    [
        ({"mqtt.discovery": False}, "connected"),
        ({"mqtt.discovery": False, "mqtt.commands": True}, "connected"),
        ({}, "connected, but it may not read homeassistant/status"),
    ],
)
def test_an_account_that_is_limited_to_sunaxis_will_do(
    station_with, broker_with, tmp_path, given, condition
):
    broker = broker_with(*limited_to(tmp_path, "sunaxis/#", "flush"))
    listener = broker.listener("sunaxis/#", "flush")
    station = station_with(broker.settings | given)
    station.run(8)
    assert station.conditions["MQTT"] == condition
    assert listener.heard(AVAILABILITY) == [b"online"] and listener.last(STATUS)["state"]


def test_a_follower_that_may_not_hear_its_source_says_so(station_with, broker_with, tmp_path):
    broker = broker_with(*limited_to(tmp_path, "sunaxis/roof/#", "homeassistant/#"))
    station = station_with(broker.settings | {"wind.source": "mast"})
    station.run(5)
    assert station.conditions["MQTT"] == "connected, but it may not read sunaxis/mast/wind"


@pytest.mark.slow
def test_two_trackers_of_one_name_say_so_until_one_is_gone(station_with, mosquitto):
    twins = [station_with(mosquitto.settings, seed=seed) for seed in range(2)]
    run_together(twins, 25)
    said = set()
    run_together(twins, 11, lambda: said.update(twin.conditions["MQTT"] for twin in twins))
    assert all("same network.name" in words for words in said), said
    assert connected(twins[0], 40)


def test_a_broker_that_restarts_is_not_taken_for_a_namesake(station_with, mosquitto):
    station = station_with(mosquitto.settings)
    for _ in range(3):
        assert connected(station)
        station.run(2)
        mosquitto.kill()
        station.run(2)
        assert "network.name" not in station.conditions["MQTT"]
        station.run(6)
        assert station.conditions["MQTT"] == "not connected: the broker is out of reach"
        mosquitto.start()


def test_a_tls_listener_is_named_as_the_likely_cause(station_with, broker_with, tmp_path):
    key, certificate, port = tmp_path / "key.pem", tmp_path / "certificate.pem", free_port()
    options = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-subj", "/CN=a"]
    command = [program("openssl"), "req", "-x509", *options, "-keyout", key, "-out", certificate]
    subprocess.run(command, check=True, capture_output=True)
    broker = broker_with(
        f"listener {port} {LOOPBACK}", f"keyfile {key}", f"certfile {certificate}"
    )
    station = station_with(broker.settings | {"mqtt.port": port})
    station.run(12)
    assert "TLS" in station.conditions["MQTT"]
