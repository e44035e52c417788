"""A year's clear-sky energy on each kind of mount, beside a fixed panel."""

from collections.abc import Callable, Iterable
from typing import Any

from sunaxis.mount.kinematics import Mount
from sunaxis.textbook import clearsky, surfaces
from sunaxis_tools.study import site

Pair = tuple[float, float]
Aim = Callable[[Pair], Pair]
"""Turns the sun's (azimuth, elevation) into a surface's (slope, azimuth)."""

USUAL = (
    "fixed",
    "horizontal",
    "east-west",
    "north-south",
    "vertical-axis",
    "polar-axis",
    "two-axis",
)
# Ideally aimed, each of the tracker's mount types is one of the usual mounts.
_TYPES = {
    "alt-az": "two-axis",
    "polar": "two-axis",
    "tilt-roll": "two-axis",
    "single-axis": "north-south",
}
NAMES = (*USUAL, *_TYPES)


def mounts(settings: site.Settings, fixed: Pair, names: Iterable[str]) -> dict[str, Aim]:
    """The fixed panel and the named mounts, ideally aimed and without limits."""
    aims: dict[str, Aim] = {
        "fixed": lambda sun: fixed,
        "horizontal": lambda sun: (0.0, 0.0),
        "east-west": lambda sun: surfaces.single_axis(sun, 0, 90),
        "north-south": lambda sun: surfaces.single_axis(sun, 0, 180),
        "vertical-axis": lambda sun: surfaces.vertical_axis(sun, settings["mount.slope_deg"]),
        "polar-axis": lambda sun: surfaces.polar_axis(sun, settings["site.latitude"]),
        "two-axis": surfaces.two_axis,
    }
    return {name: aims[_TYPES.get(name, name)] for name in ("fixed", *names)}


def own_mount(settings: site.Settings) -> Aim:
    """The mount of these settings, as the tracker aims it within its soft limits."""
    mount = Mount(settings)

    def aim(sun: Pair) -> Pair:
        angles = list(mount.aim(*sun)[:2])
        for axis in range(mount.axis_count):
            low, high = site.limits(settings, axis)
            angles[axis] = min(high, max(low, site.nearest_turn_deg(angles[axis], low, high)))
        azimuth, elevation = mount.pointing(angles[0], angles[1])
        return 90 - elevation, azimuth

    return aim


def yearly(
    settings: site.Settings, year: int, aims: dict[str, Aim], reflectivity: float
) -> list[dict[str, Any]]:
    """A row of kWh/m2 for each mount, with its gain over the one named "fixed"."""
    sun = site.sun_at(settings)
    fluxes: dict[str, list[clearsky.Flux]] = {name: [] for name in aims}
    for day, times in site.samples(year, settings["site.longitude"]):
        sky = clearsky.ClearSky(
            settings["site.latitude"], day.timetuple().tm_yday, settings["site.altitude_m"]
        )
        for azimuth, elevation, _, _ in map(sun.position, times):
            if elevation <= 0:
                continue
            for name, aim in aims.items():
                surface = aim((azimuth, elevation))
                incidence = surfaces.incidence((azimuth, elevation), surface)
                fluxes[name].append(sky.flux(elevation, incidence, surface[0], reflectivity))
    rows = {name: _integrate(name, samples) for name, samples in fluxes.items()}
    fixed_kwh = rows["fixed"]["total_kwh_m2"]
    for row in rows.values():
        row["gain_percent"] = 100 * (row["total_kwh_m2"] / fixed_kwh - 1) if fixed_kwh else None
    return list(rows.values())


def _integrate(mount: str, samples: list[clearsky.Flux]) -> dict[str, Any]:
    parts = zip(clearsky.Flux._fields, zip(*samples, strict=True), strict=True)
    return {"mount": mount} | {
        f"{part}_kwh_m2": sum(watts) * site.SAMPLE_S / 3.6e6 for part, watts in parts
    }
