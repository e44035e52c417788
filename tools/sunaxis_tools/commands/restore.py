"""Put a backup's settings and calibration on a flashed board, and restart it."""

import argparse
from pathlib import Path

from sunaxis.storage.records import Records
from sunaxis_tools import paths
from sunaxis_tools.device import backups, ports, upload
from sunaxis_tools.device.files import RemoteFiles
from sunaxis_tools.device.link import connect
from sunaxis_tools.device.tracker import RemoteTracker
from sunaxis_tools.errors import UserError

EXAMPLE = "sunaxis restore roof.json"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE.json", help="from `sunaxis backup`")
    ports.add_argument(parser)


def run(arguments: argparse.Namespace) -> None:
    made_on, saved = backups.read(arguments.file)
    with connect(arguments.port) as link:
        platform = upload.identify(link)
        if platform != made_on:
            raise UserError(
                f"{arguments.file} has the pins of an {made_on}, not of this {platform}"
            )
        root, records = RemoteFiles(link, "/"), Records(RemoteFiles(link))
        present = set(root.names())
        if "sunaxis" not in present or not present & {upload.MAIN, upload.MAIN_SET_ASIDE}:
            raise UserError("the board has no whole firmware: run `sunaxis flash` first")
        _keep_what_is_there(records, platform, saved)

        tracker = RemoteTracker(link)
        tracker.shut_down()
        with upload.unfinished_until_done("restore"):
            # Half of one backup and half of another must never drive the mount.
            if upload.MAIN in present:
                root.rename(upload.MAIN, upload.MAIN_SET_ASIDE)
            backups.put_back(records, saved)
            root.rename(upload.MAIN_SET_ASIDE, upload.MAIN)
        print(f"Restored {backups.summary(saved)}. Restarting.", flush=True)
        tracker.restart()
        print(tracker.say("status"))


def _keep_what_is_there(records: Records, platform: str, coming: backups.Saved) -> None:
    there, _ = backups.collect(records)
    if "settings" in there and there != coming:
        path = paths.cache_dir() / "replaced" / backups.default_name()
        path.parent.mkdir(parents=True, exist_ok=True)
        backups.write(path, platform, there)
        print(f"To undo this, restore {path}")
