"""Format 1 of the tracker's records, written out by hand. Later firmware must still open it."""

import zlib

import pytest

from host_tests.control.rigs import new_bench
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


def checkpoint_bytes():
    """Axis 1 at -12.5 degrees, last moved up; axis 2 at 40, last moved down."""
    words = [(round(angle * 256) + 2**18) * 2 + up for angle, up in ((-12.5, 1), (40, 0))]
    data = (words[0] << 36 | words[1] << 16).to_bytes(7)
    check = zlib.crc32(f"1 3 {GEOMETRY}".encode() + data) & 0x7FFF
    return (int.from_bytes(data) | check).to_bytes(7)


def opened(records, interpreter="cpython"):
    def prepare(world):
        world.rtc.memory = checkpoint_bytes()
        for name, value in records.items():
            Records(world.files).save(name, value)

    given = {"sensor.type": "quadrant", "axis1.park_deg": -12.5, "axis2.park_deg": 40.14}
    return new_bench(given, prepare, start=False, interpreter=interpreter)


@pytest.mark.parametrize("interpreter", ("cpython", "micropython"))
def test_format_1_opens_whole(interpreter, micropython):
    with opened(RECORDS, interpreter) as bench:
        report = bench.console.report()
        (mark,) = bench.console.residuals()
    assert (report["state"], report["fault"]) == ("parked", None)
    assert report["model"]["terms_deg"] == pytest.approx(TERMS)
    assert report["backlash_deg"] == pytest.approx([0.15, 0.14])
    assert report["axis_deg"] == pytest.approx([-12.5, 40.14], abs=0.001)
    assert report["sensor"]["learnt"]
    assert (mark["kind"], mark["time_utc"]) == ("hand", "2027-03-19T18:13:20Z")
    assert (mark["azimuth_deg"], mark["elevation_deg"]) == (150, 52)


@pytest.mark.parametrize("name", RECORDS)
def test_a_newer_format_is_left_alone(name):
    newer = RECORDS[name] | {"format": 3}
    bench = opened(RECORDS | {name: newer})
    bench.run(120)
    assert bench.tracker.fault == "storage-corrupt"
    assert Records(bench.world.files).load(name) == newer
