"""Sunrise, solar noon and sunset, behind `Sun.day`."""

from collections import namedtuple
from math import pi

from .observer import HORIZON_DEG, Sun

# The times are Unix seconds; a sunrise or sunset that does not happen is None. `daylight` is
# "polar day" or "polar night" when neither happens, and otherwise "normal".
Day = namedtuple("Day", ("sunrise", "noon", "sunset", "daylight"))

_STEP_S = 7200


def day(sun: Sun, unix_seconds: int) -> Day:
    """What happens within 12 hours of the solar noon that is nearest to a time.

    The sun rises and sets when its centre, without refraction, passes -0.8333 degrees. The day
    is searched, since beside a pole the season can raise or lower the sun at any hour.
    """
    noon = _noon(sun, _noon(sun, unix_seconds))
    sunrise = sunset = None
    was_up = _height_deg(sun, noon - 43200) >= 0
    for start in range(-43200, 43200, _STEP_S):
        is_up = _height_deg(sun, noon + start + _STEP_S) >= 0
        # Of two, the one that bounds this noon's daylight is kept.
        if is_up and not was_up and (sunrise is None or start < 0):
            sunrise = _crossing(sun, noon + start, noon + start + _STEP_S)
        elif was_up and not is_up and (sunset is None or sunset < noon):
            sunset = _crossing(sun, noon + start + _STEP_S, noon + start)
        was_up = is_up
    if sunrise is None and sunset is None:
        return Day(None, noon, None, "polar day" if was_up else "polar night")
    return Day(sunrise, noon, sunset, "normal")


def _noon(sun: Sun, unix_seconds: int) -> int:
    """A nearer estimate of when the hour angle is zero."""
    hour, seconds = divmod(unix_seconds, 3600)
    angle, spin = sun._steady(hour)[1:3]
    angle = (angle + spin * (seconds - 1800) + pi) % (2 * pi) - pi
    return unix_seconds - round(angle / spin)


def _height_deg(sun: Sun, unix_seconds: int) -> float:
    return sun._airless(unix_seconds, 0)[1] - HORIZON_DEG


def _crossing(sun: Sun, down: int, up: int) -> int:
    """The second nearest to the horizon, between a time when the sun is down and one when up."""
    while abs(up - down) > 1:
        middle = (down + up) // 2
        if _height_deg(sun, middle) >= 0:
            up = middle
        else:
            down = middle
    return up if _height_deg(sun, up) < -_height_deg(sun, down) else down
