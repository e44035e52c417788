"""Save a board's settings and calibration to a file, while it goes on tracking."""

import argparse
from pathlib import Path

from sunaxis.storage.records import Records
from sunaxis_tools.device import backups, identity, passwords, ports
from sunaxis_tools.device.files import RemoteFiles
from sunaxis_tools.device.link import connect
from sunaxis_tools.device.tracker import RemoteTracker
from sunaxis_tools.errors import UserError

EXAMPLE = "sunaxis backup roof.json"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", type=Path, metavar="FILE.json", help="default: a name with the date"
    )
    ports.add_argument(parser)
    parser.add_argument("--force", action="store_true", help="replace the file if it exists")
    parser.add_argument("--with-passwords", action="store_true", help="put them in the file too")


def run(arguments: argparse.Namespace) -> None:
    path = arguments.file or Path()
    if path.is_dir():
        path = backups.unused_path(path)
    if path.exists() and not arguments.force:
        raise UserError(f"{path} exists already: give another name, or --force")
    with connect(arguments.port) as link:
        if RemoteTracker(link).has_unsaved_changes():
            print("Warning: changes made at the REPL without tracker.save() are left out.")
        platform = identity.identify(link).platform
        saved, problems = backups.collect(Records(RemoteFiles(link)))
    if not backups.summary(saved):
        raise UserError("; ".join(problems) or "the board holds no sunaxis settings to back up")
    for problem in problems:
        print(f"Warning: on the board, {problem}; it is left out.")
    backups.write(path, platform, saved, arguments.with_passwords)
    print(f"Saved {backups.summary(saved)} to {path}.")
    if not arguments.with_passwords and passwords.missing(passwords.left_out(saved)):
        print("The passwords are left out; --with-passwords puts them in.")
