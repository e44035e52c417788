"""Completes settings with their defaults, and checks the rules that tie one to another.

Files, flags and the REPL all come here.
"""

from sunaxis import const
from sunaxis.settings import SettingError, tables
from sunaxis.settings.tables import checked

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from sunaxis.settings import Settings
    from sunaxis.settings.row import Setting

MAX_STEPS_PER_S = 10000
# Positions and their differences then stay within MicroPython's small integers.
MAX_TRAVEL_STEPS = 1 << 29
_RAW_WIFI_KEY_DIGITS = const(64)

# No board's pin takes more than the first, and an ESP32 reads no more than the second.
_PIN_MAX_V = const(3.3)
_READABLE_V = const(3.0)
# A charger takes a battery this far above the voltage at which it rests when fairly full.
_CHARGING_FACTOR = const(1.2)

TRAVEL_DEG = {
    "alt-az": ((-270.0, 270.0), (0.0, 90.0)),
    "polar": ((-190.0, 190.0), (-90.0, 90.0)),
    "tilt-roll": ((-90.0, 90.0), (-90.0, 90.0)),
    "vertical-axis": ((-270.0, 270.0),),
}
"""Usual limits of each axis. A single axis has plus and minus mount.max_angle_deg."""


def parse(key: object, value: object, rows: "Iterable[Setting]" = tables.ALL) -> tuple:
    """The canonical key and its checked value, which is None for None or "unset"."""
    row = tables.find(key, rows)
    return row.key, checked(row, value)


def complete(given: "Settings", rows: "Iterable[Setting]" = tables.ALL) -> "Settings":
    """Every key of `rows`, with defaults filled in, once the values agree with each other."""
    settings, typed = tables.with_defaults(given, rows)
    check_rules(settings, typed)
    return settings


def check_rules(settings: "Settings", typed: "Settings") -> None:
    """Fill in what follows from other settings, and raise SettingError if any two clash."""
    limit_deg = settings["mount.max_angle_deg"]
    travels = TRAVEL_DEG.get(settings["mount.type"], ((-limit_deg, limit_deg),))
    _fill_travel(settings, "axis1.", travels[0])
    _fill_travel(settings, "axis2.", travels[1] if len(travels) == 2 else (-90.0, 90.0))
    axes, other_drives = ("axis1.", "axis2.")[: len(travels)], _uses_drive_keys(settings, typed)
    if other_drives:
        from sunaxis.settings import drive_rules

        drive_rules.fill(settings, axes, typed)
    for axis in axes:
        _check_axis(settings, axis)
        steps_per_deg = settings[axis + "motor_steps"] * settings[axis + "microsteps"]
        steps_per_deg = steps_per_deg * settings[axis + "gear_ratio"] / 360
        if other_drives:
            steps_per_deg = drive_rules.check_axis(settings, axis, typed)
        if steps_per_deg:
            _check_steps(settings, axis, steps_per_deg)
    _check_payload(settings, len(travels))
    _check_battery(settings)
    _check_wind_volts(settings)
    _check_tilt_address(settings, axes)
    _check_network(settings)


def _uses_drive_keys(settings: "Settings", typed: "Settings") -> bool:
    """Whether any key of the drives' table differs from its default."""
    if "axis1.drive" not in settings:
        return False
    if settings["axis1.drive"] != "step-dir" or settings["axis2.drive"] != "step-dir":
        return True
    from sunaxis.settings import drives

    return any(row.key in typed and settings[row.key] != row.default for row in drives.rows())


def _fill_travel(settings: "Settings", axis: str, usual_deg: "tuple[float, float]") -> None:
    if settings[axis + "min_deg"] is None:
        settings[axis + "min_deg"] = usual_deg[0]
    if settings[axis + "max_deg"] is None:
        settings[axis + "max_deg"] = usual_deg[1]
    if settings[axis + "home_deg"] is None:
        settings[axis + "home_deg"] = settings[axis + "min_deg"]


def _require(holds: bool, settings: "Settings", key: str, rule: str, *numbers: object) -> None:
    """Compiling moves the text of each variable `rule` to a file, so use those only here."""
    if not holds:
        from sunaxis.loader import read_text
        from sunaxis.settings.explain import shown

        raise SettingError(f"{key} is {shown(settings[key])}, but {read_text(rule) % numbers}")


def _check_axis(settings: "Settings", axis: str) -> None:
    low, high = settings[axis + "min_deg"], settings[axis + "max_deg"]
    home = settings[axis + "home_deg"] if settings[axis + "home_switch"] else low
    _require(low < high, settings, axis + "min_deg", "must be below %smax_deg, %g", axis, high)
    rule = "must be at most %smin_deg, %g: the switch sits at the negative end of travel"
    _require(home <= low, settings, axis + "home_deg", rule, axis, low)
    for name in ("night_deg", "stow_deg", "snow_deg", "park_deg"):
        angle = settings[axis + name]
        rule = "must be within the axis's limits, %g to %g"
        _require(angle is None or low <= angle <= high, settings, axis + name, rule, low, high)


def _check_steps(settings: "Settings", axis: str, steps_per_deg: float) -> None:
    low, high = settings[axis + "min_deg"], settings[axis + "max_deg"]
    home = settings[axis + "home_deg"] if settings[axis + "home_switch"] else low
    microsteps = settings[axis + "microsteps"]
    if settings["driver.type"] in ("tmc2209", "tmc2209-uart"):
        rule = "must be 1, 2, 4, 8, 16, 32, 64, 128 or 256 on a TMC2209"
        _require(microsteps & (microsteps - 1) == 0, settings, axis + "microsteps", rule)

    steps = (max(high, 0) - min(home, 0)) * steps_per_deg
    rule = "that makes %.3g steps of travel and %d is the most: lower %smicrosteps"
    key = axis + "gear_ratio"
    _require(steps <= MAX_TRAVEL_STEPS, settings, key, rule, steps, MAX_TRAVEL_STEPS, axis)

    # The half step keeps float32 from refusing a rate that is exactly at the limit.
    top_deg_s = (MAX_STEPS_PER_S + 0.5) / steps_per_deg
    rule = "%d steps/s allow only %g deg/s with this gearing: lower it, or %smicrosteps"
    key = axis + "max_rate_deg_s"
    offered = int(top_deg_s * 1000) / 1000
    _require(settings[key] <= top_deg_s, settings, key, rule, MAX_STEPS_PER_S, offered, axis)


def _check_battery(settings: "Settings") -> None:
    low_v, resume_v = settings["battery.low_v"], settings["battery.resume_v"]
    rule = "must be above battery.low_v, %g"
    _require(resume_v > low_v, settings, "battery.resume_v", rule, low_v)
    charging_v = resume_v * _CHARGING_FACTOR
    safe = charging_v <= _PIN_MAX_V * settings["battery.divider"]
    rule = "a battery that is charged to %.1f V would then overdrive the pin: divide by over %.1f"
    least = charging_v / _PIN_MAX_V
    if settings["battery.enabled"]:
        _require(safe, settings, "battery.divider", rule, charging_v, least)


def _check_wind_volts(settings: "Settings") -> None:
    """A wind that is too strong to be read would never stow the mount."""
    if settings["wind.enabled"] and settings["wind.type"] == "voltage":
        top_m_s = (_READABLE_V - settings["wind.zero_v"]) * settings["wind.m_s_per_v"]
        rule = "the pin reads only up to %g V, or %.1f m/s: check wind.zero_v and wind.m_s_per_v"
        key = "wind.gust_m_s"
        _require(settings[key] < top_m_s, settings, key, rule, _READABLE_V, top_m_s)


def _check_tilt_address(settings: "Settings", axes: "tuple[str, ...]") -> None:
    """The wiring need not be among the settings."""
    tilted = "tilt" in [settings.get(axis + "feedback") for axis in axes]
    if tilted and settings.get("tilt.address"):
        from sunaxis.settings.tilt_address import problem

        if message := problem(settings):
            raise SettingError(message)


def _check_network(settings: "Settings") -> None:
    """Only the keys that are set need be among the settings."""
    key = settings.get("wifi.password") or ""
    is_raw = len(key.encode()) == _RAW_WIFI_KEY_DIGITS
    # An ESP32's access point would cut a raw key short (ports/esp32/network_wlan.c).
    if settings.get("wifi.access_point") and (is_raw or not key):
        found = "64 bytes long" if key else "unset"
        raise SettingError(
            f"wifi.password is {found}, but an access point needs 8 to 63 characters"
        )
    if is_raw and key.strip("0123456789abcdefABCDEF"):
        raise SettingError(
            "wifi.password is 64 bytes long, but only hex digits may be more than 63"
        )
    if settings.get("mqtt.password") and not settings.get("mqtt.user"):
        raise SettingError("mqtt.user is unset, but mqtt.password needs it")


def _check_payload(settings: "Settings", axis_count: int) -> None:
    azimuth, elevation = "heliostat.target_azimuth_deg", "heliostat.target_elevation_deg"
    heliostat = settings[azimuth] is not None
    rule = "a heliostat needs it as well as %s: set both, or neither"
    _require(not heliostat or settings[elevation] is not None, settings, elevation, rule, azimuth)
    _require(heliostat or settings[elevation] is None, settings, azimuth, rule, elevation)

    sensor = settings["sensor.type"] != "none"
    rule = "a %s needs two axes: alt-az, polar or tilt-roll"
    _require(axis_count == 2 or not heliostat, settings, "mount.type", rule, "heliostat")
    beam = "heliostat.min_beam_deg"
    limited = settings[beam] is not None
    _require(axis_count == 2 or not limited, settings, "mount.type", rule, "limit on the beam")
    if heliostat and limited:
        rule = "must be above %s, %g"
        _require(
            settings[elevation] > settings[beam], settings, elevation, rule, beam, settings[beam]
        )
    _require(not (sensor and limited), settings, "sensor.type", "must be none with %s", beam)
    rule = "must be none on a heliostat, whose mirror does not face the sun"
    _require(not (sensor and heliostat), settings, "sensor.type", rule)
