"""An I2C bus that frees itself when a chip is left holding the data line, and never waits long."""

from time import sleep_us

import machine
from machine import Pin
from micropython import const

# A controller's timeout covers a whole transfer. Without one it covers a wait for the clock line,
# which none of these chips ever holds.
_TRANSFER_US = const(10_000)
_STRETCH_US = const(1000)
_RATE_HZ = const(100_000)
_HALF_PERIOD_US = const(5)
_BYTE_CLOCKS = const(9)
_ETIMEDOUT = const(110)


class Bus:
    """Register access. A failure is retried once on a cleared bus, and then raises OSError.

    `number` is the I2C controller's. With None, MicroPython works the pins itself.
    """

    def __init__(self, number: "int | None", sda: int, scl: int) -> None:
        self._number, self._sda, self._scl = number, Pin(sda), Pin(scl)
        self._clear()

    def read(self, address: int, register: int, size: int) -> bytes:
        try:
            return self._idle().readfrom_mem(address, register, size)
        except OSError:
            self._clear()
            return self._idle().readfrom_mem(address, register, size)

    def write(self, address: int, register: int, data: bytes) -> None:
        try:
            self._idle().writeto_mem(address, register, data)
        except OSError:
            self._clear()
            self._idle().writeto_mem(address, register, data)

    def _idle(self) -> "machine.I2C":
        """The controller, if both lines are high.

        A low clock line would cost the whole timeout. A low data line can read as a chip that
        acknowledges, and answers with zeros.
        """
        if not (self._sda.value() and self._scl.value()):
            raise OSError(_ETIMEDOUT)
        return self._i2c

    def _clear(self) -> None:
        """Free the data line by hand, and set the I2C controller up afresh."""
        sda, scl = self._sda, self._scl
        for pin in sda, scl:
            pin.init(Pin.OPEN_DRAIN, Pin.PULL_UP, value=1)
        # A chip that was cut off in mid-byte lets go within nine clocks. A pulse on SDA then
        # makes a start and a stop, which every chip takes as the end of a transfer.
        for _ in range(_BYTE_CLOCKS):
            if not sda.value():
                _pulse(scl)
        _pulse(sda)
        if self._number is None:
            self._i2c: machine.I2C = machine.SoftI2C(scl, sda, freq=_RATE_HZ, timeout=_STRETCH_US)
        else:
            self._i2c = machine.I2C(  # type: ignore[call-overload]  # The stubs lack `timeout`.
                self._number, sda=sda, scl=scl, freq=_RATE_HZ, timeout=_TRANSFER_US
            )


def _pulse(pin: Pin) -> None:
    for level in 0, 1:
        pin.value(level)
        sleep_us(_HALF_PERIOD_US)
