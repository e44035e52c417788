"""The settings that the tracker runs on, and which of them have yet to be saved."""

from binascii import crc32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.hardware import Settings
    from sunaxis.storage.store import Store

_MOUNT_WORDS, _AXIS_WORDS = 3, 4
_PER_UNIT = 64
_SMALL_INT = 0x3FFFFFFF
# A restart that forgets one of these could send the mount, or its beam, where it must not go.
_RELIED_ON = "min_deg max_deg max_angle_deg overtravel_deg latitude longitude target_"


class Setup:
    """`settings` is one dict for good, which every part is handed."""

    def __init__(self, store: "Store", settings: "Settings", error: str | None) -> None:
        self._store, self.settings = store, settings
        self.error = error
        """What is wrong with the stored settings, in whose place the defaults then stand."""
        self.unsaved: Settings = {}
        """The changes made since the last save. None takes a key back to its flashed value."""
        self.pending: Settings | None = None
        """Checked settings, for the tick to take up once the axes have braked."""

    def usable(self) -> bool:
        return not self.error and "settings" not in self._store.damaged

    def has_site(self) -> bool:
        return (
            self.settings["site.latitude"] is not None
            and self.settings["site.longitude"] is not None
        )

    def geometry(self) -> list[int]:
        """The settings that give axis angles their meaning, as integers alike on all ports."""
        settings = self.settings
        numbers = [sum(settings["mount.type"].encode()), settings["mount.axis_tilt_deg"]]
        facing_deg = settings["mount.axis_azimuth_deg"]
        numbers.append(-1 if facing_deg is None else facing_deg)
        for prefix in ("axis1.", "axis2."):
            numbers += [
                settings[prefix + key] for key in ("motor_steps", "gear_ratio", "reversed")
            ]
            switched = settings[prefix + "home_switch"]
            numbers.append(settings[prefix + "home_deg"] if switched else 0)
        return [int(number * _PER_UNIT) for number in numbers]

    def axis_geometry(self, axis_count: int) -> "list[int | None]":
        """For each axis, a checksum of all that its moves rest on."""
        geometry = self.geometry()
        checksums: list[int | None] = []
        for index in range(axis_count):
            start, prefix = _MOUNT_WORDS + index * _AXIS_WORDS, "axis%d." % (index + 1)
            numbers = geometry[:_MOUNT_WORDS] + geometry[start : start + _AXIS_WORDS]
            numbers += [
                self.settings[prefix + "microsteps"],
                self.settings[prefix + "home_switch"],
            ]
            checksums.append(crc32(str(numbers).encode()) & _SMALL_INT)
        return checksums

    def relied_on(self) -> "Settings":
        """The unsaved settings that a restart must not forget in silence."""
        parts = _RELIED_ON.split()
        keys = [key for key in self.unsaved if any([part in key for part in parts])]
        return {key: self.settings[key] for key in keys}
