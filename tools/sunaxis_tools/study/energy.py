"""A year's energy on each kind of mount, beside a fixed panel."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from sunaxis.textbook import surfaces
from sunaxis_tools.study import site
from sunaxis_tools.study.sunlight import Sunlight, Surface

Pair = tuple[float, float]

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
_PARTS = ("direct", "diffuse", "reflected")


def mounts(
    settings: site.Settings, light: Sunlight, fixed: Pair, names: Iterable[str]
) -> dict[str, Surface]:
    """The fixed panel and the named mounts, ideally aimed and without limits."""
    aims: dict[str, Callable[[Pair], Pair]] = {
        "fixed": lambda sun: fixed,
        "horizontal": lambda sun: (0.0, 0.0),
        "east-west": lambda sun: surfaces.single_axis(sun, 0, 90),
        "north-south": lambda sun: surfaces.single_axis(sun, 0, 180),
        "vertical-axis": lambda sun: surfaces.vertical_axis(sun, settings["mount.slope_deg"]),
        "polar-axis": lambda sun: surfaces.polar_axis(sun, settings["site.latitude"]),
        "two-axis": surfaces.two_axis,
    }
    suns = list(zip(light.azimuth_deg.tolist(), light.elevation_deg.clip(0).tolist(), strict=True))

    def surface(name: str) -> Surface:
        slope, azimuth = np.array(list(map(aims[_TYPES.get(name, name)], suns))).T
        return slope, azimuth

    return {name: surface(name) for name in ("fixed", *names)}


def best_fixed(light: Sunlight, latitude: float, reflectivity: float) -> Pair:
    """The whole degrees of slope, to the north or the south, that catch the most in the year."""
    equator_deg = surfaces.equator_azimuth(latitude)
    facings = equator_deg, (equator_deg + 180) % 360
    panels = [(float(slope), facing) for facing in facings for slope in range(91)]
    return max(panels, key=lambda panel: light.on_panel(panel, reflectivity).sum())


def yearly(
    light: Sunlight, by_name: dict[str, Surface], reflectivity: float
) -> list[dict[str, Any]]:
    """A row of kWh/m2 for each mount, with its gain over the one named "fixed"."""
    rows: dict[str, dict[str, Any]] = {}
    for name, surface in by_name.items():
        kwh = [float(light.monthly_kwh_m2(x).sum()) for x in light.parts(surface, reflectivity)]
        parts = {f"{part}_kwh_m2": value for part, value in zip(_PARTS, kwh, strict=True)}
        rows[name] = {"mount": name, **parts, "total_kwh_m2": sum(kwh)}
    for row in rows.values():
        row["gain_percent"] = gain_percent(row["total_kwh_m2"], rows["fixed"]["total_kwh_m2"])
    return list(rows.values())


def beam_row(name: str, kwh_m2: float) -> dict[str, Any]:
    """Such a row for a mirror, which passes on only the beam and competes with no panel."""
    parts = {f"{part}_kwh_m2": 0.0 for part in _PARTS} | {"direct_kwh_m2": kwh_m2}
    return {"mount": name, **parts, "total_kwh_m2": kwh_m2, "gain_percent": None}


def gain_percent(energy: float, fixed_energy: float) -> float | None:
    """None if there is nothing to compare with, as in a polar night."""
    return 100 * (energy / fixed_energy - 1) if fixed_energy else None
