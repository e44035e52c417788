"""Put the firmware and its settings on a board, set its clock and start it."""

import argparse
import contextlib

from sunaxis.storage.records import Records
from sunaxis_tools import boards, config
from sunaxis_tools.config.site import echo_site
from sunaxis_tools.device import image, plan, ports, upload
from sunaxis_tools.device.files import RemoteFiles
from sunaxis_tools.device.link import Link, connect
from sunaxis_tools.device.tracker import RemoteTracker, refused
from sunaxis_tools.errors import UserError

EXAMPLE = "sunaxis flash --board pico --lat 33.43 --lon -112"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    config.add_arguments(parser)
    config.add_board_flag(parser)
    ports.add_argument(parser)
    parser.add_argument(
        "--drop-field-settings",
        action="store_true",
        help="forget the settings made at the REPL, which otherwise stay and win",
    )


def run(arguments: argparse.Namespace) -> int:
    typed = config.as_typed(arguments)
    with contextlib.ExitStack() as stack:
        try:
            link = stack.enter_context(connect(arguments.port))
        except UserError:
            # A mistake in the settings is worth hearing of even with no board at hand.
            plan.revise(plan.Installation(), typed, from_file=True, keep_field=False)
            raise
        new = _agree_settings(link, typed, arguments)
        tracker = RemoteTracker(link)
        if tracker.has_unsaved_changes():
            print("Warning: changes made at the REPL without tracker.save() end here.")
        _install(tracker, new, not arguments.drop_field_settings)
        print("Restarting.", flush=True)
        tracker.restart()
        clock = tracker.set_time()
        print(clock, tracker.say("status"), sep="\n")
    return 1 if refused(clock) else 0


def _agree_settings(
    link: Link, typed: config.Settings, arguments: argparse.Namespace
) -> plan.Installation:
    """Everything that can refuse a flash, while the board is still undisturbed."""
    platform = upload.identify(link)
    old = plan.load(Records(RemoteFiles(link)))
    board = boards.load(name := typed.get("board") or old.board)
    if board.platform != platform:
        fitting = [other for other in boards.names() if boards.platform(other) == platform]
        advice = f"use --board {' or '.join(fitting)}" if fitting else "sunaxis cannot run on it"
        raise UserError(f"board is {name}, but the chip on {link.device} is {platform}: {advice}")
    new = plan.revise(old, typed, arguments.file is not None, not arguments.drop_field_settings)
    settings = config.complete(new.effective)
    config.require_site(settings, gps_will_do=True)

    print(f"Board: {board.title}, on {link.device}.", echo_site(settings), sep="\n")
    changes = plan.changes(old, new)
    print("\n  ".join(["Settings:", *changes]) if changes else "Settings: no change.", flush=True)
    return new


def _install(tracker: RemoteTracker, new: plan.Installation, keep_field: bool) -> None:
    code = upload.Upload(tracker.link, image.compiled_files())
    tracker.shut_down()
    with upload.unfinished_until_done("flash"):
        code.copy_all_but_main()
        plan.save(Records(RemoteFiles(tracker.link)), new, keep_field)
        code.copy_main()
