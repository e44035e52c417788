"""The ESP32's `machine.PWM` and `esp32.PCNT`. The files named are those of ports/esp32."""

from fakes import esp32_rmt, wires
from fakes.core import clock, refuse, require, since, whole

_LEDC_SIGNAL = 71  # LEDC_HS_SIG_OUT0_IDX, in ESP-IDF's gpio_sig_map.h
_FILTER_TICKS_PER_US = 80


class PWM:
    """machine_pwm.c, which was rewritten for 1.26. A new duty waits for the next period."""

    def __init__(self, pin, *, freq, duty_u16):
        whole(freq, duty_u16)
        refuse(not 1 <= freq <= 40000000, "frequency must be from 1Hz to 40MHz")
        require(pin.number < 34 and freq == 50, "an output, at a servo's rate")
        self._gpio, self._period_us = pin.number, 1000000 // freq
        esp32_rmt.selected[pin.number] = _LEDC_SIGNAL
        wires.taken.add(pin.number)
        if since(1, 26):
            self._set(duty_u16)
        else:  # configure_channel() starts it at a half, and only then is the duty set.
            self._set(1 << 15)
            wires.Later(self._period_us, lambda: self._set(duty_u16))

    def duty_ns(self, width_ns):
        whole(width_ns)
        refuse(not 0 <= width_ns <= self._period_us * 1000, "duty_ns must be within the period")
        self._set((width_ns * 65535 // self._period_us + 500) // 1000)

    def _set(self, duty_u16):
        wires.pulse(self._gpio, round(duty_u16 * self._period_us / 65536))


class PCNT:
    """esp32_pcnt.c, from 1.26. The count starts again from 0 at either limit."""

    IGNORE, INCREMENT, DECREMENT, NORMAL, REVERSE = 0, 1, 2, 0, 1

    def __init__(self, number, *, min, max, filter):
        refuse(not 0 <= number < 8, "invalid id")
        refuse(not -32768 <= min <= 0 <= max <= 32767 or filter > 1023, "a limit or the filter")
        self._limits, self._filter_us = (min, max), filter / _FILTER_TICKS_PER_US
        self._channels, self._seen, self._changed_us = {}, {}, {}
        self._count, self._counting = 0, False  # A new unit is paused.

    def init(self, *, channel=0, pin, rising=0, falling=0, mode_pin=None, mode_low=0):
        refuse(channel > 1, "channel")
        gpio = pin.number
        self._channels[channel] = gpio, (falling, rising), mode_pin, mode_low
        self._seen[gpio], self._changed_us[gpio] = wires.read(gpio), clock.us
        wires.watchers[gpio] = lambda: self._before_change(gpio)

    def start(self):
        self._counting = True

    def value(self):
        """A level counts once it has outlasted the filter."""
        for gpio, actions, mode_pin, mode_low in self._channels.values():
            level = wires.read(gpio)
            if level != self._seen[gpio] and clock.us - self._changed_us[gpio] > self._filter_us:
                self._seen[gpio], change = level, (0, 1, -1)[actions[level]] * self._counting
                if mode_low == self.REVERSE and not self._seen[mode_pin.number]:
                    change = -change
                self._count = 0 if self._count + change in self._limits else self._count + change
        return self._count

    def _before_change(self, gpio):
        self.value()
        self._changed_us[gpio] = clock.us
