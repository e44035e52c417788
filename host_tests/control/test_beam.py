"""With `heliostat.min_beam_deg` set, only a wind stow takes a mirror's beam below it."""

import pytest

from host_tests.campaigns.worlds import DAY_S, HOUR_S, run_to, sampled
from host_tests.control.rigs import back_on_sun, events, new_bench, stays_still

pytestmark = pytest.mark.slow

LOWEST_DEG = 5
BEFORE_DAWN_S = 5 * HOUR_S
ODEILLO = {
    "site.latitude": 42.49,
    "site.longitude": 2.03,
    "heliostat.target_azimuth_deg": 200,
    "heliostat.target_elevation_deg": 10,
}
LIMITED = ODEILLO | {"heliostat.min_beam_deg": LOWEST_DEG}
# Long steps keep the bench quick.
STEPPING = {"tracking.dead_band_deg": 0.05}
INSTALLATIONS = {
    "south": {},
    "north": {"heliostat.target_azimuth_deg": 0},
    "tilt-roll": {"mount.type": "tilt-roll"},
    "flat-at-night": {"axis1.night_deg": 0, "axis2.night_deg": 90},
    "short-day": {"tracking.min_elevation_deg": 20},
}


def mirror_at(hour, given=None):
    bench = new_bench(LIMITED | STEPPING | (given or {}), start_s=BEFORE_DAWN_S, sample_s=600)
    run_to(bench, hour * HOUR_S)
    return bench


def lowest_beam_deg(bench, seconds):
    """The world's own beam, at every tick."""
    seen_deg = [90.0]

    def look():
        seen_deg.append(bench.world.beam_elevation_deg() or 90.0)

    bench.run_until(look, seconds)
    return min(seen_deg)


def test_with_no_limit_homing_sweeps_the_ground():
    bench = mirror_at(10, {"heliostat.min_beam_deg": None})
    bench.console.home()
    assert lowest_beam_deg(bench, 600) < 0


def test_homing_waits_for_the_night_and_the_spot_stays_on_its_target(say):
    bench = mirror_at(10, {"homing.check_days": 0})
    bench.world.axes[1].slip(-0.3)
    assert "Homing waits for the night" in say(bench.console.home)
    assert lowest_beam_deg(bench, 600) > 9 and bench.state == "tracking"
    assert lowest_beam_deg(bench, DAY_S - 2 * HOUR_S) >= LOWEST_DEG
    assert bench.state == "tracking" and bench.error_deg() < 0.1


@pytest.mark.parametrize("name", sampled(INSTALLATIONS, ("flat-at-night",)))
def test_from_noon_to_noon(name):
    bench = mirror_at(12, INSTALLATIONS[name])
    assert lowest_beam_deg(bench, DAY_S) >= LOWEST_DEG
    assert bench.state == "tracking" and bench.error_deg() < 0.1


def test_a_slew_goes_round():
    def past_the_north(given):
        bench = mirror_at(10, given)
        bench.console.goto(270, 70)
        lowest_deg = lowest_beam_deg(bench, 300)
        assert bench.console.report()["pointing"] == pytest.approx([270, 70], abs=0.01)
        bench.console.goto(10, 70)
        lowest_deg = min(lowest_deg, lowest_beam_deg(bench, 300))
        assert bench.console.report()["pointing"] == pytest.approx([10, 70], abs=0.01)
        return lowest_deg

    assert past_the_north({"heliostat.min_beam_deg": None}) < LOWEST_DEG <= past_the_north({})


def test_the_sun_is_not_taught_as_the_target(say):
    bench = mirror_at(10)
    say(bench.console.face_sun), say(bench.console.wait)
    assert "Refused: the mirror faces the sun" in say(bench.console.teach)
    say(bench.console.face_sun, False), say(bench.console.wait)
    assert bench.console.report()["target"] == pytest.approx([200, 10])


def test_a_mark_and_the_guide_name_a_wait_for_the_beam(say):
    """The sun is below this limit, so a mirror that faced it would send the beam too low."""
    high = {"heliostat.min_beam_deg": 25, "heliostat.target_elevation_deg": 40}
    bench = mirror_at(7.5, high)
    say(bench.console.face_sun), say(bench.console.wait)
    assert "min_beam_deg" in say(bench.console.mark) and "min_beam_deg" in say(bench.console.guide)


def test_a_move_with_no_safe_end_waits_for_the_night_and_says_so(say):
    bench = mirror_at(14)
    assert "Waiting for a safe way" in say(bench.console.goto, 200, 2)
    assert "waits for a safe way, or for the night" in say(bench.console.status)
    assert "Waiting" in say(bench.console.wait)
    assert lowest_beam_deg(bench, 3 * HOUR_S) >= LOWEST_DEG
    bench.run(3 * HOUR_S)
    assert bench.console.report()["pointing"] == pytest.approx([200, 2], abs=0.01)
    assert events(bench).count("beam-wait") == 1


def test_an_unknown_position_waits_for_the_night(say):
    bench = new_bench(LIMITED | STEPPING, start_s=10 * HOUR_S, start=False, sample_s=600)
    bench.run(10)
    assert "Waiting for a safe way, or for the night" in say(bench.console.track)
    assert "Wait for the night" in say(bench.console.jog, 5)
    assert "Wait for the night" in say(bench.console.self_test)
    assert stays_still(bench, 4 * HOUR_S)
    bench.cut_power(30)
    assert stays_still(bench, 4 * HOUR_S) and bench.state == "waiting"
    assert back_on_sun(bench, 13 * HOUR_S)


def test_power_cuts_by_day_leave_the_spot_on_its_target_and_it_homes_that_night():
    bench = mirror_at(10)
    for _ in range(3):
        bench.cut_power(30)
        assert lowest_beam_deg(bench, 600) > 9 and bench.state == "tracking"
    assert lowest_beam_deg(bench, 10 * HOUR_S) >= LOWEST_DEG
    assert back_on_sun(bench, 12 * HOUR_S, 0.06)


def test_a_storm_stows_at_once_and_the_way_back_is_safe():
    bench = mirror_at(10, {"wind.enabled": True})
    bench.console.goto(200, 2)
    bench.world.anemometer.speed_m_s = 30
    assert bench.run_until(lambda: bench.state == "stowed", 60)
    bench.world.anemometer.speed_m_s = 0
    bench.console.track()
    bench.run(300)
    bench.cut_power(5)
    assert lowest_beam_deg(bench, 1200) >= LOWEST_DEG
    assert bench.state == "tracking" and bench.error_deg() < 0.1


def test_a_storm_stows_a_mirror_that_waits_to_be_homed():
    bench = new_bench(LIMITED | {"wind.enabled": True}, start_s=10 * HOUR_S, start=False)
    bench.run(10)
    bench.console.track()
    bench.world.anemometer.speed_m_s = 30
    assert bench.run_until(lambda: bench.state == "stowed", 300)
    assert bench.world.axis_angles_deg()[1] == pytest.approx(90, abs=0.1)
    bench.world.anemometer.speed_m_s = 0
    bench.run(10)
    assert stays_still(bench, HOUR_S) and bench.state == "waiting"


def test_in_float32(micropython):
    small = {"interpreter": "micropython", "heap_kb": 140}
    with new_bench(LIMITED | STEPPING, start_s=BEFORE_DAWN_S, **small) as bench:
        run_to(bench, 7 * HOUR_S)
        bench.console.stow()
        assert lowest_beam_deg(bench, 300) >= LOWEST_DEG and bench.state == "stowed"
        bench.console.track()
        assert lowest_beam_deg(bench, 300) >= LOWEST_DEG and bench.error_deg() < 0.1
