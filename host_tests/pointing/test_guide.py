"""The guide leads to a true calibration, and marks can be neither misplaced nor lost."""

import itertools

import pytest

from host_tests.campaigns.worlds import DAY_S, HOUR_S, SMALL_HEAP_KB, centre_shadow, figure
from host_tests.pointing.owner import (
    MOUNTS,
    ask,
    centre_and_mark,
    come_back,
    follow_guide,
    guide,
    installed,
    mark_at,
    worst_error_deg,
)
from host_tests.two_events.scenes import say

MARCH, JUNE, DECEMBER = "2027-03-20", "2027-06-21", "2027-12-21"
# At these latitudes every mount can face the sun at some time of a winter's day.
EVERY_CASE = list(itertools.product(MOUNTS, (26, -26), (MARCH, JUNE, DECEMBER), (0, 3)))
KNOWN_MISS = ("two actuators", 26, DECEMBER, 3)
SAMPLE = (
    ("alt-az", 26, JUNE, 3),
    ("single-axis", 26, MARCH, 3),
    ("one actuator", -26, DECEMBER, 3),
    ("two actuators", 26, JUNE, 0),
)


def calibrate(mount, latitude, date, first_miss_deg):
    bench = installed(mount, latitude, date)
    end, marks, blamed = follow_guide(bench, first_miss_deg, surveyed=True)
    assert (end["step"], end["good_enough"], end["unsaved"]) == ("done", True, False)
    assert blamed == set(marks[:1] if first_miss_deg else ())
    days = bench.elapsed_s / DAY_S
    bench.restart()
    error_deg = worst_error_deg(bench)
    assert error_deg < 1.2 * end["good_deg"] and error_deg < 3 * end["expected_deg"]
    return len(marks), days, error_deg


@pytest.mark.slow
@pytest.mark.parametrize("case", SAMPLE, ids=str)
def test_the_guide_alone_leads_to_a_true_calibration(case):
    calibrate(*case)


@pytest.mark.accept
@pytest.mark.xfail(strict=True, reason="a potentiometer's own error of 1 deg hides this mark's 3")
def test_it_names_a_bad_mark_on_potentiometers_in_december():
    calibrate(*KNOWN_MISS)


@pytest.mark.accept
@pytest.mark.parametrize("mount", MOUNTS)
def test_it_does_so_in_every_season_and_hemisphere(mount):
    results = [calibrate(*case) for case in EVERY_CASE if case[0] == mount and case != KNOWN_MISS]
    marks, days, errors_deg = zip(*results, strict=True)
    figure(
        "guide", mount, least=min(marks), most=max(marks), days=max(days), worst=max(errors_deg)
    )


@pytest.mark.parametrize(
    "given",
    ({}, {"mount.max_angle_deg": 40}, {"mount.ground_cover_ratio": 0.6}),
    ids=("limit", "greatest angle", "backtracking"),
)
def test_no_mark_is_taken_while_the_sun_is_beyond_the_travel(given):
    bench = installed("one actuator", hour=7.5, given=given)
    refusal, now = ask(bench, "mark"), guide(bench)
    assert (refusal.code, now["why_not"], now["step"]) == (
        "mark-at-limit",
        "beyond-travel",
        "wait",
    )
    assert refusal.values["come_back_s"] == now["come_back_s"] and now["marks"] == 0
    assert "beyond the mount's travel" in say(bench.console.guide)
    come_back(bench, bench.elapsed_s + now["come_back_s"] - now["now_s"])
    assert bench.elapsed_s < 10.5 * HOUR_S and guide(bench)["step"] == "mark"
    assert centre_and_mark(bench).values["away_deg"] < 7


def test_it_says_why_no_mark_can_be_made():
    bench = installed("alt-az", hour=3, given={"wind.enabled": True})
    now = guide(bench)
    # At the equinox the sun rises at six, and climbs 12.5 degrees an hour at this latitude.
    assert now["why_not"] == "night" and 3.3 < (now["come_back_s"] - now["now_s"]) / HOUR_S < 4.2
    bench.world.anemometer.speed_m_s = 25
    bench.run(30)
    assert guide(bench)["why_not"] == "stowed"
    ask(bench, "stop")
    assert [guide(bench)[key] for key in ("why_not", "step")] == ["not-tracking", "track"]
    bench.world.rtc.unset = True
    bench.restart()
    bench.run(30)
    assert [guide(bench)[key] for key in ("why_not", "next_s")] == ["fault", None]
    assert "there is a fault" in say(bench.console.guide)


def test_it_says_when_the_season_keeps_the_sun_out_of_reach():
    bench = installed("two actuators", 50, DECEMBER, hour=12)
    assert "another season" in say(bench.console.guide)


def test_a_leaning_frame_that_cannot_tip_to_the_noon_sun_says_that_it_waits():
    """At 35.5 degrees north in December the noon sun is 59 degrees from the zenith."""
    bench = installed("tilt-roll", 35.5, DECEMBER, 9, {"axis2.min_deg": -60})
    mark_at(bench, 9, 9.8, 14.5, 15.2)
    ask(bench, "fit"), ask(bench, "save")
    come_back(bench, DAY_S + 12 * HOUR_S)
    assert bench.error_deg() > 1 and bench.state == "waiting"


def test_taps_without_a_jog_or_a_wait_are_not_enough():
    bench = installed("alt-az")
    ids = {ask(bench, "mark").values["id"] for _ in range(6)}
    ask(bench, "fit"), ask(bench, "save")
    now = guide(bench)
    assert len(ids) == 6 and (now["step"], now["good_enough"]) == ("wait", False)
    assert now["best_s"] - now["now_s"] > 6 * HOUR_S


@pytest.mark.slow
def test_a_bad_mark_is_named_only_once_the_others_show_it():
    bench = installed("alt-az")
    (bad,) = mark_at(bench, 8, miss_deg=(3, 2))
    mark_at(bench, 9, 10)
    ask(bench, "fit")
    assert [guide(bench)[key] for key in ("doubt", "outliers")] == ["cannot-tell", []]
    assert not any(row["outlier"] for row in ask(bench, "marks").values["rows"])
    assert "cannot tell yet" in say(bench.console.guide)
    mark_at(bench, 12)
    assert ask(bench, "fit").values["outliers"] == [bad]


@pytest.mark.slow
def test_two_bad_marks_among_many_are_both_named():
    bench, bad = installed("tilt-roll"), []
    for hour in (8, 9, 10, 11, 12, 13, 14, 15, 16):
        ids = mark_at(bench, hour, miss_deg=(0, 2 * (hour in (8, 13))))
        bad += ids if hour in (8, 13) else []
    assert ask(bench, "fit").values["outliers"] == bad


@pytest.mark.slow
def test_an_unlikely_fit_is_questioned_until_the_owner_accepts_it():
    bench = installed("alt-az", given={"world.azimuth_offset_deg": 18})
    mark_at(bench, 8, 10, 12, 14)
    refusal = ask(bench, "fit")
    assert refusal.code == "fit-implausible"
    assert refusal.values["zero_deg"] == pytest.approx(18, abs=1)
    assert [guide(bench)[key] for key in ("step", "doubt")] == ["review", "implausible"]
    assert bench.console.report()["model"] is None
    assert ask(bench, "fit", accept="no").code == "usage"
    assert ask(bench, "fit", accept=True).code == "fit"
    ask(bench, "save")
    mark_at(bench, 16)
    assert ask(bench, "fit").code == "fit" and bench.error_deg() < 0.3


@pytest.mark.slow
def test_a_drop_is_followed_by_the_fit_and_can_be_repeated_or_taken_back():
    bench = installed("alt-az")
    first, second, third = mark_at(bench, 8, 10, 13)
    with_all = ask(bench, "fit").values["terms_deg"]
    ask(bench, "save")
    assert [ask(bench, "drop", mark=second).code for _ in range(2)] == [
        "dropped",
        "already-dropped",
    ]
    assert ask(bench, "drop", mark=first).values["count"] == 1
    assert ask(bench, "drop", mark=12).code == "unknown-mark"
    # One mark shows no lean, so none may be left over from the others.
    assert bench.console.report()["model"]["terms_deg"]["tilt_x"] == 0
    assert guide(bench)["step"] == "save"
    bench.restart()
    bench.run(60)
    assert guide(bench)["step"] == "fit"
    assert [row["id"] for row in ask(bench, "marks").values["dropped"]] == [second, first]
    assert ask(bench, "restore").values["id"] == first
    assert [ask(bench, "restore", mark=second).code for _ in range(2)] == [
        "restored",
        "already-there",
    ]
    assert ask(bench, "restore").code == "nothing-dropped"
    assert [row["id"] for row in ask(bench, "marks").values["rows"]] == [first, second, third]
    assert ask(bench, "fit").values["terms_deg"] == pytest.approx(with_all, abs=0.02)
    for _ in range(3):
        ask(bench, "drop", number=1)
    assert bench.console.report()["model"] is None


@pytest.mark.slow
def test_a_heliostats_guessed_target_leaves_no_false_zero_point():
    """The owner has typed in a target that is 4 degrees from the real one."""
    bench = installed("heliostat", told={"heliostat.target_azimuth_deg": 204})
    assert [guide(bench)[key] for key in ("step", "can_mark")] == ["face-sun", False]
    assert follow_guide(bench)[0]["step"] == "done"
    model = bench.console.report()["model"]
    come_back(bench, (bench.elapsed_s // DAY_S + 1) * DAY_S + 10 * HOUR_S)
    assert centre_and_mark(bench).code == "target-off"
    assert ask(bench, "teach").values["azimuth"] == pytest.approx(200, abs=0.3)
    assert follow_guide(bench)[0]["step"] == "done"
    bench.restart()
    come_back(bench, bench.elapsed_s + 5 * HOUR_S)
    assert bench.console.report()["model"] == model and bench.error_deg() < 0.15


@pytest.mark.slow
def test_at_the_repl_in_float32_within_a_small_heap(micropython):
    with installed("alt-az", -26, interpreter="micropython", heap_kb=SMALL_HEAP_KB) as bench:
        assert "Next: jog until the pin casts no shadow" in say(bench.console.guide)
        for hour in (8, 9.5, 11, 14, 16):
            come_back(bench, hour * HOUR_S)
            centre_shadow(bench, 3 * (hour == 8))
            bench.console.mark()
        assert "Mark 1 disagrees" in say(bench.console.fit)
        mark = bench.console.residuals()[2]["id"]
        assert "now follows the marks" in say(lambda: bench.console.drop(mark=mark))
        assert f"tracker.restore({mark})" in say(bench.console.marks)
        assert "Brought back mark 3" in say(bench.console.restore)
        bench.console.save()
        bench.restart()
        bench.run(300)
        assert "is left out" in say(bench.console.guide) and bench.error_deg() < 0.1
