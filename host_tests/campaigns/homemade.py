"""Gears and sensors unlike the world's own, for `world.mount.distort` and `.sensor.respond`."""

import math
from random import Random

_CORNERS = ((1, 1), (-1, 1), (-1, -1), (1, -1))


def belt_drive(first_deg, second_deg, _elapsed_s):
    """Ratio errors, an oval pulley, and an idler whose period the tracker is not told."""

    def error_deg(angle_deg, ratio_error, phase):
        oval_deg = 0.08 * math.sin(2 * math.radians(angle_deg) + phase)
        return ratio_error * angle_deg + oval_deg + 0.04 * math.sin(angle_deg * 1.3 + phase)

    return error_deg(first_deg, 0.008, 1), error_deg(second_deg, -0.006, 2)


def soft_quadrant(gain=1.0, field_deg=12, range_deg=2.5, noise=2e-4):
    """A blurred spot, turned by 30 degrees, in a wide field."""
    random, cosine, sine = Random(1), math.cos(math.pi / 6), math.sin(math.pi / 6)

    def respond(right_deg, up_deg, beam, diffuse, _elapsed_s):
        x = math.tanh((right_deg * cosine + up_deg * sine) / range_deg)
        y = math.tanh((up_deg * cosine - right_deg * sine) / range_deg)
        beam *= math.hypot(right_deg, up_deg) < field_deg
        lights = [beam * (1 + a * x) * (1 + b * y) / 4 + 0.03 * diffuse for a, b in _CORNERS]
        return [
            gain * match * light / 1000 + random.gauss(0, noise)
            for match, light in zip((1, 0.94, 1.05, 0.98), lights, strict=True)
        ]

    return respond


def square_cells(divider_ohms=330, shaded_deg=12, turn_deg=0):
    """Photoresistors that touch their vanes, so that each shadow grows in a straight line."""
    random, turn = Random(2), math.radians(turn_deg)
    cells = [(random.uniform(8e3, 20e3), random.uniform(0.55, 0.85)) for _ in _CORNERS]

    def respond(right_deg, up_deg, beam, diffuse, _elapsed_s):
        x = right_deg * math.cos(turn) + up_deg * math.sin(turn)
        y = up_deg * math.cos(turn) - right_deg * math.sin(turn)
        levels = []
        for (a, b), (ohms, gamma) in zip(_CORNERS, cells, strict=True):
            lit = math.prod(min(max(1 + side / shaded_deg, 0), 1) for side in (a * x, b * y))
            lux = 110 * (beam * lit + 0.5 * diffuse) + 1e-3
            share = divider_ohms / (divider_ohms + ohms * (lux / 10) ** -gamma)
            levels.append(share + random.gauss(0, 3e-4))
        return levels

    return respond


def half_shaded_cells(width_deg=20, divider_ohms=1000):
    """Photoresistors under a cap, each half shaded by a centred sun: no curve has a knee."""
    random = Random(3)
    cells = [(random.uniform(8e3, 20e3), random.uniform(0.6, 0.8)) for _ in _CORNERS]

    def respond(right_deg, up_deg, beam, diffuse, _elapsed_s):
        levels = []
        for (a, b), (ohms, gamma) in zip(_CORNERS, cells, strict=True):
            sides = (a * right_deg, b * up_deg)
            lit = math.prod(min(max(0.5 + side / width_deg, 0), 1) for side in sides)
            lux = 110 * (beam * lit + 0.3 * diffuse) + 1e-3
            share = divider_ohms / (divider_ohms + ohms * (lux / 10) ** -gamma)
            levels.append(share + random.gauss(0, 3e-4))
        return levels

    return respond
