"""A four-quadrant sun sensor on the payload, and the ways in which one fails."""

import errno
import math
from collections.abc import Callable, Mapping
from random import Random
from typing import Any

from sunaxis_tools.world.geometry import Vector, direction
from sunaxis_tools.world.sky import Sky
from sunaxis_tools.world.timeline import BOARD_MS_S, INSTANT_S, Timeline

FIELD_DEG = 5.0
_SUN_RADIUS_DEG = 0.27
_LEVEL_PER_W_M2 = 0.8 / 1000
_DIFFUSE_SHARE = 0.2
"""Of the sky's diffuse light, what the four channels see between them."""

_GLARE_GAIN = 12.0

Pose = tuple[Vector, Vector, Vector]
"""The payload's normal, right and up."""


class Sensor:
    """`sunaxis.hardware.LightSensor`: a round spot of sunlight shared among four cells.

    Drawn from the seed, and never told to the firmware: rotation_deg, mirrored, gain,
    channel_gains and saturation_deg (the offset at which the spot has left one half).

    Knobs:
        offset_right_deg, offset_up_deg: where it looks, from the payload's normal.
        noise_deg, adc_noise, flicker: standard deviations, for each reading.
        conversion_ms: how long read() answers None.
        reflection: None, or a second sun as (right_deg, up_deg, share of the beam).
        lamps: lights that never go out, each (azimuth_deg, elevation_deg, W/m2).
        stuck: {channel: level}.
        saturated: far too much gain, so that sunlit channels read 1.
        cut: the cable to the cells is cut, and all read about 0.
        dead: the converter does not answer; it also dies at `fails_at_s`.

    Record: readings.
    """

    def __init__(
        self,
        settings: Mapping[str, Any],
        timeline: Timeline,
        sky: Sky,
        pose: Callable[[], Pose],
        random: Random,
    ) -> None:
        self.rotation_deg = random.uniform(0, 360)
        self.mirrored = random.random() < 0.5
        self.gain = random.uniform(0.75, 1.1)
        self.channel_gains = [1.1 ** random.uniform(-0.5, 0.5) for _ in range(4)]
        self.saturation_deg = random.uniform(2, 3)
        self.offset_right_deg: float = settings["sensor.offset_right_deg"]
        self.offset_up_deg: float = settings["sensor.offset_up_deg"]
        self.noise_deg: float = settings["world.sensor_noise_deg"]
        self.adc_noise = 1e-4
        self.flicker = 0.002
        self.conversion_ms = 8
        self.reflection: tuple[float, float, float] | None = None
        self.lamps: list[tuple[float, float, float]] = []
        self.stuck: dict[int, float] = {}
        self.saturated = self.cut = self.dead = False
        life_days = settings["world.sensor_fails_after_days"]
        self.fails_at_s: float = math.inf if life_days is None else life_days * 86_400
        self.readings = 0
        self._timeline = timeline
        self._sky = sky
        self._pose = pose
        self._random = random
        self._ready_s: float | None = None

    def answers(self) -> bool:
        """Whether the converter is alive."""
        return not self.dead and self._timeline.now_s < self.fails_at_s

    def read(self) -> list[float] | None:
        if not self.answers():
            raise OSError(errno.EIO, "the sensor's converter does not answer")
        now_s = self._timeline.now_s
        if self._ready_s is None:
            self._ready_s = now_s + self.conversion_ms * BOARD_MS_S - INSTANT_S
        if now_s < self._ready_s:
            return None
        self._ready_s = None
        return self.levels()

    def levels(self) -> list[float]:
        """The four channels at this instant, each from 0 to 1."""
        self.readings += 1
        gauss = self._random.gauss
        scale = 0.0 if self.cut else self.gain * _LEVEL_PER_W_M2
        if self.saturated:
            scale *= _GLARE_GAIN
        levels = [
            min(max(light * scale * gain + gauss(0, self.adc_noise), 0.0), 1.0)
            for light, gain in zip(self._light_on_cells(), self.channel_gains, strict=True)
        ]
        for channel, level in self.stuck.items():
            levels[channel] = level
        return levels

    def _light_on_cells(self) -> list[float]:
        gauss = self._random.gauss
        sun, beam, diffuse, veil = self._sky.light()
        cells = [diffuse * _DIFFUSE_SHARE / 4] * 4
        if beam:
            right_deg, up_deg = offset_deg(sun, self._pose())
            right_deg += veil.shift_right_deg + gauss(0, self.noise_deg)
            up_deg += veil.shift_up_deg + gauss(0, self.noise_deg)
            beam *= 1 + gauss(0, self.flicker * (1 + 10 * veil.edge))
            self._shine(cells, right_deg, up_deg, beam)
            if self.reflection:
                aside_deg, above_deg, share = self.reflection
                self._shine(cells, right_deg + aside_deg, up_deg + above_deg, beam * share)
        for azimuth_deg, elevation_deg, strength in self.lamps:
            lamp = direction(azimuth_deg, elevation_deg).tolist()
            self._shine(cells, *offset_deg(lamp, self._pose()), strength)
        return cells

    def _shine(self, cells: list[float], right_deg: float, up_deg: float, beam: float) -> None:
        """Add the light of a source that lies this far from the payload's normal."""
        right_deg -= self.offset_right_deg
        up_deg -= self.offset_up_deg
        inside_deg = FIELD_DEG + _SUN_RADIUS_DEG - math.hypot(right_deg, up_deg)
        if inside_deg <= 0:
            return
        beam *= min(inside_deg / (2 * _SUN_RADIUS_DEG), 1.0)
        rotation = math.radians(self.rotation_deg)
        cosine, sine = math.cos(rotation), math.sin(rotation)
        across = _share_past_line((right_deg * cosine + up_deg * sine) / self.saturation_deg)
        along = _share_past_line((up_deg * cosine - right_deg * sine) / self.saturation_deg)
        if self.mirrored:
            along = 1 - along
        cells[0] += beam * across * along
        cells[1] += beam * (1 - across) * along
        cells[2] += beam * (1 - across) * (1 - along)
        cells[3] += beam * across * (1 - along)


def offset_deg(source: Vector, pose: Pose) -> tuple[float, float]:
    """How far right of the payload's normal a direction lies, and how far above it."""
    normal, right, up = pose
    ahead = source[0] * normal[0] + source[1] * normal[1] + source[2] * normal[2]
    east = source[0] - ahead * normal[0]
    north = source[1] - ahead * normal[1]
    above = source[2] - ahead * normal[2]
    return (
        math.degrees(math.atan2(east * right[0] + north * right[1] + above * right[2], ahead)),
        math.degrees(math.atan2(east * up[0] + north * up[1] + above * up[2], ahead)),
    )


def _share_past_line(centre: float) -> float:
    """The share of a unit disc that lies beyond a line, when its centre is this far beyond."""
    if abs(centre) >= 1:
        return float(centre > 0)
    return 0.5 + (math.asin(centre) + centre * math.sqrt(1 - centre * centre)) / math.pi
