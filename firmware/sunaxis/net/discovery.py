"""Announces a tracker to Home Assistant: a short message for each entity, as the heap is small."""

import json

import sunaxis
from sunaxis import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from sunaxis.hardware import Settings
    from sunaxis.net.protocol import Message

# A dead anemometer must not pass for calm.
_WIND = const("None if 'anemometer-silent' in r.get('warnings', []) else r.wind_m_s")
# The name, its value in the report, its unit and its device class.
_SENSORS = const(
    (
        ("State", "r.state", None, None),
        ("Fault", "r.fault or 'none'", None, None),
        # A state may have 255 characters.
        ("Warnings", "(r.get('warnings', []) | join(', '))[:255] or 'none'", None, None),
        ("Stow cause", "r.stow_cause or 'none'", None, None),
        ("Stow position", "r.get('stow_position') or 'none'", None, None),
        ("Azimuth", "r.pointing and r.pointing[0]", "°", None),
        ("Elevation", "r.pointing and r.pointing[1]", "°", None),
        ("Axis 1", "r.axis_deg and r.axis_deg[0]", "°", None),
        ("Axis 2", "r.axis_deg and r.axis_deg[1]", "°", None),
        ("Expected error", "r.expected_error_deg", "°", None),
        ("Wind", _WIND, "m/s", "wind_speed"),
        ("Battery", "r.battery_v", "V", "voltage"),
    )
)
# The name, and the command that it sends.
_BUTTONS = const(
    (
        ("Track", "track"),
        ("Stop", "stop"),
        ("Stow", "stow"),
        ("Stow for snow", '{"command": "stow", "position": "snow"}'),
        ("Park", "park"),
        ("Reset", "reset"),
    )
)


def announcements(settings: "Settings") -> "Iterator[Message]":
    """The discovery message of each sensor and button."""
    root = "sunaxis/%s/" % settings["network.name"]
    fitted = {
        "Axis 2": settings["mount.type"] not in ("single-axis", "vertical-axis"),
        "Battery": settings["battery.enabled"],
    }
    for title, value, unit, device_class in _SENSORS:
        config = _reading(root, value, device_class)
        if unit:
            config.update(unit_of_measurement=unit, state_class="measurement")
        yield _message(settings, "sensor", title, config, fitted.get(title, True))
    config = _reading(root, "'ON' if r.fault else 'OFF'", "problem")
    yield _message(settings, "binary_sensor", "Problem", config, True)
    for title, command in _BUTTONS:
        config = {"command_topic": root + "command", "payload_press": command}
        yield _message(settings, "button", title, config, settings["mqtt.commands"])


def _reading(root: str, value: str, device_class: str | None) -> "dict[str, object]":
    template = "{% set r = value_json %}{{ " + value + " }}"
    config: dict[str, object] = {"state_topic": root + "status", "value_template": template}
    if device_class:
        config["device_class"] = device_class
    return config


def _message(
    settings: "Settings", platform: str, title: str, config: "dict[str, object]", exists: bool
) -> "Message":
    """An entity that does not exist gets an empty message, which takes away any older one."""
    name = settings["network.name"]
    device, key = "sunaxis_" + name, title.lower().replace(" ", "_")
    config["name"], config["unique_id"] = title, "%s_%s" % (device, key)
    config["availability_topic"] = "sunaxis/%s/availability" % name
    config["device"] = {"identifiers": [device], "name": name, "model": "sunaxis tracker"}
    config["origin"] = {"name": "sunaxis", "sw_version": sunaxis.__version__}
    topic = "%s/%s/%s/%s/config" % (settings["mqtt.discovery_prefix"], platform, device, key)
    return topic, json.dumps(config) if exists else "", True
