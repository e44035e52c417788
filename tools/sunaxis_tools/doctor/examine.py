"""The doctor's round: takes each reading in turn, and has it judged."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from sunaxis.settings import pins, stored
from sunaxis.storage import StorageError
from sunaxis.storage.records import Records
from sunaxis_tools import config
from sunaxis_tools.boards import pin_rules
from sunaxis_tools.config import Settings
from sunaxis_tools.device import backups, frozen, identity, ports, upload
from sunaxis_tools.device.files import RemoteFiles
from sunaxis_tools.device.link import Link
from sunaxis_tools.device.tracker import RemoteTracker
from sunaxis_tools.doctor import (
    clocks,
    drives,
    inputs,
    parts,
    position,
    system,
    tmc2209,
    visit,
    voltages,
)
from sunaxis_tools.doctor.findings import FAILED, Finding, skipped
from sunaxis_tools.doctor.onboard.hold import CALLBACK_MS
from sunaxis_tools.errors import UserError

CALLBACKS = 1000

# By then the tracker has come round from its longest wait, which is 5 s.
_FIRST_CALLBACK_WITHIN_MS = 6000
# Four times what they should take.
_MS_A_CALLBACK = 4 * CALLBACK_MS
_NIGHT_BELOW_DEG = -6
# The hold must see a storm by the tracker's own measure, even one that is not saved yet.
_READ_LIVE = ("wind.gust_m_s",)
_HEAP = "(lambda gc:(gc.collect(),gc.mem_free())[1])(__import__('gc'))"
_LOG_BYTES = (
    "(lambda o:sum([o.stat('/data/'+n)[6] for n in o.listdir('/data') if n.endswith('.log')])"
    " if 'data' in o.listdir('/') else 0)(__import__('os'))"
)
_FLASH = "(lambda s:(s[1]*s[3],s[1]*s[2]))(__import__('os').statvfs('/'))"


@dataclass
class Examination:
    """`settings` are complete, and empty if the board has none that can be used."""

    found: identity.Identity
    settings: Settings = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)


def examine(link: Link, covered: bool, say: Callable[[str], None]) -> Examination:
    """Check a board. `covered`: its sensor is in the dark. `say` is told what is going on."""
    result = Examination(identity.identify(link))
    findings, tracker = result.findings, RemoteTracker(link)
    findings.append(system.micropython(result.found))
    if result.found.interpreter != "micropython":
        return result
    present = RemoteFiles(link, "/").names()
    as_files, label = upload.has_package_files(present), frozen.read_label(link)
    if label:
        findings.append(system.image(label, result.found, hidden=as_files))
    report = visit.wait_for_calm(tracker, say) if tracker.is_running() else None
    if report:
        findings.append(system.tracker(report))
    else:
        installed = upload.MAIN in present and upload.has_package(link)
        findings.append(system.no_tracker(installed))
    findings += _stored(link, result)
    heap = system.heap(link.evaluate(_HEAP))
    free_bytes, total_bytes = link.evaluate(_FLASH)
    findings += [heap, system.flash(free_bytes, total_bytes, link.evaluate(_LOG_BYTES))]

    if not report or not result.settings or heap.result == FAILED:
        findings.append(skipped("the rest", "it needs a running tracker, its settings, and heap"))
        return result
    say("Holding the mount still for about half a minute.")
    if report["unsaved"]:
        result.settings |= {key: tracker.number(key) for key in _READ_LIVE}
    dark = covered or bool(report["sun"] and report["sun"][1] < _NIGHT_BELOW_DEG)
    with visit.holding(tracker, result.settings) as board:
        round_ = _Round(board, result.settings, ports.is_physical(link.device))
        findings += round_.run(report["axis_deg"], dark)
    return result


def _stored(link: Link, result: Examination) -> Iterator[Finding]:
    """Judge the records, and take the settings from them."""
    records = Records(RemoteFiles(link))
    saved, problems = backups.collect(records)
    if saved or problems:
        yield system.records(problems)
    try:
        flashed, in_field = stored.load(records)
        settings = config.complete(flashed | in_field)
        pin_rules.pins_in_use(settings)
    except (StorageError, UserError):
        return  # The tracker names this as its fault. The words here could hold the site.
    result.settings = settings
    yield system.board_file(result.found, saved.get("flash", {}).get("board"), settings)


class _Round:
    """The readings that need the mount held."""

    def __init__(self, board: visit.Visit, settings: Settings, real_time: bool) -> None:
        self._board, self._settings, self._real_time = board, settings, real_time
        self._pins = pin_rules.pins_in_use(settings)
        self._clock = clocks.CHIPS.get(settings["clock.chip"])

    def run(self, angles_deg: list[float] | None, dark: bool) -> Iterator[Finding]:
        board = self._board
        first = last = board.poll_until(lambda x: x["callbacks"], _FIRST_CALLBACK_WITHIN_MS)
        first_edge = {}
        if first["callbacks"] and not first.get("clock_stopped"):
            first_edge = self._clock_edge()
            first, goal = (poll := board.poll()), poll["callbacks"] + CALLBACKS
            last = board.poll_until(lambda x: x["callbacks"] >= goal, CALLBACKS * _MS_A_CALLBACK)
        yield system.timer(first, last, CALLBACKS, self._real_time)
        if last.get("clock_stopped") or not last["callbacks"]:
            yield skipped("the rest", "it needs the timer")
            return

        digital = [*inputs.SWITCHES, *inputs.BUTTONS, "sda", "scl"]
        digital += ["wind"] * (self._settings["wind.type"] == "pulses")
        names = [name for name in digital if name in self._pins]
        read = board.probe("levels", [self._pins[name] for name in names])
        levels = {
            name: inputs.Level(self._pins[name], share, changes)
            for name, share, changes in zip(names, read["high"], read["changes"], strict=True)
        }
        answering = board.probe("answering", parts.I2C_ADDRESSES) if "sda" in levels else []
        yield from self._i2c(levels, answering)
        yield from self._rtc(first_edge)
        yield from self._drivers()
        yield from self._position_sensors(answering)
        for name in inputs.SWITCHES:
            if name in levels:
                yield inputs.switch(self._settings, name, levels, angles_deg)
        yield from (inputs.button(name, levels[name]) for name in inputs.BUTTONS if name in levels)
        yield from self._voltages()
        if "wind" in levels:
            now = board.poll()
            pulses = (now["pulses"] - first["pulses"]) & visit.TICKS_MASK
            seconds = visit.elapsed_ms(first, now) / 1000
            yield inputs.anemometer(
                self._settings, levels["wind"], read["counted"], pulses, seconds
            )
        if self._settings["sensor.type"] != "none":
            yield parts.sensor(self._settings, board.probe("light"), dark)
        if self._settings["gps.enabled"]:
            yield clocks.gps(*board.probe("gps"))
        yield system.longest_tick(board.poll())

    def _clock_edge(self) -> dict[str, Any]:
        if self._clock is None:
            return {"unix": self._board.probe("clock_time")[0]}
        return self._board.probe("clock_edge", self._clock.address, self._clock.register_count)

    def _i2c(self, levels: dict[str, inputs.Level], answering: list[int]) -> Iterator[Finding]:
        if "sda" in levels:
            low = [name.upper() for name in ("sda", "scl") if not levels[name].high]
            yield parts.i2c(self._settings, answering, low)

    def _position_sensors(self, answering: list[int]) -> Iterator[Finding]:
        settings, probe = self._settings, self._board.probe
        if pins.axes_with(settings, "tilt"):
            yield position.tilt(settings, probe("samples", "tilt", None), answering)
        for index, axis in enumerate(pins.axes(settings)):
            if settings[f"{axis}.feedback"] == "as5600":
                yield position.encoder(settings, axis, probe("samples", "encoders", index))

    def _voltages(self) -> Iterator[Finding]:
        settings, probe = self._settings, self._board.probe
        if settings["battery.enabled"]:
            yield voltages.battery(settings, probe("samples", "battery", None))
        if settings["wind.enabled"] and settings["wind.type"] == "voltage":
            yield voltages.anemometer(settings, probe("samples", "wind_volts", None))

    def _rtc(self, first_edge: dict[str, Any]) -> Iterator[Finding]:
        name, edge, pc_unix = self._settings["clock.chip"], self._clock_edge(), time.time()
        if self._clock is None:
            yield clocks.no_chip()
        else:
            yield clocks.tick(name, first_edge, edge)
            yield clocks.battery(name, edge)
        if self._clock is None or edge["after"]:
            yield clocks.time_of_day(edge["unix"], pc_unix, self._real_time)

    def _drivers(self) -> Iterator[Finding]:
        settings, kind = self._settings, self._settings["driver.type"]
        steppers = pin_rules.step_dir_axes(settings)
        if steppers and kind != "tmc2209-uart":
            yield skipped(
                "drivers", f"{kind} drivers cannot be asked: tracker.self_test() tries them"
            )
        for index, axis in enumerate(pin_rules.axes(settings)):
            if axis not in steppers:
                on_its_pins = settings[f"{axis}.feedback"] not in ("none", "tilt", "as5600")
                read = self._board.probe("drive", index, on_its_pins)
                yield drives.drive(settings, axis, read["healthy"], read["readings"])
            elif kind == "tmc2209-uart":
                exchange = partial(self._board.probe, "driver", index)
                address = settings[f"{axis}.uart_address"]
                registers = tmc2209.read_registers(exchange, address, parts.DRIVER_REGISTERS)
                yield parts.driver(settings, axis, registers)
