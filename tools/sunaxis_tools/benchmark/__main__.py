"""Runs the sections of the benchmark: all of them, or those named."""

import argparse
import importlib
import pkgutil
import sys
from collections.abc import Sequence

from sunaxis_tools.benchmark import sections
from sunaxis_tools.errors import UserError


def main(argv: Sequence[str] | None = None) -> int:
    """Print each section as it finishes, and return the exit status."""
    names = [found.name for found in pkgutil.iter_modules(sections.__path__)]
    parser = argparse.ArgumentParser(prog="python -m sunaxis_tools.benchmark", description=__doc__)
    parser.add_argument("section", nargs="*", help=f"any of: {', '.join(names)}")
    chosen = parser.parse_args(argv).section or names
    for name in chosen:
        if name not in names:
            parser.error(f"there is no section {name!r}; use {', '.join(names)}")
    try:
        for name in chosen:
            section = importlib.import_module(f"{sections.__name__}.{name}")
            print(f"## {(section.__doc__ or name).splitlines()[0].rstrip('.')}\n", flush=True)
            print(section.report(), end="\n\n", flush=True)
    except ModuleNotFoundError as error:
        print(f'this needs {error.name}: run `pip install ".[test]"`', file=sys.stderr)
        return 2
    except UserError as error:
        print(error, file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
