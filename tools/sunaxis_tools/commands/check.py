"""Check a settings file, show it as understood, and say whether the mount can do its job."""

import argparse
import json
from datetime import UTC, datetime
from pathlib import Path

from sunaxis.settings.explain import shown
from sunaxis_tools import boards, config
from sunaxis_tools.config.site import echo_site
from sunaxis_tools.errors import UserError
from sunaxis_tools.study import fitness, gearing, network, payloads, unused

EXAMPLE = "sunaxis check sunaxis.toml --zone America/Phoenix"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    config.add_arguments(parser)
    config.add_board_flag(parser)
    parser.add_argument("--zone", metavar="NAME", help="for solar noon (default: this PC's)")
    payloads.add_argument(parser)
    parser.add_argument("--json", action="store_true", help="print every setting as JSON")


def run(arguments: argparse.Namespace) -> None:
    given = config.from_arguments(arguments)
    if arguments.file is None and not given:
        raise UserError("name a settings file to check; `sunaxis init` writes one")
    settings = config.complete(boards.wiring(given.get("board", config.DEFAULT_BOARD), given))
    config.require_site(settings, gps_will_do=True)
    if (weather := settings["world.weather"]) and not Path(weather).is_file():
        raise UserError(f"world.weather is {weather!r}, but there is no such file")
    carried = payloads.likely(settings, arguments.payload)
    site = echo_site(settings, arguments.zone)
    public = {key: config.masked(key, value) for key, value in settings.items()}
    if arguments.json:
        print(json.dumps(public, indent=2))
        return
    print("The settings are sound.", site, sep="\n")
    print(f"Mount: {settings['mount.type']}. Board: {settings['board']}.")
    for key in settings:
        if key in given:
            print(f"  {key} = {shown(public[key])}")
    found = [
        *fitness.findings(settings, datetime.now(UTC).year, carried),
        *gearing.findings(given, settings),
        network.finding(settings),
        unused.finding(given, settings),
    ]
    print("", fitness.text(list(filter(None, found))), sep="\n")
