"""The parts of the world, put together from the settings."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from random import Random
from typing import Any

from sunaxis_tools.world import weather_file
from sunaxis_tools.world.air import Air
from sunaxis_tools.world.battery import Battery
from sunaxis_tools.world.drives import make_motor, own_settings
from sunaxis_tools.world.drives.dc_motor import DcMotor
from sunaxis_tools.world.drives.linkages import make_linkage
from sunaxis_tools.world.encoder import Encoder
from sunaxis_tools.world.flash import Flash
from sunaxis_tools.world.geometry import Array, Mount, Vector, between_deg
from sunaxis_tools.world.gps import Gps
from sunaxis_tools.world.inputs import Anemometer, Button, Contact, EmergencyStop
from sunaxis_tools.world.outdoors import Gusts, Post
from sunaxis_tools.world.rtc import Rtc
from sunaxis_tools.world.sensor import Pose, Sensor, offset_deg
from sunaxis_tools.world.sky import Sky
from sunaxis_tools.world.tilt import TiltSensor
from sunaxis_tools.world.timeline import Timeline


class World:
    """A mount under a sky, built as the complete `settings` describe it.

    Its parts are timeline, mount, post, axes, linkages, motors, sky, air, gusts, sensor, rtc,
    files, emergency_stop, stow_contact, anemometer, gps, battery, buttons (for each axis, back and
    forward), tilt and encoders. The docstring of each lists its knobs. All of them exist, though
    a board sees only those that the settings say are fitted.
    """

    def __init__(self, settings: Mapping[str, Any], start_unix: int, seed: int = 0) -> None:
        self.settings = settings
        self.seed = seed
        self.timeline = timeline = Timeline(start_unix)
        self.powered = True
        self.power_cuts = 0
        self.on_interrupt: Callable[[], None] = lambda: None
        site = [settings[f"site.{name}"] for name in ("latitude", "longitude", "altitude_m")]
        weather = None
        if settings["world.weather"] is not None:
            weather = replace(weather_file.read(settings["world.weather"]), site_longitude=site[1])

        self.mount = Mount(settings, self._elapsed_s, self._bow_deg)
        numbers = range(1, self.mount.axis_count + 1)
        arm_error_mm = settings["world.arm_error_mm"]
        self.linkages = [make_linkage(own_settings(settings, n), arm_error_mm) for n in numbers]
        self.motors = [
            make_motor(settings, n, self.linkages[n - 1], timeline, self.random) for n in numbers
        ]
        self.axes = [motor.axis for motor in self.motors]
        self.sky = Sky(settings, timeline, seed, weather)
        self.post = Post(settings["world.post_bend_deg"], timeline, self.sky, seed)
        self.gusts = Gusts(settings["world.gusts_in_play"], timeline, self.random("gusts"))
        self.sensor = Sensor(settings, timeline, self.sky, self.pose, self.random("sensor"))
        self.rtc = Rtc(timeline, settings["world.clock_drift_ppm"])
        self.rtc.has_memory = settings["clock.chip"] in ("ds3231", "ds1307")
        self.files = Flash(self.moving, self.cut_power)
        self.emergency_stop = EmergencyStop(self._stop_pressed)
        self.stow_contact = Contact()
        self.air = Air(settings, timeline, weather, self.random("wind"))
        self.anemometer = Anemometer(settings, timeline, self.air, self.random("anemometer"))
        self.gps = Gps(timeline, *site)
        self.battery = Battery(settings, self._motors_a, self.cut_power, self.random("battery"))
        for motor in self.motors:
            motor.on_start = self.battery.feel_start
            if isinstance(motor, DcMotor):
                motor.gearmotor.charge = self.battery.charge
        self.buttons = [(Button(), Button()) for _ in numbers]
        self.tilt = TiltSensor(
            settings, timeline, self.air, self.sky, self.pose, self.moving, self.random("tilt")
        )
        error_deg = settings["world.encoder_error_deg"]
        self.encoders = [
            Encoder(partial(self._angle_deg, n - 1), error_deg, self.random(f"encoder{n}"))
            for n in numbers
        ]
        self.feedbacks: list[str] = [settings[f"axis{number}.feedback"] for number in numbers]

    def random(self, purpose: str) -> Random:
        """A stream of its own for each purpose, so that using one part never changes another."""
        return Random(f"{self.seed}/{purpose}")

    def settle(self) -> None:
        """Bring the axes up to the present."""
        for motor in self.motors:
            motor.settle()

    def moving(self) -> bool:
        return any(motor.busy() for motor in self.motors)

    def axis_angles_deg(self) -> list[float]:
        """The true angle of each axis now, with the gusts' sway."""
        angles_deg = []
        for motor in self.motors:
            motor.settle()
            angles_deg.append(motor.axis.angle_deg)
        if self.gusts.share:
            for index, axis in enumerate(self.axes):
                angles_deg[index] += axis.sway_deg(self.gusts.push(index))
        return angles_deg

    def normal(self) -> Vector:
        """Where the payload points now."""
        return self.mount.normal(*self.axis_angles_deg())

    def pose(self) -> Pose:
        """The payload's normal, right and up now."""
        angles_deg = self.axis_angles_deg()
        return self.mount.normal(*angles_deg), *self.mount.sideways(*angles_deg)

    def error_deg(self) -> float:
        """The angle between the payload's normal and its ideal, now."""
        return float(between_deg(self.normal(), self._ideal_normal()))

    def shadow_deg(self) -> tuple[float, float]:
        """What a person sees: how far right and up the payload must move to be on its ideal."""
        return offset_deg(self._ideal_normal().tolist(), self.pose())

    def beam_elevation_deg(self) -> float | None:
        """Where a mirror sends the sun, now. None at night, or with the sun behind it."""
        sun, normal = self.sky.sun(), self.normal()
        facing = sum(one * other for one, other in zip(sun, normal, strict=True))
        if sun[2] <= 0 or facing <= 0:
            return None
        return math.degrees(math.asin(min(2 * facing * normal[2] - sun[2], 1.0)))

    @property
    def hard_stop_hits(self) -> int:
        self.settle()
        return sum(axis.hard_stop_hits for axis in self.axes)

    def cut_power(self) -> None:
        """Stop the motors where they are, and let each stepper's rotor jump."""
        if not self.powered:
            return
        self.powered = False
        self.power_cuts += 1
        self.rtc.unset |= self.settings["clock.chip"] == "internal"
        for motor in self.motors:
            motor.lose_power()

    def force(self, index: int, angle_deg: float) -> None:
        """Turn an axis from outside, as a gust does that back-drives a screw or slips a rotor."""
        self.motors[index].force(angle_deg)

    def rock(self, index: int, angle_deg: float) -> None:
        """Force an axis this far and back. A single channel counts the pulses of both ways."""
        before_deg = self._drive_deg(index)
        self.force(index, angle_deg)
        self.force(index, before_deg - self._drive_deg(index))

    def knock(self, turn_deg: float = 0, north_deg: float = 0, east_deg: float = 0) -> None:
        """Turn the base about the first axis and tip it, for good. No switch or count sees it."""
        self.mount.azimuth_offset_deg += turn_deg
        self.mount.tilt_north_deg += north_deg
        self.mount.tilt_east_deg += east_deg

    def stick_bus(self, stuck: bool = True) -> None:
        """Hold the clock's I2C bus low, or free it. A second AS5600 has a bus of its own."""
        self.rtc.silent = self.tilt.silent = stuck
        if "as5600" in self.feedbacks:
            self.encoders[self.feedbacks.index("as5600")].silent = stuck

    def _motors_a(self) -> float:
        return sum(motor.current_a() for motor in self.motors)

    def _angle_deg(self, index: int) -> float:
        return self.axis_angles_deg()[index]

    def _drive_deg(self, index: int) -> float:
        self.motors[index].settle()
        return self.axes[index].drive_deg

    def _elapsed_s(self) -> float:
        return self.timeline.now_s

    def _bow_deg(self) -> tuple[float, float] | None:
        return self.post.lean_deg() if self.post.bend_deg else None

    def _ideal_normal(self) -> Array:
        return self.mount.ideal_normal(self.sky.sun(), self.mount.target)

    def _stop_pressed(self) -> None:
        if self.settings["safety.emergency_stop"]:
            for motor in self.motors:
                motor.halt()
            self.on_interrupt()
