"""A calibrated mount for the emulated Pico, and a call of every command to try on it."""

from pathlib import Path

from sunaxis_tools import config
from sunaxis_tools.device import image

RELEASED = Path(__file__).parents[1] / "released" / "v0.1.0"
FITTED = {"wind.enabled": True, "gps.enabled": True}
ON_THE_SUN_DEG = (-70.0, 31.4)

ANSWER = """
import time
def answer(question):
    time.sleep_ms(50)
    return "s" if "skips" in question else "n"
"""
"""Defines what answers the self-test's questions."""

AT_THE_SWITCHES = ("home()", "self_test(answer)", "nudge(1, 0.5)", "test_stop()")
ON_THE_SUN = (
    "set_position({}, {})".format(*ON_THE_SUN_DEG),
    "track()",
    "status()",
    "report()",
    "jog('0.1', 0)",
    "wait()",
    "mark()",
    "marks()",
    "residuals()",
    "fit()",
    "undo()",
    "drop(1)",
    "restore()",
    "face_sun(False)",
    "teach()",
    "set_target(None)",
    "set_time('2027-03-20T16:30:30Z')",
    "set_site('33 25 48 N', -112)",
    "get()",
    "get('axis1.gear_ratio')",
    "set('axis1.gear_ration', 100)",
    "set('wind.gust_m_s', '1/0')",
    "set('wind.gust_ms', 1), tracker.set('wind.gust', 1), tracker.set('axis1.min_deg', 400)",
    "set('wind.gust_m_s', 20)",
    "save()",
    "log()",
    "help()",
    "guide()",
    "goto(118, 35)",
    "stow()",
    "park()",
    "stop()",
    "reset()",
    "forget()",
    "shutdown()",
)


def calibrated_mount():
    """The settings and stored files of a crooked mount with a sensor, a model and sightings."""
    learnt = [*RELEASED.glob("flash/calibration.*"), *RELEASED.glob("flash/sightings.*")]
    stored = {f"{image.DATA_FOLDER}/{path.name}": path.read_bytes() for path in learnt}
    return config.read(RELEASED / "examples" / "crooked.toml") | FITTED, stored


def place_on_the_sun(rig):
    for index, angle_deg in enumerate(ON_THE_SUN_DEG):
        rig.world.axes[index].place(angle_deg)
        rig.follow_axis(index)
