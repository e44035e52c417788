"""The commands at the REPL."""

import ast
import re

import pytest

from host_tests.campaigns.worlds import CROOKED, DAY_S, HOUR_S, centre_shadow, p95_deg
from host_tests.control.rigs import back_on_sun, new_bench, stays_still, tracking_bench
from sunaxis.console import answer_text, self_test_text
from sunaxis.control.commands.table import COMMANDS
from sunaxis_tools import paths
from sunaxis_tools.world.geometry import between_deg, direction

FIRMWARE = paths.firmware_dir() / "sunaxis"
BY_HAND = CROOKED | {"axis1.backlash_deg": 0.15, "axis2.backlash_deg": 0.15}


def mark_at(bench, hours, miss_deg=0.0):
    for hour in hours:
        bench.run(hour * HOUR_S - bench.elapsed_s)
        centre_shadow(bench, miss_deg)
        bench.console.mark()


def saved(bench):
    return bench.world.files.contents.get("calibration.json")


def test_help_lists_commands_that_exist(say):
    console = new_bench(start=False).console
    listed = re.findall(r"(?m)^tracker\.(\w+)\(", say(console.help))
    assert sorted(listed) == dir(console) and {"stop", "help", "set_position"} < set(listed)
    for name in set(COMMANDS) - {"stop"}:
        assert say(getattr(console, name), no_such=1).startswith(
            f"Refused: type it as tracker.{name}("
        )
    with pytest.raises(AttributeError, match="help"):
        console.trak()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "arguments", "words"),
    (
        ("goto", (400, 10), "azimuth is 400"),
        ("goto", (180, -5), "limits are 0 to 90"),
        ("goto", (float("nan"), 5), "azimuth"),
        ("goto", (180,), "tracker.goto(azimuth, elevation)"),
        ("jog", ("left",), "right_deg"),
        ("jog", (0, -60), "limits are 0 to 90"),
        ("jog", (None,), "right_deg is missing"),
        ("set", ("site.latitude", 95), "-90 to 90"),
        ("set", ("site.lattitude", 5), "site.latitude"),
        ("set", ("axis1.min_deg", 300), "axis1.max_deg"),
        ("set_site", (10, 200), "site.longitude"),
        ("set_time", ("2027-03-20T12:00:00",), "offset"),
        ("set_time", (5,), "2000 to 2099"),
        ("set_position", (0, 0), "moving"),
        ("get", ("sensr.mode",), "sensor.mode"),
        ("drop", (1,), "no marks"),
        ("undo", (), "no fit"),
        ("log", (0,), "1 to 100"),
    ),
)
def test_bad_input_is_refused_and_changes_nothing(say, command, arguments, words):
    bench = tracking_bench(until_s=6.5 * HOUR_S)
    files, settings = dict(bench.world.files.contents), dict(bench.tracker.settings)
    answer = say(getattr(bench.console, command), *arguments)
    assert answer.startswith("Refused: ") and words in answer
    bench.run(10)
    assert (bench.world.files.contents, bench.tracker.settings) == (files, settings)
    assert bench.state == "tracking" and bench.error_deg() < 0.004


def test_goto_jog_stop_and_home():
    bench = tracking_bench()
    bench.console.goto(10, "30,5")
    bench.console.wait()
    bench.console.jog(2, -1)
    bench.console.jog(2)
    bench.console.wait()
    assert between_deg(bench.world.normal(), direction(14, 29.5)) < 0.003
    bench.console.goto(180, 45)
    bench.run(10)
    bench.console.stop()
    bench.console.wait()
    bench.restart()
    assert stays_still(bench, 100) and bench.state == "stopped"
    bench.console.home()
    bench.console.wait()
    assert bench.world.axis_angles_deg() == pytest.approx([-270, 0], abs=0.01)
    bench.console.track()
    assert back_on_sun(bench, within_deg=0.004)


def test_a_jog_straight_after_track_shifts_the_aim():
    bench = new_bench(start=False)
    bench.run(9 * HOUR_S)
    bench.tell_position(), bench.console.track(), bench.console.jog(0, -0.5), bench.console.wait()
    assert bench.error_deg() == pytest.approx(0.5, abs=0.01)


def test_a_tighter_limit_leaves_the_switch_where_it_is(say):
    bench = tracking_bench()
    assert "axis2.home_deg = 0" in say(bench.console.set, "axis2.min_deg", 10)
    bench.console.save(), bench.console.home()
    bench.restart()
    assert back_on_sun(bench, within_deg=0.004)


def test_a_target_is_typed_in_and_taken_away():
    target = {"heliostat.target_azimuth_deg": 200, "heliostat.target_elevation_deg": 10}
    bench = tracking_bench(target, told=dict.fromkeys(target))
    bench.console.set_target(200, 10)
    assert back_on_sun(bench, 60, 0.004)
    bench.console.set_target(None)
    bench.world.mount.target = None
    assert back_on_sun(bench, 60, 0.004)


def test_a_fit_ends_a_jog_even_if_it_changes_nothing(say):
    bench = tracking_bench()
    mark_at(bench, (8.1,))
    bench.console.fit(), bench.console.jog(2)
    assert "Jogged" in say(bench.console.status)
    bench.console.fit(), bench.console.wait()
    assert bench.error_deg() < 0.01


def test_settings_last_only_if_saved(say):
    bench = tracking_bench()
    bench.console.set("Tracking.Dead_Band_Deg", "0,5")
    assert "Unsaved" in say(bench.console.status)
    bench.restart()
    assert "tracking.dead_band_deg = 0\n" in say(bench.console.get, "tracking")
    bench.console.set("tracking.dead_band_deg", 0.5)
    assert "restart" in say(bench.console.set, "axis1.hold_percent", 30)
    bench.console.save()
    bench.restart()
    assert "tracking.dead_band_deg = 0.5\n" in say(bench.console.get)
    assert bench.tracker.settings["axis1.hold_percent"] == 30


def test_new_gears_stop_the_mount_and_set_the_calibration_aside(say):
    bench = tracking_bench(BY_HAND)
    mark_at(bench, (9,))
    bench.console.fit(), bench.console.save()
    bench.console.set("axis1.gear_ratio", 50)
    bench.run(3)
    assert stays_still(bench, 100)
    assert "other gears" in say(bench.console.status)
    bench.console.set("axis1.gear_ratio", 100)
    bench.console.track()
    assert back_on_sun(bench, within_deg=0.2)


@pytest.mark.slow
def test_one_mark_helps_and_five_tell_the_lean(say):
    bench = tracking_bench(BY_HAND)
    assert bench.error_deg() > 5
    mark_at(bench, (8.1,))
    assert "too few to find" in say(bench.console.fit)
    bench.run(1800)
    assert bench.error_deg() < 0.5
    mark_at(bench, (10, 12, 14, 16))
    report = say(bench.console.fit)
    assert "leans 2.5 deg to the north-west" in report and "would help most" in report
    bench.console.undo()
    bench.console.wait()
    assert bench.error_deg() > 0.5
    bench.console.fit(), bench.console.save()
    bench.cut_power(DAY_S - 600)
    assert back_on_sun(bench, within_deg=0.08)
    assert "Marks by hand: 5" in say(bench.console.marks)


@pytest.mark.slow
def test_a_bad_mark_is_left_out_and_can_be_dropped(say):
    bench = tracking_bench(BY_HAND)
    mark_at(bench, (8.1, 9.5))
    mark_at(bench, (11,), miss_deg=2)
    mark_at(bench, (12.5, 14, 16))
    assert "Mark 3 disagrees" in say(bench.console.fit)
    assert [row["used"] for row in bench.console.residuals()] == [1, 1, 0, 1, 1, 1]
    bench.console.save()
    bench.restart()
    assert [row["used"] for row in bench.console.residuals()] == [1, 1, 0, 1, 1, 1]
    assert back_on_sun(bench, within_deg=0.03)
    bench.console.drop(3)
    assert all(abs(row["right_deg"]) < 0.03 for row in bench.console.residuals())


@pytest.mark.slow
def test_a_mark_that_confirms_the_model_counts_as_any_other(say):
    """With no jog it lies on the model, so that only rounding tells the new fit from the old."""
    bench = tracking_bench(BY_HAND)
    mark_at(bench, (8.1, 9.5, 11, 12.5))
    bench.console.fit(), bench.console.save()
    for hour in (13, 13.5, 14, 14.5, 15, 15.5, 16, 16.5):
        bench.run(hour * HOUR_S - bench.elapsed_s)
        bench.console.mark()
        promised_deg = float(re.search(r"Expect about (\S+) deg", say(bench.console.fit))[1])
        bench.console.save()
        bench.restart()
        assert all(row["used"] for row in bench.console.residuals())
        assert bench.console.report()["expected_error_deg"] == pytest.approx(
            promised_deg, rel=0.06
        )


@pytest.mark.slow
def test_a_second_fit_of_the_same_marks_changes_nothing(say):
    bench = tracking_bench(BY_HAND)
    mark_at(bench, (8.1, 10, 12, 14))
    bench.console.fit(), bench.console.save()
    for _ in range(5):
        assert "and stays" in say(bench.console.fit)
        assert not bench.console.report()["unsaved"]
    bench.console.undo(), bench.console.wait()
    assert bench.error_deg() > 5


@pytest.mark.slow
def test_a_dropped_mark_no_longer_counts_towards_the_expected_error(say):
    bench = tracking_bench(BY_HAND)
    mark_at(bench, (8.1, 9, 10))
    bench.console.fit()
    bench.run(6 * HOUR_S)
    bench.console.mark(), bench.console.fit()
    with_it_deg = bench.console.report()["expected_error_deg"]
    bench.console.drop(4), bench.console.fit()
    assert bench.console.report()["expected_error_deg"] > 1.5 * with_it_deg


@pytest.mark.slow
def test_poor_marks_get_clear_answers_and_leave_the_saved_calibration(say):
    bench = tracking_bench(BY_HAND)
    mark_at(bench, (8.1, 10, 12, 14))
    bench.console.fit(), bench.console.save()
    before = saved(bench)
    bench.console.jog(12), bench.console.wait()
    assert "Refused: the mount faces 1" in say(bench.console.mark)
    for _ in range(4):
        bench.console.drop(1)
    assert "Refused: there are too few marks" in say(bench.console.fit)
    mark_at(bench, (14.5, 14.52, 14.54))
    assert "all in one place" in say(bench.console.fit)
    bench.run(8 * HOUR_S)
    assert "Refused: the sun is at -" in say(bench.console.mark)
    assert saved(bench) == before


@pytest.mark.parametrize(("wrong_s", "noticed_s"), ((90, 0), (-3600, 0), (0, 3600)))
@pytest.mark.slow
def test_setting_the_clock_does_not_spoil_a_calibration(wrong_s, noticed_s):
    """The clock was wrong during the marks, or went wrong later while the power was off."""
    bench = tracking_bench(BY_HAND, lambda world: world.rtc.jump(wrong_s))
    mark_at(bench, (9, 10.5, 12, 13.5, 15))
    bench.console.fit(), bench.console.save()
    bench.world.rtc.jump(noticed_s)
    bench.restart()
    bench.run(60)
    bench.console.set_time(round(bench.world.timeline.unix))
    bench.restart()
    bench.run(DAY_S)
    # Five marks alone leave about 0.06; an uncorrected 90 s would add 0.37.
    assert p95_deg(bench, DAY_S + 9 * HOUR_S) < 0.1


@pytest.mark.slow
def test_setting_a_clock_that_has_drifted_restores_the_pointing():
    bench = tracking_bench(BY_HAND | {"world.clock_drift_ppm": 20}, sample_s=600)
    mark_at(bench, (9, 10.5, 12, 13.5, 15))
    bench.console.fit(), bench.console.save()
    bench.cut_power(30 * DAY_S - 3 * HOUR_S)
    bench.run(600)
    before_deg = bench.error_deg()
    bench.console.set_time(round(bench.world.timeline.unix))
    bench.run(60)
    assert before_deg > 0.15 and bench.error_deg() < 0.09


@pytest.mark.slow
def test_a_heliostat_is_taught_by_jogging():
    target = {"heliostat.target_azimuth_deg": 200, "heliostat.target_elevation_deg": 10}
    bench = tracking_bench(target, told=dict.fromkeys(target))
    right_deg, up_deg = bench.world.shadow_deg()
    bench.console.jog(right_deg, up_deg), bench.console.wait()
    centre_shadow(bench)
    bench.console.teach(), bench.console.save()
    bench.restart()
    bench.run(6 * HOUR_S)
    assert bench.state == "tracking" and bench.error_deg() < 0.02


@pytest.mark.slow
def test_every_command_runs_in_float32_within_a_small_heap(micropython, capsys):
    with new_bench(BY_HAND, interpreter="micropython", heap_kb=160) as bench:
        bench.cut_power(8 * HOUR_S)
        assert bench.run_until(lambda: bench.state == "tracking", 600)
        for _ in range(4):
            centre_shadow(bench)
            bench.console.mark()
            bench.cut_power(2 * HOUR_S)
            bench.run(400)
        console = bench.console
        console.fit(), console.marks(), console.save(), console.wait()
        assert bench.error_deg() < 0.15
        console.set_time(round(bench.world.timeline.unix) + 3)
        console.set("site.altitude_m", "3,5"), console.set_site("33.43 N", "112 W"), console.get()
        (
            console.wait(),
            console.teach(),
            console.status(),
            console.help(),
            console.log(),
            console.forget(),
        )
        console.goto(200, 20), console.jog(1), console.stow(), console.park(), console.home()
        console.stop(), console.reset(), console.save(), console.shutdown()
        assert console.report()["fault"] is None
        assert "Refused" not in capsys.readouterr().out


def test_every_result_has_words_and_all_words_have_a_result():
    sources = [*(FIRMWARE / "control" / "commands").glob("*.py")]
    strings = {
        node.value
        for path in sources
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Constant)
    }
    worded = {*answer_text.SENTENCES, *answer_text.WARNINGS, *self_test_text.SENTENCES}
    assert worded <= strings
    text = "".join(path.read_text(encoding="utf-8") for path in sources)
    given = set(re.findall(r'(?:refuse\(|reject\(|Result\(\s*[A-Z]+,)\s*"([a-z-]+)"', text))
    composed = {
        "report",
        "log",
        "marks",
        "residuals",
        "fit",
        "guide",
        "settings",
        "saved",
        "changed",
        "clock-set",
    }
    assert given - worded == composed | {"usage", "at-the-mount"}


def test_no_command_prints_or_sleeps():
    for path in (FIRMWARE / "control" / "commands").glob("*.py"):
        assert not re.search(r"\b(print|sleep_ms|input)\(", path.read_text(encoding="utf-8"))


def test_no_answer_has_a_negative_zero(say):
    bench = tracking_bench()
    answer = say(bench.console.jog, -0.001, -0.001) + say(bench.console.status)
    assert "shifted 0.00 right and 0.00 up" in answer and "-0.00 " not in answer
