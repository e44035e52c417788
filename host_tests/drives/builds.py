"""A mount of each kind, with the faults that such drives have."""

from host_tests.campaigns.worlds import HOUR_S, PHOENIX
from host_tests.two_events.scenes import say
from sunaxis_tools.bench import Bench


def both(**keys):
    return {f"axis{number}.{key}": value for number in (1, 2) for key, value in keys.items()}


def only(number, given):
    """The keys of one axis."""
    return {key: value for key, value in given.items() if key.startswith(f"axis{number}.")}


FRAME = PHOENIX | {"mount.type": "tilt-roll"} | both(min_deg=-55, max_deg=55)
# 0.45 degrees a millimetre in the middle, and a stroke of 210 mm. One opens and one closes.
TRIANGLES = both(linkage="triangle", arm_a_mm=130, arm_b_mm=590, arm_angle_deg=85)
TRIANGLES |= {"axis2.arm_opens": False}
ACTUATORS = FRAME | TRIANGLES | both(drive="dc", speed_mm_s=10, home_switch=False)
ALT_AZ = PHOENIX | {"axis1.min_deg": -130, "axis1.max_deg": 130}

BUILDS = {
    "pulses": ACTUATORS | both(feedback="pulses", pulses_per_mm=2),
    "potentiometer": ACTUATORS | both(feedback="potentiometer"),
    "run time": ACTUATORS,
    "slewing": ALT_AZ
    | both(drive="dc", feedback="quadrature", pulses_per_deg=100, max_rate_deg_s=0.5),
    "screws": FRAME | TRIANGLES | both(lead_mm=2),
    "servos": FRAME | both(drive="servo", min_deg=-90, max_deg=90, max_rate_deg_s=10),
    "four-wire": ALT_AZ
    | both(drive="four-wire", motor_steps=32, gear_ratio=63.68395, max_rate_deg_s=10)
    | both(backlash_deg=1.6)
    | {"world.backlash_deg": 1.6},
}
BUILDS["mixed"] = FRAME | only(1, BUILDS["pulses"]) | {"axis2.gear_ratio": 100}
BUILDS["two kinds"] = FRAME | only(1, BUILDS["potentiometer"]) | only(2, BUILDS["servos"])

DC = ("pulses", "potentiometer", "run time", "slewing")
WITH_FEEDBACK = ("pulses", "potentiometer", "slewing")
NEAR_DEG = {"run time": 4.0, "potentiometer": 1.5, "servos": 1.5, "two kinds": 1.5}
"""How close each build should be to the sun, if not within 0.7 degrees."""


def installed(name, given=None, hour=10, prepare=None, **options):
    """A new installation, switched on at this hour of solar time, not far from its home."""

    def near_home(world):
        for axis in world.axes:
            axis.place(axis.home_deg + 8)
        if prepare:
            prepare(world)

    given = {key: x for key, x in (BUILDS[name] | (given or {})).items() if x is not None}
    bench = Bench(given, start=False, prepare=near_home, sample_s=HOUR_S, **options)
    bench.cut_power(hour * HOUR_S)
    bench.run(4)
    return bench


def at_work(name, given=None, **options):
    bench = installed(name, given, **options)
    say(bench.console.track)
    assert on_the_sun(bench, name)
    bench.run(10)
    return bench


def on_the_sun(bench, name, within_s=900):
    tracks = bench.run_until(lambda: bench.state == "tracking", within_s)
    return tracks and bench.error_deg() < NEAR_DEG.get(name, 0.7)
