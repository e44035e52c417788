"""Pictures of what a board reports: its logs, and the residuals of its calibration."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num
from matplotlib.figure import Figure

Rows = Sequence[dict[str, Any]]

_HOURS = (("tracking_s", "tab:green"), ("stowed_s", "tab:blue"), ("fault_s", "tab:red"))
_ERRORS = (
    ("error_max_deg", "sensor, worst"),
    ("error_rms_deg", "sensor, RMS"),
    ("fit_rms_deg", "fit, RMS"),
    ("expected_error_deg", "expected, p95"),
)


def logs(daily: Rows, events: Rows) -> Figure:
    """The error and the hours of each day, over the events. Undated rows are left out."""
    daily, events = ([row for row in rows if row["unix"]] for rows in (daily, events))
    figure = Figure(figsize=(10, 8), layout="constrained")
    errors, hours, timeline = figure.subplots(3, sharex=True)
    noons = _dates(daily) + 0.5
    for key, label in _ERRORS:
        errors.plot(noons, _column(daily, key), ".-", label=label)
    errors.set(title="Pointing error", ylabel="degrees", ylim=(0, None))

    below = np.zeros(len(daily))
    for key, colour in _HOURS:
        height = np.nan_to_num(_column(daily, key)) / 3600
        hours.bar(noons, height, bottom=below, color=colour, label=key.removesuffix("_s"))
        below = below + height
    hours.set(title="Each day", ylabel="hours", ylim=(0, 24))
    for axes in (errors, hours):
        if daily:
            axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
        else:
            _note(axes, "No whole day has been logged yet")

    names = [str(row["event"]).replace("$", r"\$") for row in events]
    timeline.plot(_dates(events), names, "|", markersize=12, markeredgewidth=2)
    timeline.set(title="Events", xlabel="UTC")
    timeline.margins(y=0.2)
    locator = AutoDateLocator()
    timeline.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))
    return _with_grids(figure)


def residuals(sightings: Rows) -> Figure:
    """Where in the sky each sighting was made, and how far the model misses it."""
    figure = Figure(figsize=(11, 5.5), layout="constrained")
    sky = figure.add_subplot(1, 2, 1, projection="polar", theta_offset=np.pi / 2)
    sky.set(theta_direction=-1, ylim=(90, 0), title="Sightings in the sky")
    sky.set_xticks(np.radians([0, 90, 180, 270]), ["N", "E", "S", "W"])
    misses = figure.add_subplot(1, 2, 2, aspect="equal", title="What the model leaves over")
    for used, style, label in ((True, "oC0", "used"), (False, "xC3", "not used")):
        rows = [row for row in sightings if bool(row["used"]) == used]
        if rows:
            sky.plot(
                np.radians(_column(rows, "azimuth_deg")), _column(rows, "elevation_deg"), style
            )
            misses.plot(_column(rows, "right_deg"), _column(rows, "up_deg"), style, label=label)
    for row in (row for row in sightings if row["number"]):
        in_sky = (np.radians(row["azimuth_deg"]), row["elevation_deg"])
        for axes, point in ((sky, in_sky), (misses, (row["right_deg"], row["up_deg"]))):
            axes.annotate(str(row["number"]), point, xytext=(5, 5), textcoords="offset points")
    reach = 1.2 * max(0.01, *(abs(row[k]) for row in sightings for k in ("right_deg", "up_deg")))
    misses.set(xlim=(-reach, reach), ylim=(-reach, reach), xlabel="right (°)", ylabel="up (°)")
    misses.legend()
    return _with_grids(figure)


def _column(rows: Rows, key: str) -> Any:
    return np.array([row.get(key) for row in rows], dtype=float)


def _dates(rows: Rows) -> Any:
    return np.array([date2num(datetime.fromtimestamp(row["unix"], UTC)) for row in rows])


def _note(axes: Axes, text: str) -> None:
    axes.text(0.5, 0.5, text, ha="center", transform=axes.transAxes)


def _with_grids(figure: Figure) -> Figure:
    for axes in figure.axes:
        axes.grid(alpha=0.3)
    return figure
