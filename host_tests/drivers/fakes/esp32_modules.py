"""The ESP32 family's `machine`. The files named are those of ports/esp32."""

import random

from fakes import core, esp32_drives, esp32_family, esp32_rmt, serial, wires
from fakes.core import Module, Signal, board, clock, refuse, require, since, whole

PLATFORM = "esp32"
EPOCH_UNIX = 946684800  # mpconfigport.h leaves MICROPY_EPOCH_IS_1970 unset.
# Both end in ESP-IDF's esp_restart_noos(), which resets the processors and some peripherals, but
# not the GPIO matrix, the RMT or the LEDC.
RESETS_THAT_SPARE_OUTPUTS = ("watchdog", "reset")

_TICK_US = 10000  # portTICK_PERIOD_MS: no sdkconfig changes FreeRTOS's 100 Hz.
_RESETS = {"power": 1, "reset": 2, "watchdog": 3, "soft": 5}  # modmachine.c

chip = board.chip
state = Module(cause="power")
before_flash_write = esp32_rmt.before_flash_write


def _deadline_us(timeout_ms):
    """pdMS_TO_TICKS() rounds down, and the first tick is whatever is left of the present one."""
    ticks = timeout_ms * 1000 // _TICK_US
    return (clock.us // _TICK_US + ticks) * _TICK_US if ticks else clock.us


class Timer(core.PeriodicTimer):
    """machine_timer.c."""

    group_users = 1  # ESP-IDF's clock is in the first group, or on an S3 its task watchdog.

    def __init__(self, number):
        refuse(number > 3 or (number < 0 and not since(1, 29)), "invalid Timer number")

    def init(self, *, mode=1, period, callback=None, **more):
        if since(1, 27):
            refuse(more.pop("hard", False), "hard Timers are not implemented")
        if more:
            raise TypeError("extra keyword arguments given")
        refuse(since(1, 29) and not period, "Timer period is too short for this timer")
        if since(1, 26) and not since(1, 29):
            # machine_timer_enable() raises an 8-bit count that nothing lowers, and resets the
            # group when it finds it at 0.
            require(Timer.group_users, "Timer.init() leaves the clock's timer group alone")
            Timer.group_users = (Timer.group_users + 1) % 256
        self.begin(mode, period, callback)


class WDT:
    """machine_wdt.c: constructing it again changes the timeout."""

    def __init__(self, id=0, timeout=5000):
        whole(timeout)
        refuse(id != 0 or timeout <= 0, "WDT timeout too short")
        WDT.timeout_us = timeout * 1000
        self.feed()

    def feed(self):
        clock.watchdog_bites_us = clock.us + WDT.timeout_us


class RTC(core.RTC):
    """machine_rtc.c: its memory outlives everything but a power cut."""

    kept = b""

    def memory(self, data=None):
        if data is None:
            return RTC.kept
        refuse(len(data) > 2048, "buffer too long")
        RTC.kept = bytes(data)


class Pin:
    """machine_pin.c: an interrupt is always soft, and stays if its handler raises."""

    IN, OUT, OPEN_DRAIN, PULL_UP, IRQ_RISING, IRQ_FALLING = 1, 3, 7, 2, 1, 2

    def __init__(self, number, mode=None, pull=-1, *, value=None, hold=None):
        refuse(number not in chip.gpios, "invalid pin")
        require(number not in chip.taken_gpios, "the flash's and the REPL's pins are left alone")
        self.number = number
        self.init(mode, pull, value=value, hold=hold)

    def init(self, mode=None, pull=-1, *, value=None, hold=None):
        input_only = self.number >= chip.output_count
        refuse(input_only and mode in (Pin.OUT, Pin.OPEN_DRAIN), "pin can only be input")
        require(not input_only or pull != Pin.PULL_UP, "a plain input has no pull-up")
        if value is not None:
            self.value(value)
        if mode == Pin.OUT:  # gpio_set_direction() takes the pin back from any peripheral.
            esp32_rmt.select(self.number, esp32_rmt.PLAIN_OUTPUT)
        if hold is not None:  # It comes last.
            (wires.held.add if hold else wires.held.discard)(self.number)
            esp32_rmt.select(self.number, esp32_rmt.selected[self.number])

    def value(self, level=None):
        if level is None:
            return wires.read(self.number)
        wires.write(self.number, level)

    def irq(self, handler=None, trigger=3, wake=None):
        def on_edge(level):
            if handler and trigger & (Pin.IRQ_RISING if level else Pin.IRQ_FALLING):
                clock.interrupt(handler, self)

        wires.interrupts[self.number] = on_edge


class _Memory:
    """extmod/machine_mem.c. Only the registers that connect the outputs are here."""

    def __getitem__(self, address):
        return esp32_rmt.selected.get(self._gpio(address), esp32_rmt.PLAIN_OUTPUT)

    def __setitem__(self, address, value):
        esp32_rmt.select(self._gpio(address), value)

    def _gpio(self, address):
        gpio, misalignment = divmod(address - chip.output_select, 4)
        require(0 <= gpio < chip.select_count and not misalignment, "a known register")
        return gpio


class ADC:
    """machine_adc.c and adc.c: read_uv() is calibrated, and in whole millivolts."""

    ATTN_0DB, ATTN_2_5DB, ATTN_6DB, ATTN_11DB = range(4)
    _NOISE_CODES = 4

    def __init__(self, pin, *, atten=None):
        refuse(pin.number not in chip.adc1_gpios and pin.number not in chip.adc2_gpios, "pin")
        require(pin.number in chip.adc1_gpios, "only the first converter works with WiFi on")
        default = ADC.ATTN_11DB if since(1, 26) else ADC.ATTN_0DB
        self._gpio = pin.number
        self._line = chip.adc_lines_mv[default if atten is None else atten]

    def read_uv(self):
        clock.us += 50
        span_mv, floor_mv = self._line
        code = round((wires.volts[self._gpio]() * 1000 - floor_mv) * 4096 / span_mv)
        code += random.randint(-self._NOISE_CODES, self._NOISE_CODES)
        mv = floor_mv + (min(max(code, 0), 4095) * span_mv + 2048) // 4096
        return min(mv, chip.adc_top_mv) * 1000


class UART:
    """machine_uart.c."""

    def __init__(self, number, baudrate=115200, *, tx, rx, rxbuf=256, timeout=0, timeout_char=0):
        whole(baudrate, rxbuf, timeout, timeout_char)
        refuse(not 0 <= number <= 2, "UART does not exist")
        require(number and rxbuf > 128, "a free UART, and a buffer")
        require(tx.number < chip.output_count, "TX is an output")
        self._line, self._baud = serial.lines.get(tx.number) or serial.Line(), baudrate
        self._timeout_ms = timeout
        # From 1.27 a later byte gets timeout_char first, and then py/stream.c asks once more.
        self._later_timeout_ms = timeout + (timeout_char // 10 * 10 if since(1, 27) else 0)
        # Bytes reach the buffer only after a pause of timeout_char, counted in whole characters.
        self._lag_us = timeout_char // (12000 // baudrate + 1) * 10000000 // baudrate

    def any(self):
        clock.us += 20
        return self._line.waiting(clock.us - self._lag_us)

    def write(self, data):
        clock.us += 50
        self._line.send(bytes(data), self._baud)
        return len(data)

    def read(self, size):
        data = b""
        while len(data) < size:
            deadline_us = _deadline_us(self._later_timeout_ms if data else self._timeout_ms)
            while not self._line.waiting(clock.us - self._lag_us):
                if clock.us >= deadline_us:
                    return data or None
                clock.us += 100
            data += bytes((self._line.take(),))
        return data


class SoftI2C:
    """extmod/machine_i2c.c. `timeout` bounds each wait for the clock line to rise.

    It does not check the data line: one that is held low acknowledges, and reads as zeros.
    """

    def __init__(self, scl, sda, *, freq=400000, timeout=50000):
        whole(freq, timeout)
        require(max(scl.number, sda.number) < chip.output_count, "I2C needs two outputs")
        require(freq <= 400000, "a speed that the parts can follow")
        self._sda, self._scl, self._timeout_us = sda.number, scl.number, timeout
        self._byte_us = 13000000 // freq
        if not wires.read(self._scl):  # It sends a stop, and ignores the outcome.
            clock.us += timeout

    def readfrom_mem(self, address, register, size):
        return self._transfer(address, register, b"", size)

    def writeto_mem(self, address, register, data):
        self._transfer(address, register, data, 0)

    def _transfer(self, address, register, data, size):
        if not wires.read(self._scl):
            clock.us += 2 * self._timeout_us  # Once for the start, and once for a stop.
            raise OSError(116)  # ETIMEDOUT, as newlib numbers it.
        clock.us += (3 + len(data) + size) * self._byte_us
        if not wires.read(self._sda):
            return bytes(size)
        return wires.i2c_transfer(self._sda, address, register, data, size, 19)  # ENODEV


def modules():
    machine = Module(
        PWRON_RESET=1, WDT_RESET=3, reset_cause=lambda: _RESETS[state.cause], mem32=_Memory()
    )
    for kind in ADC, RTC, UART, WDT, Pin, Signal, SoftI2C, Timer:
        setattr(machine, kind.__name__, kind)
    rmt = esp32_rmt.NewRmt if since(1, 27) else esp32_rmt.LegacyRmt
    machine.PWM, esp32 = esp32_drives.PWM, Module(RMT=rmt)
    if chip is esp32_family.Esp32:  # modesp32.c
        esp32.raw_temperature = lambda: 120
    if since(1, 26):
        esp32.PCNT = esp32_drives.PCNT
    return {"machine": machine, "esp32": esp32}


def restart(cause):
    state.cause = cause
    esp32_rmt.restart(cause)
    esp32_drives.PWM.opened = 0
    if cause != "soft":
        Timer.group_users = 1
    if cause == "power":
        RTC.kept = b""
