"""What an automation does through a real broker: snow stows, resets and a heliostat's targets."""

import itertools

import numpy as np
import pytest

from host_tests.control.rigs import back_on_sun, stays_still, tracking_bench
from host_tests.net.test_mqtt import COMMANDED, STATUS, give, joined
from sunaxis.net.local import LocalTracker

__all__ = ["joined"]

SNOW = {"command": "stow", "position": "snow"}
MIRROR = {"heliostat.target_azimuth_deg": 200, "heliostat.target_elevation_deg": 10}
NEW_TARGET = {"azimuth": 170, "elevation": 20}


def test_a_forecast_orders_a_snow_stow_that_outlasts_wind_and_a_power_cut(joined):
    given = {"wind.enabled": True, "wind.hold_off_s": 60, "axis2.snow_deg": 20}
    station, listener = joined(COMMANDED | given)
    world, bench = station.world, station.bench
    assert give(station, listener, SNOW | {"position": "hail"})["outcome"] == "invalid"
    assert give(station, listener, SNOW)["outcome"] == "done"
    for wind_m_s, elevation_deg in ((0, 20), (25, 90), (0, 20)):
        world.anemometer.speed_m_s = wind_m_s
        bench.run(150)
        assert world.axis_angles_deg()[1] == pytest.approx(elevation_deg, abs=0.01)
    bench.cut_power(5)
    station.run(60)
    assert listener.last(STATUS)["stow_position"] == "snow"
    assert give(station, listener, "track")["outcome"] == "done" and back_on_sun(bench)


def test_a_new_warning_is_published_at_once(joined):
    station, listener = joined({"wind.enabled": True})
    station.bench.console.stop()
    station.run(3)
    station.world.anemometer.speed_m_s = 25
    station.run(10)
    status = listener.last(STATUS)
    assert (status["stow_cause"], status["warnings"]) == ("wind", ["not-stowed"])


def latch_a_fault(bench):
    bench.tracker.fault_handler.trip("internal-error", "planted by a test", None)
    bench.run(1)


def test_reset_clears_a_fault_and_tracking_goes_on(joined):
    station, listener = joined(COMMANDED)
    latch_a_fault(station.bench)
    assert give(station, listener, "reset")["code"] == "cleared" and back_on_sun(station.bench)


@pytest.mark.parametrize("before", ["track", "stop", "stow"])
def test_reset_never_clears_an_emergency_stop(joined, before):
    station, listener = joined(COMMANDED | {"safety.emergency_stop": True})
    give(station, listener, before)
    for pressed in (True, False):
        station.world.emergency_stop.pressed = pressed
        station.run(1)
    for payload in ("reset", "stop", "reset", "track"):
        assert (give(station, listener, payload)["outcome"] == "done") == (payload == "stop")
    assert station.bench.tracker.fault == "emergency-stop" and stays_still(station.bench, 600)


@pytest.mark.parametrize("hold", ["stop", "park"])
def test_reset_never_ends_a_stop_or_park_made_at_the_mount(joined, hold):
    station, listener = joined(COMMANDED)
    getattr(station.bench.console, hold)()
    station.bench.run(120)
    latch_a_fault(station.bench)
    for payload in ("reset", "track"):
        assert give(station, listener, payload)["code"] == "at-the-mount"
    assert stays_still(station.bench, 600)


def test_reset_gives_up_no_damaged_record(joined):
    station, listener = joined(COMMANDED)
    files = station.world.files.contents
    station.bench.begin_outage(5)
    files.update(dict.fromkeys(("calibration.json", "calibration.bak"), b"damaged"))
    station.run(30)
    assert station.bench.tracker.fault == "storage-corrupt"
    assert give(station, listener, "reset")["outcome"] == "refused"
    assert files["calibration.json"] == b"damaged"


def beam_deg(bench):
    """From the world's own mirror and sun: where the light goes."""
    normal, sun = np.array(bench.world.normal()), np.array(bench.world.sky.sun())
    east, north, up = 2 * (normal @ sun) * normal - sun
    return [np.degrees(np.arctan2(east, north)) % 360, np.degrees(np.arcsin(up))]


def test_a_heliostat_follows_a_new_target_after_a_power_cut(joined):
    station, listener = joined(COMMANDED | MIRROR)
    bench = station.bench
    bench.console.set("wind.gust_m_s", 30)
    assert give(station, listener, {"command": "set_target"} | NEW_TARGET)["outcome"] == "done"
    bench.cut_power(5)
    bench.run(600)
    assert bench.state == "tracking" and beam_deg(bench) == pytest.approx([170, 20], abs=0.05)
    assert (
        bench.tracker.settings["wind.gust_m_s"] == 15
    )  # The owner's trial was not saved with it.


@pytest.mark.parametrize("steps_taken", range(6, 16))
def test_a_cut_during_set_target_leaves_it_on_one_target_or_the_other(steps_taken):
    bench = tracking_bench(MIRROR)
    steps = LocalTracker(bench.tracker).run("set_target", NEW_TARGET, True)
    for wait_ms in itertools.islice(steps, steps_taken):
        bench.run(wait_ms / 1000)
    bench.cut_power(5)
    bench.run(400)
    targets = [pytest.approx(target, abs=0.2) for target in ([200, 10], [170, 20])]
    assert bench.state == "tracking" and beam_deg(bench) in targets


def test_a_target_that_the_stored_beam_limit_forbids_is_not_stored(joined):
    station, listener = joined(COMMANDED | MIRROR | {"heliostat.min_beam_deg": 5})
    station.bench.console.set("heliostat.min_beam_deg", -10)
    answer = give(station, listener, {"command": "set_target", "azimuth": 200, "elevation": 0})
    assert answer["outcome"] == "invalid" and "min_beam_deg" in answer["message"]
    station.bench.cut_power(5)
    station.bench.run(30)
    assert station.bench.tracker.fault is None
