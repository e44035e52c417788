"""Runs inside MicroPython: the firmware, on hardware that lives in the bench's process.

Time stands still while the firmware computes. So each message from the bench carries all that
a tick usually reads, and what the firmware tells the motors rides on the next message back:
an ordinary tick is one round trip. `micropython.py` is the other end.
"""

import gc
import json
import struct
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

HEADER = "<BBiiBiBiII"
"""Kind, input flags, ticks, each motor's position and flags, wind, then two lengths: of the
JSON and of the bytes that follow."""

TICK, BOOT, CONSOLE, EVALUATE, ANSWER, ERROR = range(6)
STOP, STOW, SILENT_RTC = 1, 2, 4
FIRST_BUTTON = 8
"""The flag of axis 1's back button. Its forward button and axis 2's two follow."""
RUNS, HOME, LIMIT, FAULTY = 3, 4, 8, 16
_RESERVE_BYTES = 400


class Link:
    """The pipes, and the latest news from the world."""

    def __init__(self, inward: int, outward: int) -> None:
        self._in = open(inward, "rb")
        self._out = open(outward, "wb")
        self._header = bytearray(struct.calcsize(HEADER))
        # Given up when the firmware has filled the heap, as a message half read would end the run.
        self._reserve: bytearray | None = None
        self._body: bytes | None = None
        self.motors = (Motor(self, 0), Motor(self, 1))
        self.deferred: "list[Any]" = []
        self.flags = self.ticks = self.wind = 0
        self.names: "dict[str, Any]" = {"gc": gc}

    def call(self, part: "Any", method: str, *arguments: "Any", data: "Any" = None) -> "Any":
        """Ask the world. It may send ticks before it answers."""
        self._send(part, method, arguments, data)
        return self.serve()

    def serve(self) -> "Any":
        """Do what the bench asks until it answers our own question, and return the answer."""
        while True:
            kind, value = self._receive()
            if kind == ANSWER:
                return value
            if kind == ERROR:
                raise OSError(value)
            try:
                result = self._obey(kind, value)
            except Exception as error:
                sys.print_exception(error)  # type: ignore[attr-defined]
                self._send(None, "raised", repr(error), None)
            else:
                tracker = self.names["tracker"]
                self._send(None, tracker.state, (result, tracker.fault), None)
            result = value = None

    def _obey(self, kind: int, value: "Any") -> "Any":
        if kind == TICK:
            return self.names["tracker"].tick()
        if kind == CONSOLE:
            return getattr(self.names["console"], value[0])(*value[1], **value[2])
        if kind == EVALUATE:
            return eval(value, self.names)
        self.names["hardware"] = Board(self, value)
        _read_settings(self.names["hardware"].files)
        from sunaxis.console import Console
        from sunaxis.control.tracker import Tracker

        tracker = self.names["tracker"] = Tracker(self.names["hardware"])
        tracker.wake = lambda: self.deferred.append((None, "wake", ()))
        self.names["console"] = Console(tracker)
        return None

    def _send(self, part: "Any", method: str, arguments: "Any", data: "Any") -> None:
        size = -1 if data is None else len(data)
        message, self.deferred = (self.deferred, part, method, arguments, size), []
        out: "Any" = self._out
        try:
            print(json.dumps(message), file=out)
        except MemoryError:
            # This takes no gap in the heap, but a system call for every item.
            json.dump(message, out)
            print(file=out)
        if data:
            out.write(data)

    def _receive(self) -> "tuple[int, Any]":
        if self._in.readinto(self._header) < len(self._header):
            sys.exit()
        self._body = None
        try:
            self._reserve = self._reserve or bytearray(_RESERVE_BYTES)
        except MemoryError:
            pass
        try:
            return self._message()
        except MemoryError:
            if not self._reserve:
                raise
            self._reserve = None
            gc.collect()
            return self._message()

    def _message(self) -> "tuple[int, Any]":
        first, second = self.motors
        news = struct.unpack(HEADER, self._header)
        kind, self.flags, self.ticks, first.position, first.flags = news[:5]
        second.position, second.flags, self.wind, json_size, data_size = news[5:]
        size = json_size or data_size
        try:
            body = self._body = self._body or (self._in.read(size) if size else b"")
        except MemoryError:
            # As a file that is too large would on a board, it fails the call that asked for it.
            self._skip(0 if self._reserve else size)
            raise
        message, self._body = (kind, json.loads(body) if json_size else body), None
        return message

    def _skip(self, size: int) -> None:
        stream: "Any" = self._in
        while size:
            size -= stream.readinto(self._header, min(size, len(self._header)))


def _read_settings(files: "Any") -> None:
    """As a board's drivers do first. That interns the keys, whose copies would litter the heap."""
    from sunaxis import loader
    from sunaxis.control.startup import read_settings

    read_settings(files)
    loader.unload()


class Motor:
    def __init__(self, link: Link, index: int) -> None:
        self.position = self.flags = self.wake_ms = 0
        self._link = link
        self._index = index

    def has_room(self) -> bool:
        return self.flags & RUNS < 2

    def busy(self) -> bool:
        return self.flags & RUNS > 0

    def healthy(self) -> bool:
        return not self.flags & FAULTY

    def queue(self, steps: int, duration_ms: int) -> None:
        self._link.deferred.append((self._index, "queue", (steps, duration_ms)))
        self.position += steps
        self.flags += 1

    def power(self, on: bool) -> None:
        self._link.deferred.append((self._index, "power", (on,)))

    def halt(self) -> None:
        self._link.call(self._index, "halt")

    def home(self) -> bool:
        return bool(self.flags & HOME)

    def limit(self) -> bool:
        return bool(self.flags & LIMIT)


class Part:
    """The clock, the sensor or the files: each call goes to the bench and waits."""

    def __init__(self, link: Link, name: "str | int") -> None:
        self._link = link
        self._name = name

    def __getattr__(self, method: str) -> "Any":
        def call(*arguments: "Any") -> "Any":
            if arguments and isinstance(arguments[-1], (bytes, bytearray, memoryview)):
                return self._link.call(self._name, method, *arguments[:-1], data=arguments[-1])
            return self._link.call(self._name, method, *arguments)

        return call


class OtherMotor(Part):
    """A DC motor, a servo, or one that is not wired."""

    position = 0


class Rtc(Part):
    has_memory = False

    def remember(self, data: bytes) -> None:
        # This comes with most runs of the motors, so it must not cost a round trip.
        if self._link.flags & SILENT_RTC:
            self._link.call("rtc", "remember", data=data)
        else:
            self._link.deferred.append((None, "remember", list(data)))


def _asker(link: Link, *call: "Any") -> "Any":
    return lambda: link.call(*call)


def _button(link: Link, number: int) -> "Any":
    return lambda: bool(link.flags & FIRST_BUTTON << number)


class Board:
    def __init__(self, link: Link, fitted: "dict[str, Any]") -> None:
        self.motors: "list[Any]" = []
        self.home_switches = []
        self.limit_switches = []
        for index, wake_ms in enumerate(fitted["wake_ms"]):
            motor = link.motors[index]
            self.motors.append(motor if fitted["steps"][index] else OtherMotor(link, index))
            self.motors[index].wake_ms = wake_ms
            self.home_switches.append(motor.home if fitted["home"][index] else None)
            self.limit_switches.append(motor.limit if fitted["limit"][index] else None)
        self.emergency_stop = self._stop if fitted["emergency_stop"] else None
        self.stow_contact = (lambda: bool(link.flags & STOW)) if fitted["stow_contact"] else None
        self.wind_pulses = (lambda: link.wind) if fitted["wind_pulses"] else None
        for name in ("wind_volts", "battery", "tilt"):
            setattr(self, name, _asker(link, "board", name) if fitted[name] else None)
        self.encoders = [
            _asker(link, "guest", "read_encoder", index) if there else None
            for index, there in enumerate(fitted["encoders"])
        ]
        self.buttons = (
            None
            if not fitted["buttons"]
            else [
                (_button(link, 2 * index), _button(link, 2 * index + 1))
                for index in range(len(self.motors))
            ]
        )
        self.gps = (lambda: link.call("board", "gps")) if fitted["gps"] else None
        self.sensor = Part(link, "sensor") if fitted["sensor"] else None
        self.rtc = Rtc(link, "rtc")
        self.rtc.has_memory = fitted["has_memory"]
        self.files = Part(link, "files")
        self.cold_start = fitted["cold_start"]
        self._link = link

    def ticks_ms(self) -> int:
        return self._link.ticks

    def sleep_ms(self, duration_ms: int) -> None:
        self._link.call("board", "sleep_ms", duration_ms)

    def _stop(self) -> bool:
        # Reading a press forgets it, so only the world can do that.
        return bool(self._link.flags & STOP) and self._link.call("board", "emergency_stop")
