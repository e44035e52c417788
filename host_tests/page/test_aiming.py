"""Jogs, marks and a heliostat's target, with an owner's mistakes."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from host_tests.campaigns.worlds import HOUR_S, centre_shadow
from host_tests.page.owner import Owner
from host_tests.page.test_journeys import EXAMPLES, build
from sunaxis_tools import config
from sunaxis_tools.serving.bench_tracker import BenchTracker
from sunaxis_tools.world.geometry import angles_deg

pytestmark = pytest.mark.slow

DEMO = config.read(EXAMPLES["demo"])
DROP = re.compile("Drop the mark")


def mark_hourly(phone, *misses_deg):
    with phone.site.paused() as bench:
        for miss_deg in misses_deg:
            centre_shadow(bench, miss_deg, -miss_deg)
            bench.console.mark(), bench.console.fit()
            bench.run(1.5 * HOUR_S)
    phone.wait(0)


def test_no_mark_is_taken_at_a_limit(opened):
    phone = opened(config.read(EXAMPLES["pv-actuator"]), start_s=7 * HOUR_S)
    phone.sees("The sun is beyond the travel")
    phone.press("Calibrate")
    phone.sees(
        re.compile(r"Come back at (09:[3-5]|10:[0-2])\d.*The sun is beyond the travel"), "guide"
    )
    expect(phone.button("Mark")).to_be_disabled()
    with phone.site.paused() as bench:
        assert BenchTracker(bench).shadow_deg()[0] < -20
    phone.page.route("**/api/guide", lambda route: route.fulfill(status=503))
    phone.wait(60)
    phone.sees("may be out of date", "guide")


@pytest.mark.parametrize("hemisphere", ["north", "south"])
def test_one_axis_has_east_and_west_and_every_quick_tap_counts(opened, hemisphere):
    phone = opened(build("single-axis", hemisphere), start_s=11 * HOUR_S)
    phone.press("Calibrate")
    expect(phone.button("West")).to_be_enabled()
    assert not re.search(r"\b(up|down|left|right)\b", phone.text(), re.IGNORECASE)
    east = phone.site.world.normal()[0]
    phone.button("West").evaluate("(button) => { for (let n = 8; n--; ) button.click(); }")
    phone.sees("Shifted 8° west")
    phone.settle()
    assert np.degrees(np.arcsin(east) - np.arcsin(phone.site.world.normal()[0])) == pytest.approx(
        8, abs=0.5
    )


def test_an_odd_jog_is_explained_or_asked_about(opened):
    coarse = {"site.latitude": 3.0, "axis1.gear_ratio": 2, "axis1.microsteps": 4}  # 0.225° a step
    phone = opened(coarse | {"axis1.min_deg": -100, "axis1.max_deg": 60}, start_s=12.05 * HOUR_S)
    phone.shows_state("Tracking")
    phone.press("Move by hand", "5°", "Left")
    phone.sees("It faces almost straight up, so this step swings it round by about")
    phone.do("Cancel")
    expect(phone.button("0.05°")).to_have_count(0)
    phone.wait(3 * HOUR_S)
    phone.sees("To move the mount by hand, press Stop first")
    phone.press("Right")
    phone.sees("The sun is beyond the travel, so there is no aim to shift")
    phone.wait(6 * HOUR_S)
    phone.press("Up")
    phone.agree("A jog at night ends tracking")
    phone.shows_state("Moved by hand")


def test_the_guide_goes_by_the_evidence(opened):
    phone = opened(DEMO)
    phone.press("Calibrate")
    mark_hourly(phone, 4, 0, 0)
    phone.sees("3 marks so far")
    first = phone.card("marks").locator("li").first
    assert phone.text("marks").count("Left out") == first.inner_text().count("Left out")
    assert "Calibrated" not in phone.text("guide")
    mark_hourly(phone, 0, 0)
    expect(first).to_contain_text("Left out")
    assert phone.text("marks").count("Left out") == 1


def test_marks_made_without_a_jog_or_a_wait_are_not_enough(opened):
    phone = opened(DEMO)
    phone.press("Calibrate")
    phone.do(*["Mark"] * 6, "Save")
    phone.sees(re.compile("Come back at .* 6 marks so far"), "guide")


def test_a_dropped_mark_is_the_one_meant_and_comes_back(opened):
    phone = opened(DEMO)
    mark_hourly(phone, 0, 0, 0, 0)
    phone.press("Calibrate")
    phone.do("Save")
    times = phone.card("marks").locator("b").all_inner_texts()
    held = phone.site.relay.hold("drop")
    phone.button(DROP).nth(2).dblclick()
    held.wait()
    with phone.site.paused() as bench:
        bench.console.drop(1)
    held.release()
    expect(phone.card("marks").locator("b")).to_have_text([times[1], times[3]])
    phone.do("Save")
    phone.sees("Saved.")
    assert not phone.site.ask("tracker.calibration.marks_changed() or tracker.calibration.unsaved")
    phone.do(f"Bring back the mark of {times[2]}")
    expect(phone.card("marks").locator("b")).to_have_text(times[1:])


def test_a_heliostat_shows_its_beam_and_is_given_or_taught_a_target(opened):
    phone = opened(config.read(EXAMPLES["heliostat"]), start_s=0)
    world = phone.site.world
    phone.wait(9 * HOUR_S)
    phone.sees("BeamSouth, 10° upTarget: south, 10° up")
    expect(phone.page.locator("path.beam, path.target")).to_have_count(2)
    phone.press("Move by hand", "5°")
    phone.do("Down")
    phone.sees("could take the beam below its limit", "by-hand")
    assert world.beam_elevation_deg() > 4.9
    phone.do("Track", "Target")
    phone.type("Bearing", 190)
    phone.type("Height", 14)
    phone.press("Set the target")
    phone.agree("The beam will sweep")
    world.mount.target = (193, 16)  # Where it really is.
    phone.press("Calibrate")
    phone.sees("Calibrate on the sun first")
    expect(phone.button("Mark")).to_be_disabled()
    phone.wait(60)
    Owner(phone).teach()
    phone.wait(2 * HOUR_S)
    sun, normal = np.array(world.sky.sun()), np.array(world.normal())
    assert angles_deg(2 * (sun @ normal) * normal - sun) == pytest.approx((193, 16), abs=0.2)
    assert not phone.site.ask("tracker.aim.model or tracker.setup.unsaved")
