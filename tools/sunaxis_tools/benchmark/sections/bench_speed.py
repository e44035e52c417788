"""The bench on CPython: its speed, and how time and memory grow with the days."""

import gc
import time
import tracemalloc
from collections.abc import Mapping

from sunaxis_tools.bench import Bench
from sunaxis_tools.tables import format_table

_PERFECT = {"site.latitude": 33.43, "site.longitude": -112.0}
_CLOUDY = {**_PERFECT, "sensor.type": "quadrant", "world.clouds": 0.5, "world.tilt_north_deg": 2.0}
_DAY_S = 86_400
_SAMPLE_S = 60


def report(days: float = 2) -> str:
    """Processor time for short and long runs, and the memory that the long run adds."""
    _cpu_s(_PERFECT, 0.01)  # Imports are no part of a run.
    rows = []
    for label, given in (("Perfect mount", _PERFECT), ("Sensor, half cloud", _CLOUDY)):
        (short_s, _), (long_s, ticks) = _cpu_s(given, days), _cpu_s(given, 10 * days)
        per_day, per_tick = f"{long_s / (10 * days):.2f}", f"{long_s / ticks * 1e6:.1f}"
        rows.append((label, per_day, per_tick, f"{long_s / short_s:.1f}"))
    header = ("", "s a day", "us a tick", f"time of {10 * days:g} days over {days:g}")
    grown, kept = _growth_bytes(days)
    return (
        f"{format_table(header, rows)}\n\n"
        f"The times hold the firmware, the world and the summary, with a row each {_SAMPLE_S} s.\n"
        f"Over {days:g} more days memory grew by {grown} bytes; their rows take {kept}."
    )


def _cpu_s(given: Mapping[str, object], days: float) -> tuple[float, int]:
    start_s = time.process_time()
    bench = Bench(given, sample_s=_SAMPLE_S)
    bench.run(days * _DAY_S)
    bench.summary()
    return time.process_time() - start_s, bench.ticks


def _growth_bytes(days: float) -> tuple[int, int]:
    """How much the whole process grows in a second stretch of days, and how much the rows do."""
    tracemalloc.start()
    bench = Bench(_CLOUDY, sample_s=_SAMPLE_S)
    sizes = []
    for _ in range(2):
        bench.run(days * _DAY_S)
        row_bytes = sum(column.nbytes for column in bench.rows().values())
        gc.collect()
        sizes.append((tracemalloc.get_traced_memory()[0], row_bytes))
    tracemalloc.stop()
    return sizes[1][0] - sizes[0][0], sizes[1][1] - sizes[0][1]
