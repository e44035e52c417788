"""What the owner may expect by now, from what was typed and answered and what the world did.

Where a cut or a full disk leaves the outcome open, the ledger keeps every possibility. A move
is explained if any of them explains it, and a stow is owed only if all of them ask for it.
"""

import math

from host_tests.two_events.judge.installations import HOLD_OFF_S
from host_tests.two_events.judge.knowledge import (
    SEARCH_FAULTS,
    SWITCH_FAULTS,
    Knowledge,
    sensors_of,
)
from host_tests.two_events.judge.looks import Spell
from host_tests.two_events.judge.settings import GEOMETRY, Settings
from host_tests.two_events.scenes import OWNERS_FILE, STORM_M_S

# Orders. Under HELD a person has stopped or parked the mount. Under MANUAL it stays where it
# was sent or left, but wind may take it.
NEW, TRACK, STOW, MANUAL, HELD = "new", "track", "stow", "manual", "held"
WIND_MAY_MOVE = {TRACK, STOW, MANUAL}
ORDERS_OF_MODE = {
    "new": {NEW},
    "track": {TRACK},
    "stow": {STOW},
    "stop": {MANUAL, HELD},
    "park": {HELD},
}

_GUST_SEEN_S = 12
_CONTACT_SEEN_S = 6
_DISK_RETRY_S = 70
_MOVE_OVER_S = 10
_BATTERY_SEEN_S = 65
_LONG_RESTS = ("night", "stowed", "parked", "stopped", "manual")
_LONG_REST_S = 10
# A storm shakes each reading of a tilt sensor by 10 degrees, and a mean of six seconds by 1.3. The
# tolerance is this much wider in a storm, and for this long after it.
_SHAKEN_DEG = 3
_SHAKEN_S = 60


class Kept:
    """The values that something may have `now`, and those that a restart may bring back."""

    def __init__(self, value):
        self.now, self.stored, self.changed_s = {value}, {value}, -math.inf

    def become(self, values, now_s):
        if values != self.now:
            self.now, self.changed_s = set(values), now_s
        self.stored |= values

    def written(self):
        self.stored = set(self.now)

    def restart(self, now_s):
        self.now, self.changed_s = set(self.stored), now_s


class Ledger:
    def __init__(self, world, installation):
        self._world = world
        self.settings = Settings(world, installation)
        self._tolerance_deg = installation.tolerance_deg
        self.retries = world.settings["faults.retry"]
        self.axes = [
            Knowledge(motor, sensor, self._tolerance_deg, self.retries)
            for motor, sensor in zip(world.motors, sensors_of(world), strict=True)
        ]
        self.snow = Kept(False)
        """Whether the order to stow, if that stands, is for snow."""
        self.button_s = self._battery_s = -math.inf
        self._flat = Spell()
        self.order, self.emergency, self.hold_off = Kept(TRACK), Kept(False), Kept(False)
        self.typing = None
        """While a command runs: the orders that it may give."""
        self.typing_geometry = False
        """Whether that command changes an axis's geometry, which may show before it answers."""
        self.shut_down = self.move_ordered = self.storm_possible = self.storm_certain = False
        self.misled = False
        """Whether the tracker may have learnt its model from false sightings."""
        self.marks_set_aside = False
        self.jogged_deg = 0.0
        self.goal = None
        self.causes = set()
        """The faults for which there has been a cause."""
        self.event_s = self.setting_s = self.disk_bad_s = -math.inf
        self._shaken_s = -math.inf
        self._move_s = self._wind_s = self._contact_s = self._gust_s = -math.inf
        self._blowing, self._contact, self._resting = Spell(), Spell(), Spell()
        self._proof_stands = self._settings_noted = self._disk_was_bad = False
        self._last = None

    @property
    def now_s(self):
        return self._world.timeline.now_s

    @property
    def tolerance_deg(self):
        return self._tolerance_deg + _SHAKEN_DEG * (self.now_s - self._shaken_s < _SHAKEN_S)

    @property
    def orders(self):
        return self.order.now | self.typing if self.typing else self.order.now

    @property
    def disk_sound(self):
        return self.now_s - self.disk_bad_s > _DISK_RETRY_S

    def position_true(self):
        return all(self.settings.true_of(n) and not x.astray for n, x in enumerate(self.axes))

    def clock_true(self):
        return abs(self._world.rtc.error_s) < 10

    def give(self, orders, moves=False):
        self.order.become(orders, self.now_s)
        self.move_ordered, self._move_s, self.goal = moves, self.now_s, None

    def stow_goals_deg(self, index):
        """The angles at which this axis may rightly stow now. With None, any will do."""
        snow = {False} if self.storm_certain else self.snow.now
        if self.storm_possible or self.orders != {STOW}:
            snow = snow | {False}
        return {(self.settings.snow_deg if x else self.settings.stow_deg)(index) for x in snow}

    def make_wait(self):
        """Only a person's next order, or the wind, may move it now."""
        self.give({MANUAL if order == TRACK else order for order in self.order.now})

    def may_wait(self):
        if TRACK in self.order.now:
            self.order.become(self.order.now | {MANUAL}, self.now_s)

    def change_setting(self, key, value):
        changed = self.settings.change(key, value)
        if key.endswith(GEOMETRY) and not self.settings.usable:
            # The board runs on its defaults, which the owner does not know.
            self.may_have_changed([key])
        elif changed:
            self.setting_s, self.goal = self.now_s, None
            if key.endswith(GEOMETRY):
                self._new_geometry([key], surely=True)
                self.make_wait()

    def may_have_changed(self, keys):
        """A command that changes these settings has ended without an answer."""
        self._new_geometry(keys, surely=False)
        self.may_wait()

    def see(self, look):
        """Bring everything up to date."""
        files = self._world.files
        if files.broken or OWNERS_FILE in files.contents or "storage-corrupt" == look.fault:
            self.disk_bad_s = look.time_s
            self._order_finds_no_room()
        rtc = self._world.rtc
        nowhere_to_write = files.broken and (rtc.silent or not rtc.has_memory)
        may_crash = bool(self.causes & _CRASHES)
        for index, axis in enumerate(self.axes):
            axis.starved = self._world.battery.ohms > 1
            axis.see(look, look.axes[index], self.settings.true_of(index), may_crash)
            axis.moved_unrecorded |= bool(look.axes[index].driven_deg) and nowhere_to_write
            if axis.suspect:
                self.causes.update(SWITCH_FAULTS)
        if look.powered:
            self._see_stop_button(look)
            self._see_weather(look)
            self._see_buttons(look)
            self._see_progress(look)
        self._last = look

    def lose_power(self, foreseen):
        """The processor has stopped. After an unforeseen cut the last look is out of date."""
        if not (foreseen and self._proof_stands):
            for axis in self.axes:
                axis.doubt = True
        for axis in self.axes if not foreseen else ():
            driven = self.now_s - axis.driven_s < self.settings.braking_s
            axis.guessed |= self.retries and driven and axis.switch_broken(self.now_s)
            if not self.retries and (axis.sensor_dead or (axis.suspect and driven)):
                # It may have been holding the axis for a fault that no look has shown yet.
                axis.held = True
                self.may_wait()
        self._proof_stands = self.storm_certain = False
        self._disk_was_bad = not self.disk_sound
        settled = self.now_s - self.setting_s > self.settings.braking_s
        self._settings_noted = foreseen and settled and self.disk_sound
        if self.typing:
            self.order.stored |= self.typing
        self.typing, self.shut_down, self.move_ordered, self.goal = None, False, False, None
        self._blowing.end(), self._contact.end(), self._resting.end(), self._flat.end()

    def restart(self, records_lost):
        now_s = self.now_s
        if self._disk_was_bad:
            self._order_finds_no_room()
        if records_lost:
            self.order.stored.add(NEW)
            self.emergency.stored.add(False), self.hold_off.stored.add(False)
        for kept in (self.order, self.emergency, self.hold_off, self.snow):
            kept.restart(now_s)
        if self.storm_possible and self._battery_s > -math.inf:
            self._battery_s = now_s
        self._wind_s = now_s if True in self.hold_off.now else -math.inf
        self._gust_s = now_s if self.hold_off.now == {True} else -math.inf
        for axis in self.axes:
            axis.restart(records_lost or self._world.rtc.silent, self._settings_noted)
        self._take_up_stored_settings()
        self.event_s = now_s

    def _order_finds_no_room(self):
        """A stop or a bar is then kept by removing the stored order, which leaves NEW."""
        if HELD in self.order.stored or any(axis.held for axis in self.axes):
            self.order.stored.add(NEW)

    def _take_up_stored_settings(self):
        was_usable = self.settings.usable
        lost = self.settings.restart()
        if not self.settings.usable and self._world.settings["axis1.drive"] != "step-dir":
            self.causes.add("driver-fault")  # The defaults are for steppers.
        if not (was_usable and self.settings.usable):
            self.may_have_changed([f"axis{number}.gear_ratio" for number in (1, 2)])
        elif lost:
            self._new_geometry(lost, surely=self._settings_noted and NEW not in self.order.now)
            self.may_wait()
            if self._settings_noted:
                self.order.now.discard(TRACK)
        self.may_lose_limits(lost)

    def may_lose_limits(self, lost):
        """A limit that is lost may have stood between the axis and its stow position."""
        for index, axis in enumerate(self.axes):
            goal_deg, prefix = self.settings.stow_deg(index), f"axis{index + 1}."
            lowest_deg = lost.get(prefix + "min_deg", -math.inf)
            if goal_deg is not None:
                axis.held |= not lowest_deg <= goal_deg <= lost.get(prefix + "max_deg", math.inf)

    def _new_geometry(self, keys, surely):
        for number, axis in enumerate(self.axes, 1):
            if any(f"axis{number}.{name}" in keys for name in GEOMETRY):
                axis.held = self.marks_set_aside = True
                axis.barred |= surely
                for other in self.axes:
                    other.doubt = True

    def _see_stop_button(self, look):
        if self._world.emergency_stop.pressed:
            self.emergency.become({True}, look.time_s)
            self.order.become(self.order.now | {HELD}, look.time_s)
            self.causes.add("emergency-stop")
            self.move_ordered, self.goal = False, None

    def _see_weather(self, look):
        now_s, world = look.time_s, self._world
        blowing, contact = world.anemometer.speed_m_s == STORM_M_S, world.stow_contact.active
        if blowing:
            self._wind_s = now_s
            self._shaken_s = now_s if "tilt" in world.feedbacks else -math.inf
        if contact:
            self._contact_s = now_s
        watching = self.settings.usable and not self.shut_down
        if self._blowing.lasted_s(blowing and watching, now_s) > _GUST_SEEN_S:
            self._gust_s = now_s
        surely = now_s - self._gust_s < HOLD_OFF_S - _GUST_SEEN_S
        maybe = now_s - self._wind_s < HOLD_OFF_S + _GUST_SEEN_S
        self.hold_off.become({True} if surely else {maybe, False}, now_s)
        self.storm_certain = self._contact.lasted_s(contact, now_s) > _CONTACT_SEEN_S or surely
        self.storm_possible = maybe or now_s - self._contact_s < _CONTACT_SEEN_S
        self._see_battery(look, watching)
        if self.storm_possible:
            self.goal = None
            if MANUAL in self.orders:
                self.order.become(self.order.now | {STOW}, now_s)

    def _see_battery(self, look, watching):
        """A battery is judged only between slews, so each change may wait for one to end."""
        now_s, settings = look.time_s, self._world.settings
        flat = (
            settings["battery.enabled"] and self._world.battery.volts < settings["battery.low_v"]
        )
        for axis, own in zip(self.axes, look.axes, strict=True):
            if flat and own.driven_deg:
                axis.run_on_a_flat_battery()
        slewing = any(axis.fast for axis in look.axes)
        lingers = now_s - self._battery_s < _BATTERY_SEEN_S
        if flat or (lingers and (slewing or look.state in ("slewing", "homing"))):
            self._battery_s = now_s
        self.storm_possible |= flat or lingers
        self.storm_certain |= self._flat.lasted_s(flat and watching, now_s) > (
            _BATTERY_SEEN_S + 2 * self.settings.longest_move_s
        )

    def _see_buttons(self, look):
        """While a button is closed, it may be a stop, a move, or a stuck one that ends a stop."""
        pairs = [[button.read() for button in pair] for pair in self._world.buttons]
        if self._world.settings["buttons.enabled"] and any(map(any, pairs)):
            orders = {HELD, MANUAL} if self.order.now & WIND_MAY_MOVE else {HELD}
            self.order.become(self.order.now | orders, look.time_s)
            self.button_s, self.event_s, self.goal = look.time_s, look.time_s, None
            for axis in self.axes:
                axis.barred, axis.blind = False, axis.blind or axis.doubt

    def _see_progress(self, look):
        now_s, world = look.time_s, self._world
        if self._last and look.fault != self._last.fault:
            self.event_s, self.goal = now_s, None
        failed = look.fault in SEARCH_FAULTS or any(x.hides_a_fault(look) for x in self.axes)
        if (failed and not self.retries) or look.fault == "feedback-reversed":
            self.may_wait()
        # An actuator may be running into its own end switch.
        if look.driven or world.moving():
            self._move_s = now_s
        self.move_ordered &= now_s - self._move_s < _MOVE_OVER_S
        if world.settings["sensor.type"] != "none":
            self.misled |= not (
                self.position_true() and self.clock_true() and self.settings.aim_is_true()
            )
        quiet = now_s - self.event_s > self.settings.braking_s and self.typing is None
        if quiet:
            self._take_its_word(look)
            for axis in self.axes:
                axis.uncalibrated &= look.state not in ("tracking", "waiting", "night")
        if self.disk_sound and self.typing is None:
            for kept in (self.order, self.emergency, self.hold_off, self.snow):
                if quiet and now_s - kept.changed_s > self.settings.braking_s:
                    kept.written()
        self._proof_stands = self._position_is_recorded(look) and quiet
        for axis in self.axes if self._proof_stands and self.disk_sound else ():
            axis.moved_unrecorded = False

    def _take_its_word(self, look):
        """Where more than one outcome was allowed, go by the one that the tracker shows."""
        self.order.now = self.order.now & ORDERS_OF_MODE[look.mode] or self.order.now
        if len(self.emergency.now) > 1:
            self.emergency.now = {look.fault == "emergency-stop"}

    def _position_is_recorded(self, look):
        """Whether faults.md promises that the position would outlive a cut at this moment."""
        now_s = look.time_s
        if self._world.rtc.has_memory:
            steady = look.state in (*_LONG_RESTS, "tracking", "waiting", "fault")
            steady &= not any(axis.fast for axis in look.axes)
            place_kept = "clock-missing" not in self.causes
        else:
            steady, place_kept = look.state in _LONG_RESTS and not look.driven, self.disk_sound
        return self._resting.lasted_s(steady, now_s) > _LONG_REST_S and place_kept


_CRASHES = {"emergency-stop", "driver-fault", "internal-error", *SWITCH_FAULTS}
