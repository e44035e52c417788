"""The `machine` of a Pico 2 and a Pico 2 W. The files named are those of ports/rp2."""

from fakes import core, rp2350_pio, serial, wires
from fakes.core import RTC, Module, Signal, board, clock, refuse, require, since, whole

PLATFORM = "rp2"
EPOCH_UNIX = 0  # mpconfigport.h: MICROPY_EPOCH_IS_1970
RESETS_THAT_SPARE_OUTPUTS = ()

# The SDK's addressmap.h and watchdog.h. The RP2040 has its watchdog where this has its USB clock.
_WATCHDOG, _USB_PLL = 0x400D8000, 0x40058000
_CONTROL, _REASON, _SCRATCH, _ENABLE = 0x00, 0x08, 0x0C, 1 << 30
_FIRST_PIN_CONTROL = 0x40028004  # io_bank0.h
# pwm.h: each of twelve slices has its control word, and its two pulse widths at this offset.
_PWM, _PWM_SLICE_BYTES, _PWM_WIDTHS, _PWM_ENABLE = 0x400A8000, 0x14, 0x0C, 1
_RADIO_GPIOS = (23, 24, 25, 29)  # The SDK's boards/pico2_w.h
_RADIO_START_US = 700000
_LED_GPIO, RADIO_LED = 25, "WL_GPIO0"  # Each board's pins.csv

state = Module(reason=0, by_boot_rom=False, scratch=[0] * 8, radio_on=False)


def _has_radio():
    return "2 W" in board.machine


def before_flash_write():
    """The state machines run on."""


class _Memory:
    """extmod/machine_mem.c. Only the watchdog, the pins' functions and the PWM are here."""

    def __getitem__(self, address):
        if address - _FIRST_PIN_CONTROL in range(0, 8 * 30, 8):
            return rp2350_pio.functions.get((address - _FIRST_PIN_CONTROL) // 8, rp2350_pio.NONE)
        if address - _PWM in range(0, 12 * _PWM_SLICE_BYTES, _PWM_SLICE_BYTES):
            return 0
        offset = self._offset(address)
        if offset == _CONTROL:
            return 0 if clock.watchdog_bites_us is None else _ENABLE
        return state.reason if offset == _REASON else state.scratch[(offset - _SCRATCH) // 4]

    def __setitem__(self, address, value):
        if address - _FIRST_PIN_CONTROL in range(0, 8 * 30, 8):
            rp2350_pio.select((address - _FIRST_PIN_CONTROL) // 8, value)
            return
        if address - _PWM in range(12 * _PWM_SLICE_BYTES):
            written = (address - _PWM) % _PWM_SLICE_BYTES, value
            require(written in ((0, _PWM_ENABLE), (_PWM_WIDTHS, 0)), "a slice is only run empty")
            return
        offset = self._offset(address)
        if offset == _CONTROL:
            require(not value, "the watchdog is only ever turned off by hand")
            clock.watchdog_bites_us = None
        else:
            require(_SCRATCH <= offset < _SCRATCH + 16, "the SDK's scratch words are left alone")
            state.scratch[(offset - _SCRATCH) // 4] = value

    def _offset(self, address):
        require(address >> 12 != _USB_PLL >> 12, "the USB clock is left alone")
        require(0 <= address - _WATCHDOG < 0x2C, "only known registers are touched")
        return address - _WATCHDOG


def reset_cause():
    """modmachine.c, and the SDK's watchdog_caused_reboot(). A soft reset changes nothing."""
    return 3 if state.reason and not state.by_boot_rom else 1


class WDT:
    """machine_wdt.c."""

    def __init__(self, id=0, timeout=5000):
        whole(timeout)
        refuse(id != 0, "WDT doesn't exist")
        refuse(timeout > (16777 if since(1, 29) else 8388), "timeout exceeds the maximum")
        WDT.timeout_us, clock.watchdog_bites_us = timeout * 1000, clock.us + timeout * 1000

    def feed(self):
        if clock.watchdog_bites_us is not None:
            clock.watchdog_bites_us = clock.us + WDT.timeout_us


class Timer(core.PeriodicTimer):
    """machine_timer.c."""

    def __init__(self, number=-1):
        refuse(number != -1, "Timer doesn't exist")

    def init(self, *, mode=1, period, callback=None, **more):
        if since(1, 26):
            require(not more.pop("hard", False), "these fakes have only soft timers")
        if more:
            raise TypeError("extra keyword arguments given")
        self.begin(mode, period, callback)


class Pin:
    """machine_pin.c, and for the radio's LED machine_pin_cyw43.c."""

    IN, OUT, OPEN_DRAIN, PULL_UP, IRQ_FALLING, IRQ_RISING = 0, 1, 2, 1, 4, 8

    def __init__(self, number, mode=None, pull=None, *, value=None):
        if number == "LED":
            number = RADIO_LED if _has_radio() else _LED_GPIO
        else:
            refuse(number not in range(30), "invalid pin")
        self.number = number
        if mode is not None:
            self.init(mode, pull, value=value)

    def init(self, mode=None, pull=None, *, value=None):
        require(not (_has_radio() and self.number in _RADIO_GPIOS), "the radio's pins are spared")
        if self.number == RADIO_LED:
            refuse(pull is not None, "pulls are not supported for external pins")
            value = value or 0
        if value is not None:
            self.value(value)
        if mode == Pin.OUT:
            rp2350_pio.select(self.number, rp2350_pio.PLAIN)

    def value(self, level=None):
        if self.number == RADIO_LED and not state.radio_on:
            require(not clock.in_callback, "the radio is not started in a tick")
            state.radio_on = True
            clock.run(_RADIO_START_US)
        if level is None:
            return wires.read(self.number)
        wires.write(self.number, level)

    def irq(self, handler=None, trigger=12, hard=False):
        refuse(self.number == RADIO_LED, "expecting a regular GPIO Pin")

        def on_edge(level):
            if handler and trigger & (Pin.IRQ_RISING if level else Pin.IRQ_FALLING):
                (self._call_now if hard else clock.interrupt)(handler, self)

        wires.interrupts[self.number] = on_edge

    def _call_now(self, handler, pin):
        """shared/runtime/mpirq.c: a hard handler that raises is removed."""
        try:
            handler(pin)
        except (Exception, KeyboardInterrupt):
            del wires.interrupts[self.number]


class PWM:
    """machine_pwm.c. Its divider and its count at 50 Hz give steps of 0.3 us."""

    def __init__(self, pin, *, freq, duty_u16):
        whole(freq, duty_u16)
        require(freq == 50, "a servo's rate")
        self._gpio = pin.number
        rp2350_pio.select(pin.number, rp2350_pio.PWM)
        wires.pulse(pin.number, round(duty_u16 * 1e6 / freq / 65535))

    def duty_ns(self, width_ns):
        whole(width_ns)
        wires.pulse(self._gpio, round(width_ns / 1000))


class ADC:
    """machine_adc.c: 12 bits, stretched to 16."""

    def __init__(self, pin):
        refuse(not 26 <= pin.number <= 29, "Pin doesn't have ADC capabilities")
        self._gpio = pin.number

    def read_u16(self):
        code = min(max(int(wires.volts[self._gpio]() / 3.3 * 4096), 0), 4095)
        return code << 4 | code >> 8


class UART:
    """machine_uart.c."""

    def __init__(self, number, baudrate=115200, *, tx, rx, rxbuf=256, timeout=0, timeout_char=0):
        whole(baudrate, rxbuf, timeout, timeout_char)
        refuse(tx.number & 1 or (tx.number + 4 & 8) >> 3 != number, "bad TX pin")
        refuse(not rx.number & 1 or (rx.number + 4 & 8) >> 3 != number, "bad RX pin")
        self._line, self._baud = serial.lines.get(tx.number) or serial.Line(), baudrate
        self._timeouts_ms = timeout, max(timeout_char, 13000 // baudrate + 1)

    def any(self):
        clock.us += 20
        return self._line.waiting(clock.us)

    def write(self, data):
        self._line.send(bytes(data), self._baud)
        return len(data)

    def read(self, size):
        data = b""
        while len(data) < size:
            start_ms = clock.us // 1000
            while not self._line.waiting(clock.us):
                if clock.us // 1000 - start_ms > self._timeouts_ms[bool(data)]:
                    return data or None
                clock.us += 100
            data += bytes((self._line.take(),))
        return data


class I2C:
    """machine_i2c.c."""

    def __init__(self, number, freq=400000, *, scl, sda, timeout=50000):
        whole(freq, timeout)
        refuse(not scl.number & 1 or (scl.number & 2) >> 1 != number, "bad SCL pin")
        refuse(sda.number & 1 or (sda.number & 2) >> 1 != number, "bad SDA pin")
        self._sda, self._scl, self._timeout_us = sda.number, scl.number, timeout
        self._byte_us = 9000000 // freq

    def readfrom_mem(self, address, register, size):
        return self._transfer(address, register, b"", size)

    def writeto_mem(self, address, register, data):
        self._transfer(address, register, data, 0)

    def _transfer(self, address, register, data, size):
        if not (wires.read(self._sda) and wires.read(self._scl)):
            clock.us += self._timeout_us
            raise OSError(110)  # ETIMEDOUT
        clock.us += (3 + len(data) + size) * self._byte_us
        return wires.i2c_transfer(self._sda, address, register, data, size, 5)  # EIO


def modules():
    machine = Module(PWRON_RESET=1, WDT_RESET=3, reset_cause=reset_cause, mem32=_Memory())
    for kind in ADC, I2C, PWM, RTC, UART, WDT, Pin, Signal, Timer:
        setattr(machine, kind.__name__, kind)
    return {"machine": machine, "rp2": rp2350_pio}


def restart(cause):
    """Also "boot-rom": after a new image, the ROM restarts the chip through the watchdog."""
    rp2350_pio.stop_all()
    if cause != "soft":
        rp2350_pio.functions.clear()
        state.reason = {"power": 0, "watchdog": 1, "boot-rom": 1, "reset": 2}[cause]
        state.by_boot_rom, state.radio_on = cause == "boot-rom", False
    if cause == "power":
        state.scratch = [0] * 8
