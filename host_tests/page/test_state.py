"""The page shows the tracker as it is now, in the owner's terms."""

import re
import time

import pytest
from playwright.sync_api import expect

from host_tests.campaigns.worlds import DAY_S, HOUR_S
from host_tests.page.test_journeys import EXAMPLES, NO_SITE, build
from sunaxis_tools import config, reference

pytestmark = pytest.mark.slow

PANEL = config.read(EXAMPLES["pv-actuator"])


def test_two_phones_agree_and_an_answer_goes_once_it_is_false(opened):
    phone = opened(PANEL)
    other = opened(site=phone.site, password=None)
    phone.do("Snow")
    phone.wait(60)
    other.sees("It stays at its snow position")
    expect(other.button("Snow")).to_have_attribute("aria-pressed", "true")
    assert abs(phone.site.world.axis_angles_deg()[0]) > 48
    phone.site.world.anemometer.speed_m_s = 20
    phone.do("Track")
    phone.wait(90)
    phone.sees("because of strong wind, for 15 min more if no gust comes. Then it tracks")
    phone.sees("PanelLevel")
    phone.do("Snow")
    phone.sees("Then it keeps to its snow position")
    phone.press("Park")
    phone.sees("Not done: it stays stowed", "orders")
    phone.site.post("stop")
    phone.shows_state("Stopped")
    assert "Not done" not in phone.text()


def test_old_figures_never_pass_for_live_ones(opened):
    phone = opened()
    expect(phone.button("Stow")).to_be_enabled()
    with phone.site.paused():
        wake = "phoneErrorMs = 6e5; document.dispatchEvent(new Event('visibilitychange'))"
        assert "figures are old" in phone.page.evaluate(wake + "; document.body.innerText")
        phone.sees("No link since")
        expect(phone.button("Stow")).to_be_disabled()
        expect(phone.button("Stop")).to_be_enabled()
    expect(phone.button("Stow")).to_be_enabled()


def test_times_are_the_phones_with_sunrise_and_sunset(opened):
    phone = opened(date="2027-11-03")
    phone.sees("Rises")
    midnight = phone.site.world.timeline.start_unix
    for hours, minutes in re.findall(r"(?:Rises|sets)\s(\d\d):(\d\d)", phone.text()):
        utc_s = (3600 * (int(hours) + 7) + 60 * int(minutes) + 30 - midnight) % DAY_S + midnight
        # The sun's upper edge is on the horizon when its centre seems 0.27 degrees below it.
        assert -1.2 < float(reference.position(33.43, -112, utc_s)[1]) < 0.1
    phone.press("Clock")
    local = time.strftime(
        "3 Nov 2027, %H:", time.gmtime(phone.site.world.timeline.unix - 7 * HOUR_S)
    )
    phone.sees("Tracker" + local)


def test_the_phones_time_is_taken_with_care(opened):
    phone = opened()
    relay, rtc, take = phone.site.relay, phone.site.world.rtc, "Take the time from this phone"
    phone.press("Clock")
    phone.page.evaluate("phoneErrorMs = 3 * 3600e3")
    phone.press(take, within="clock-differs")
    phone.sees("this phone differs by 3 h. Is the phone right?")
    phone.do("Cancel")
    assert not relay.count("set_time")
    phone.page.evaluate("phoneErrorMs = 0")
    phone.does_not_see("this phone differ")
    held = relay.hold("set_time")
    phone.press(take)
    held.wait()
    time.sleep(3)
    held.release()
    phone.sees("The clock now agrees")
    assert abs(rtc.error_s) < 1.5 and relay.count("set_time") > 1
    relay.unanswered.add("set_time")
    phone.do(take)
    phone.sees("The clock now agrees")
    expect(phone.button("Stow")).to_be_enabled()


def test_history_has_today_and_every_event_and_keeps_up(opened):
    phone = opened(PANEL)
    markup = '<b id="planted">bold</b><img src=x onerror="throw 1">'
    with phone.site.paused() as bench:
        bench.run(DAY_S)
        events = [[round(bench.world.timeline.unix), "slip", f"no. {n}"] for n in range(130)]
        bench.tracker.store.log("events").append(events)
    phone.press("History")
    phone.sees(re.compile(r"Today, so far[\d.]+ h tracking.*Sat 20 Mar[\d.]+ h tracking"), "days")
    for newest in range(129, 0, -20):
        phone.sees(f"(no. {newest})", "events")
        assert all(
            f"(no. {n})" in phone.text("events") for n in range(max(newest - 19, 0), newest)
        )
        if newest > 20:
            phone.press("Older")
    phone.sees("The power came on")
    expect(phone.button("Older")).to_be_disabled()
    phone.page.route("**/api/log*", lambda route: route.abort(), times=1)
    phone.press("Now", "History")
    phone.site.ask(f"tracker.journal.note('slip', {markup!r})")
    phone.sees(markup, "events")
    assert not phone.page.locator("#planted").count()


@pytest.mark.accept
def test_the_demo_has_time_and_trouble_at_hand(opened):
    phone = opened(config.read(EXAMPLES["demo"]), demo=True)
    bench = phone.site.bench
    phone.press("Calibrate")
    expect(phone.page.locator(".demo-bar b")).to_have_text(re.compile(r"08:\d\d"))
    phone.page.evaluate("scrollTo(0, 600)")
    expect(phone.button("600×")).to_be_in_viewport(ratio=1)
    phone.do("Now", "Storm", "60×")
    phone.shows_state("Stowed")
    phone.do("Storm")
    phone.shows_state("Tracking")
    phone.do("1×", "Ice")
    before_deg = bench.world.axis_angles_deg()
    phone.wait(600)
    assert bench.world.axis_angles_deg() == pytest.approx(before_deg, abs=0.01)
    phone.do("Ice", "Power cut")
    phone.sees("Its power is off")
    phone.shows_state("No link")
    phone.does_not_see("No link")
    assert bench.boots == 2


def test_settings_show_what_is_used_in_the_owners_units(opened):
    phone = opened(PANEL)
    phone.press("Settings")
    expect(phone.button("Axis 2")).to_have_count(0)
    phone.page.get_by_label("Units on this phone").select_option("US: mph, feet, inches")
    phone.press("Axis 1")
    expect(phone.page.get_by_label("Arm a", exact=True)).to_have_value("25.59")
    assert not re.search("Microsteps|Gear ratio|Servo|Pot min", phone.text("section"))
    phone.type("Wind angle", 70)
    phone.do("Apply")
    phone.sees("must be within the axis's limits, -50 to 50", "axis1.stow_deg")
    phone.press("‹ All settings", "Wind")
    for label, key, typed, value in (
        ("Stow at a gust of", "wind.gust_m_s", "35", 15.646),
        ("Stow at a gust of", "wind.gust_m_s", "54 km/h", 15),
        ("Stow at a gust of", "wind.gust_m_s", "30,5 knots", 15.691),
        ("Stay stowed for", "wind.hold_off_s", "20 min", 1200),
    ):
        phone.type(label, typed)
        phone.do("Apply")
        phone.sees("Unsaved", key)
        assert phone.site.ask(f"tracker.settings[{key!r}]") == pytest.approx(value, abs=0.001)
    phone.type("Stow at a gust of", 200)
    phone.do("Apply")
    phone.sees("is “200”, but must be a number from 2.24 mph to 134 mph", "wind.gust_m_s")
    phone.type("Stow at a gust of", "12 m/s")
    phone.do("Save")
    phone.sees("Saved.")
    phone.does_not_see("Unsaved")
    phone.page.go_back()
    phone.press("Safety and switches")
    expect(phone.page.get_by_label("Emergency stop")).to_be_disabled()
    phone.sees("Changing it needs the USB cable", "safety.emergency_stop")
    phone.page.evaluate("localStorage.clear()")
    with phone.site.paused() as bench:
        bench.cut_power(5)
        assert bench.tracker.settings["wind.hold_off_s"] == 1200
        assert bench.tracker.settings["wind.gust_m_s"] == 12


@pytest.mark.accept
@pytest.mark.parametrize("name", sorted(EXAMPLES))
def test_the_form_has_each_setting_of_an_example(opened, name):
    given = config.tracker_part(config.read(EXAMPLES[name]))
    phone, shown = opened(given), set()
    phone.press("Settings")
    for section in phone.card("sections").get_by_role("button").all_inner_texts()[:-1]:
        phone.press(section)
        phone.does_not_see("Asking the tracker")
        shown |= set(
            phone.page.locator(".setting").evaluate_all("x => x.map(y => y.dataset.place)")
        )
        phone.press("‹ All settings")
    has_own_form = ("site.latitude", "site.longitude", "heliostat.target_")
    assert {key for key in given if not key.startswith(has_own_form)} <= shown


@pytest.mark.accept
def test_a_site_is_taken_as_maps_give_it(opened):
    phone = opened()
    phone.press("Settings", "Site")
    for typed, site in {
        "https://www.google.com/maps/place/X/@1.5,2.5,17z/data=!8m2!3d-33.86!4d151.2": (
            -33.86,
            151.2,
        ),
        "https://www.openstreetmap.org/#map=17/48.858/2.294": (48.858, 2.294),
        "https://maps.apple.com/?ll=37.33%2C-122.01&q=Here": (37.33, -122.01),
        "52,37; 4,89": (52.37, 4.89),
        "(33.43° N, 112.5° W)": (33.43, -112.5),
    }.items():
        phone.type("Latitude and longitude", typed)
        phone.do("Set the site")
        report = phone.site.ask("tracker.status().report()")
        assert (report["latitude"], report["longitude"], report["unsaved"]) == (*site, False)
        assert ("need a minus sign" in phone.text()) == (site[1] > 0)
    for typed, words in {"https://maps.app.goo.gl/x": "no latitude", "112, 33": "swapped"}.items():
        phone.type("Latitude and longitude", typed)
        phone.do("Set the site")
        phone.sees(words, "section")


def test_set_up_questions_a_far_site_and_names_the_checks_left_undone(opened):
    phone = opened(PANEL, start=False, told=NO_SITE)
    phone.type("Latitude and longitude", "33.43, 112")
    phone.do("Set the site")
    phone.sees(re.compile("step 1 of .*need a minus sign"), "step")
    phone.type("Latitude and longitude", "33.43, -112")
    phone.do("Set the site")
    phone.press("Skip this step", re.compile("Start$"), "Start tracking")
    phone.agree("Not yet checked: Emergency stop; The motor's direction; Anemometer.")
    phone.wait(120)
    phone.shows_state("Tracking")


def test_it_is_worked_by_keyboard(opened):
    phone = opened(build("polar", "south"))
    keys = phone.page.keyboard
    expect(phone.button("Park")).to_be_enabled()
    phone.button("Stop").focus()
    keys.press("Enter")
    phone.shows_state("Stopped")
    while phone.page.evaluate("document.activeElement.textContent") != "Track":
        keys.press("Tab")
    for answer, order in (["Escape"], "stop"), (["Tab", "Enter"], "track"):
        keys.press("Enter")
        expect(phone.button("Cancel")).to_be_focused()
        for key in answer:
            keys.press(key)
        phone.settle()
        expect(phone.button("Track")).to_be_focused()
        assert phone.site.ask("tracker.mode") == order
