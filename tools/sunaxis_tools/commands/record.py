"""Record a tracker's pointing in a CSV file, over USB or the network, until Ctrl-C."""

import argparse
import contextlib
import math
import re
import signal
import sys
from collections.abc import Iterator
from pathlib import Path

from sunaxis_tools.client import connect
from sunaxis_tools.errors import UserError
from sunaxis_tools.recording import recorder
from sunaxis_tools.recording.rows import RecordFile
from sunaxis_tools.study import output

EXAMPLE = "sunaxis record --port http://roof.local --interval 10s --duration 8h --out roof.csv"

_UNITS_S = {"": 1, "s": 1, "sec": 1, "min": 60, "h": 3600, "d": 86_400}
_TIME = re.compile(r"(\d+(?:\.\d*|,\d{1,2})?|\.\d+) *([a-z]*)")
# A board shares one status between all who ask within half a second.
_SHORTEST_S, _LONGEST_S = 0.5, 3660 * 86_400


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port",
        "--url",
        metavar="PORT_OR_URL",
        help="as COM3 or http://roof.local (default: $SUNAXIS_PORT, or the only board on USB)",
    )
    parser.add_argument(
        "--interval", default="10s", metavar="TIME", help="between rows (default: %(default)s)"
    )
    parser.add_argument("--duration", metavar="TIME", help="such as 90s, 15min, 8h or 7d")
    parser.add_argument(
        "--out",
        "--csv",
        type=Path,
        default=Path("out", "record.csv"),
        metavar="FILE",
        help="an earlier record there is added to (default: %(default)s)",
    )
    output.add_chart_arguments(parser, "record")


def run(arguments: argparse.Namespace) -> None:
    from sunaxis_tools.recording.summary import Summary

    interval_s = _seconds("--interval", arguments.interval)
    duration_s = _seconds("--duration", arguments.duration) if arguments.duration else math.inf
    if arguments.chart and arguments.chart.resolve() == arguments.out.resolve():
        raise UserError(f"--out and --chart are both {arguments.out}: give each its own file")
    file, summary = RecordFile(arguments.out), Summary()
    with connect(arguments.port) as tracker, _until_told_to_end():
        _tell(f"Recording to {arguments.out} every {interval_s:g} s. Ctrl-C ends it.")
        for row in recorder.rows(tracker, interval_s, duration_s, _tell):
            if row:
                file.add(row)
            summary.add(row)
    if not summary.row_count:
        raise UserError("the tracker gave no report, so nothing was recorded")
    print(*summary.lines(), f"Wrote {arguments.out}", sep="\n")
    if arguments.chart:
        output.save_chart(arguments.chart, summary.chart())
        print(f"Wrote {arguments.chart}")


@contextlib.contextmanager
def _until_told_to_end() -> Iterator[None]:
    """Ctrl-C, or the signal with which a service is stopped, ends the block and no more."""
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with contextlib.suppress(KeyboardInterrupt):
            yield
    finally:
        signal.signal(signal.SIGTERM, before)


def _seconds(flag: str, typed: str) -> float:
    found = _TIME.fullmatch(typed.strip().lower())
    if found and found[2] in _UNITS_S:
        seconds = float(found[1].replace(",", ".")) * _UNITS_S[found[2]]
        if _SHORTEST_S <= seconds <= _LONGEST_S:
            return seconds
    raise UserError(
        f"{flag} is {typed!r}, but must be from 0.5 s to ten years, as in 10s, 15min, 8h or 7d"
    )


def _tell(words: str) -> None:
    print(words, file=sys.stderr, flush=True)
