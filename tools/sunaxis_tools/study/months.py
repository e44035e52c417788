"""Whether tracking pays: each month's gain over a fixed panel, less the tracker's own use."""

import calendar
import textwrap
from typing import Any

from sunaxis_tools.study import energy, payloads
from sunaxis_tools.study.sunlight import MONTHS, Array
from sunaxis_tools.tables import format_table

Row = dict[str, Any]

PERFORMANCE_RATIO = 0.8
"""A rule of thumb: a panel gives this share of its rating, after heat, dirt and wiring."""

_COLUMNS = {
    "fixed_kwh_m2": ("Fixed", "{:.1f}"),
    "tracked_kwh_m2": ("Tracked", "{:.1f}"),
    "gain_percent": ("Gain", "{:+z.0f} %"),
    "beam_kwh_m2": ("Direct sun", "{:.1f}"),
    "on_target_kwh_m2": ("On the target", "{:.1f}"),
    "share_percent": ("Share", "{:.0f} %"),
    "gain_kwh": ("Gain (kWh)", "{:+z.2f}"),
    "own_use_kwh": ("Own use (kWh)", "{:.2f}"),
    "net_kwh": ("Net (kWh)", "{:+z.2f}"),
}


def panel_columns(fixed: Array, tracked: Array, panel_w: float | None) -> dict[str, Array]:
    """The months of a tracker and of a fixed panel, and the gain for a panel of this rating."""
    columns = {"fixed_kwh_m2": fixed, "tracked_kwh_m2": tracked}
    if panel_w is not None:
        columns["gain_kwh"] = (tracked - fixed) * _kwh_per_kwh_m2(panel_w)
    return columns


def _kwh_per_kwh_m2(panel_w: float) -> float:
    return panel_w / 1000 * PERFORMANCE_RATIO  # A panel is rated under 1 kW/m2.


def rows(columns: dict[str, Array]) -> tuple[list[Row], Row]:
    """A row for each month, and one for the year, with the figures that follow from these."""
    months = [
        _row({key: float(values[month]) for key, values in columns.items()})
        for month in range(MONTHS)
    ]
    year = _row({key: float(values.sum()) for key, values in columns.items()})
    return [{"month": number} | row for number, row in enumerate(months, start=1)], year


def _row(row: Row) -> Row:
    if "fixed_kwh_m2" in row:
        row["gain_percent"] = energy.gain_percent(row["tracked_kwh_m2"], row["fixed_kwh_m2"])
    elif row["beam_kwh_m2"]:
        row["share_percent"] = 100 * row["on_target_kwh_m2"] / row["beam_kwh_m2"]
    else:
        row["share_percent"] = None
    if "gain_kwh" in row and "own_use_kwh" in row:
        row["net_kwh"] = row["gain_kwh"] - row["own_use_kwh"]
    return {key: row[key] for key in _COLUMNS if key in row}


def text(months: list[Row], about: Row) -> str:
    """The table with its heading and its verdict. `about` is the report's "comparison"."""
    year = about["year"]
    names = [*(calendar.month_name[row["month"]] for row in months), "Year"]
    cells = [
        [name, *("" if row[key] is None else _COLUMNS[key][1].format(row[key]) for key in year)]
        for name, row in zip(names, [*months, year], strict=True)
    ]
    table = format_table(["Month", *(_COLUMNS[key][0] for key in year)], cells)
    paragraphs = _heading(about), " ".join(_verdict(months, year, about["payload"]))
    heading, verdict = (textwrap.fill(paragraph, 99) for paragraph in paragraphs)
    return "\n".join([heading, table, verdict])


def _heading(about: Row) -> str:
    if about["payload"] == payloads.MIRROR:
        return (
            "The light that your heliostat sends to its target, in kWh for each m² of mirror, "
            "before the mirror's own loss."
        )
    panel = "the best fixed panel" if about["fixed_is_best"] else "your fixed panel"
    only = ", of which only the direct light counts," * (about["payload"] != payloads.PANEL)
    return (
        f"By month in kWh/m²: {about['mount']}{only} beside {panel}, which is tilted "
        f"{about['fixed_tilt_deg']:g}° towards azimuth {about['fixed_facing_deg']:g}°."
    )


def _verdict(months: list[Row], year: Row, payload: str) -> list[str]:
    def name(row: Row) -> str:
        return calendar.month_name[row["month"]]

    key = "on_target_kwh_m2" if payload == payloads.MIRROR else "tracked_kwh_m2"
    leanest = min(months, key=lambda row: row[key])
    if payload == payloads.MIRROR:
        return [f"The leanest month is {name(leanest)}."]
    gain = leanest["gain_percent"]
    change = "" if gain is None else f", at {gain:+z.0f} % beside the fixed panel"
    sentences = [
        f"The leanest month is {name(leanest)}{change}. Off the grid, it sizes a battery."
    ]
    if "net_kwh" in year:
        losing = [name(row) for row in months if row["net_kwh"] < 0]
        verb = "gains" if year["net_kwh"] >= 0 else "loses"
        sentences.append(
            f"After its own use, tracking {verb} {abs(year['net_kwh']):.1f} kWh a year."
        )
        if 0 < len(losing) < MONTHS:
            sentences.append(f"It loses in {', '.join(losing)}.")
    if "own_use_kwh" not in year:
        return [*sentences, "For the tracker's own use, give --idle-current and --motor-current."]
    gain_kwh_m2 = year["tracked_kwh_m2"] - year["fixed_kwh_m2"]
    if gain_kwh_m2 <= 0:
        return [*sentences, "No size of panel makes up for the tracker's own use."]
    even_w = year["own_use_kwh"] / (gain_kwh_m2 * _kwh_per_kwh_m2(1))
    return [*sentences, f"Over a year, it breaks even with a panel of {even_w:.0f} W."]
