"""The data behind the page's sky chart and its table of days."""

import json

from sunaxis import const
from sunaxis.pointing.aim import DAY_S

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

    from sunaxis.control.setup import Setup
    from sunaxis.motion.axis import Axis
    from sunaxis.motion.axis_group import AxisGroup
    from sunaxis.net import Steps
    from sunaxis.pointing.aim import Aim
    from sunaxis.storage import Record
    from sunaxis.storage.store import Store
    from sunaxis.timekeeping.clock import Clock

_PATH_STEP_S = const(1800)
_MESH_DEG = const(20)
_DAYS = const(14)


def sky(aim: "Aim", drive: "AxisGroup", clock: "Clock", setup: "Setup") -> "Steps":
    """Today's `path` of the sun, and the mount's `reach` as lines along its first axis.

    Each is a flat list of azimuths and elevations in turn, in whole degrees. `step_deg` is
    the coarser drive's smallest move.
    """
    path: list[int] = []
    reach = []
    if setup.has_site():
        if clock.ready and not clock.fault:
            path = yield from _path(aim, clock.seconds - aim.day_seconds(clock.seconds))
        for second_deg in _mesh(drive.axes[1]) if len(drive.axes) == 2 else [0.0]:
            line = []
            for first_deg in _mesh(drive.axes[0]):
                line += [round(x) for x in aim.mount.pointing(first_deg, second_deg, aim.model)]
            reach.append(line)
            yield 0
    mirror = aim.mount.target is not None
    step_deg = drive.resolution_deg()
    return 200, json.dumps(
        {"path": path, "reach": reach, "heliostat": mirror, "step_deg": step_deg}
    )


def _path(aim: "Aim", midnight: int) -> "Generator[int, None, list[int]]":
    sun, path = aim.spare_sun(), []
    for seconds in range(0, DAY_S, _PATH_STEP_S):
        path += [round(angle) for angle in sun.position(midnight + seconds)[:2]]
        if seconds % (4 * _PATH_STEP_S) == 0:
            yield 0
    return path


def _mesh(axis: "Axis") -> list[float]:
    span_deg = min(axis.max_deg - axis.min_deg, 360)
    count = int(span_deg / _MESH_DEG) + 1
    return [axis.min_deg + span_deg * step / count for step in range(count + 1)]


def daily(store: "Store", today: "Record") -> "Steps":
    """The newest rows of the daily log, and the counts of the day that has no row yet."""
    rows: list[Any] = []
    for row in store.log("daily").rows(newest_parts=2):
        rows.append(row)
        del rows[:-_DAYS]
        yield 0
    return 200, json.dumps({"rows": rows, "today": today})
