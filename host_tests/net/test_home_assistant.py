"""A real Home Assistant, with Mosquitto and `sunaxis serve`, where there is only loopback."""

import fcntl
import json
import socket
import struct
import subprocess
import sys
from pathlib import Path

import pytest

from host_tests.conftest import required
from host_tests.net.served import served
from host_tests.net.servers import Mosquitto, program
from sunaxis_tools import toolchain

_SET_INTERFACE_FLAGS, _UP = 0x8914, 0x1


def trial(python, folder):
    with socket.socket() as control:
        fcntl.ioctl(control, _SET_INTERFACE_FLAGS, struct.pack("16sH22x", b"lo", _UP))
    (folder / "configuration.yaml").touch()
    broker = Mosquitto(folder)
    given = broker.settings | {"network.name": "roof", "mqtt.commands": True}
    given |= {"wind.enabled": True, "battery.enabled": True, "axis2.snow_deg": 5}
    options = [f"--set={key}={value}" for key, value in given.items()]
    try:
        with served("--bench", "--lat=33", "--lon=-112", "--speed=10", *options):
            script = Path(__file__).with_name("in_home_assistant.py")
            subprocess.run(
                [python, "-I", script, folder, str(broker.port)], check=True, timeout=400
            )
    finally:
        broker.kill()


@pytest.mark.accept
def test_it_discovers_the_tracker_shows_it_and_orders_and_ends_a_snow_stow(tmp_path):
    python, _ = required(lambda: (toolchain.home_assistant(), program("mosquitto")))
    # In a network namespace of its own, nothing that Home Assistant looks for can be reached.
    command = ["unshare", "-rn", sys.executable, "-m", __name__, python, tmp_path]
    result = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert result.returncode == 0 and "Error" not in result.stderr, result.stderr[-3000:]
    seen = json.loads(result.stdout.splitlines()[-1])
    print(seen)
    before, after = seen["before"], seen["after"]
    assert (before["sensor.roof_state"], after["sensor.roof_state"]) == ("tracking", "stowed")
    assert (
        float(before["sensor.roof_elevation"]) < 30 < 89.9 < float(after["sensor.roof_elevation"])
    )
    assert (before["binary_sensor.roof_problem"], before["sensor.roof_fault"]) == ("off", "none")
    assert before["sensor.roof_expected_error"] == "unknown"
    assert before["sensor.roof_warnings"] == before["sensor.roof_stow_cause"] == "none"
    assert float(before["sensor.roof_axis_1"]) == pytest.approx(
        float(before["sensor.roof_azimuth"]) - 180, abs=0.001
    )
    assert float(seen["snow"]["sensor.roof_axis_2"]) == pytest.approx(5, abs=0.01)
    assert float(seen["thaw"]["sensor.roof_axis_2"]) > 14
    assert (
        12 < float(before["sensor.roof_battery"]) < 14 and float(before["sensor.roof_wind"]) < 30
    )
    classes = seen["wind"]["device_class"], seen["battery"]["device_class"]
    assert classes == ("wind_speed", "voltage") and seen["reset"]["code"] == "no-fault"


if __name__ == "__main__":
    trial(sys.argv[1], Path(sys.argv[2]))
