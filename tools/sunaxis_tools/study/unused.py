"""Finds settings that were given but can have no effect, such as axis2.drive on a single axis."""

from collections.abc import Iterator
from fnmatch import fnmatch

from sunaxis_tools import boards, config
from sunaxis_tools.study import site
from sunaxis_tools.study.fitness import Finding

_STEPPER_KEYS = ("motor_steps", "microsteps", "gear_ratio")


def finding(given: site.Settings, settings: site.Settings) -> Finding | None:
    """None if every given setting counts. One that only repeats its default is let pass."""
    usual = {row.key: row.default for row in config.ROWS} | boards.load(settings["board"]).settings
    left = [key for key in settings if key in given and given[key] != usual[key]]
    sentences = []
    for patterns, reason in _idle(settings):
        if keys := [key for key in left if any(fnmatch(key, each) for each in patterns)]:
            left = [key for key in left if key not in keys]
            verb = "have" if keys[1:] else "has"
            sentences.append(f"{', '.join(keys)} {verb} no effect, as {reason}.")
    return Finding("Settings", "", " ".join(sentences)) if sentences else None


def _idle(settings: site.Settings) -> Iterator[tuple[tuple[str, ...], str]]:
    """Patterns of the keys that this build does not read, each with the reason."""
    kind = settings["mount.type"]
    is_kind, axes = f"mount.type is {kind}", range(site.axis_count(settings))
    if len(axes) == 1:
        yield ("axis2.*", "pins.axis2_*"), f"a {kind} mount has one axis"
    if kind != "single-axis":
        yield ("mount.max_angle_deg", "mount.ground_cover_ratio"), is_kind
    if kind != "vertical-axis":
        yield ("mount.slope_deg",), is_kind
    if kind not in ("single-axis", "tilt-roll"):
        yield ("mount.axis_tilt_deg",), is_kind
    for axis in axes:
        prefix = f"axis{axis + 1}."
        is_drive = f"{prefix}drive is {settings[prefix + 'drive']}"
        if not site.is_stepper(settings, axis):
            yield tuple(prefix + name for name in _STEPPER_KEYS), is_drive
        if settings[prefix + "drive"] != "dc":
            yield (prefix + "bridge",), is_drive
    if settings["driver.type"] != "tmc2209-uart":
        yield ("axis?.current_ma", "axis?.uart_address"), "driver.type is not tmc2209-uart"
    if all(settings[f"axis{axis + 1}.feedback"] != "tilt" for axis in axes):
        yield ("tilt.*",), "no axis has feedback = tilt"
    yield from _idle_parts(settings)


def _idle_parts(settings: site.Settings) -> Iterator[tuple[tuple[str, ...], str]]:
    anemometer = ("wind.type", "wind.zero_v", "wind.m_s_per_*", "wind.gust_m_s", "pins.wind")
    switched = {
        "wind.enabled": anemometer,
        "battery.enabled": ("battery.*", "pins.battery"),
        "buttons.enabled": ("pins.axis?_back", "pins.axis?_forward"),
        "safety.emergency_stop": ("switches.stop_normally_closed", "pins.emergency_stop"),
        "safety.stow_contact": ("switches.stow_normally_closed", "pins.stow_contact"),
        "gps.enabled": ("gps.*", "pins.gps_*"),
        "ntp.enabled": ("ntp.*",),
        "mqtt.host": ("mqtt.*",),
    }
    for key, patterns in switched.items():
        if not settings[key]:
            yield patterns, f"{key} is not set"
    if settings["sensor.type"] == "none":
        yield ("sensor.*",), "sensor.type is none"
    is_voltage = settings["wind.type"] == "voltage"
    others = ("wind.m_s_per_hz",) if is_voltage else ("wind.zero_v", "wind.m_s_per_v")
    yield others, f"wind.type is {settings['wind.type']}"
