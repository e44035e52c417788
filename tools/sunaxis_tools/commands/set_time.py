"""Set a board's clock to UTC, from this PC's clock. The calibration stays true."""

import argparse

from sunaxis_tools import when
from sunaxis_tools.device import ports
from sunaxis_tools.device.tracker import refused, running
from sunaxis_tools.errors import UserError

EXAMPLE = "sunaxis set-time"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    ports.add_argument(parser)
    parser.add_argument("--time", metavar="ISO8601", help="another time than now, for a trial")
    parser.add_argument("--zone", metavar="NAME", help="the zone of a --time that has no offset")


def run(arguments: argparse.Namespace) -> None:
    moment = when.moment(arguments.time, arguments.zone)
    is_now = (arguments.time or "now").strip().lower() == "now"
    with running(arguments.port) as tracker:
        words = tracker.set_time(None if is_now else moment.timestamp())
    if refused(words):
        raise UserError(words)
    print(words)
