"""An emulated Pico wired to the simulated mount, as its board file says."""

import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from sunaxis.settings import pins, stored, tilt_address
from sunaxis.storage.records import Records
from sunaxis_tools import boards, config
from sunaxis_tools.boards import chips, pin_rules
from sunaxis_tools.device import image
from sunaxis_tools.device.frozen import start_up_files
from sunaxis_tools.emulator import adc, drives, i2c, position_chips, tmc2209, uf2
from sunaxis_tools.emulator.pico import Pico
from sunaxis_tools.emulator.stepper import StepperDriver
from sunaxis_tools.errors import UserError
from sunaxis_tools.world.flash import Flash
from sunaxis_tools.world.world import World

Settings = dict[str, Any]

_FROM_HOME_DEG = 1.0
_POLL_S = 0.02
_PC_TIME_WITHIN_S = 120


class Rig:
    """Its parts are pico, world, drivers, tmc2209s, bus, clock, converter, tilt and encoders.

    `drivers` holds a StepperDriver, Bridge, ServoInput or Coils for each axis. Each axis starts
    near its home, since emulated slews are slow.
    """

    def __init__(
        self,
        given: Settings,
        pico_image: Path,
        start_unix: int | None = None,
        blank: bool = False,
        seed: int = 0,
        files: dict[str, bytes] | None = None,
        frozen: bool = False,
    ) -> None:
        """A `blank` board has only MicroPython, and a clock that was never set.

        Otherwise it holds the firmware and its settings, with `files` on top. With
        `frozen`, the image has the package in it, and only boot.py and main.py are files.
        """
        layout = uf2.layout(pico_image)
        given = _wired(given, layout.has_radio)
        self.settings = config.complete(given)
        config.require_site(self.settings)
        start_unix = int(time.time()) if start_unix is None else start_unix
        contents = None
        if not blank:
            if frozen:
                held = start_up_files() | settings_files(given) | (files or {})
            else:
                held = installation(given) | (files or {})
                held = image.fitted_to(held, layout.filesystem_blocks)
            contents = image.littlefs_image(held, layout.filesystem_blocks)
        self.pico = Pico(pico_image, contents)
        self._world = World(self.settings, start_unix, seed)
        self._sky_ahead_s = 0.0
        self._pins = pin_rules.pins_in_use(self.settings)
        self._levels: dict[str, bool] = {}
        self._connect_axes()
        self._connect_i2c(None if blank else start_unix)
        self._connect_position_chips()
        self._connect_weather_and_gps()
        self._connect_battery_and_buttons()
        self.set_contact("emergency_stop", False)
        self.set_contact("stow_contact", False)

    @property
    def world(self) -> World:
        """The mount and the sky, brought up to the board's time."""
        self._world.timeline.now_s = self.pico.seconds + self._sky_ahead_s
        return self._world

    def set_contact(self, name: str, active: bool) -> None:
        """Work a switch, by its name under `pins`, if it is fitted."""
        kind = {"emergency_stop": "stop", "stow_contact": "stow"}.get(name) or name.split("_")[1]
        self._set_level(name, active == self.settings[f"switches.{kind}_normally_closed"])

    def follow_axis(self, index: int) -> None:
        """Bring an axis's switches up to date, as is needed after turning its knobs."""
        axis = self._world.axes[index]
        self.set_contact(f"axis{index + 1}_home", axis.home_closed())
        self.set_contact(f"axis{index + 1}_limit", axis.has_limit_switch and axis.limit_closed())

    def _set_level(self, name: str, high: bool) -> None:
        # rp2040py takes every call for an edge, even one that changes nothing.
        if name in self._pins and self._levels.get(name) != high:
            self._levels[name] = high
            self.pico.mcu.gpio[self._pins[name]].set_input_value(high)

    def _uart(self, name: str) -> Any:
        return self.pico.mcu.uart[(self._pins[name] + 4) // 8 % 2]

    def _connect_axes(self) -> None:
        settings, names = self.settings, pin_rules.axes(self.settings)
        self.tmc2209s = []
        if "driver_tx" in self._pins:
            steppers = pin_rules.step_dir_axes(settings)
            self.tmc2209s = [tmc2209.Tmc2209(settings[f"{x}.uart_address"]) for x in steppers]
            tmc2209.Line(self._uart("driver_tx"), self.tmc2209s)
        self.drivers: list[Any] = []
        for index, (name, axis) in enumerate(zip(names, self._world.axes, strict=True)):
            homes = axis.has_home_switch or self._world.motors[index].finds_itself
            axis.place(axis.home_deg + _FROM_HOME_DEG if homes else 0.0)
            self.follow_axis(index)
            self.drivers.append(self._driver(index, name))

    def _driver(self, index: int, name: str) -> Any:
        drive, motor = self.settings[f"{name}.drive"], self._world.motors[index]
        if drive == "step-dir":
            return StepperDriver(self.pico.mcu, self.settings, name, partial(self._turn, index))
        gpios = {pin.removeprefix(f"{name}_"): gpio for pin, gpio in self._pins.items()}
        moved = partial(self.follow_axis, index)
        wired = drives.Wired(self.pico, gpios, self._synced_seconds, moved)
        if drive == "dc":
            return drives.Bridge(wired, self.settings[f"{name}.bridge"], motor.gearmotor)
        if drive == "servo":
            return drives.ServoInput(wired, motor)
        return drives.Coils(wired, motor.axis)

    def _synced_seconds(self) -> float:
        return self.world.timeline.now_s - self._sky_ahead_s

    def _turn(self, index: int, sign: int) -> None:
        axis: Any = self._world.axes[index]
        # If only one axis has a TMC2209, that is the last in the list.
        fitted = self.tmc2209s[: index + 1]
        axis.step(sign * axis.microsteps / fitted[-1].microsteps if fitted else sign)
        self.follow_axis(index)

    def _connect_i2c(self, clock_unix: int | None) -> None:
        settings = self.settings
        self.clock = i2c.Ds3231(self._seconds, clock_unix, settings["world.clock_drift_ppm"])
        self.clock.on_set = self._catch_up_with_the_pc
        self.converter = i2c.Ads1115(self._seconds, self._sensor_volts)
        if "sda" in self._pins:
            self.bus = i2c.Bus(self.pico.mcu, self._pins["sda"], self._pins["scl"])
            if settings["clock.chip"] == "ds3231":
                self.bus.chips[self.clock.ADDRESS] = self.clock
            if settings["sensor.type"] != "none":
                self.bus.chips[settings["sensor.address"]] = self.converter

    def _connect_position_chips(self) -> None:
        settings, mcu = self.settings, self.pico.mcu
        self.tilt = position_chips.ACCELEROMETERS[settings["tilt.chip"]](self._seconds, self._tilt)
        if pins.axes_with(settings, "tilt"):
            self.bus.chips[tilt_address.candidates(settings)[0]] = self.tilt
        self.encoders: dict[int, position_chips.As5600] = {}
        """By the index of their axes."""
        for index, axis in enumerate(pins.axes(settings)):
            if settings[f"{axis}.feedback"] == "as5600":
                bus = self.bus
                if self.encoders:
                    bus = i2c.Bus(mcu, self._pins["sda2"], self._pins["scl2"])
                chip = self.encoders[index] = position_chips.As5600(partial(self._encoder, index))
                bus.chips[chip.ADDRESS] = chip

    def _tilt(self) -> Sequence[float] | None:
        sensor = self.world.tilt
        return None if sensor.silent else sensor.sample()

    def _encoder(self, index: int) -> tuple[int, str] | None:
        encoder = self.world.encoders[index]
        return None if encoder.silent else encoder.read()

    def _seconds(self) -> float:
        return self.pico.seconds

    def _catch_up_with_the_pc(self, unix: float) -> None:
        """Emulated time falls behind. When the clock is given the PC's time, so is the sky."""
        if abs(unix - time.time()) < _PC_TIME_WITHIN_S:
            self._sky_ahead_s += unix - self.world.timeline.unix

    def _sensor_volts(self) -> Sequence[float] | None:
        sensor = self.world.sensor
        if not sensor.answers():
            return None
        return [level * self.settings["sensor.full_scale_v"] for level in sensor.levels()]

    def _connect_weather_and_gps(self) -> None:
        if "wind" in self._pins and self.settings["wind.type"] == "voltage":
            adc.connect(self.pico.mcu, self._pins["wind"], lambda: self.world.anemometer.volts())
        elif "wind" in self._pins:
            self._closures = 0
            self._set_level("wind", True)
            self._every(_POLL_S / 8, self._turn_the_cups)
        if "gps_rx" in self._pins:
            self._nmea = b""
            self._every(_POLL_S, self._send_nmea)

    def _connect_battery_and_buttons(self) -> None:
        if "battery" in self._pins:
            adc.connect(self.pico.mcu, self._pins["battery"], lambda: self.world.battery.pin_v())
        if self.settings["buttons.enabled"]:
            self._follow_buttons()
            self._every(_POLL_S, self._follow_buttons)

    def _follow_buttons(self) -> None:
        for axis, buttons in zip(pins.axes(self.settings), self._world.buttons, strict=True):
            for name, button in zip(("back", "forward"), buttons, strict=True):
                self._set_level(f"{axis}_{name}", not button.read())

    def _every(self, period_s: float, action: Callable[[], None]) -> None:
        def again() -> None:
            alarm.schedule(period_s * 1e9)
            action()

        alarm = self.pico.mcu.clock.create_alarm(again)
        alarm.schedule(period_s * 1e9)

    def _turn_the_cups(self) -> None:
        closing = self._levels["wind"] and self.world.anemometer.pulses() > self._closures
        self._closures += closing
        self._set_level("wind", not closing)

    def _send_nmea(self) -> None:
        size = min(round(_POLL_S * self.settings["gps.baud"] / 10), 32)
        self._nmea += self.world.gps.read()
        uart = self._uart("gps_rx")
        for byte in self._nmea[:size] if uart.enabled else b"":
            uart.feed_byte(byte)
        self._nmea = self._nmea[size:]


def installation(wired: Settings) -> dict[str, bytes]:
    """The files that flashing these settings, pins included, leaves on a blank board."""
    return image.compiled_files() | settings_files(wired)


def settings_files(wired: Settings) -> dict[str, bytes]:
    """Those of an installation's files that hold the settings."""
    folder = Flash(moving=lambda: False, cut_power=lambda: None)
    stored.save(Records(folder), config.tracker_part(wired), {})
    return {f"{image.DATA_FOLDER}/{name}": content for name, content in folder.contents.items()}


def _wired(given: Settings, has_radio: bool) -> Settings:
    name = given.get("board", "pico-w" if has_radio else "pico")
    board = boards.load(name)
    if board.chip != chips.CHIPS["rp2040"]:
        raise UserError(f"board is {name}, but only RP2040 boards can be emulated")
    if has_radio and board.build and not board.build.has_radio:
        raise UserError(f"board is {name}, but the image is a Pico W's: use --board pico-w")
    wired = boards.wiring(name, given)
    settings = config.complete(wired)
    if settings["clock.chip"] not in ("ds3231", "internal"):
        chip = settings["clock.chip"]
        raise UserError(f"clock.chip is {chip}, but only ds3231 and internal can be emulated")
    if settings["sensor.type"] != "none" and settings["sensor.converter"] != "ads1115":
        raise UserError("sensor.converter is adc, but only ads1115 can be emulated")
    return wired
