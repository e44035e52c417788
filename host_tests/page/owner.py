"""An owner who has only the page, and eyes for the mount, and who does what the page says."""

import math
import re
import time

import numpy as np
from playwright.sync_api import expect

from sunaxis_tools.world.geometry import direction
from sunaxis_tools.world.sensor import offset_deg

_BEARINGS_DEG = {"north": 0, "east": 90, "south": 180, "west": 270}
_ZONE_S, _DAY_S, _JUST_PASSED_S = -7 * 3600, 86400, 900
_REFUSED = re.compile(r"No mark: .*Come back at (\d\d):(\d\d)")
_UP = np.array([0, 0, 1.0])
# Taps the sizes of step and the arrows, as quickly as it can.
_TAP_OUT = """(moves) => {
  const buttons = () => [...document.querySelectorAll("main button")];
  const tap = (name) => buttons().find((each) => each.textContent === name).click();
  const sizes = buttons().map((each) => each.textContent).filter((x) => /^[\\d.]+°$/.test(x));
  let taps = 0;
  for (let [way, leftDeg] of moves) {
    for (const size of sizes) {
      const stepDeg = parseFloat(size);
      tap(size);
      const isFinest = size === sizes[sizes.length - 1];
      for (; leftDeg > (isFinest ? 0.6 : 1) * stepDeg; leftDeg -= stepDeg) {
        tap(way);
        taps++;
      }
    }
  }
  return taps;
}"""


class Owner:
    """Reads a heading, does as it says, and reads again, so a lost request costs only a turn."""

    def __init__(self, phone):
        self.phone, self.site, self.world = phone, phone.site, phone.site.world
        self.marks = 0

    def set_up(self):
        """From a new installation to tracking."""
        steps = {
            "Site": self.give_site,
            "Time": lambda: self.press("Take the time from this phone"),
            "Emergency stop": self._try_emergency_stop,
            "switch": self._try_switch,
            "direction": self._try_motor,
            "Position": self.give_position,
            "Anemometer": self._spin_cups,
            "Start": lambda: self.press("Start tracking"),
        }
        self.phone.sees("Set-up, step")
        for _ in range(60):
            if not self.phone.card("step").count():
                return
            self._title = self.phone.card("step").locator("h2").inner_text().splitlines()[-1]
            next(step for ending, step in steps.items() if self._title.endswith(ending))()
        raise AssertionError(self.phone.text())

    def calibrate(self, first_miss_deg=0.0, after_a_save=lambda: None):
        """Until the guide says that it is done. The first mark may be made badly."""
        self.phone.press("Calibrate")
        for _ in range(120):
            self.phone.sees(" so far.", "guide")
            words = self.phone.text("guide")
            title = words.splitlines()[1]
            if title == "Calibrated":
                return
            if later := re.search(r"Come back at (\d\d):(\d\d)", words):
                self._come_back(3600 * int(later[1]) + 60 * int(later[2]))
            elif title.startswith("Make mark") or title == "Check the marks":
                self._mark(first_miss_deg * (not self.marks))
            elif title == "Wait" or "on its way" in words:
                self.phone.wait(120)
                time.sleep(0.3)
            else:
                self.phone.card("guide").locator(".primary").click()
                self._finish()
                if title.startswith("Save"):
                    after_a_save()
        raise AssertionError(self.phone.text())

    def teach(self):
        self.phone.wait(0)
        self.centre(target=self.world.mount.target)
        self.press("Teach this target")

    def give_position(self):
        with self.site.paused():
            angles_deg = self.world.axis_angles_deg()
        for number, angle_deg in enumerate(angles_deg, 1):
            self.phone.type(f"Axis {number}, in degrees", round(angle_deg))
        self.press("Set the position")

    def centre(self, miss_deg=0.0, target=None):
        """Jog until the shadow is centred, or the spot on the target. False at a limit."""
        for _ in range(6):
            expect(self.phone.button("Mark")).to_be_visible()
            self.phone.page.locator(".pad .left[aria-disabled=false]").wait_for()
            if not self.phone.page.evaluate(_TAP_OUT, self._moves(miss_deg, target)):
                break
            self._finish()
            if "make the mark later" in self.phone.text("centre"):
                return False
        return True

    def _moves(self, miss_deg, target):
        """The arrows that are needed, by their names, each with its distance."""
        with self.site.paused():
            wanted, pose = np.array(self.world.sky.sun()), self.world.pose()
        if target:
            wanted += direction(*target)
        offsets_deg = offset_deg((wanted / np.linalg.norm(wanted)).tolist(), pose)
        offsets_deg = [offsets_deg[0] + miss_deg, offsets_deg[1]][: len(self.world.axes)]
        ways = [("Left", "Right"), ("Down", "Up")]
        if self.world.mount.kind not in ("alt-az", "vertical-axis"):
            # The world's right is that of someone who looks along the axis to its lower end.
            is_south = self._facing_deg() == 180
            ways = [("East", "West"), ("South", "North")]
            ways = [pair if is_south else pair[::-1] for pair in ways]
        return [(ways[index][x > 0], abs(x)) for index, x in enumerate(offsets_deg)]

    def _facing_deg(self):
        settings = self.world.settings
        given = settings["mount.axis_azimuth_deg"]
        return 180 * (settings["site.latitude"] >= 0) if given is None else given

    def _mark(self, miss_deg):
        has_target = self.world.mount.target and "it faces the sun" not in self.phone.text("teach")
        if not self.centre(miss_deg, has_target and self.world.mount.target):
            self.phone.wait(1800)
        elif self.phone.button("Mark").is_enabled():
            self.press("Mark")
            if refusal := _REFUSED.search(self.phone.text("centre")):
                self._come_back(3600 * int(refusal[1]) + 60 * int(refusal[2]))
            else:
                self.marks += 1
        else:
            self.phone.wait(60)

    def _come_back(self, day_s):
        """A time that has only just passed is not meant for tomorrow."""
        now_s = self.world.timeline.unix + _ZONE_S
        wait_s = (day_s - now_s + _JUST_PASSED_S) % _DAY_S - _JUST_PASSED_S
        with self.site.paused() as bench:
            bench.run(max(wait_s, 0) + 60)
        with self.phone.page.expect_response("**/guide"):
            self.phone.wait(0)
        time.sleep(0.05)

    def press(self, name, within=None):
        self.phone.press(name, within=within)
        self._finish()

    def _finish(self):
        """Agree to whatever the page asks, until it is done."""
        self.phone.settle()
        while (yes := self.phone.page.locator("[role=alertdialog] .primary")).count():
            yes.click()
            self.phone.settle()

    def _step_ends(self):
        expect(self.phone.card("step").locator("h2")).not_to_contain_text(self._title)

    def give_site(self):
        latitude, longitude = (self.world.settings[f"site.{x}"] for x in ("latitude", "longitude"))
        self.phone.type("Latitude and longitude", f"{latitude}, {longitude}")
        self.press("Set the site")
        if self.phone.button("The site is right").count():
            self.press("The site is right")

    def _try_emergency_stop(self):
        self.phone.press("Begin the check")
        for _ in range(100):
            if self.site.ask("tracker.mode") == "stop" and self.site.relay.count("test_stop"):
                break
            time.sleep(0.02)
        time.sleep(0.5 + 2 * self.site.relay.delay_s)
        if "Press the emergency stop now" in self.phone.text("step"):
            for pressed in (True, False):
                with self.site.paused() as bench:
                    self.world.emergency_stop.pressed = pressed
                    bench.run(0.5)
        self._finish()

    def _try_switch(self):
        number, kind = re.match(r"Axis (\d)'s (\w+)", self._title).groups()
        axis = self.world.axes[int(number) - 1]
        self.phone.press("Begin the check")
        is_closed = "It reads closed" in self.phone.text("step")
        setattr(axis, f"{kind}_stuck", not is_closed)
        if not is_closed:
            self.phone.sees("Let go")
            setattr(axis, f"{kind}_stuck", False)
        self._step_ends()
        setattr(axis, f"{kind}_stuck", None)

    def _spin_cups(self):
        self.phone.press("Begin the check")
        with self.site.paused() as bench:
            self.world.anemometer.speed_m_s = 2
            bench.run(3)
            self.world.anemometer.speed_m_s = None
        self._step_ends()

    def _try_motor(self):
        before = self._pose()
        self.phone.card("step").locator(".primary").click()
        self._finish()
        if asked := re.search(r"Did its face turn (.*)\?", self.phone.text("step")):
            if "servo" in self.world.settings["axis1.drive"]:
                before = self._pose()  # The jump hid the first turn.
                self.press("Show me again")
                asked = re.search(r"Did its face turn (.*)\?", self.phone.text("step"))
            along_deg = self._turned_deg(asked[1], before, self._pose()) if asked else None
            if along_deg is not None:
                is_still = abs(along_deg) < 0.02
                self.press(
                    "It did not move" if is_still else "Yes" if along_deg > 0 else "The other way"
                )

    def _pose(self):
        with self.site.paused():
            return np.array(self.world.pose())

    def _turned_deg(self, words, before, after):
        """How far the face has moved in the way that these words name."""
        latitude = self.world.settings["site.latitude"]
        pole = direction(180 * (latitude < 0), abs(latitude))
        (before, right_before, _), (after, right_after, _) = before, after
        if "clockwise" in words:
            viewer = _UP if "above" in words else pole
            along = np.cross(right_before, right_after) @ viewer * (1 if "anti" in words else -1)
        elif "raised end" in words:
            along = (after - before) @ pole * (1 if "towards" in words else -1)
        elif words in ("up", "down"):
            along = (after - before) @ _UP * (1 if words == "up" else -1)
        else:
            along = (after - before) @ direction(_BEARINGS_DEG[words.split()[-1]], 0)
        return math.degrees(along)
