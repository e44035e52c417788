"""Every screen fits its width, keeps Stop in view and passes axe. Screenshots go to out/."""

import re
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

from host_tests.campaigns.worlds import HOUR_S
from host_tests.conftest import required
from host_tests.page.owner import Owner
from host_tests.page.test_journeys import EXAMPLES, NO_SITE
from sunaxis_tools import config
from sunaxis_tools.errors import UserError

AXE = Path(sys.prefix, "node/node_modules/axe-core/axe.min.js")
SERIOUS = """async () => (await axe.run({resultTypes: ["violations"]})).violations
  .filter(({impact}) => ["serious", "critical"].includes(impact))
  .map(({id, nodes}) => [id, nodes[0].html])"""
# What sticks out of the screen, and each button or figure in which a word is broken.
MISFITS = """() => {
  const isBroken = (node) => [...node.data.matchAll(/[^\\s-]+/g)].some(({0: word, index}) => {
    const range = new Range();
    range.setStart(node, index);
    range.setEnd(node, index + word.length);
    return range.getClientRects().length > 1;
  });
  return [...document.querySelectorAll("#page :not(svg *)")].filter((each) =>
    each.getBoundingClientRect().right > innerWidth + 1 ||
    (each.matches("button, button *, b, h1, dd, time") &&
      [...each.childNodes].some((node) => node.data && isBroken(node)))
  ).map((each) => each.outerHTML.slice(0, 200));
}"""
# In CI, the narrowest phone. Each is a width, and the size of the phone's text.
SCREENS = [
    pytest.param([(320, 16)], marks=pytest.mark.slow, id="narrow"),
    pytest.param(
        [(320, 16), (390, 16), (390, 24), (1280, 16)], marks=pytest.mark.accept, id="all"
    ),
]


def axe_source():
    if not AXE.exists():
        raise UserError("axe-core is not installed; `make lint` installs it")
    return AXE.read_text(encoding="utf-8")


@pytest.fixture(params=SCREENS)
def inspect(request):
    source, findings = required(axe_source), []

    def look_at(phone, name, with_axe=True):
        page, is_accept = phone.page, len(request.param) > 1
        for width, text_px in request.param:
            page.set_viewport_size({"width": width, "height": 780})
            page.evaluate(f"document.documentElement.style.fontSize = '{text_px}px'")
            page.evaluate("scrollTo(0, document.body.scrollHeight)")
            expect(phone.button("Stop")).to_be_in_viewport(ratio=1)
            findings.extend((name, width, text_px, misfit) for misfit in page.evaluate(MISFITS))
            if is_accept:
                height = max(page.evaluate("document.body.scrollHeight"), 780)
                page.set_viewport_size({"width": width, "height": height})
                phone.photograph(f"{name}-{width}{'-large' * (text_px > 16)}")
        if with_axe or is_accept:
            if not page.evaluate("'axe' in window"):
                page.evaluate(source)
            findings.extend((name, *finding) for finding in page.evaluate(SERIOUS))

    yield look_at
    assert not findings, "\n".join(map(str, findings))


def test_the_demo(opened, inspect):
    phone = opened(config.read(EXAMPLES["demo"]), demo=True, password=None)
    phone.shows_state("Tracking")
    phone.sees("Within reach")
    inspect(phone, "locked")
    phone.unlock(phone.site.given["network.password"])
    phone.press("Calibrate")
    phone.sees("Make mark 1")
    Owner(phone).centre()
    phone.press("Mark")
    phone.sees("Off by")
    inspect(phone, "calibrate")
    phone.press("Save", "Skip to then")
    phone.sees("Make mark 2")
    phone.press("Now")
    phone.sees("Within reach")
    inspect(phone, "now", False)
    phone.press("Park", "Track")
    phone.sees("Is everyone clear")
    inspect(phone, "question")


def test_a_panel_in_trouble(opened, inspect):
    phone = opened(config.read(EXAMPLES["pv-actuator"]) | {"battery.enabled": True})
    phone.wait(HOUR_S * 26)
    phone.press("Move by hand", "Clock", "Details")
    inspect(phone, "panel", False)
    phone.site.world.axes[0].stalled = True
    phone.site.world.anemometer.speed_m_s = 20
    phone.wait(60)
    phone.sees("A motor is stuck")
    inspect(phone, "fault")
    phone.site.world.axes[0].stalled = False
    phone.site.world.anemometer.speed_m_s = 0
    phone.wait(HOUR_S)
    phone.press("History")
    phone.sees("Today, so far")
    inspect(phone, "history")
    phone.press("Settings")
    inspect(phone, "sections", False)
    phone.press("Wind")
    phone.type("Stow at a gust of", 12)
    phone.do("Apply")
    phone.type("Stay stowed for", 1)
    phone.press("Apply")
    phone.sees("from 10 to")
    inspect(phone, "settings")


@pytest.mark.accept
def test_a_new_heliostat(opened, inspect):
    phone = opened(config.read(EXAMPLES["heliostat"]), start=False, start_s=0, told=NO_SITE)
    phone.sees("Latitude and longitude")
    inspect(phone, "setup")
    Owner(phone).give_site()
    phone.button(re.compile("Axis 1's direction")).click()
    phone.press("Turn it 3°")
    phone.agree()
    inspect(phone, "motor", False)
    phone.button(re.compile("Start$")).click()
    phone.press("Start tracking")
    phone.agree()
    phone.wait(10 * HOUR_S)
    phone.press("Target")
    inspect(phone, "heliostat", False)
    with phone.site.paused():
        phone.sees("No link")
        inspect(phone, "lost", False)
