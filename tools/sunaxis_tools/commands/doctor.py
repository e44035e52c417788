"""Check a board and its wiring, with no motor moving, and say how to fix what fails."""

import argparse
import dataclasses
import json
import sys
from collections import Counter
from typing import Any

from sunaxis import __version__
from sunaxis_tools.device import ports
from sunaxis_tools.device.link import connect
from sunaxis_tools.doctor.examine import Examination, examine
from sunaxis_tools.doctor.findings import FAILED, OK, SKIPPED, WARNING

EXAMPLE = "sunaxis doctor --json"

# Only what is named here goes into a report. A mount's tilt or limits can tell of its site.
_REPORTED_SETTINGS = (
    *("pins.", "driver.", "switches.", "safety.", "gps.", "clock.chip", "mount.type"),
    *("wind.enabled", "sensor.type", "sensor.converter", "sensor.address", "sensor.full_scale_v"),
    *("wind.type", "battery.", "buttons.", "tilt.chip", "tilt.address"),
    *(f"axis{number}.{key}" for number in (1, 2) for key in ("drive", "bridge", "feedback")),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    ports.add_argument(parser)
    parser.add_argument(
        "--covered", action="store_true", help="the sensor is covered: judge its dark level"
    )
    parser.add_argument("--json", action="store_true", help="for a bug report; it holds no site")


def run(arguments: argparse.Namespace) -> int:
    with connect(arguments.port) as link:
        result = examine(link, arguments.covered, lambda words: print(words, file=sys.stderr))
    counts = Counter(finding.result for finding in result.findings)
    if arguments.json:
        print(json.dumps(_as_data(result, passed=not counts[FAILED]), indent=2))
    else:
        print(*result.findings, sep="\n")
        print(
            f"\n{counts[FAILED]} failed, {counts[WARNING]} with a warning, {counts[OK]} ok, "
            f"{counts[SKIPPED]} skipped."
        )
    return 1 if counts[FAILED] else 0


def _as_data(result: Examination, passed: bool) -> dict[str, Any]:
    return {
        "format": 1,
        "passed": passed,
        "sunaxis": __version__,
        "pc": sys.platform,
        "board": dataclasses.asdict(result.found),
        "settings": {
            key: value
            for key, value in result.settings.items()
            if key.startswith(_REPORTED_SETTINGS) and value is not None
        },
        "checks": [dataclasses.asdict(finding) for finding in result.findings],
    }
