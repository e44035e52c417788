"""Each fault and warning of the firmware's tables is brought about, and the page is obeyed.

A scene sets up its trouble and yields. It goes on when the page shows the trouble, mends what a
page cannot, and presses what the page offers.
"""

import re

import pytest
from playwright.sync_api import expect

from host_tests.campaigns.worlds import HOUR_S, SENSOR, centre_shadow
from host_tests.control.rigs import SWITCHLESS
from host_tests.drives.builds import BUILDS
from host_tests.page.owner import Owner
from host_tests.page.sites import BoardSite, Site
from host_tests.page.test_journeys import EXAMPLES, NO_SITE
from sunaxis.control.faults import FAULTS
from sunaxis.control.warnings import WARNINGS
from sunaxis.settings import stored
from sunaxis.storage.records import Records
from sunaxis_tools import config

PANEL = config.read(EXAMPLES["pv-actuator"])
WAITS = {"faults.retry": False}
ENCODED = {"axis1.feedback": "as5600", "axis1.min_deg": -130, "axis1.max_deg": 130}
NEEDS_CABLE = "it needs the cable"
IN_CI = ("clock-jump", "emergency-stop", "storage-corrupt", "motor-stalled")
SCENES = {}


def scene(name, given=None, **options):
    def register(function):
        SCENES[name] = function, given, options
        return function

    return register


def change(phone, part, **knobs):
    with phone.site.paused():
        for knob, value in knobs.items():
            setattr(part, knob, value)


def power_cycle(phone, running_s=0):
    with phone.site.paused() as bench:
        bench.cut_power(5)
        bench.run(running_s)


def obey(phone, name, within=None):
    """Press, and again if the link has lost it."""
    for _ in range(8):
        count = len(phone.site.relay.posted)
        Owner(phone).press(name, within)
        is_lost = any(words in phone.text() for words in ("No answer", "Not sent"))
        if len(phone.site.relay.posted) > count and not is_lost:
            return
        phone.wait(0)
        if not phone.button(name, within).count():
            return


def reset_and_track(phone, name):
    phone.wait(0)
    if phone.card(name).count():
        obey(phone, re.compile("Reset|Try again now"), name)
    obey(phone, "Track")


@scene("clock-unset")
def _(phone, world):
    change(phone, world.rtc, unset=True)
    power_cycle(phone)
    yield
    obey(phone, "Take the time from this phone")


@scene("clock-missing")
def _(phone, world):
    change(phone, world.rtc, silent=True)
    power_cycle(phone)
    yield
    change(phone, world.rtc, silent=False)


@scene("clock-jump")
def _(phone, world):
    with phone.site.paused():
        world.rtc.jump(-86400)
    power_cycle(phone)
    yield
    phone.sees("Tracker19 Mar 2027", "clock-jump")
    phone.sees("This phone20 Mar 2027", "clock-jump")
    expect(phone.button("Take the time from this phone")).to_be_in_viewport(ratio=1)
    obey(phone, "Take the time from this phone")


@scene("site-unset", told=NO_SITE)
def _(phone, world):
    yield
    phone.type("Latitude and longitude", "33°25'48\"N 112°00'00\"W")
    obey(phone, "Set the site")


@scene("position-unknown", SWITCHLESS, start=False)
def _(phone, world):
    phone.site.post("track")
    phone.sees("Set-up, step")
    phone.press("History")
    yield
    Owner(phone).give_position()
    phone.press("Now")
    obey(phone, "Track")


def stuck_switch(name, level):
    @scene(name, WAITS, prepare=lambda world: setattr(world.axes[1], "home_stuck", level))
    def _(phone, world):
        yield
        phone.sees("axis 2", name)
        change(phone, world.axes[1], home_stuck=None)
        obey(phone, "Stop and check")
        Owner(phone).set_up()


stuck_switch("switch-not-reached", False)
stuck_switch("switch-not-released", True)


@scene("limit-hit", WAITS)
def _(phone, world):
    with phone.site.paused() as bench:
        world.axes[1].slip(-10)
        bench.console.goto(120, 0)
    yield
    reset_and_track(phone, "limit-hit")


@scene("emergency-stop", {"safety.emergency_stop": True})
def _(phone, world):
    change(phone, world.emergency_stop, pressed=True)
    yield
    expect(phone.card("emergency-stop").get_by_role("button")).to_have_count(0)
    yield NEEDS_CABLE


@scene("storage-full")
def _(phone, world):
    change(phone, world.files, capacity_bytes=0)
    phone.site.post("track")
    yield
    yield NEEDS_CABLE


@scene("storage-corrupt")
def _(phone, world):
    damaged = {"calibration.json": b"\xff" * 40, "calibration.bak": b""}
    world.files.contents.update(damaged)
    power_cycle(phone)
    yield
    phone.press("Give up the damaged calibration record")
    phone.sees("for good? The mount may then start to move.")
    phone.do("Cancel")
    assert damaged.items() <= world.files.contents.items()
    obey(phone, "Give up the damaged calibration record")


@scene("settings-invalid")
def _(phone, world):
    with phone.site.paused():
        records = Records(world.files)
        stored.save(records, stored.load(records)[0], {"axis2.gear_ratio": -1})
    power_cycle(phone)
    yield
    phone.sees("“Gear ratio” of axis 2 is -1", "settings-invalid")
    phone.press("Open the settings")
    phone.type("Gear ratio", 100)
    obey(phone, "Apply")
    obey(phone, "Save")
    power_cycle(phone)


@scene("boot-loop")
def _(phone, world):
    with phone.site.paused() as bench:
        for _ in range(7):
            bench.cut_power(5), bench.run(8)
    yield
    obey(phone, re.compile("Reset|Try again now"))


@scene("internal-error")
def _(phone, world):
    phone.site.ask("setattr(tracker.aim, 'update', None)")
    yield
    phone.site.ask("delattr(tracker.aim, 'update')")
    reset_and_track(phone, "internal-error")


@scene("driver-fault")
def _(phone, world):
    change(phone, world.motors[0], faulty=True)
    yield
    change(phone, world.motors[0], faulty=False)


@scene("motor-stalled", PANEL | WAITS)
def _(phone, world):
    change(phone, world.axes[0], stalled=True)
    yield
    phone.sees("axis 1", "motor-stalled")
    change(phone, world.axes[0], stalled=False)
    obey(phone, "Reset")
    phone.sees("Axis 1 has been held since a fault")
    obey(phone, "Track")


@scene("motor-runaway", BUILDS["pulses"] | WAITS)
def _(phone, world):
    with phone.site.paused():
        world.motors[0].gearmotor.weld(1)
    yield
    with phone.site.paused():
        world.motors[0].gearmotor.weld(0)
    reset_and_track(phone, "motor-runaway")


@scene("feedback-reversed", BUILDS["slewing"] | WAITS)
def _(phone, world):
    change(phone, world.motors[0].gearmotor, feedback_reversed=True)
    power_cycle(phone)
    yield
    change(phone, world.motors[0].gearmotor, feedback_reversed=False)
    reset_and_track(phone, "feedback-reversed")


@scene("feedback-lost", BUILDS["potentiometer"] | WAITS)
def _(phone, world):
    change(phone, world.motors[0].gearmotor, feedback_dead=True)
    yield
    change(phone, world.motors[0].gearmotor, feedback_dead=False)
    reset_and_track(phone, "feedback-lost")


@scene("not-stowed", PANEL)
def _(phone, world):
    phone.site.post("stop")
    change(phone, world.anemometer, speed_m_s=25)
    yield
    obey(phone, "Stow it now")
    change(phone, world.anemometer, speed_m_s=1)
    phone.wait(120)
    phone.shows_state("Stowed")
    obey(phone, "Track")


@scene("anemometer-silent", PANEL)
def _(phone, world):
    phone.wait(48 * HOUR_S)
    yield
    change(phone, world.anemometer, speed_m_s=3)


@scene("battery-low", PANEL | {"battery.enabled": True})
def _(phone, world):
    change(phone, world.battery, volts=11.2)
    yield
    phone.sees("because of a low battery")
    change(phone, world.battery, volts=13.0)


@scene("battery-unknown", PANEL | {"battery.enabled": True})
def _(phone, world):
    change(phone, world.battery, wire_cut=True)
    yield
    change(phone, world.battery, wire_cut=False)


@scene("button-stuck", PANEL | {"buttons.enabled": True})
def _(phone, world):
    change(phone, world.buttons[0][1], stuck=True)
    yield
    change(phone, world.buttons[0][1], stuck=False)
    obey(phone, "Track")


@scene("count-drifts", PANEL)
def _(phone, world):
    change(phone, world.motors[0], false_pulse_chance=0.3)
    power_cycle(phone, 11 * HOUR_S)
    yield
    change(phone, world.motors[0], false_pulse_chance=0)
    phone.wait(18 * HOUR_S)
    if phone.card("count-drifts").count():
        obey(phone, "Home it now", "count-drifts")


@scene("end-short", PANEL)
def _(phone, world):
    change(phone, world.axes[0], drift_deg=(-90, 46))
    phone.wait(8 * HOUR_S)
    yield
    change(phone, world.axes[0], drift_deg=None)
    obey(phone, "Home it now", "end-short")
    phone.wait(40 * HOUR_S)


@scene("error-unknown")
def _(phone, world):
    with phone.site.paused() as bench:
        for _ in range(4):
            bench.run(1.5 * HOUR_S)
            centre_shadow(bench)
            bench.console.mark()
        bench.console.fit(), bench.console.save()
        bench.console.set_time(round(world.timeline.unix) + 900)
    yield
    obey(phone, "Take the time from this phone", "error-unknown")


@scene("sensor-lost-sun", SENSOR)
def _(phone, world):
    phone.wait(HOUR_S)
    world.sensor.respond = lambda *_: [0.006] * 4
    phone.wait(2.5 * HOUR_S)
    yield
    world.sensor.respond = None


@scene("position-sensor-failed", ENCODED)
def _(phone, world):
    change(phone, world.encoders[0], silent=True)
    yield
    change(phone, world.encoders[0], silent=False)


def bad_magnet(state):
    @scene(f"magnet-{state}", ENCODED)
    def _(phone, world):
        change(phone, world.encoders[0], magnet=state)
        yield
        change(phone, world.encoders[0], magnet="good")


bad_magnet("weak")
bad_magnet("missing")


@scene("user-code-failed")
def _(phone, world):
    # The bench has no /user.py, so this stands in for the driver that runs it.
    phone.site.ask("tracker.journal.warn('user-code-failed', True, 'line 3')")
    yield
    yield NEEDS_CABLE


def pass_time_until(phone, expression):
    for seconds in (0, 5, 10, 30, 60, 120, *[300] * 16):
        with phone.site.paused() as bench:
            bench.run(seconds)
        if phone.site.ask(expression):
            return phone.wait(0)
    pytest.fail(f"never: {expression}\n{phone.text()}")


def cases():
    for name in [*FAULTS, *WARNINGS]:
        mark = pytest.mark.slow if name in IN_CI else pytest.mark.accept
        yield pytest.param(name, Site, marks=mark, id=name)
        if name != "settings-invalid":  # A board then runs on the defaults, which have no Wi-Fi.
            yield pytest.param(name, BoardSite, marks=pytest.mark.accept, id=f"{name}-micropython")


@pytest.mark.parametrize(("name", "kind"), list(cases()))
def test_the_pages_remedy_ends_it_or_names_the_cable(opened, name, kind):
    function, given, options = SCENES[name]
    phone = opened(given, kind=kind, **options)
    steps = function(phone, phone.site.world)
    next(steps)
    holds = f"{name!r} in [tracker.fault] + tracker.status().report()['warnings']"
    pass_time_until(phone, holds)
    expect(phone.card(name)).to_be_visible()
    assert "See the manual" not in phone.text(name) and "tracker." not in phone.text(name)
    if next(steps, None) == NEEDS_CABLE:
        return phone.sees("needs the cable", name)
    pass_time_until(phone, f"tracker.state == 'tracking' and not {holds}")
    expect(phone.card(name)).to_have_count(0)
    phone.shows_state("Tracking")
    with phone.site.paused() as bench:
        assert bench.error_deg() < 2


@pytest.mark.slow
def test_a_fault_that_is_tried_again_says_when_and_can_be_tried_now(opened):
    phone = opened(PANEL, start_s=10 * HOUR_S)
    change(phone, phone.site.world.axes[0], stalled=True)
    phone.wait(HOUR_S)
    pass_time_until(phone, "tracker.status().report()['retry_in_s'] > 100")
    phone.sees(re.compile(r"tries again by itself in \d+ min. Press Stop before you touch"))
    change(phone, phone.site.world.axes[0], stalled=False)
    phone.do("Try again now")
    phone.wait(20)
    phone.shows_state("Tracking")


def test_every_one_has_a_scene():
    assert SCENES.keys() == {*FAULTS, *WARNINGS}
