"""The summary figures of a bench run: pointing error, time in each state, and energy."""

from typing import Any

import numpy as np

from sunaxis_tools.bench.record import Rows
from sunaxis_tools.world.geometry import Array, direction
from sunaxis_tools.world.world import World

SUN_UP_DEG = 10.0
"""The error and the time off the sun count only while the sun is higher than this."""

_ALBEDO = 0.2
_DAY_S = 86_400


def summarise(world: World, rows: Rows, sample_s: float, start_s: float = 0) -> dict[str, Any]:
    """Figures for these rows. Those of hits, cuts and motors are for the run since `start_s`."""
    sun_up = rows["sun_elevation_deg"] > SUN_UP_DEG
    tracking = rows["state"] == "tracking"
    errors_deg = rows["error_deg"][sun_up & tracking]
    states, counts = np.unique(rows["state"], return_counts=True)
    seconds = dict(zip(states.tolist(), (counts * float(sample_s)).tolist(), strict=True))
    caught, fixed = _energies_kwh_m2(world, rows, sample_s)

    days = max(world.timeline.now_s - start_s, 1) / _DAY_S

    def percentile_deg(percent: float) -> float | None:
        return float(np.percentile(errors_deg, percent)) if errors_deg.size else None

    return {
        "error_median_deg": percentile_deg(50),
        "error_p95_deg": percentile_deg(95),
        "error_max_deg": percentile_deg(100),
        "seconds_off_sun": float((sun_up & ~tracking).sum() * sample_s),
        "seconds_waiting_in_sun": float((sun_up & (rows["state"] == "waiting")).sum() * sample_s),
        "seconds_sun_up": float(sun_up.sum() * sample_s),
        "seconds_by_state": seconds,
        "hours_stowed": seconds.get("stowed", 0.0) / 3600,
        "hard_stop_hits": world.hard_stop_hits,
        "power_cuts": world.power_cuts,
        "starts_per_day": [motor.starts / days for motor in world.motors],
        "running_s_per_day": [motor.running_s / days for motor in world.motors],
        "energy_kwh_m2": caught,
        "fixed_energy_kwh_m2": fixed,
        "sample_s": sample_s,
    }


def sunlight_w_m2(world: World, rows: Rows, normal: Array | None = None) -> Array:
    """The weather file's light in each row, on the payload or on a plane with this normal.

    The sky and the ground are taken as evenly bright, and nothing casts a shadow.
    """
    weather = world.sky.weather
    assert weather is not None
    if normal is None:
        normal = direction(rows["true_azimuth_deg"], rows["true_elevation_deg"])
    hours = weather.rows_at(world.timeline.start_unix + rows["elapsed_s"])
    sun = direction(rows["sun_azimuth_deg"], rows["sun_elevation_deg"])
    beam = np.where(sun[:, 2] > 0, weather.beam[hours], 0.0)
    direct = beam * np.maximum((sun * normal).sum(axis=-1), 0)
    sky_share = (1 + normal[..., 2]) / 2
    ground = _ALBEDO * weather.horizontal[hours] * (1 - sky_share)
    return direct + weather.diffuse[hours] * sky_share + ground


def _energies_kwh_m2(
    world: World, rows: Rows, sample_s: float
) -> tuple[float, float] | tuple[None, None]:
    """Sunlight on the payload, and on a panel that faces the equator at the latitude's slope."""
    if world.sky.weather is None:
        return None, None
    latitude = world.settings["site.latitude"]
    fixed = direction(180.0 if latitude >= 0 else 0.0, 90 - abs(latitude))
    on_payload, on_fixed = sunlight_w_m2(world, rows), sunlight_w_m2(world, rows, fixed)
    return float(on_payload.sum()) * sample_s / 3.6e6, float(on_fixed.sum()) * sample_s / 3.6e6
