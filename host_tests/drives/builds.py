"""A mount of each kind, with the faults that such drives have."""

from host_tests.campaigns.worlds import PHOENIX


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
