"""The simulated board: the world's parts, behind the firmware's hardware interface."""

from collections.abc import Callable, Container

from sunaxis_tools.world.drives.unwired import Unwired
from sunaxis_tools.world.world import World


class Board:
    """A simulated `sunaxis.hardware.Hardware`. Each start of the processor gets a new one.

    `miswired` holds the indices of the axes for which the firmware expects another kind of drive.
    """

    def __init__(
        self,
        world: World,
        cold_start: bool,
        wrap_in_ms: int,
        sleep_ms: Callable[[int], None],
        miswired: Container[int] = (),
    ) -> None:
        for motor in world.motors:
            motor.reset()
        world.timeline.wrap_ticks_in(wrap_in_ms)
        world.anemometer.reset()
        world.gps.reset(cold_start)
        world.emergency_stop.unseen_press = False

        settings = world.settings
        self.motors = [Unwired() if i in miswired else x for i, x in enumerate(world.motors)]
        self.home_switches = [
            motor.home_closed if motor.axis.has_home_switch else None for motor in world.motors
        ]
        self.limit_switches = [
            motor.limit_closed if motor.axis.has_limit_switch else None for motor in world.motors
        ]
        self.emergency_stop = (
            world.emergency_stop.read if settings["safety.emergency_stop"] else None
        )
        self.stow_contact = world.stow_contact.read if settings["safety.stow_contact"] else None
        wind_type = settings["wind.type"] if settings["wind.enabled"] else None
        self.wind_pulses = world.anemometer.pulses if wind_type == "pulses" else None
        self.wind_volts = world.anemometer.volts if wind_type == "voltage" else None
        self.battery = world.battery.pin_v if settings["battery.enabled"] else None
        buttons = [(back.read, forward.read) for back, forward in world.buttons]
        self.buttons = buttons if settings["buttons.enabled"] else None
        self.tilt = world.tilt.read if "tilt" in world.feedbacks else None
        self.encoders = [
            encoder.read if feedback == "as5600" else None
            for encoder, feedback in zip(world.encoders, world.feedbacks, strict=True)
        ]
        self.gps = world.gps.read if settings["gps.enabled"] else None
        self.sensor = world.sensor if settings["sensor.type"] != "none" else None
        self.rtc = world.rtc
        self.files = world.files
        self.cold_start = cold_start
        self.ticks_ms = world.timeline.ticks_ms
        self.sleep_ms = sleep_ms
        self._stop = world.emergency_stop

    def stop_pending(self) -> bool:
        """Whether emergency_stop() would be true, without using up a press. Not for firmware."""
        return self._stop.pressed or self._stop.unseen_press
