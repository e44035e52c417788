"""The `sunaxis` command: finds the subcommand, and turns errors into one clear line."""

import argparse
import importlib
import pkgutil
import sys
from collections.abc import Sequence
from typing import NoReturn

from sunaxis_tools import commands
from sunaxis_tools.errors import UserError


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UserError(f"{message} (see `{self.prog} --help`)")


def build_parser() -> argparse.ArgumentParser:
    """A parser with a subcommand for each module in `commands`."""
    parser = _Parser(prog="sunaxis", description="Keep a mount on the sun.")
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for found in pkgutil.iter_modules(commands.__path__):
        module = importlib.import_module(f"{commands.__name__}.{found.name}")
        summary = (module.__doc__ or "").splitlines()[0]
        subparser = subparsers.add_parser(
            found.name.replace("_", "-"),
            help=summary,
            description=summary,
            epilog=f"example:\n  {module.EXAMPLE}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        module.add_arguments(subparser)
        subparser.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run one subcommand and return the exit status."""
    try:
        arguments = build_parser().parse_args(argv)
        return arguments.run(arguments) or 0
    except UserError as error:
        print(f"sunaxis: {error}", file=sys.stderr)
        return 2
