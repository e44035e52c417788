"""Sunrise, solar noon and sunset, behind `Sun.day`."""

from collections import namedtuple

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

# The times are Unix seconds; a sunrise or sunset that does not happen is None. `daylight` is
# "polar day" or "polar night" when neither happens, and otherwise "normal".
Day = namedtuple("Day", ("sunrise", "noon", "sunset", "daylight"))

_STEP_S = 7200


def day(noon: int, height_deg: "Callable[[int], float]") -> Day:
    """What happens within 12 hours of a solar noon.

    `height_deg` gives the sun's height, at a Unix time, above where it rises and sets. The day
    is searched, since beside a pole the season can raise or lower the sun at any hour.
    """
    sunrise = sunset = None
    was_up = height_deg(noon - 43200) >= 0
    for start in range(-43200, 43200, _STEP_S):
        is_up = height_deg(noon + start + _STEP_S) >= 0
        # Of two, the one that bounds this noon's daylight is kept.
        if is_up and not was_up and (sunrise is None or start < 0):
            sunrise = _crossing(height_deg, noon + start, noon + start + _STEP_S)
        elif was_up and not is_up and (sunset is None or sunset < noon):
            sunset = _crossing(height_deg, noon + start + _STEP_S, noon + start)
        was_up = is_up
    if sunrise is None and sunset is None:
        return Day(None, noon, None, "polar day" if was_up else "polar night")
    return Day(sunrise, noon, sunset, "normal")


def _crossing(height_deg: "Callable[[int], float]", down: int, up: int) -> int:
    """The second nearest to the horizon, between a time when the sun is down and one when up."""
    while abs(up - down) > 1:
        middle = (down + up) // 2
        if height_deg(middle) >= 0:
            up = middle
        else:
            down = middle
    return up if height_deg(up) < -height_deg(down) else down
