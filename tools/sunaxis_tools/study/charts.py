"""The pictures of `sunaxis year`, `rates` and `models`."""

import calendar
import math
from datetime import date
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import DateFormatter, MonthLocator
from matplotlib.figure import Figure, FigureBase
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import ArrayLike, NDArray

from sunaxis_tools.study import linkage_chart, output, site
from sunaxis_tools.study.accuracy import FIRMWARE
from sunaxis_tools.study.curves import MONTHS, Curve
from sunaxis_tools.study.days import Day

Rows = list[dict[str, Any]]

# The later lines are dashed, because they often lie on top of the earlier ones.
_MONTH_STYLES: dict[str, dict[str, Any]] = {
    "March": {"color": "tab:green"},
    "June": {"color": "tab:red"},
    "September": {"color": "goldenrod", "linestyle": (0, (4, 4))},
    "December": {"color": "tab:blue", "linestyle": (0, (6, 2))},
}
_CURVE_TITLES = {
    "elevation_deg": "Elevation (°)",
    "azimuth_deg": "Azimuth from north (°)",
    "elevation_rate_deg_s": "Elevation rate (°/s)",
    "azimuth_rate_deg_s": "Azimuth rate (°/s)",
}
_PLAIN_NUMBERS = FuncFormatter(lambda value, _: np.format_float_positional(value, 8, trim="-"))


def _column(rows: Rows, key: str) -> NDArray[np.float64]:
    return np.array([row[key] for row in rows], dtype=float)


def _through_year(rows: Rows, key: str, year: int) -> tuple[Any, NDArray[np.float64]]:
    """Every date with its value, or with a gap where the sun gave no row."""
    values = {row["date"]: row[key] for row in rows}
    dates = site.dates(year)
    return dates, np.array([values.get(day.isoformat()) for day in dates], dtype=float)


def _with_gaps(x: ArrayLike, y: ArrayLike, jump: float) -> tuple[NDArray[Any], NDArray[Any]]:
    """A line with a gap wherever y jumps, as an azimuth does at north."""
    gaps = np.flatnonzero(abs(np.diff(y)) > jump) + 1
    return np.insert(np.array(x, dtype=float), gaps, np.nan), np.insert(y, gaps, np.nan)


def _label_months(axes: Axes, year: int) -> None:
    axes.set(xlim=(date(year, 1, 1), date(year, 12, 31)))
    axes.xaxis.set_major_locator(MonthLocator(range(1, 13, 2)))
    axes.xaxis.set_major_formatter(DateFormatter("%b"))
    axes.grid(alpha=0.3)


def _log_scale(axes: Axes) -> None:
    axes.set_yscale("log")
    axes.yaxis.set_major_formatter(_PLAIN_NUMBERS)
    axes.yaxis.set_minor_formatter("")


def year_chart(
    title: str, settings: site.Settings, days: list[Day], report: dict[str, Any]
) -> Figure:
    """The sun's paths, the hours of daylight, each mount's energy, and one mount's months."""
    figure = Figure(figsize=(12, 9.6), layout="constrained")
    figure.suptitle(title)
    grid = figure.add_gridspec(3, 2)
    _sun_paths(figure.add_subplot(grid[:2, 0], projection="polar"), settings, days)
    _daylight(figure.add_subplot(grid[0, 1]), days)
    sky = "Energy in this weather" if report["weather"] else "Clear-sky energy"
    _energy(figure.add_subplot(grid[1, 1]), report["energy"], sky)
    _months(figure.add_subplot(grid[2, :]), report["months"], report["comparison"])
    return figure


def _sun_paths(axes: Any, settings: site.Settings, days: list[Day]) -> None:
    sun = site.sun_at(settings)
    minutes = range(-720, 721, 4)
    chosen = [day for day in days if day.date.day == 21 and day.date.month >= 6]
    noons = [round(day.noon.timestamp()) for day in chosen]
    paths = np.array([[sun.position(noon + 60 * m)[:2] for m in minutes] for noon in noons])
    angle, radius = np.radians(paths[..., 0]), 90 - paths[..., 1]
    for n, day in enumerate(chosen):
        if radius[n].min() < 90:
            colour = ("#d7191c", "#f07c4a", "#e0b020", "#4daf4a", "#17becf", "#2c7bb6", "#54278f")
            axes.plot(angle[n], radius[n], color=colour[n], label=f"21 {day.date:%b}")
    highest = radius.mean(axis=1).argmin()
    for hour in range(24):
        at = minutes.index(60 * (hour - 12))
        axes.plot(angle[:, at], radius[:, at], color="0.5", linewidth=0.6, zorder=1)
        if radius[highest, at] < 87:
            box = {"boxstyle": "round,pad=0.1", "color": "white"}
            place = angle[highest, at], radius[highest, at]
            axes.text(*place, str(hour), fontsize=8, ha="center", va="center", bbox=box)
    axes.set(theta_zero_location="N", theta_direction=-1, rlim=(0, 90))
    axes.set_thetagrids(range(0, 360, 45), ["N", "NE", "E", "SE", "S", "SW", "W", "NW"])
    towards_pole = 22 if settings["site.latitude"] >= 0 else 158
    axes.set_rgrids([30, 60], ["60°", "30°"], angle=towards_pole, color="0.4")
    axes.grid(alpha=0.4)
    axes.set_title("Sun paths, with elevation and solar hours")
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.05), ncols=4, frameon=False)


def _daylight(axes: Axes, days: list[Day]) -> None:
    dates: Any = [day.date for day in days]
    noon = np.array([day.clock_h(day.noon) for day in days])
    half = np.array([day.length_h / 2 for day in days])
    for shift_h in (-24, 0, 24):  # Daylight may run on past midnight.
        axes.fill_between(dates, noon - half + shift_h, noon + half + shift_h, color="#ffe08a")
    axes.plot(dates, noon, color="tab:red", label="Solar noon")
    axes.set(title="Daylight", ylabel="Local clock (h)", ylim=(0, 24), yticks=range(0, 25, 3))
    _label_months(axes, days[0].date.year)
    axes.legend(loc="lower right")


def _energy(axes: Axes, rows: Rows, sky: str) -> None:
    names = [row["mount"] for row in rows]
    left = np.zeros(len(rows))
    for part, colour in (("direct", "#f0a030"), ("diffuse", "#80b8e0"), ("reflected", "#70a060")):
        bars = axes.barh(names, _column(rows, f"{part}_kwh_m2"), left=left, color=colour)
        bars.set_label(part)
        left += _column(rows, f"{part}_kwh_m2")
    gains = [row["gain_percent"] for row in rows]
    axes.bar_label(bars, [f"{gain:+.0f} %" if gain else "" for gain in gains], padding=3)
    axes.invert_yaxis()
    axes.set(title=f"{sky} (kWh/m² a year)", xlim=(0, 1.17 * left.max() or 1))
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.1), ncols=3, frameon=False)


def _months(axes: Axes, rows: Rows, about: dict[str, Any]) -> None:
    if "fixed_kwh_m2" in rows[0]:
        names = f"Fixed at {about['fixed_tilt_deg']:g}°", about["mount"].capitalize()
        keys, change, form = ("fixed_kwh_m2", "tracked_kwh_m2"), "gain_percent", "{:+z.0f} %"
    else:
        names = "Direct sun", "On the target"
        keys, change, form = ("beam_kwh_m2", "on_target_kwh_m2"), "share_percent", "{:.0f} %"
    places = _column(rows, "month")
    axes.bar(places - 0.2, _column(rows, keys[0]), 0.4, color="0.65", label=names[0])
    bars = axes.bar(places + 0.2, _column(rows, keys[1]), 0.4, color="#f0a030", label=names[1])
    labels = ["" if row[change] is None else form.format(row[change]) for row in rows]
    axes.bar_label(bars, labels, padding=2, fontsize=8)
    axes.set_xticks(places, calendar.month_abbr[1:])
    axes.set_title("By month (kWh/m²)")
    axes.margins(y=0.12)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.1), ncols=2, frameon=False)


def rates_chart(curves: list[Curve], mount: dict[str, Any] | None) -> Figure:
    """A row of Yung and Lansing's charts for each latitude, then the mount's year if given."""
    heights = [0.9 + 1.9 * len(curves) / len(MONTHS)]
    if mount:
        heights.append(0.6 + 2.4 * len(mount["axes"]))
        heights += [linkage_chart.HEIGHT_IN] * len(mount["linkages"])
    figure = Figure(figsize=(12, sum(heights)), layout="constrained")
    parts = figure.subfigures(len(heights), height_ratios=heights, squeeze=False)[:, 0]
    _curve_grid(parts[0], curves)
    if mount:
        _mount_grid(parts[1], mount)
        for part, linkage in zip(parts[2:], mount["linkages"], strict=True):
            linkage_chart.draw(part, linkage)
    return figure


def _curve_grid(figure: FigureBase, curves: list[Curve]) -> None:
    latitudes = list(dict.fromkeys(curve.latitude for curve in curves))
    grid = figure.subplots(len(latitudes), len(_CURVE_TITLES), sharex=True, squeeze=False)
    for latitude, row in zip(latitudes, grid, strict=True):
        days = {curve.month: curve.points(0.25) for curve in curves if curve.latitude == latitude}
        for axes, key in zip(row, _CURVE_TITLES, strict=True):
            _curve_panel(axes, days, key)
        row[0].set_ylabel(output.latitude_text(latitude), fontsize=12)
    for top, bottom, title in zip(grid[0], grid[-1], _CURVE_TITLES.values(), strict=True):
        top.set_title(title)
        bottom.set_xlabel("Solar time (h)")
    labels = [f"21 {month}" for month in MONTHS]
    figure.legend(grid[0, 0].lines, labels, loc="outside upper center", ncols=4, frameon=False)


def _curve_panel(axes: Axes, days: dict[str, Rows], key: str) -> None:
    for month, points in days.items():
        jump = 80 if key == "azimuth_deg" else math.inf
        line = _with_gaps(_column(points, "solar_time_h"), _column(points, key), jump)
        axes.plot(*line, **_MONTH_STYLES[month])
    axes.set(xlim=(0, 24), xticks=range(0, 25, 6))
    axes.grid(alpha=0.3)
    if key == "elevation_deg":
        axes.set(ylim=(-3, 93), yticks=range(0, 91, 30))
    elif key == "azimuth_deg":
        axes.set(ylim=(0, 360), yticks=range(0, 361, 90))
    elif key == "elevation_rate_deg_s":
        axes.set_ylim(-0.0046, 0.0046)
    else:
        low, high = axes.get_ylim()
        axes.set_ylim(min(low, -0.0005), max(high, 0.0005))


def _mount_grid(figure: FigureBase, mount: dict[str, Any]) -> None:
    figure.suptitle(mount["title"])
    grid = figure.subplots(len(mount["axes"]), 3, squeeze=False)
    for axis, (travel, rate, acceleration) in zip(mount["axes"], grid, strict=True):

        def daily(name: str, number: int = axis["axis"]) -> tuple[Any, NDArray[np.float64]]:
            return _through_year(mount["days"], f"axis{number}_{name}", mount["year"])

        travel.fill_between(*daily("min_deg"), daily("max_deg")[1], color="tab:blue", alpha=0.5)
        travel.plot(*daily("max_deg"), *daily("min_deg"), color="tab:blue", linewidth=1)
        travel.yaxis.set_major_locator(MaxNLocator(7, steps=[1, 1.5, 3, 4.5, 9, 10]))
        travel.set_ylabel(f"Axis {axis['axis']}", fontsize=12)
        for key in ("limit_min_deg", "limit_max_deg"):
            travel.axhline(axis[key], color="tab:red", linestyle="--")
        for axes, name in ((rate, "rate_deg_s"), (acceleration, "acceleration_deg_s2")):
            axes.plot(*daily(f"peak_{name}"), label="Needed")
            axes.axhline(axis[f"top_{name}"], color="tab:red", linestyle="--", label="Limit")
            _log_scale(axes)
        for axes in (travel, rate, acceleration):
            _label_months(axes, mount["year"])
    titles = ("Each day's travel (°)", "Peak rate (°/s)", "Peak acceleration (°/s²)")
    for axes, title in zip(grid[0], titles, strict=True):
        axes.set_title(title)
    grid[-1, -1].legend(loc="center right")


def models_chart(title: str, report: dict[str, Any]) -> Figure:
    """Each model's worst error of the day, through the year. Equal models share a line."""
    lines: dict[float, list[str]] = {}
    for row in report["models"]:
        lines.setdefault(row["error_rms_deg"], []).append(row["model"])
    figure = Figure(figsize=(11, 5.5), layout="constrained")
    axes = figure.subplots()
    for _, names in sorted(lines.items(), reverse=True):
        line = _through_year(report["daily"], names[0], report["year"])
        axes.plot(*line, label=", ".join(names), color="black" if FIRMWARE in names else None)
    _log_scale(axes)
    _label_months(axes, report["year"])
    axes.set(title=title, ylabel="Worst pointing error of the day (°)")
    figure.legend(loc="outside right center", frameon=False)
    return figure
