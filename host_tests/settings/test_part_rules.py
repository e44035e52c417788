"""The rules for the battery, a voltage anemometer, the buttons and the position chips."""

import re

import pytest

from host_tests.drivers.test_position_chips import with_feedback
from sunaxis_tools import boards, config
from sunaxis_tools.errors import UserError

SITE = {"site.latitude": 33.43, "site.longitude": -112.0}
BATTERY, BUTTONS = {"battery.enabled": True}, {"buttons.enabled": True}
VOLTS = {"wind.enabled": True, "wind.type": "voltage"}
TILT, ENCODERS = with_feedback("tilt"), with_feedback("as5600", "as5600")
NO_BUTTONS = {f"pins.axis{n}_{way}": -1 for n in (1, 2) for way in ("back", "forward")}


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"battery.low_v": 12.6}, "battery.resume_v is 12.6, but must be above battery.low_v"),
        (BATTERY | {"battery.low_v": 23.6, "battery.resume_v": 25.2}, "divide by over 9.2"),
        (VOLTS | {"wind.m_s_per_v": 5}, "the pin reads only up to 3 V, or 13.0 m/s"),
        ({"axis2.snow_deg": -5}, "axis2.snow_deg is -5, but must be within"),
        (TILT | {"tilt.address": 0x68}, "address of clock.chip, the ds3231: join the mpu6050's"),
        (TILT | {"tilt.address": 0x48}, "answers only at 104 (0x68) or 105 (0x69)"),
    ],
)
def test_settings_that_clash_are_refused_on_any_board(given, words):
    with pytest.raises(UserError, match=re.escape(words)):
        config.complete(SITE | given)


@pytest.mark.parametrize(
    ("board", "given", "words"),
    [
        ("pico", VOLTS, "pins.wind is 22, but the RP2040's ADC is on GPIO 26"),
        ("pico-w", BATTERY | {"pins.battery": 29}, "clocks the radio"),
        ("esp32", BATTERY | {"pins.battery": 4}, "ADC is on GPIO 32 to 39"),
        ("esp32", BATTERY | {"sensor.type": "quadrant"}, "sensor_d and pins.battery are both 35"),
        ("esp32", BUTTONS | {"pins.axis1_back": 34}, "an input without a pull-up"),
        ("pico", BUTTONS | {"driver.type": "tmc2209-uart"}, "axis2_back are both 8"),
        ("pico", BUTTONS | NO_BUTTONS, "axis1_back is not set, but buttons.enabled needs it"),
        ("pico", ENCODERS | {"pins.sda2": 20, "pins.scl2": 21}, "controller of pins.sda: use 2,"),
        ("pico", ENCODERS | {"pins.sda2": 27, "pins.scl2": 26}, "needs an even SDA"),
        ("pico", TILT | {"clock.chip": "internal", "pins.sda": -1}, "feedback = tilt needs it"),
        ("skr-pico", BATTERY, "pins.battery is not set"),
    ],
)
def test_pins_that_cannot_serve_are_refused(board, given, words):
    with pytest.raises(UserError, match=re.escape(words)):
        boards.wiring(board, SITE | given)


@pytest.mark.parametrize(
    ("board", "wind_gpio"), [("pico", 27), ("pico-2-w", 27), ("esp32", 34), ("esp32-s3", 3)]
)
@pytest.mark.parametrize("drives", [{}, with_feedback("tilt", "tilt"), ENCODERS], ids=len)
def test_the_parts_fit_together_on_their_default_pins(board, wind_gpio, drives):
    wind = VOLTS | {"pins.wind": wind_gpio}
    if drives is ENCODERS and board.startswith("pico"):
        wind = {"wind.enabled": True}  # The second bus takes the two other ADC pins.
    given = SITE | BATTERY | BUTTONS | wind | drives | {"safety.emergency_stop": True}
    assert boards.wiring(board, given).items() >= given.items()


def test_an_mpu6050_may_have_the_address_that_its_clock_leaves_free():
    given = SITE | TILT | {"tilt.address": 0x68, "clock.chip": "pcf8563"}
    assert boards.wiring("pico", given)["tilt.address"] == 0x68
