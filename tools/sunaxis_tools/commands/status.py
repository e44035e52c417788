"""Show what a board's tracker is doing, without disturbing it."""

import argparse
import json

from sunaxis_tools.device import ports
from sunaxis_tools.device.tracker import running

EXAMPLE = "sunaxis status --json"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    ports.add_argument(parser)
    parser.add_argument("--json", action="store_true", help="print the status as JSON")


def run(arguments: argparse.Namespace) -> None:
    with running(arguments.port) as tracker:
        if arguments.json:
            print(json.dumps(tracker.ask("report"), indent=2))
        else:
            print(tracker.say("status"))
