"""The figures and the chart of one run of `sunaxis record`."""

import math
from array import array
from datetime import datetime

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from sunaxis_tools.recording.rows import Row

_DAY_S = 86_400
_COLUMNS = ("axis1_deg", "axis2_deg", "sensor_right_deg", "sensor_up_deg", "sensor_brightness")


class Summary:
    """Keeps a few numbers of each row, packed, as a run may last for months. NaN is not known."""

    def __init__(self) -> None:
        self.row_count = self._gap_count = 0
        self._in_gap = self._is_heliostat = False
        self._series = {name: array("d") for name in (*_COLUMNS, "days", "off_deg", "wind_m_s")}

    def add(self, row: Row | None) -> None:
        """Add a row, or None where there was no answer."""
        if row:
            self.row_count += 1
            self._is_heliostat |= row.target_azimuth_deg is not None
            days = datetime.fromisoformat(row.pc_time_utc).timestamp() / _DAY_S
            self._append(row._asdict() | {"days": days, "off_deg": _off_deg(row)})
        elif not self._in_gap:
            self._gap_count += 1
            self._append({})  # It breaks the chart's lines.
        self._in_gap = row is None

    def lines(self) -> list[str]:
        """The summary in words."""
        right_deg, up_deg = self._column("sensor_right_deg"), self._column("sensor_up_deg")
        measured = _figures(np.hypot(right_deg, np.nan_to_num(up_deg)), "readings")
        reckoned = _figures(self._column("off_deg"), "rows")
        return [
            f"Rows: {self.row_count}. Gaps with no answer: {self._gap_count}.",
            f"Error that the sensor measured: {measured or 'no fresh reading'}.",
            f"{self._off_name()}, as the tracker reckons it: {reckoned or 'it did not track'}.",
        ]

    def chart(self) -> Figure:
        """The errors, the axes, the light and the wind against the PC's time."""
        panels = [
            ("Sun from the payload, measured (°)", ".", ("sensor_right_deg", "sensor_up_deg")),
            (f"{self._off_name()}, reckoned (°)", ".-", ("off_deg",)),
            ("Axes (°)", ".-", ("axis1_deg", "axis2_deg")),
            ("Brightness", ".", ("sensor_brightness",)),
            ("Wind (m/s)", ".-", ("wind_m_s",)),
        ]
        panels = [panel for panel in panels if self._has(panel[2][0])] or panels[2:3]
        figure = Figure(figsize=(10, 1 + 2 * len(panels)), layout="constrained")
        column = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
        for axes, panel in zip(column, panels, strict=True):
            self._draw(axes, *panel)
        locator = AutoDateLocator()
        column[-1].xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))
        column[-1].set_xlabel("This PC's time (UTC)")
        return figure

    def _draw(self, axes: Axes, title: str, style: str, names: tuple[str, ...]) -> None:
        for name in filter(self._has, names):
            axes.plot(self._column("days"), self._column(name), style, markersize=4, label=name)
        axes.set_title(title, loc="left")
        axes.grid(alpha=0.3)
        if len(axes.lines) > 1:
            axes.legend(loc="upper left", bbox_to_anchor=(1, 1))

    def _off_name(self) -> str:
        return "Beam from the target" if self._is_heliostat else "Aim from the sun"

    def _append(self, values: dict[str, float | None]) -> None:
        for name, series in self._series.items():
            value = values.get(name)
            series.append(math.nan if value is None else value)

    def _column(self, name: str) -> np.ndarray:
        return np.array(self._series[name])

    def _has(self, name: str) -> bool:
        return not np.isnan(self._column(name)).all()


def _figures(angles_deg: np.ndarray, unit: str) -> str:
    known = angles_deg[~np.isnan(angles_deg)]
    if not known.size:
        return ""
    if known.size == 1:
        return f"{known[0]:.4f}°, only once"
    median, p95 = np.percentile(known, (50, 95))
    return f"median {median:.4f}°, p95 {p95:.4f}°, in {known.size} {unit}"


def _off_deg(row: Row) -> float | None:
    """While it tracks: the angle from the aim to the sun, or from a beam to its target."""
    angles = row.aim_azimuth_deg, row.aim_elevation_deg, row.sun_azimuth_deg, row.sun_elevation_deg
    if row.target_azimuth_deg is not None:
        beam = row.beam_azimuth_deg, row.beam_elevation_deg
        angles = (*beam, row.target_azimuth_deg, row.target_elevation_deg)
    known = [math.radians(angle) for angle in angles if angle is not None]
    if row.state != "tracking" or len(known) < len(angles):
        return None
    azimuth, elevation, to_azimuth, to_elevation = known
    across = math.cos(elevation) * math.cos(to_elevation) * _haversine(to_azimuth - azimuth)
    chord = math.sqrt(_haversine(to_elevation - elevation) + across)
    return math.degrees(2 * math.asin(min(chord, 1)))


def _haversine(angle: float) -> float:
    return math.sin(angle / 2) ** 2
