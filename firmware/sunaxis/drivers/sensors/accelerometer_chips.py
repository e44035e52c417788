"""The registers of each accelerometer. Only the fitted chip's row stays in memory.

Each is set to 100 samples a second and a range of 2 g, with its narrowest filter at that rate.
"""

from collections import namedtuple

Chip = namedtuple(
    "Chip", ("id_register", "ids", "set_up", "status_register", "ready", "layout", "counts_per_g")
)
"""set_up: each register and its value. All three chips power up asleep.
layout: for `struct`, what one read from the status register on gives: the status, then x, y and z.
ready: the status's bit for a new sample, which that read clears."""

# fmt: off
CHIPS = {
    "mpu6050": Chip(
        # The other numbers are those of its relatives, which many modules carry in its place.
        0x75, (0x68, 0x70, 0x71, 0x72, 0x98),
        (
            (0x6B, 0x01),  # PWR_MGMT_1: awake, on the X gyroscope's clock.
            (0x6C, 0x00),  # PWR_MGMT_2: no axis in standby.
            (0x1A, 0x06),  # CONFIG: a low-pass filter of 5 Hz, on 1,000 samples a second.
            (0x19, 0x09),  # SMPLRT_DIV: every tenth of them.
            (0x1C, 0x00),  # ACCEL_CONFIG: 2 g.
            (0x37, 0x20),  # INT_PIN_CFG: the flag is held until it is read.
            (0x38, 0x01),  # INT_ENABLE: flag each new sample.
        ),
        0x3A, 0x01, ">Bhhh", 16384,
    ),
    "adxl345": Chip(
        0x00, (0xE5,),
        (
            (0x2C, 0x0A),  # BW_RATE: 100 Hz.
            (0x31, 0x08),  # DATA_FORMAT: 2 g, at full resolution.
            (0x38, 0x00),  # FIFO_CTL: bypass.
            (0x2D, 0x08),  # POWER_CTL: measure.
        ),
        # DATA_FORMAT lies between the status and the sample, and is read as a high byte.
        0x30, 0x80, "<Hhhh", 256,
    ),
    "lis3dh": Chip(
        0x0F, (0x33,),
        (
            (0x21, 0x00),  # CTRL_REG2: no high-pass filter.
            (0x23, 0x88),  # CTRL_REG4: 2 g, 12 bits, and a sample is held while it is read.
            (0x24, 0x00),  # CTRL_REG5: no FIFO.
            (0x20, 0x57),  # CTRL_REG1: 100 Hz, on all three axes.
        ),
        # The top bit of the register's number makes it count on. 1 mg is 16 counts.
        0x80 | 0x27, 0x08, "<Bhhh", 16000,
    ),
}
# fmt: on
