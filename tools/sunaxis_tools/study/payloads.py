"""What a mount carries, and how much of the sunlight is of use to it."""

import argparse

import numpy as np

from sunaxis_tools.errors import UserError
from sunaxis_tools.study import site, typed
from sunaxis_tools.study.course import Course
from sunaxis_tools.study.sunlight import Array, Sunlight

PANEL, CONCENTRATOR, MIRROR = "panel", "concentrator", "mirror"
_CHOICES = (PANEL, CONCENTRATOR)


def add_argument(parser: argparse.ArgumentParser) -> None:
    """Add --payload."""
    parser.add_argument(
        "--payload",
        metavar="KIND",
        help="panel, or concentrator for a lens, dish, trough or instrument",
    )


def likely(settings: site.Settings, stated: str | None) -> tuple[str, ...]:
    """The payload that was stated, or else those that such a mount may carry."""
    payload = None if stated is None else typed.choose("payload", stated, _CHOICES)
    if settings["heliostat.target_azimuth_deg"] is not None:
        if payload:
            raise UserError(f"--payload is {payload}, but a heliostat carries a mirror")
        return (MIRROR,)
    if payload == CONCENTRATOR and settings["mount.type"] == "vertical-axis":
        raise UserError("--payload is concentrator, but a vertical axis cannot keep one in focus")
    if payload:
        return (payload,)
    drives = {settings["axis1.drive"], settings["axis2.drive"]}
    # One axis, a DC motor or a servo is too coarse for most lenses.
    if site.axis_count(settings) == 1 or drives & {"dc", "servo"}:
        return (PANEL,)
    return _CHOICES


def useful_w_m2(payload: str, light: Sunlight, course: Course, reflectivity: float) -> Array:
    """A panel uses all the light on it. The others use the beam, and only while aimed right."""
    if payload == PANEL:
        return light.on_panel(course.surface, reflectivity)
    return np.where(course.in_reach, light.beam * light.cos_incidence(course.surface), 0)
