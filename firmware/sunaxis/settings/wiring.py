"""The table of settings that say what is wired where. Only the drivers read them.

No pin has a default: a board file supplies them, so that unknown hardware is never driven.
"""

from sunaxis import const
from sunaxis.settings.row import setting

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from sunaxis.settings.row import Setting

CLOCKS = ("ds3231", "ds1307", "pcf8523", "pcf8563", "internal")
TILT_CHIPS = ("mpu6050", "adxl345", "lis3dh")
BRIDGES = ("two-input", "pwm-dir", "relays", "relays-active-low")

# fmt: off
_PINS = const((
    ("axis1_step", "STEP"), ("axis1_dir", "DIR"), ("axis1_enable", "ENABLE"),
    ("axis1_home", "the home switch"), ("axis1_limit", "the far limit switch"),
    ("axis2_step", "STEP"), ("axis2_dir", "DIR"), ("axis2_enable", "ENABLE"),
    ("axis2_home", "the home switch"), ("axis2_limit", "the far limit switch"),
    ("sda", "I2C data"), ("scl", "I2C clock"), ("led", "the status LED"),
    ("driver_tx", "sending to TMC2209s"), ("driver_rx", "hearing TMC2209s"),
    ("emergency_stop", "the emergency stop"), ("stow_contact", "the stow contact"),
    ("wind", "the anemometer"), ("gps_tx", "sending to the GPS"), ("gps_rx", "hearing the GPS"),
    ("sensor_a", "a quadrant"), ("sensor_b", "a quadrant"),
    ("sensor_c", "a quadrant"), ("sensor_d", "a quadrant"),
    ("battery", "the battery's divider"),
    ("axis1_back", "the back button"), ("axis1_forward", "the forward button"),
    ("axis2_back", "the back button"), ("axis2_forward", "the forward button"),
    ("sda2", "a second AS5600's data"), ("scl2", "a second AS5600's clock"),
))

_DRIVE_PINS = const((
    ("in1", "IN1 or PWM"), ("in2", "IN2 or DIR"), ("in3", "a ULN2003"), ("in4", "a ULN2003"),
    ("pulse_a", "a reed, or channel A"), ("pulse_b", "channel B"),
    ("pot", "a potentiometer"), ("servo", "a servo"),
))


def rows() -> "Iterator[Setting]":
    yield setting("driver.step_active_low", bool, "", None, False,
                  "STEP rests high and pulses low.")
    yield setting("driver.enable_active_high", bool, "", None, False,
                  "A high ENABLE turns the driver on.")
    yield setting("driver.sense_ohms", float, "ohm", (0.05, 1), 0.11,
                  "A TMC2209's sense resistors.")
    yield setting("axis1.current_ma", int, "mA", (100, 2000), 600,
                  "RMS motor current, for tmc2209-uart.")
    yield setting("axis2.current_ma", int, "mA", (100, 2000), 600,
                  "RMS motor current, for tmc2209-uart.")
    yield setting("axis1.uart_address", int, "", (0, 3), 0,
                  "A TMC2209's address: MS1 adds 1, MS2 adds 2.")
    yield setting("axis2.uart_address", int, "", (0, 3), 1,
                  "A TMC2209's address: MS1 adds 1, MS2 adds 2.")
    yield setting("axis1.bridge", str, "", BRIDGES, "two-input", "What switches a DC motor.")
    yield setting("axis2.bridge", str, "", BRIDGES, "two-input", "What switches a DC motor.")
    yield setting("clock.chip", str, "", CLOCKS, "ds3231",
                  "The RTC. internal forgets at every restart.")
    yield setting("switches.home_normally_closed", bool, "", None, False,
                  "Home switches open at home.", needs_cable=True)
    yield setting("switches.limit_normally_closed", bool, "", None, False,
                  "Limit switches open at the end.", needs_cable=True)
    yield setting("switches.stop_normally_closed", bool, "", None, True,
                  "The emergency stop opens to stop.", needs_cable=True)
    yield setting("switches.stow_normally_closed", bool, "", None, False,
                  "The stow contact opens to stow.", needs_cable=True)
    yield setting("sensor.converter", str, "", ("ads1115", "adc"), "ads1115",
                  "What reads the quadrants.")
    yield setting("sensor.address", int, "", (72, 75), 72,
                  "The ADS1115's; 72 (0x48) with ADDR at GND.")
    yield setting("sensor.full_scale_v", float, "V", (0.1, 4.096), 3.3,
                  "A saturated quadrant's voltage.")
    yield setting("tilt.chip", str, "", TILT_CHIPS, "mpu6050", "The tilt sensor.")
    yield setting("tilt.address", int, "", (8, 119), None,
                  "Its I2C address. Unset: whichever of its two answers, but never the clock's.")
    yield setting("gps.baud", int, "baud", (1200, 115200), 9600, "Speed of the GPS's serial line.")
    yield setting("led.on_board", bool, "", None, False,
                  "Without pins.led, blink a W board's own LED.")
    for name, use in _PINS:
        yield _pin(name, use)
    for axis in ("axis1_", "axis2_"):
        for name, use in _DRIVE_PINS:
            yield _pin(axis + name, use)
# fmt: on


def _pin(name: str, use: str) -> "Setting":
    meaning = "GPIO for " + use + ". -1: not connected."
    return setting("pins." + name, int, "", (-1, 48), None, meaning, form="pin", needs_cable=True)
