"""Axes of each drive for the drivers' tests. Their limits are near the morning sun."""

DC = {"drive": "dc", "max_rate_deg_s": 2.0}
DRIVES = {
    "run time": DC,
    "pulses": DC | {"feedback": "pulses", "pulses_per_deg": 8},
    "quadrature": DC | {"feedback": "quadrature", "pulses_per_deg": 100},
    "potentiometer": DC
    | {"feedback": "potentiometer", "pot_min_percent": 15, "pot_max_percent": 85},
    "servo": {"drive": "servo", "max_rate_deg_s": 10},
    "four-wire": {"drive": "four-wire", "motor_steps": 32, "gear_ratio": 63.68395}
    | {"max_rate_deg_s": 10, "acceleration_deg_s2": 50},
    "step-dir": {},
}
LIMITS_DEG = ((-66, 0), (31, 90))


def pair(first, second, *more):
    """The settings of two axes. `more` holds further keys for the first, and for the second."""
    given = {}
    for number, name in enumerate((first, second), 1):
        own = dict(zip(("min_deg", "max_deg"), LIMITS_DEG[number - 1], strict=True)) | DRIVES[name]
        own |= more[number - 1] if number <= len(more) else {}
        given |= {f"axis{number}.{key}": value for key, value in own.items()}
    return given
