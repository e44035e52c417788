"""Write a settings file with every setting in it, commented."""

import argparse
from pathlib import Path

from sunaxis_tools import boards, config
from sunaxis_tools.config.site import echo_site
from sunaxis_tools.config.text import template
from sunaxis_tools.errors import UserError

EXAMPLE = "sunaxis init sunaxis.toml --lat 33.43 --lon -112"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "path",
        nargs="?",
        type=Path,
        default=Path("sunaxis.toml"),
        metavar="FILE.toml",
        help="the file to write (default: %(default)s)",
    )
    config.add_flags(parser)
    config.add_board_flag(parser)
    parser.add_argument("--force", action="store_true", help="replace the file if it exists")


def run(arguments: argparse.Namespace) -> None:
    path, given = arguments.path, config.from_arguments(arguments)
    board = given.get("board", config.DEFAULT_BOARD)
    settings = config.complete(boards.wiring(board, given))
    text = template(given, settings)
    try:
        with open(path, "w" if arguments.force else "x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise UserError(f"{path} exists already: give another name, or --force") from None
    if settings["site.latitude"] is None or settings["site.longitude"] is None:
        print(f"Wrote {path}. Put your site in it, then run `sunaxis check {path}`.")
    else:
        print(echo_site(settings), f"Wrote {path}.", sep="\n")
