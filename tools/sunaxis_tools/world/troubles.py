"""Troubles that come and go by themselves, at seeded times, as the `world` settings ask."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from random import Random

from sunaxis_tools.world.drives.dc_motor import DcMotor
from sunaxis_tools.world.wind_load import WindLoad
from sunaxis_tools.world.world import World

Process = Iterator[float]
"""It changes the world, and yields the seconds until it has more to do."""

_MINUTE_S, _HOUR_S, _DAY_S = 60, 3600, 86_400
_FROST_STEP_S = 600
_SUN_WARMS_K_PER_W_M2 = 0.02
_SUBLIMATION_K = 0.1
"""Dry air takes ice away as fast as this much warmth would."""
_ICE_MELTS_K_H, _DRIFT_MELTS_K_H = (1.0, 4.0), (3.0, 10.0)
_DRIFT_DEPTH_DEG = (5.0, 15.0)
_BATTERY_STEP_S = 300
_FLAT_SHARE, _FLAT_OHMS = 0.89, 1.0
"""A flat, cold lead battery: 11.4 V in place of 12.8, and too weak to start a DC motor."""
_BAD_CONTACT_OHMS = 8.0


@dataclass
class Spell:
    """One trouble's time. `axis` is an index, or None; `end_s` is infinite while it lasts."""

    name: str
    axis: int | None
    start_s: float
    end_s: float = math.inf


class Troubles:
    """The wind's load, ice, drifts, a weak battery, noise, a dead anemometer and knocks.

    Whoever runs the world steps each of `processes`. There are none unless a setting asks.
    Record: `spells`. Those of the wind are in `wind_load`, which is None if it has no force.
    """

    def __init__(self, world: World) -> None:
        self._world, self._settings = world, world.settings
        self.spells: list[Spell] = []
        self.wind_load = WindLoad(world) if world.settings["world.wind_stall_m_s"] else None
        processes: list[Process] = [self.wind_load.blow()] if self.wind_load else []
        for name, rate_key, trouble in (
            ("flat battery", "world.flat_batteries_per_day", self._flat_battery),
            ("bad contact", "world.bad_contacts_per_day", self._bad_contact),
            ("noise", "world.noise_spells_per_day", self._noise),
            ("dead anemometer", "world.anemometer_deaths_per_day", self._dead_anemometer),
            ("knock", "world.knocks_per_day", self._knock),
        ):
            if self._settings[rate_key]:
                processes.append(self._recur(name, self._settings[rate_key], trouble))
        for name, rate_key, frost in (
            ("ice", "world.icings_per_frost_day", self._ice),
            ("drift", "world.drifts_per_frost_day", self._drift),
        ):
            for index in range(len(world.axes) if self._settings[rate_key] else 0):
                trouble = partial(frost, index)
                processes.append(self._recur(name, self._settings[rate_key], trouble, index))
        self.processes = [self._delayed(process) for process in processes]

    def _delayed(self, process: Process) -> Process:
        start_s = self._settings["world.troubles_after_days"] * _DAY_S
        yield max(start_s - self._world.timeline.now_s, 0)
        yield from process

    def _recur(
        self,
        name: str,
        per_day: float,
        trouble: Callable[[Random], Process],
        axis: int | None = None,
    ) -> Process:
        """Begin a trouble at random times. Those of one axis are the frost's, and need one."""
        world = self._world
        random = world.random(f"{name} {axis}")
        while True:
            yield random.expovariate(per_day / _DAY_S)
            if axis is None or world.air.temperature_c() < 0:
                spell = Spell(name, axis, world.timeline.now_s)
                self.spells.append(spell)
                yield from trouble(random)
                spell.end_s = world.timeline.now_s

    def _ice(self, index: int, random: Random) -> Process:
        axis = self._world.axes[index]
        axis.iced = True
        yield from self._thaw(random.uniform(*_ICE_MELTS_K_H))
        axis.iced = False

    def _drift(self, index: int, random: Random) -> Process:
        """Snow takes the last of the travel at one end, where the payload nears the ground."""
        low_deg, high_deg = (self._settings[f"axis{index + 1}.{x}_deg"] for x in ("min", "max"))
        depth_deg = random.uniform(*_DRIFT_DEPTH_DEG)
        ends = [(low_deg + depth_deg, math.inf), (-math.inf, high_deg - depth_deg)]
        faces_up = index == 1 and self._world.mount.kind == "alt-az"
        self._world.axes[index].drift_deg = ends[0] if faces_up else random.choice(ends)
        yield from self._thaw(random.uniform(*_DRIFT_MELTS_K_H))
        self._world.axes[index].drift_deg = None

    def _thaw(self, left_k_h: float) -> Process:
        """Wait for this many degree-hours above freezing, with the sun's help."""
        while left_k_h > 0:
            yield _FROST_STEP_S
            light = self._world.sky.light()
            sun_k = _SUN_WARMS_K_PER_W_M2 * (light.beam / 2 + light.diffuse)
            warmth_k = max(self._world.air.temperature_c() + sun_k, _SUBLIMATION_K)
            left_k_h -= warmth_k * _FROST_STEP_S / _HOUR_S

    def _flat_battery(self, random: Random) -> Process:
        """It runs down for hours, lies flat, and is charged again. Its resistance rises late."""
        battery = self._world.battery
        steps = round(random.uniform(4, 12) * _HOUR_S / _BATTERY_STEP_S)
        added_ohms = 0.0
        for step in range(1, steps + 1):
            flatness = min(3 * step / steps, 3 * (steps - step) / steps, 1)
            battery.volts = battery.full_v * (1 - (1 - _FLAT_SHARE) * flatness)
            battery.ohms += _FLAT_OHMS * flatness**4 - added_ohms
            added_ohms = _FLAT_OHMS * flatness**4
            yield _BATTERY_STEP_S

    def _bad_contact(self, random: Random) -> Process:
        """The voltage at rest is good, but any motor's start resets the board."""
        self._world.battery.ohms += _BAD_CONTACT_OHMS
        yield random.uniform(5, 30) * _MINUTE_S
        self._world.battery.ohms -= _BAD_CONTACT_OHMS

    def _noise(self, random: Random) -> Process:
        """Damp in a cable: 30 % of starts add a pulse, and 3 % of the true ones are lost."""
        motors = [motor for motor in self._world.motors if isinstance(motor, DcMotor)]
        for motor in motors:
            motor.false_pulse_chance, motor.gearmotor.lost_pulse_share = 0.3, 0.03
        yield random.uniform(2, 24) * _HOUR_S
        for motor in motors:
            motor.false_pulse_chance = self._settings["world.false_pulse_chance"]
            motor.gearmotor.lost_pulse_share = self._settings["world.lost_pulse_share"]

    def _dead_anemometer(self, random: Random) -> Process:
        self._world.anemometer.dead = True
        yield random.uniform(0.25, 4) * _DAY_S
        self._world.anemometer.dead = False

    def _knock(self, random: Random) -> Process:
        direction = [random.gauss(0, 1) for _ in range(3)]
        scale = self._settings["world.knock_deg"] / math.hypot(*direction)
        self._world.knock(*(part * scale for part in direction))
        yield 0
