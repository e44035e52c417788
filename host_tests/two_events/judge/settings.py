"""The settings in force, as a person would note them down, and whether they are true."""

import math

from pytest import approx

from host_tests.two_events.judge.installations import LATITUDE
from sunaxis.settings import stored
from sunaxis.storage import StorageError
from sunaxis.storage.records import Records
from sunaxis_tools.world.flash import Flash

GEOMETRY = ("gear_ratio", "reversed")
# Losing one of these at a restart makes the tracker wait for a person.
_GUARDED = GEOMETRY + (
    "min_deg",
    "max_deg",
    "night_deg",
    "latitude",
    "longitude",
    "target_azimuth_deg",
    "target_elevation_deg",
)
_AIM = ("site.latitude", "heliostat.target_azimuth_deg", "heliostat.target_elevation_deg")
# From an event to the first slower run: a tick, and the runs that are already queued.
_REACTION_S = 3


class Settings:
    """`usable` is false while the board runs on anything but the settings that were flashed."""

    def __init__(self, world, installation):
        self._world, self._truth = world, world.settings
        self._face_up_deg = installation.face_up_deg
        self.flashed = self.stored()[0]
        self._base = self._truth | installation.misflashed
        self.changed = {key: self._truth[key] for key in installation.misflashed}
        self.usable = True
        rates_deg_s = [self._truth[f"axis{n + 1}.max_rate_deg_s"] for n in range(len(world.axes))]
        self._slowest_deg_s, self._top_deg_s = min(rates_deg_s), max(rates_deg_s)
        self._gentlest_deg_s2 = self._truth["axis1.acceleration_deg_s2"]

    def __getitem__(self, key):
        return self.changed[key] if key in self.changed else self._base[key]

    def stored(self):
        """The flashed and the field settings that the disk holds."""
        disk = Flash(moving=lambda: False, cut_power=lambda: None)
        disk.contents = self._world.files.contents
        try:
            return stored.load(Records(disk))
        except StorageError:
            return {}, {}

    def change(self, key, value):
        """Returns whether that was a change."""
        before = self[key]
        if value is None:
            self.changed.pop(key, None)
        else:
            self.changed[key] = value
        if key.endswith("max_rate_deg_s"):
            self._slowest_deg_s = min(self._slowest_deg_s, self[key])
            self._top_deg_s = max(self._top_deg_s, self[key])
        elif key.endswith("acceleration_deg_s2"):
            self._gentlest_deg_s2 = min(self._gentlest_deg_s2, self[key])
        return self[key] != before and self._is_fitted(key)

    def _is_fitted(self, key):
        return len(self._world.axes) == 2 or not key.startswith("axis2.")

    def restart(self):
        """Take up what is stored. Returns what is lost of the settings that guard a move."""
        before = {key: self[key] for key in self._base if key.endswith(_GUARDED)}
        flashed, self.changed = self.stored()
        self.usable = flashed == self.flashed and not self._world.files.broken
        lost = {key: x for key, x in before.items() if self[key] != approx(x, abs=0.001)}
        return {key: x for key, x in lost.items() if self._is_fitted(key)}

    def true_of(self, index):
        keys = [f"axis{index + 1}.{name}" for name in GEOMETRY]
        return self.usable and all(self[key] == self._truth[key] for key in keys)

    def aim_is_true(self):
        return all(self[key] == self._truth[key] for key in _AIM)

    def stow_deg(self, index):
        """None if any angle will do."""
        usual = self._face_up_deg[index]
        return self._preset_deg(index, "stow_deg", self[usual] if usual == LATITUDE else usual)

    def snow_deg(self, index):
        return self._preset_deg(index, "snow_deg", None)

    def park_deg(self, index):
        return self._preset_deg(index, "park_deg", 0)

    def _preset_deg(self, index, name, usual_deg):
        prefix = f"axis{index + 1}."
        angle_deg = usual_deg if self[prefix + name] is None else self[prefix + name]
        if angle_deg is None:
            return None
        return min(max(angle_deg, self[prefix + "min_deg"]), self[prefix + "max_deg"])

    @property
    def braking_s(self):
        return _REACTION_S + self._top_deg_s / self._gentlest_deg_s2

    @property
    def longest_move_s(self):
        """Enough to notice a mended driver, brake, home over the whole travel, and cross it."""
        travel_deg = self._truth["axis1.max_deg"] - self._truth["axis1.min_deg"]
        homing_deg_s = math.sqrt(self._gentlest_deg_s2 * self._truth["axis1.overtravel_deg"]) / 2
        crossings_s = travel_deg / min(homing_deg_s, self._slowest_deg_s)
        return 45 + 3 * self.braking_s + crossings_s + travel_deg / self._slowest_deg_s
