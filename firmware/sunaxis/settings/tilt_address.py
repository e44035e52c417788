"""The I2C addresses that a tilt sensor can have, on the bus that it shares with the clock."""

from sunaxis import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.settings import Settings

# With the chip's address pin low, and high. None is an ADS1115's, an AS5600's or a PCF8563's.
ADDRESSES = {"mpu6050": (0x68, 0x69), "adxl345": (0x53, 0x1D), "lis3dh": (0x18, 0x19)}
_CLOCK_ADDRESS = const(0x68)
_CLOCKS_THERE = const(("ds3231", "ds1307", "pcf8523"))


def candidates(settings: "Settings") -> "list[int]":
    """The addresses at which to look for the sensor. Settings may hold only what was given."""
    given = settings.get("tilt.address")
    taken = _CLOCK_ADDRESS if _clock(settings) in _CLOCKS_THERE else None
    return [x for x in ADDRESSES[_chip(settings)] if x != taken and given in (None, x)]


def problem(settings: "Settings") -> "str | None":
    """Why tilt.address will not do, or None if it will."""
    if candidates(settings):
        return None
    chip, given = _chip(settings), settings["tilt.address"]
    low, high = ADDRESSES[chip]
    if given == low:
        return (
            "tilt.address is %s, but that is the address of clock.chip, the %s: join the %s's AD0 "
            "to 3V3, and set %s" % (_shown(given), _clock(settings), chip, _shown(high))
        )
    rule = "tilt.address is %s, but tilt.chip is %s, which answers only at %s or %s"
    return rule % (_shown(given), chip, _shown(low), _shown(high))


def _chip(settings: "Settings") -> str:
    return settings.get("tilt.chip", "mpu6050")


def _clock(settings: "Settings") -> str:
    return settings.get("clock.chip", "ds3231")


def _shown(address: int) -> str:
    return "%d (0x%02X)" % (address, address)
