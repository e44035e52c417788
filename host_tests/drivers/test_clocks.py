"""Each clock chip's registers, as its data sheet lays them out, on float32 MicroPython."""

from datetime import UTC, datetime

import pytest

ADDRESSES = {"ds3231": 0x68, "ds1307": 0x68, "pcf8523": 0x68, "pcf8563": 0x51}
UNUSED = " 00" * 7


def unix(*fields):
    return int(datetime(*fields, tzinfo=UTC).timestamp())


def ds3231(time, status="00"):
    return f"{time}{UNUSED} 1c {status}"


EVENING = unix(2027, 5, 14, 20, 30, 59)
READINGS = {
    "ds3231": [
        (ds3231("59 30 20 06 14 05 27"), EVENING),
        (ds3231("59 30 20 06 14 85 27"), EVENING),  # The century bit.
        (ds3231("59 30 68 06 14 05 27"), EVENING),  # 8 PM in 12-hour mode.
        (ds3231("59 30 52 06 14 05 27"), EVENING - 20 * 3600),  # 12 AM.
        (ds3231("59 30 72 06 14 05 27"), EVENING - 8 * 3600),  # 12 PM.
        (ds3231("00 00 12 03 29 02 28"), unix(2028, 2, 29, 12)),
        (ds3231("59 59 23 05 31 12 99"), unix(2099, 12, 31, 23, 59, 59)),
        (ds3231("59 30 20 06 14 05 27", status="88"), None),  # The oscillator has stopped.
        (ds3231("00 00 12 03 29 02 27"), None),
        (ds3231("5a 30 20 06 14 05 27"), None),
        (ds3231("59 30 20 06 14 05 a7"), None),
        (ds3231("59 30 53 06 14 05 27"), None),  # 13 AM.
        ("00" * 16, None),
        ("ff" * 16, "silent"),
    ],
    "ds1307": [
        ("59 30 20 06 14 05 27", EVENING),
        ("59 30 68 06 14 05 27", EVENING),
        ("d9 30 20 06 14 05 27", None),  # Halted.
        ("ff" * 7, "silent"),
    ],
    "pcf8523": [
        ("00 00 00 59 30 20 14 05 05 27", EVENING),
        ("08 00 00 59 30 28 14 05 05 27", EVENING),  # 12-hour mode.
        ("00 00 e0 d9 30 20 14 05 05 27", None),  # The oscillator has stopped.
        ("20 00 00 59 30 20 14 05 05 27", None),  # Told to stop.
        ("ff" * 10, "silent"),
    ],
    "pcf8563": [
        ("00 00 59 30 20 14 05 05 27", EVENING),
        ("00 00 59 b0 60 54 45 e5 27", EVENING),  # Its unused bits read as anything.
        ("00 00 d9 30 20 14 05 05 27", None),  # The voltage has been low.
        ("ff" * 9, "silent"),
    ],
}

WRITINGS = {
    "ds3231": (ds3231("00 00 40 01 01 81 00", "88"), ds3231("59 30 20 06 14 05 27")),
    "ds1307": ("80 00 40 01 01 01 00", "59 30 20 06 14 05 27"),
    "pcf8523": ("88 00 e0 80 00 00 01 06 01 00", "80 00 00 59 30 20 14 05 05 27"),
    "pcf8563": ("08 00 80 00 00 01 06 81 00", "00 00 59 30 20 14 05 05 27"),
}


def with_chip(chip, source):
    return f"""
registers = bytearray(32)
wires.i2c_chips[{ADDRESSES[chip]}] = registers, lambda: None
rtc = drivers_alone().hardware.rtc

def load(text):
    data = bytes.fromhex(text.replace(" ", ""))
    registers[: len(data)] = data
    return len(data)

def read():
    try:
        return rtc.read()
    except OSError:
        return "silent"
{source}"""


@pytest.mark.parametrize("chip", READINGS)
def test_registers_give_the_right_time_or_none(faked, chip):
    dumps, expected = zip(*READINGS[chip], strict=True)
    source = f"result = [load(dump) and read() for dump in {dumps!r}]\n"
    source += "wires.i2c_chips.clear()\nresult.append(read())"
    assert faked(with_chip(chip, source), {"clock.chip": chip}) == [*expected, "silent"]


@pytest.mark.parametrize("chip", WRITINGS)
def test_setting_a_chip_starts_it_and_clears_its_flags(faked, chip):
    before, after = WRITINGS[chip]
    source = f"size = load({before!r})\nrtc.write({EVENING})\nresult = registers[:size].hex()"
    assert faked(with_chip(chip, source), {"clock.chip": chip}) == after.replace(" ", "")


@pytest.mark.parametrize("chip, first", [("ds3231", 7), ("ds1307", 8)])
def test_the_seven_bytes_leave_the_other_registers_alone(faked, chip, first):
    source = "rtc.remember(b'1234567')\nresult = rtc.recall().decode(), registers.decode()"
    recalled, registers = faked(with_chip(chip, source), {"clock.chip": chip})
    assert recalled == "1234567" and registers == ("\0" * first + "1234567").ljust(32, "\0")


def test_the_internal_clock_ignores_the_epoch_and_a_time_that_others_set(faked):
    source = f"""
rtc, result = drivers_alone().hardware.rtc, []
machine.RTC().datetime((2027, 5, 14, 4, 13, 30, 59, 0))
result.append(rtc.read())
rtc.write({EVENING})
result.append(core.time.time())
clock.run(400000000)
result.append(rtc.read())
machine.RTC().datetime((2027, 5, 14, 4, 13, 37, 39, 0))
result += [rtc.read(), rtc.read()]
"""
    since_2000 = EVENING - unix(2000, 1, 1)
    assert faked(source, {"clock.chip": "internal"}) == [
        None,
        since_2000,
        EVENING + 400,
        None,
        None,
    ]
