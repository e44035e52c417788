"""Each format of the tracker's records, written out by hand. Later firmware must open them all."""

import zlib

import pytest

from host_tests.control.rigs import new_bench, stays_still
from sunaxis.storage.records import Records

GEOMETRY = [64 * sum(b"alt-az"), 0, -64, 12800, 6400, 0, -17280, 12800, 6400, 0, 0]
TERMS = {
    "zero1": 8.0, "zero2": 1.5, "tilt_x": -2.0, "tilt_y": 1.5,
    "collimation": 0.3, "skew": 0.2, "droop": 0.05,
}  # fmt: skip
RECORDS = {
    "state": {
        "format": 1, "mode": "park", "latch": None, "boots": 0, "seen": 1805500000,
        "clock_set": 1805500000, "doubted": False, "serial": 3, "rest": [],
        "today": [1805441280, 43000, 0, 0, 600, 0.01, 0.009, 48],
    },
    "calibration": {
        "format": 1, "geometry": GEOMETRY, "terms_deg": TERMS, "free_terms": 7,
        "fitted_until": 1805480000, "rms_deg": 0.004, "backlash_deg": [0.15, 0.14],
        "sensor": [1, 1, 1, 1, 0, 0, 0, 2.0, 0, 0, 2.0, 0.005, 0, 0],
    },
    "sightings": {
        "format": 1, "geometry": GEOMETRY,
        "words": [1805480000 - 2500000000, 0, 15000000, 5200000, -3800000, 5050000],
    },
}  # fmt: skip
AXIS_GEOMETRY = [
    zlib.crc32(str([*GEOMETRY[:3], *words, 16, True]).encode()) & 0x3FFFFFFF
    for words in (GEOMETRY[3:7], GEOMETRY[7:])
]
SECOND_RECORDS = {
    "state": {
        "format": 2, "latched": [], "boots": 0, "seen": 1805500000, "clock_set": 1805500000,
        "doubted": False, "windy": False, "reach_deg": [540, 90],
        "today": {
            "start": 1805441280, "tracking": 43000, "stowed": 0, "fault": 0, "readings": 600,
            "sum_deg2": 0.01, "worst_deg": 0.009, "sightings": 48,
        },
    },
    "order": {
        "format": 1, "kind": "park", "goal_deg": [-12.5, 40.14], "geometry": AXIS_GEOMETRY,
        "unsaved": {},
    },
    "position": {"format": 1, "serial": 3, "rest": []},
    "calibration": RECORDS["calibration"] | {"format": 2, "fitted_until_epoch": 0, "epoch": 1},
    "sightings": RECORDS["sightings"] | {"format": 2, "epoch": 1, "corrections": []},
}  # fmt: skip


def checkpoint_bytes():
    """Axis 1 at -12.5 degrees, last moved up; axis 2 at 40, last moved down."""
    words = [(round(angle * 256) + 2**18) * 2 + up for angle, up in ((-12.5, 1), (40, 0))]
    data = (words[0] << 36 | words[1] << 16).to_bytes(7)
    check = zlib.crc32(f"1 3 {GEOMETRY}".encode() + data) & 0x7FFF
    return (int.from_bytes(data) | check).to_bytes(7)


def opened(records, interpreter="cpython", cut_after_bytes=None):
    def prepare(world):
        world.rtc.memory = checkpoint_bytes()
        for name, value in records.items():
            Records(world.files).save(name, value)
        world.files.cut_after_bytes = cut_after_bytes

    given = {"sensor.type": "quadrant", "axis1.park_deg": -12.5, "axis2.park_deg": 40.14}
    return new_bench(given, prepare, start=False, interpreter=interpreter)


@pytest.mark.parametrize("interpreter", ("cpython", "micropython"))
@pytest.mark.parametrize("records", (RECORDS, SECOND_RECORDS), ids=("1", "2"))
def test_each_format_opens_whole(records, interpreter, micropython):
    with opened(records, interpreter) as bench:
        report = bench.console.report()
        (mark,) = bench.console.residuals()
    assert (report["state"], report["fault"]) == ("parked", None)
    assert report["model"]["terms_deg"] == pytest.approx(TERMS)
    assert report["backlash_deg"] == pytest.approx([0.15, 0.14])
    assert report["axis_deg"] == pytest.approx([-12.5, 40.14], abs=0.001)
    assert report["sensor"]["learnt"]
    assert (mark["kind"], mark["time_utc"]) == ("hand", "2027-03-19T18:13:20Z")
    assert (mark["azimuth_deg"], mark["elevation_deg"]) == (150, 52)


def test_the_day_s_counts_of_format_1_reach_the_daily_log():
    bench = opened(RECORDS)
    bench.run(60)
    (row,) = bench.tracker.store.log("daily").rows()
    assert row == pytest.approx(
        [1805441280, 43000, 0, 0, 600, 0.00408, 0.009, 48, 0.004, None], abs=1e-5
    )


@pytest.mark.parametrize("latch", ("emergency-stop", "switch-not-reached"))
def test_a_fault_latched_in_format_1_holds_and_its_reset_starts_nothing(latch):
    bench = opened(RECORDS | {"state": RECORDS["state"] | {"mode": "track", "latch": latch}})
    assert bench.console.report()["fault"] == latch
    bench.console.reset()
    assert stays_still(bench, 600) and bench.state == "stopped"


@pytest.mark.parametrize("cut_after_bytes", range(0, 1400, 47))
def test_a_power_cut_in_the_migration_loses_nothing(cut_after_bytes):
    bench = opened(RECORDS, cut_after_bytes=cut_after_bytes)
    bench.run(30)
    bench.world.files.cut_after_bytes = None
    report = bench.console.report()
    assert (report["state"], report["fault"]) == ("parked", None)
    assert Records(bench.world.files).load("state")["format"] == 3


@pytest.mark.parametrize("name", ("state", "order", "calibration", "sightings"))
def test_a_newer_format_is_left_alone(name):
    newer = SECOND_RECORDS[name] | {"format": 99}
    bench = opened(SECOND_RECORDS | {name: newer})
    bench.run(120)
    assert bench.tracker.fault == "storage-corrupt"
    assert Records(bench.world.files).load(name) == newer


@pytest.mark.parametrize("host", ("10.1", "192.168.1", "192.168.1.300"))
def test_a_bad_address_that_an_earlier_release_stored_does_not_stop_the_tracker(host):
    bench = new_bench({"wifi.ssid": "roof"}, told={"mqtt.host": host}, start_s=9 * 3600)
    assert bench.run_until(lambda: bench.state == "tracking", 600)
