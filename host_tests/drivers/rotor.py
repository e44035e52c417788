"""Judges a slew by the times of its pulses: as they are, and as a loaded motor feels them."""

import math

import numpy as np
import pytest

# A NEMA 17 at 600 mA, half of whose torque goes on the friction of a 100:1 worm. Through that
# gear it turns a payload of 5 kg m2.
_TORQUE_N_M = 0.15
_FRICTION_N_M = 0.075
_INERTIA_KG_M2 = 5e-4
_DAMPING_N_M_S = 0.003
_TEETH = 50
_PULSES_A_TOOTH = 64
_STEP_US = 200


def worst_lag_deg(times_us):
    """The rotor's largest electrical angle from its field. Beyond 150 or so it slips."""
    grid_us = np.arange(times_us[0], times_us[-1], _STEP_US)
    fields = np.searchsorted(times_us, grid_us) * 2 * math.pi / _PULSES_A_TOOTH
    angle = speed = worst = 0.0
    step_s = _STEP_US / 1e6
    slowing = _FRICTION_N_M / _INERTIA_KG_M2 * step_s
    for field in fields.tolist():
        lag = field - _TEETH * angle
        speed += (_TORQUE_N_M * math.sin(lag) - _DAMPING_N_M_S * speed) / _INERTIA_KG_M2 * step_s
        speed = math.copysign(max(abs(speed) - slowing, 0), speed)
        angle += speed * step_s
        worst = max(worst, abs(lag))
    return math.degrees(worst)


def assert_gap_free(times_us, top_hz):
    """At its top speed no pulse comes a whole pulse late, and the loaded rotor keeps up."""
    period_us, gaps_us = 1e6 / top_hz, np.diff(times_us)
    at_top = np.flatnonzero(gaps_us < 1.05 * period_us)
    cruise_us = gaps_us[at_top[200] : at_top[-200]]
    lag_deg = worst_lag_deg(times_us)
    print(
        f"{cruise_us.min()} to {cruise_us.max()} us between pulses; lag at most {lag_deg:.0f} deg"
    )
    assert lag_deg < 90
    assert len(cruise_us) > top_hz and cruise_us.mean() == pytest.approx(period_us, rel=0.01)
    assert cruise_us.max() < 2 * period_us
