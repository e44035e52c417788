"""Asks a tracker for its report at a steady interval, through restarts and lost links."""

import math
import time
from collections.abc import Callable, Iterator

from sunaxis_tools.client import Client
from sunaxis_tools.client.answers import NoAnswer, Refused
from sunaxis_tools.recording.rows import Row, RowMaker


def rows(
    tracker: Client, interval_s: float, duration_s: float, tell: Callable[[str], None]
) -> Iterator[Row | None]:
    """A row for each report, or None where there was no answer. `tell` hears of each gap.

    A moment that has passed while the link or the PC was held up is left out, and not made up for.
    """
    maker, began_s, slot, lost = RowMaker(), time.monotonic(), 0, False
    while slot * interval_s < duration_s:
        time.sleep(max(began_s + slot * interval_s - time.monotonic(), 0))
        try:
            row = maker.row(tracker.report(), time.time())
        except (NoAnswer, Refused) as error:
            if not lost:
                # After its colon comes advice to run the command again, which is not needed.
                why = str(error).removeprefix("Refused: ").partition(": ")[0]
                tell(f"No rows for now, but still trying: {why}")
            row = None
        if lost and row:
            tell(f"Recording again at {row.pc_time_utc}.")
        lost = row is None
        yield row
        slot = max(slot + 1, math.ceil((time.monotonic() - began_s) / interval_s))
