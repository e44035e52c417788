"""What the page must know beside the report: how the mount is built, and what its inputs read."""

import json

from sunaxis import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.control.tracker import Tracker
    from sunaxis.motion.axis import Axis
    from sunaxis.net import Steps
    from sunaxis.storage import Record

_SETTINGS = const(
    (
        "mount.type",
        "mount.max_angle_deg",
        "mount.ground_cover_ratio",
        "heliostat.min_beam_deg",
        "wind.gust_m_s",
        "battery.low_v",
        "battery.resume_v",
        "gps.enabled",
    )
)


def describe(tracker: "Tracker") -> "Steps":
    """An input that is not fitted is None. `clock` is in seconds and milliseconds.

    `position` is that of an ordered stow, even while a stow cause keeps the mount at another.
    """
    yield 0
    hardware, clock = tracker.hardware, tracker.clock
    return 200, json.dumps(
        {
            "settings": {key: tracker.settings[key] for key in _SETTINGS},
            "unsaved": list(tracker.setup.unsaved),
            "damaged": list(tracker.store.damaged),
            "fault_text": tracker.fault_text(),
            "position": tracker.orders.order.position,
            "hold_s": tracker.stow_monitor.hold_s(),
            "facing_deg": tracker.aim.mount.facing_deg,
            "axes": [_axis(axis) for axis in tracker.drive.axes],
            "clock": [clock.seconds, clock.ms + clock.since_ms(clock.ticks)],
            "doubted_s": _doubted_s(tracker),
            # Reading the emergency stop would take a press away from the tick that must see it.
            "emergency_stop": hardware.emergency_stop and tracker.fault_handler.stop_pressed,
            "stow_contact": hardware.stow_contact and hardware.stow_contact(),
            "wind_pulses": hardware.wind_pulses and hardware.wind_pulses(),
        }
    )


def _doubted_s(tracker: "Tracker") -> int | None:
    """After a jump, the time that the RTC gives, which a reset would accept."""
    try:
        with tracker.lock:
            return tracker.hardware.rtc.read() if tracker.clock.fault == "clock-jump" else None
    except OSError:
        return None


def _axis(axis: "Axis") -> "Record":
    return {
        "min_deg": axis.min_deg,
        "max_deg": axis.max_deg,
        "resolution_deg": axis.resolution_deg,
        "homes": axis.homes,
        "absolute": axis.absolute,
        "jumps": axis.jumps,
        "home_switch": axis.home_switch and axis.home_switch(),
        "limit_switch": axis.limit_switch and axis.limit_switch(),
    }
