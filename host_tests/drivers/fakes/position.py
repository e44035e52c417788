"""An accelerometer and AS5600s on the faked I2C buses. Their registers are the emulator's."""

import math
import random
import sys

from fakes import wires
from fakes.core import clock

sys.path.append(__file__.rsplit("/", 4)[0] + "/tools/sunaxis_tools/emulator")
import position_chips  # noqa: E402

_NOISE_G = 0.003


def accelerometer(name, address, sample):
    """`sample` gives x, y and z in g, or None while the chip is silent."""
    chip = position_chips.ACCELEROMETERS[name](lambda: clock.us / 1e6, sample)
    wires.i2c_chips[address] = chip
    return chip


def encoder(sample, sda2=None):
    """`sample` gives the count and the magnet. With `sda2` it is on the bus of that GPIO."""
    chip = position_chips.As5600(sample)
    chips = wires.i2c_chips if sda2 is None else wires.i2c_buses.setdefault(sda2, {})
    chips[chip.ADDRESS] = chip
    return chip


def gravity(angle_deg):
    """What a chip feels that lies on its side on a level axis, with offsets and noise."""
    angle = math.radians(angle_deg)
    felt = (0.03 + math.cos(angle), -0.04, 0.02 - math.sin(angle))
    return [g + random.uniform(-_NOISE_G, _NOISE_G) for g in felt]
