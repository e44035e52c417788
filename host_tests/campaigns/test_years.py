"""Long runs: real weather, and a small heap."""

import time
from pathlib import Path

import numpy as np
import pvlib
import pytest

from host_tests.campaigns.worlds import (
    CROOKED,
    DAY_S,
    HOUR_S,
    PHOENIX,
    SENSOR,
    SMALL_HEAP_KB,
    figure,
    p95_deg,
    sampled,
)
from sunaxis_tools.bench import Bench

pytestmark = pytest.mark.slow

HEAP_BLOCK_BYTES = 16
CLOUDY = PHOENIX | CROOKED | SENSOR | {"world.clouds": 0.3}
GREENSBORO = {
    "site.latitude": 36.1,
    "site.longitude": -79.95,
    "site.altitude_m": 273,
    "world.weather": str(Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"),
    "world.power_cuts_per_day": 1 / 7,
    "world.switch_scatter_deg": 0.02,
    "tracking.dead_band_deg": 0.05,
    "wind.enabled": True,
}


# The sample has a power cut, an overcast day, and then two days with some sun.
SPANS = [("2027-01-03", 3), ("2027-01-01", 14), ("2027-01-01", 365)]


@pytest.mark.parametrize("span", sampled(SPANS, SPANS[:1]))
def test_real_weather_needs_no_person(span):
    date, days = span
    bench = Bench(GREENSBORO | CROOKED | SENSOR, date, sample_s=60)
    started_s = time.process_time()
    bench.run(days * DAY_S)
    summary, files = bench.summary(), bench.world.files
    learnt_s = bench.rows()["elapsed_s"][bench.rows()["state"] == "learning"][-1]
    figure(
        "greensboro",
        f"{days} days",
        p95=summary["error_p95_deg"],
        median=summary["error_median_deg"],
        off=summary["seconds_off_sun"] / summary["seconds_sun_up"],
        learnt_on_day=learnt_s / DAY_S,
        hours_stowed=summary["hours_stowed"],
        cpu_s=time.process_time() - started_s,
        cuts=summary["power_cuts"],
        kwh=summary["energy_kwh_m2"],
        fixed_kwh=summary["fixed_energy_kwh_m2"],
        writes_a_day=files.writes / days,
        kb_a_day=files.bytes_written / days / 1024,
    )
    # In a short run, the overcast days before the first sun would be more than 5 % of the time.
    assert p95_deg(bench, 0 if days == 365 else learnt_s) <= 0.1
    assert "fault" not in summary["seconds_by_state"]
    assert summary["hard_stop_hits"] == files.writes_while_moving == 0


def sighting_count(bench):
    return bench.runtime.evaluate("len(tracker.calibration.sightings)")


def check_fits_have_room(bench):
    """A fit that finds no room is given up in silence, so all but the newest must be in one."""
    count = sighting_count(bench)
    assert count > 50 and bench.runtime.evaluate(f"tracker.calibration.was_fitted({count - 7})")
    assert b"memory" not in bench.world.files.contents["events.0.log"]
    assert p95_deg(bench, 10 * HOUR_S) <= 0.02


@pytest.mark.accept
def test_a_days_fits_have_room_in_a_small_heap(micropython):
    with Bench(CLOUDY, interpreter="micropython", heap_kb=SMALL_HEAP_KB, sample_s=60) as bench:
        bench.run(16 * HOUR_S)
        check_fits_have_room(bench)


def test_the_days_largest_fit_has_room_in_a_small_heap(micropython):
    """The sample of that campaign: CPython gathers the earlier sightings, which is quicker."""
    morning = Bench(CLOUDY, sample_s=600)
    morning.run(14 * HOUR_S)
    morning.console.save()

    def take_over(world):
        world.files.contents.update(morning.world.files.contents)
        for axis in world.axes:
            axis.place(axis.home_deg + 5)

    small = {"interpreter": "micropython", "heap_kb": SMALL_HEAP_KB, "sample_s": 60}
    with Bench(CLOUDY, start_s=morning.elapsed_s, prepare=take_over, **small) as bench:
        inherited = sighting_count(bench)
        while sighting_count(bench) < max(inherited + 7, 51):
            assert bench.elapsed_s < 17 * HOUR_S
            bench.run(300)
        check_fits_have_room(bench)


@pytest.mark.accept
def test_sixty_days_in_a_small_heap(micropython):
    with Bench(CLOUDY, interpreter="micropython", heap_kb=SMALL_HEAP_KB, sample_s=60) as bench:
        live = []
        for _ in range(60):
            bench.run(DAY_S)
            live.append(bench.runtime.live_heap_bytes())
            fitted_until = bench.runtime.evaluate("tracker.calibration.fitted['fitted_until']")
            assert bench.world.timeline.unix - fitted_until < DAY_S
        rows = bench.rows()
    shortages = b"".join(bench.world.files.contents.values()).count(b"short-of-memory")
    figure(
        "heap",
        "60 days",
        day_2=live[1],
        day_60=live[-1],
        most=max(live[1:]),
        shortages=shortages,
        p95=p95_deg(bench, 2 * DAY_S),
    )
    print(live)
    assert not np.any(rows["state"] == "fault")
    assert p95_deg(bench, 2 * DAY_S) <= 0.02
    assert shortages < 60, "a tick may now and then be begun again, but not daily"
    # It wavers by 400 bytes with the work in hand at midnight, so either month may hold the peak.
    assert np.median(live[30:]) <= np.median(live[1:30]) + HEAP_BLOCK_BYTES


@pytest.mark.accept
def test_orders_and_the_status_answer_in_the_room_that_an_esp32_leaves(micropython, capsys):
    """Its drivers take 10 KB more of its 165 than the stand-ins. Heavier commands may fail."""
    with Bench(CLOUDY, interpreter="micropython", heap_kb=SMALL_HEAP_KB, sample_s=60) as bench:
        console, fitted_until = bench.console, []
        for hours in (16, 24, 24):
            bench.run(hours * 3600)
            fitted_until.append(
                bench.runtime.evaluate("tracker.calibration.fitted['fitted_until']")
            )
            console.status(), console.log(), console.report(), console.help()
            console.set_time(round(bench.world.timeline.unix) + 2), console.save()
            console.stow(), console.stop(), console.reset(), console.track(), console.wait()
        live_bytes = bench.runtime.live_heap_bytes()
        assert "short of memory" not in capsys.readouterr().out
        assert b"memory" not in bench.world.files.contents["events.0.log"]
        assert min(np.diff(fitted_until)) > 20 * 3600 and bench.state == "tracking"
    figure("heap", "after every command", live=live_bytes)
