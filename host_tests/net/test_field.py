"""A field of trackers on one broker, and one anemometer."""

import json
import time

import pytest

from host_tests.campaigns.worlds import figure, sampled
from host_tests.control.rigs import back_on_sun, events, stays_still, tracking_bench, travel_deg
from host_tests.net.test_mqtt import connected

SOURCE = {"network.name": "mast", "wind.enabled": True, "wind.hold_off_s": 120}
FOLLOWER = {"wind.source": "mast"}
WIND = "sunaxis/mast/wind"
_STEP_S = 0.05


def run_together(stations, seconds, look=lambda: None):
    """In step with each other, so that time is the same for all."""
    for _ in range(round(seconds / _STEP_S)):
        for station in stations:
            station.pump()
            station.bench.run(_STEP_S)
        time.sleep(0.001)
        look()


def field(station_with, mosquitto, count, given=FOLLOWER):
    """The source and its followers, all on the sun."""
    stations = [station_with(mosquitto.settings | SOURCE)]
    for number in range(count):
        own = mosquitto.settings | given | {"network.name": f"row-{number}"}
        stations.append(station_with(own, seed=number))
    run_together(stations, 12)
    assert {station.bench.state for station in stations} == {"tracking"}
    return stations[0], stations[1:]


@pytest.mark.parametrize("count", sampled((100, 3), (3,)))
def test_one_gust_stows_them_all_within_five_seconds(station_with, mosquitto, count):
    source, followers = field(station_with, mosquitto, count)
    stations, slowest_s = [source, *followers], 0
    for phase_s in (0, 0.35, 1.15):
        run_together(stations, phase_s)
        began_s, moved_s = source.bench.elapsed_s, {}
        before_deg = [station.world.axis_angles_deg()[1] for station in stations]

        def look(before_deg=before_deg, began_s=began_s, moved_s=moved_s):
            for index, station in enumerate(stations):
                # Tracking would take over ten seconds to climb so far.
                if station.world.axis_angles_deg()[1] > before_deg[index] + 0.05:
                    moved_s.setdefault(index, source.bench.elapsed_s - began_s)

        source.world.anemometer.speed_m_s = 20
        run_together(stations, 4, look)
        source.world.anemometer.speed_m_s = 0
        run_together(stations, 2, look)
        assert len(moved_s) == len(stations)
        slowest_s = max(slowest_s, *moved_s.values())
        for _ in range(4):
            for station in stations:
                station.bench.run(45)
            run_together(stations, 6)
        assert {station.bench.state for station in stations} == {"tracking"}
    figure("field", count, slowest_s=slowest_s)
    assert slowest_s <= 5


@pytest.mark.parametrize("fails", ["the source", "the broker", "its own network"])
def test_silence_stows_a_follower_until_it_ends(station_with, mosquitto, fails):
    source, (follower,) = field(station_with, mosquitto, 1)
    if fails == "the broker":
        mosquitto.kill()
    if fails == "its own network":
        follower.bench.run(130)
    else:
        run_together([follower] if fails == "the source" else [source, follower], 130)
    assert follower.world.normal()[2] == pytest.approx(1)
    assert follower.bench.console.report()["stow_cause"] == "silence"
    if fails == "the broker":
        mosquitto.start()
    run_together([source, follower], 70)
    assert follower.bench.state == "tracking" and events(follower.bench)[-1] == "stow-over"


@pytest.mark.slow
def test_a_sheltered_mast_of_the_same_name_never_ends_the_hold(station_with, mosquitto):
    exposed, (follower,) = field(station_with, mosquitto, 1)
    stations = [exposed, station_with(mosquitto.settings | SOURCE), follower]
    listener = mosquitto.listener()
    exposed.world.anemometer.speed_m_s = 25
    run_together(stations, 60)
    before_deg = travel_deg(follower.bench)
    run_together(stations, 30)
    holds_s = [json.loads(payload)["hold_s"] for payload in listener.heard(WIND)[-6:]]
    assert min(holds_s) == 0 and max(holds_s) > 100  # It has been hearing both.
    assert travel_deg(follower.bench) == before_deg
    assert follower.world.normal()[2] == pytest.approx(1)
    assert "same network.name" in exposed.conditions["MQTT"]


@pytest.mark.slow
@pytest.mark.parametrize("stow_if_silent", [True, False])
def test_a_source_whose_anemometer_is_dead_does_not_pass_for_calm(
    station_with, mosquitto, stow_if_silent
):
    given = FOLLOWER | {"wind.stow_if_silent": stow_if_silent}
    source, (follower,) = field(station_with, mosquitto, 1, given)
    listener = mosquitto.listener()
    source.world.anemometer.dead, source.world.anemometer.speed_m_s = True, 5
    source.bench.console.stop()  # Its days then cost next to nothing.
    source.bench.run(3 * 86400)
    run_together([source, follower], 75)
    # Release 0.2.0 takes any hold_s but a whole number for silence.
    assert listener.last(WIND) == {"format": 1, "wind_m_s": None, "hold_s": None}
    report = follower.bench.console.report()
    assert report["stow_cause"] == ("silence" if stow_if_silent else None)
    assert "mast" in report["warning_details"]["anemometer-silent"]
    source.world.anemometer.dead = False
    run_together([source, follower], 75)
    assert listener.last(WIND)["hold_s"] == 0
    report = follower.bench.console.report()
    assert (report["stow_cause"], report["warnings"]) == (None, [])


def test_it_can_be_told_to_track_through_silence():
    bench = tracking_bench(FOLLOWER | {"wind.stow_if_silent": False})
    assert "stow" not in events(bench)


def test_neither_a_retained_calm_nor_nonsense_ends_the_silence(station_with, mosquitto):
    listener = mosquitto.listener()
    listener.publish(WIND, {"hold_s": 0}, retain=True)
    follower = station_with(mosquitto.settings | FOLLOWER)
    follower.bench.run(120)
    assert connected(follower)
    for payload in ("", "calm", "{}", '{"hold_s": -1}', '{"hold_s": "0"}', '{"hold_s": 1e9}'):
        listener.publish(WIND, payload)
        follower.run(1)
    assert (
        follower.bench.state == "stowed" and follower.bench.tracker.stow_monitor.cause == "silence"
    )


@pytest.mark.parametrize("stow_if_silent", [True, False])
def test_a_power_cut_in_the_storm_leaves_a_follower_stowed(
    station_with, mosquitto, stow_if_silent
):
    given = FOLLOWER | {"wind.stow_if_silent": stow_if_silent}
    source, (follower,) = field(station_with, mosquitto, 1, given)
    source.world.anemometer.speed_m_s = 25
    run_together([source, follower], 55)
    mosquitto.kill()
    follower.bench.cut_power(5)
    assert stays_still(follower.bench, 600) and follower.bench.state == "stowed"
    assert back_on_sun(follower.bench) != stow_if_silent
