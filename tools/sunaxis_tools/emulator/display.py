"""What a person beside the emulated mount would see: above all, where the shadow falls."""

import math
import shutil
import sys
import time

from sunaxis.sun.calendar import format_utc
from sunaxis_tools.emulator.rig import Rig

_TARGET_RADIUS_DEG = 20
_REFRESH_S = 0.5
_LOG_EVERY_S = 5


def welcome(port: str, blank: bool) -> str:
    """The port, and what to do with it."""
    first = (
        f"  sunaxis flash --port {port}    with the same settings as here"
        if blank
        else f"  mpremote connect {port} repl    then tracker.track(), or tracker.help()"
    )
    return (
        f"Emulated Pico on {port}\nIn another terminal:\n{first}\n"
        "The tracker takes a minute or more to start here. Ctrl-C switches it off."
    )


def scene(rig: Rig) -> str:
    """The time, the axes and the shadow of a pin that stands on the payload."""
    world = rig.world
    axes = ", ".join(f"{angle_deg:.2f}" for angle_deg in world.axis_angles_deg())
    return f"{format_utc(int(world.timeline.unix))}  axes {axes}  {_shadow(rig)}"


def _shadow(rig: Rig) -> str:
    world = rig.world
    if world.sky.sun()[2] <= 0:
        return "no shadow: the sun is down (see --time)"
    if world.error_deg() > _TARGET_RADIUS_DEG:
        return "shadow off the target"
    # It falls on the side away from the sun.
    right_deg, up_deg = world.shadow_deg()
    across = f"{abs(right_deg):.2f} deg {'left' if right_deg > 0 else 'right'}"
    return f"shadow {across}, {abs(up_deg):.2f} deg {'low' if up_deg > 0 else 'high'}"


class Display:
    """One line that is redrawn on a terminal, and a log anywhere else."""

    def __init__(self, rig: Rig) -> None:
        self._rig, self._live = rig, sys.stdout.isatty()
        self._due = -math.inf

    def __enter__(self) -> "Display":
        return self

    def __exit__(self, *_: object) -> None:
        if self._live:
            print()

    def refresh(self) -> None:
        if time.monotonic() < self._due:
            return
        self._due = time.monotonic() + (_REFRESH_S if self._live else _LOG_EVERY_S)
        if self._live:
            width = shutil.get_terminal_size().columns - 1
            print(f"\r{scene(self._rig):{width}.{width}}", end="", flush=True)
        else:
            print(scene(self._rig), flush=True)
