"""Readings of a board's parts, for the PC to judge. No setting, flag or output changes.

Each runs under a Hold, which keeps ticks off a bus while a probe is using it. The firmware's
private names differ from build to build, so a probe finds a bus by its class.
"""

import time

from machine import Pin  # type: ignore[import-not-found]

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from sunaxis_tools.doctor.onboard.hold import Hold

_STEP_MS = 10
# The first reads empty the UART's buffer, which may hold the last words of a GPS that has died.
_STALE_READS = 3
_STEPS_A_SECOND = 100
# Every clock chip has its seconds in so many registers. The tracker writes to later ones.
_WITH_SECONDS = 4
# On a TMC2209's one wire, the request is heard before the reply.
_ECHO_BYTES, _REPLY_BYTES = 4, 8


def _pause() -> None:
    time.sleep_ms(_STEP_MS)  # type: ignore[attr-defined]


def _part_of(owner: object, class_name: str) -> "Any":
    """The object of this class that a driver holds, or None."""
    for part in getattr(owner, "__dict__", {}).values():
        if type(part).__name__ == class_name:
            return part
    return None


def levels(hold: "Hold", gpios: "list[int]") -> "dict[str, Any]":
    """For a second: each pin's share of the time high and its changes, and the wind's pulses."""
    pins = [Pin(gpio) for gpio in gpios]  # With no more arguments, a pin stays as it is set up.
    last = [pin.value() for pin in pins]
    highs, changes, pulses = [0] * len(pins), [0] * len(pins), hold.wind_pulses()
    for _ in range(_STEPS_A_SECOND):
        _pause()
        for index, pin in enumerate(pins):
            level = pin.value()
            highs[index] += level
            changes[index] += level != last[index]
            last[index] = level
    shares = [high / _STEPS_A_SECOND for high in highs]
    return {"high": shares, "changes": changes, "counted": hold.wind_pulses() != pulses}


def registers(hold: "Hold", address: int, count: int) -> "list[int]":
    """The first registers of a chip on the tracker's I2C bus; none if it is silent."""
    hardware = hold.hardware
    bus = None
    for chip in [hardware.rtc, hardware.sensor, hardware.tilt] + list(hardware.encoders):
        bus = bus or _part_of(chip, "Bus")
    with hold:
        try:
            return list(bus.read(address, 0, count)) if bus else []
        except OSError:
            return []


def answering(hold: "Hold", addresses: "list[int]") -> "list[int]":
    return [address for address in addresses if registers(hold, address, 1)]


def clock_edge(hold: "Hold", address: int, count: int) -> "dict[str, Any]":
    """Wait over a second for a clock to tick. Then its registers, the ticks and the time."""
    before = after = registers(hold, address, count)
    for _ in range(_STEPS_A_SECOND * 5 // 4 if before else 0):
        _pause()
        after = registers(hold, address, count)
        if after[:_WITH_SECONDS] != before[:_WITH_SECONDS]:
            break
    ticks_ms = hold.hardware.ticks_ms()
    return {"before": before, "after": after, "ticks_ms": ticks_ms, "unix": clock_time(hold)[0]}


def clock_time(hold: "Hold") -> "list[int | None]":
    with hold:
        try:
            return [hold.hardware.rtc.read()]
        except OSError:
            return [None]


def light(hold: "Hold") -> "list[float]":
    """The four quadrants; none if their converter does not deliver."""
    with hold:
        try:
            for _ in range(_STEPS_A_SECOND // 4 if hold.hardware.sensor else 0):
                reading = hold.hardware.sensor.read()
                if reading is not None:
                    return list(reading)
                _pause()
        except OSError:
            pass
    return []


def driver(hold: "Hold", index: int, requests: "list[bytes]") -> "list[bytes]":
    """A TMC2209's replies. healthy() would clear the flag that tells the tracker of a reset."""
    uart, replies = _part_of(hold.hardware.motors[index].chip, "UART"), []
    for request in requests:
        with hold:
            replies.append(_exchange(uart, request) if uart else b"")
    return replies


def _exchange(uart: "Any", request: bytes) -> bytes:
    if uart.any():
        uart.read(uart.any())
    uart.write(request)
    for _ in range(_STEP_MS):
        if uart.any() < _ECHO_BYTES + _REPLY_BYTES:
            time.sleep_ms(1)  # type: ignore[attr-defined]
    return (uart.read(uart.any()) or b"")[-_REPLY_BYTES:]


def drive(hold: "Hold", index: int, has_feedback: bool) -> "dict[str, Any]":
    """Whether a motor other than a STEP/DIR one was set up, and its feedback over a second."""
    motor, readings = hold.hardware.motors[index], []
    for _ in range(_STEPS_A_SECOND // 2 if has_feedback else 0):
        _pause()
        _pause()
        with hold:
            readings.append(motor.feedback())
    return {"healthy": motor.healthy(), "readings": readings}


def samples(hold: "Hold", name: str, index: "int | None") -> "list[Any]":
    """Half a second of a sensor's readings: False for a failure, and None for no new sample."""
    sensor, readings = getattr(hold.hardware, name), []
    sensor = sensor if index is None else sensor[index]
    for _ in range(_STEPS_A_SECOND // 4 if sensor else 0):
        _pause()
        _pause()
        with hold:
            try:
                readings.append(sensor())
            except OSError:
                readings.append(False)
    return readings


def gps(hold: "Hold") -> "list[int]":
    """How many bytes come in two seconds, and how many sentences. What they say stays here."""
    size = sentences = 0
    for step in range(_STALE_READS + 2 * _STEPS_A_SECOND if hold.hardware.gps else 0):
        _pause()
        with hold:
            data = hold.hardware.gps()
        if step >= _STALE_READS:
            size += len(data)
            sentences += data.count(b"\r\n")
    return [size, sentences]
