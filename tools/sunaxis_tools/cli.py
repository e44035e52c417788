"""The `sunaxis` command: finds the subcommand, and turns errors into one clear line."""

import argparse
import codecs
import importlib
import io
import os
import pkgutil
import re
import sys
import unicodedata
from collections.abc import Sequence
from typing import NoReturn

from sunaxis import __version__
from sunaxis.settings import SettingError
from sunaxis.storage import StorageError
from sunaxis_tools import commands
from sunaxis_tools.errors import UserError

_EXAMPLE = "sunaxis sim --lat 33.43 --lon -112"
_PLAIN = {"°": " deg", "−": "-", "–": "-", "±": "+/-", "×": "x", "µ": "u", "→": "->", "←": "<-"}
# argparse itself knows -112 and -112.5 for numbers, but takes these for options.
_ODD_NEGATIVE = re.compile(r"(?!-\d*\.?\d+$)-[\d.,]")
_HALF_A_PAIR = re.compile(r"\.\d+,$")  # A site pasted from a map, without quotes.
_EXTRAS = {"rp2040py": "emulator", "littlefs": "emulator", "pvlib": "weather"}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UserError(f"{message} (see `{self.prog} --help`)")


def build_parser(first_word: str = "") -> argparse.ArgumentParser:
    """A parser with a subcommand for each module in `commands`.

    Some are slow to import, so those that `first_word` does not need are left out.
    """
    parser = _Parser(
        prog="sunaxis",
        description="Keep a mount on the sun.",
        epilog=f"example:\n  {_EXAMPLE}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    version = f"sunaxis {__version__}"
    parser.add_argument("--version", action="version", version=version)
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    names = [found.name.replace("_", "-") for found in pkgutil.iter_modules(commands.__path__)]
    if first_word in (*names, "--version"):
        names = [name for name in names if name == first_word]
    for name in names:
        module = importlib.import_module(f"{commands.__name__}.{name.replace('-', '_')}")
        summary = (module.__doc__ or "").splitlines()[0]
        subparser = subparsers.add_parser(
            name,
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
    _tolerate_any_console()
    try:
        return _run(sys.argv[1:] if argv is None else argv)
    except (UserError, SettingError, StorageError) as error:
        return _fail(str(error))
    except KeyboardInterrupt:
        return _fail("interrupted", status=130)
    except BrokenPipeError:
        _discard_output()
        return 141
    except OSError as error:
        if error.filename is None:
            _discard_output()
        return _fail(f"{error.filename or 'input or output failed'}: {error.strerror or error}")
    except ModuleNotFoundError as error:
        extra = _EXTRAS.get((error.name or "").split(".")[0])
        if extra is None:
            raise
        return _fail(f'this needs {error.name}: in the checkout, run `pip install ".[{extra}]"`')


def _run(words: Sequence[str]) -> int:
    try:
        arguments = build_parser(words[0] if words else "").parse_args(_attach_values(words))
        return arguments.run(arguments) or 0
    finally:
        sys.stdout.flush()


def _attach_values(words: Sequence[str]) -> list[str]:
    """Join `--lon -112,5` and `--lon 112 W` into one word, which argparse then leaves alone."""
    joined: list[str] = []
    for word in words:
        last = joined[-1] if joined else ""
        if re.fullmatch(r"--[a-z][a-z-]*", last) and _ODD_NEGATIVE.match(word):
            joined[-1] += "=" + word
        elif (re.fullmatch(r"[NSEWnsew]", word) or _HALF_A_PAIR.search(last)) and re.search(
            r"--l(at|on)[= ]", " ".join(joined[-1:] if "=" in last else joined[-2:])
        ):
            joined[-1] += " " + word
        else:
            joined.append(word)
    return joined


def _fail(message: str, status: int = 2) -> int:
    print("sunaxis:", " ".join(message.splitlines()), file=sys.stderr)
    return status


def _discard_output() -> None:
    """If stdout is what failed, keep Python from failing on it again as it exits."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _tolerate_any_console() -> None:
    codecs.register_error("sunaxis-plain", _plain_text)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="sunaxis-plain")


def _plain_text(error: UnicodeError) -> tuple[str, int]:
    """ASCII for the characters that a console's encoding lacks."""
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end]
    plain = unicodedata.normalize("NFKD", "".join(_PLAIN.get(c, c) for c in lacking))
    letters = "".join(c for c in plain if not unicodedata.combining(c))
    return letters.encode("ascii", "replace").decode(), error.end
