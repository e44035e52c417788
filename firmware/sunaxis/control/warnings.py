"""The table of warnings: what is wrong, but stops nothing. `Journal.warn` raises and ends them."""

from collections import namedtuple

Caution = namedtuple("Caution", ("name", "cause", "remedy"))
"""One warning. Read `cause` and `remedy` with `loader.read_text`."""

# fmt: off
WARNINGS = {row.name: row for row in (
    Caution("not-stowed", "A stow is called for, and the mount is not going there",
            "End a stop or a park with tracker.stow(), or fix the fault."),
    Caution("anemometer-silent", "No wind was measured for 36 hours, or a wire is cut",
            "A storm will not stow the mount. Spin the cups, and check their wires."),
    Caution("battery-low", "The battery fell below battery.low_v",
            "The mount rests until the battery is above battery.resume_v."),
    Caution("battery-unknown", "The battery's input reads next to nothing",
            "Check its wire, its divider and battery.divider."),
    Caution("button-stuck", "A button has been closed for longer than any move needs",
            "It is ignored until it opens. Dry it, or replace it."),
    Caution("count-drifts", "The last homing found the count of pulses well out",
            "The axis homes more often. Keep the sensor's wires away from the motor's."),
    Caution("end-short", "An actuator stopped short of its limit",
            "Look for snow. If it is the end switch, narrow the axis's limits."),
    Caution("position-sensor-failed", "An axis's position sensor gives no usable reading",
            "A DC axis goes by run time meanwhile. Check the sensor, its fixing and its wires."),
    Caution("magnet-weak", "An AS5600's magnet is too far from it, or too near",
            "Set the gap to between 0.5 and 3 mm."),
    Caution("magnet-missing", "An AS5600 finds no magnet",
            "Fix a diametric magnet over the middle of the chip."),
    Caution("error-unknown", "The tracker cannot tell how well it points",
            "An axis has slipped or runs by time alone, the marks disagree, the clock was moved "
            "far, or the sun is hidden. This ends after a clean homing, a mark or sunshine."),
    Caution("sensor-lost-sun", "The light sensor has not seen the sun for two hours of daylight",
            "Under cloud, do nothing. In sunshine, clean the sensor and check the base."),
    Caution("user-code-failed",
            "/user.py raised an error, or was ended or left out to protect the tracker",
            "Fix the file and run `sunaxis flash --user FILE`, or restart the board."),
)}
# fmt: on
