"""Stop beats all that the page has begun, and nothing moves unasked."""

import json

import pytest
from playwright.sync_api import expect

from host_tests.net.servers import wait_for
from host_tests.net.stations import PASSWORD

pytestmark = pytest.mark.slow


def mode(phone):
    return phone.site.ask("tracker.mode")


def test_stop_cancels_a_move_that_is_not_yet_sent_or_is_on_its_way(opened):
    phone = opened()
    relay = phone.site.relay
    phone.press("Move by hand")
    for label, name in {"Park": "park", "Stow": "stow", "Up": "jog"}.items():
        for stage in ("report", name):
            held = relay.hold(stage)
            phone.press(*[label] * (3 if name == "jog" else 1))
            held.wait()
            phone.press("Stop")
            phone.sees("Stop confirmed")
            assert held.release() == (409 if stage == name else 200)
            phone.settle()
            assert relay.count(name) == (stage == name) and mode(phone) == "stop"
            phone.press("Track")
            phone.agree("This mount was stopped. Is everyone clear")
            phone.does_not_see("Stop confirmed")
    moves = [json.loads(body) for name, body in relay.posted if name not in ("stop", "about")]
    assert all(type(move["if_order"]) is int for move in moves)


def test_stop_shows_at_once_on_a_silent_link_and_is_repeated(opened):
    phone = opened()
    phone.site.relay.losing.add("stop")
    phone.press("Stop")
    assert "on its way" in phone.text()
    expect(phone.button("Track")).to_be_disabled()
    wait_for(lambda: phone.site.relay.count("stop") >= 3)
    assert mode(phone) == "track"
    phone.site.relay.losing.clear()
    phone.shows_state("Stopped")
    expect(phone.button("Track")).to_be_enabled()


def test_the_page_asks_before_it_ends_a_park_that_it_has_not_yet_shown(opened):
    phone = opened()
    phone.shows_state("Tracking")
    stale = phone.page.request.get(phone.site.relay.url + "api/status").text()
    phone.page.route("**/api/status", lambda route: route.fulfill(body=stale))
    assert phone.site.post("park") == 200
    for answer in ("Cancel", "Stop"):
        phone.press("Track")
        phone.sees("This mount was " + ("parked" if answer == "Cancel" else ""))
        expect(phone.button("Cancel")).to_be_focused()
        phone.do(answer)
        expect(phone.page.get_by_role("alertdialog")).to_have_count(0)
    assert not phone.site.relay.count("track")


def test_a_late_command_neither_ends_a_newer_order_nor_runs_once_it_is_given_up(opened):
    phone = opened()
    held = phone.site.relay.hold("track")
    phone.press("Track")
    held.wait()
    assert phone.site.post("stow") == 200
    assert held.release() == 409 and mode(phone) == "stow"
    phone.sees("someone else gave an order first")
    held = phone.site.relay.hold("park")
    phone.press("Park")
    phone.sees("No answer came")
    assert held.release() != 200 and mode(phone) == "stow"


def test_without_a_fresh_report_only_a_stow_is_sent(opened):
    phone = opened()
    phone.page.route("**/api/report", lambda route: route.abort())
    phone.press("Park")
    phone.sees("Not sent")
    phone.do("Stow")
    assert mode(phone) == "stow" and not phone.site.relay.count("park")


@pytest.mark.parametrize(
    "last_bytes",
    [[1], pytest.param(range(2, 12), marks=pytest.mark.accept)],
    ids=["same address", "ten others"],
)
def test_an_unlocked_page_stows_and_stops_whatever_others_guess(opened, last_bytes):
    phone = opened(password=None)
    for last in [*last_bytes] * 2:
        phone.site.post("about", "guess", f"127.0.0.{last}")
    phone.unlock(PASSWORD)
    expect(phone.button("Stow")).to_be_enabled()
    for label in ("Stow", "Stop"):
        statuses = [phone.site.post("about", "guess", f"127.0.0.{x}") for x in [*last_bytes] * 4]
        assert 429 in statuses
        phone.page.reload()
        expect(phone.button("Stow")).to_be_enabled()
        phone.press(label)
        wait_for(lambda: mode(phone) == label.lower())  # noqa: B023


def test_the_password_outlasts_a_blip_until_the_page_is_locked(opened):
    phone = opened(password=None)
    phone.press("Stop")
    phone.sees("Stop needs the password")
    phone.unlock("guess")
    phone.sees("password is wrong")
    expect(phone.button("Stow")).to_be_disabled()
    phone.page.route("**/api/about", lambda route: route.abort(), times=2)
    phone.unlock(PASSWORD)
    phone.sees("No answer came")
    phone.page.reload()
    phone.press("Unlocked. Lock the page")
    phone.page.reload()
    phone.sees("The password unlocks")
    assert mode(phone) == "track"


def test_the_refusal_of_a_stop_outlasts_the_pages_connecting(opened):
    phone = opened(password=None)
    phone.site.relay.losing.add("about")
    phone.page.reload()
    phone.press("Stop")
    phone.sees("Stop needs the password")
    phone.site.relay.losing.clear()
    phone.sees("It is following the sun")
    assert "Stop needs the password" in phone.page.locator("header").inner_text()


def test_without_a_password_it_only_shows(opened):
    phone = opened({"network.password": None}, password=None)
    phone.shows_state("Tracking")
    phone.press("Stop")
    expect(phone.page.locator("header")).to_contain_text("only shows")
