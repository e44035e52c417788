"""The drawing of an actuator's triangle, with the rod's force or lever through the travel."""

import cmath
import math
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import FigureBase

HEIGHT_IN = 4.6
_COLOURS = ("tab:blue", "tab:green", "tab:red")


def draw(figure: FigureBase, linkage: dict[str, Any]) -> None:
    """Draw one row of the report's "linkages"."""
    figure.suptitle(f"The linkage of axis {linkage['axis']}")
    drawing, curve = figure.subplots(1, 2)
    _drawing(drawing, linkage)
    _curve(curve, linkage)


def _drawing(axes: Axes, linkage: dict[str, Any]) -> None:
    """Points are complex numbers of mm from the hinge, with the fixed pin straight below it."""
    fixed_pin, points = -1j * linkage["arm_a_mm"], linkage["points"]
    sense = 1 if linkage["arm_opens"] else -1

    def moving_pin(point: dict[str, Any]) -> complex:
        between_deg = linkage["arm_angle_deg"] + sense * point["angle_deg"]
        return cmath.rect(linkage["arm_b_mm"], math.radians(between_deg - 90))

    def line(*ends: complex, **style: Any) -> None:
        axes.plot([end.real for end in ends], [end.imag for end in ends], **style)

    line(*map(moving_pin, points), color="0.6", linestyle=":")
    line(0, fixed_pin, color="black", linewidth=4, label=f"Arm a, {linkage['arm_a_mm']:g} mm")
    line(0, 0, color="0.35", linewidth=2.5, label=f"Arm b, {linkage['arm_b_mm']:g} mm")
    shown = points[0], points[len(points) // 2], points[-1]
    for point, colour in zip(shown, _COLOURS, strict=True):
        pin = moving_pin(point)
        label = f"Rod at {point['angle_deg']:zg}°, {point['length_mm']:.0f} mm"
        # At the two ends the rod lies along one line, so the shorter is drawn wide and pale.
        is_closed = point["length_mm"] == linkage["min_length_mm"]
        style = {"linewidth": 7, "alpha": 0.4} if is_closed else {"linewidth": 1.5}
        line(0, pin, color="0.35", linewidth=2.5)
        line(fixed_pin, pin, color=colour, label=label, **style)
        line(pin, marker="o", color=colour)
    for name, place in (("Hinge", 0j), ("Fixed pin", fixed_pin)):
        line(place, marker="o", color="black", markerfacecolor="white", markersize=9)
        shift: dict[str, Any] = {"xytext": (-9, 0), "textcoords": "offset points"}
        axes.annotate(name, (place.real, place.imag), ha="right", va="center", **shift)
    axes.set_aspect("equal", adjustable="datalim")
    between = f"With the axis at 0°, the arms are {linkage['arm_angle_deg']:g}° apart"
    axes.set(title="Seen along the hinge, to scale (mm)", xlabel=between)
    axes.grid(alpha=0.3)
    axes.legend(loc="center left", frameon=False, fontsize=9)


def _curve(axes: Axes, linkage: dict[str, Any]) -> None:
    torque_n_m, points = linkage["torque_n_m"], linkage["points"]
    key, title = "lever_mm", "The rod's lever about the hinge (mm)"
    if torque_n_m is not None:
        key, title = "force_n", f"The rod's force for {torque_n_m:.4g} N m at the hinge (N)"
    values = [point[key] for point in points]
    axes.plot([point["angle_deg"] for point in points], values)
    axes.set(title=title, xlabel="Angle of the axis (°)", ylim=(0, 1.1 * max(values)))
    axes.grid(alpha=0.3)
