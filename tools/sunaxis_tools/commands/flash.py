"""Put the firmware and its settings on a board, set its clock and start it."""

import argparse
import contextlib

from sunaxis.storage.records import Records
from sunaxis_tools import config
from sunaxis_tools.config.site import echo_site
from sunaxis_tools.device import frozen, identity, image, plan, ports, upload, user_code
from sunaxis_tools.device.files import RemoteFiles
from sunaxis_tools.device.link import Link, connect
from sunaxis_tools.device.replaced import Keeper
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
    parser.add_argument(
        "--user",
        metavar="FILE",
        help="your own code, to run on the board as /user.py; or `none`, to remove that",
    )


def run(arguments: argparse.Namespace) -> int:
    typed = config.as_typed(arguments)
    user = user_code.Change(arguments.user)
    with contextlib.ExitStack() as stack:
        try:
            link = stack.enter_context(connect(arguments.port))
        except UserError:
            # A mistake in the settings is worth hearing of even with no board at hand.
            board = typed.get("board") or config.DEFAULT_BOARD
            plan.revise(plan.Installation(), board, typed, from_file=True, keep_field=False)
            raise
        found = identity.identify(link)
        print(f"Found on {link.device}: {found}.", flush=True)
        identity.require_fit_micropython(found)
        label = frozen.read_label(link)
        is_frozen = _agree_image(label, found)
        new = _agree_settings(link, found, is_frozen, typed, arguments)
        tracker = RemoteTracker(link)
        if tracker.has_unsaved_changes():
            print("Warning: changes made at the REPL without tracker.save() end here.")
        wanted = frozen.files_beside(found.has_radio) if is_frozen else _as_files(link, found)
        code = upload.Upload(link, wanted, over_frozen=label is not None)
        _install(tracker, found, code, user, new, not arguments.drop_field_settings)
        print("Restarting.", flush=True)
        tracker.restart()
        clock = tracker.set_time()
        print(clock, tracker.say("status"), sep="\n")
    return 1 if refused(clock) else 0


def _agree_image(label: frozen.Label | None, found: identity.Identity) -> bool:
    """Whether the board will run the code in its image. If it has any, say what becomes of it."""
    if label is None:
        return False
    if mismatch := label.mismatch(found):
        # Settings and page from here may not suit other code, so the code comes from here too.
        print(
            f"Warning: the image has sunaxis {label.version} frozen in, but {mismatch}. This "
            "PC's firmware goes on as files, which run in its place and take more heap. To run "
            f"from the image, {frozen.REBUILD}."
        )
        return False
    print(
        f"The image has this sunaxis {label.version} frozen in, so no code is copied, and any "
        "that is there as files is removed."
    )
    return True


def _agree_settings(
    link: Link,
    found: identity.Identity,
    is_frozen: bool,
    typed: config.Settings,
    arguments: argparse.Namespace,
) -> plan.Installation:
    """The settings that the board will have, once they and the board are found to suit."""
    old = plan.load(Records(RemoteFiles(link)))
    name = typed.get("board") or identity.suited_board(found, old.board)
    identity.require_match(found, name)
    keep_field = not arguments.drop_field_settings
    new = plan.revise(old, name, typed, arguments.file is not None, keep_field)
    settings = config.complete(new.effective)
    identity.require_free_pins(found, settings)
    identity.require_counters(found, settings)
    identity.require_wifi(link, found, settings, is_frozen)
    config.require_site(settings, gps_will_do=True)

    if doubt := identity.doubt(found):
        print(f"Warning: {doubt}. Run `sunaxis doctor` afterwards.")
    picked = "" if name in (typed.get("board"), old.board) else " For another, give --board."
    print(f"Board: {name}.{picked}", echo_site(settings), sep="\n")
    changes = plan.changes(old, new)
    print("\n  ".join(["Settings:", *changes]) if changes else "Settings: no change.", flush=True)
    return new


def _as_files(link: Link, found: identity.Identity) -> dict[str, bytes]:
    """The whole firmware, as this board's filesystem holds it."""
    tight = found.has_radio and identity.heap_bytes(link) < image.TIGHT_BELOW_BYTES
    wanted = image.compiled_files(tight=tight) | (image.radio_files() if found.has_radio else {})
    if found.platform == "esp32":
        return image.packed(wanted)  # Finding a file takes it longer than loading one.
    if found.build:
        wanted = image.fitted_to(wanted, found.build.filesystem_blocks)
    return wanted


def _install(
    tracker: RemoteTracker,
    found: identity.Identity,
    code: upload.Upload,
    user: user_code.Change,
    new: plan.Installation,
    keep_field: bool,
) -> None:
    keeper = Keeper(RemoteFiles(tracker.link), found.platform)
    keeper.keep_records(new.as_records())
    keeper.keep_files(code.sources_at_risk() | user.at_risk(tracker.link))
    tracker.shut_down()
    with upload.unfinished_until_done("flash"):
        keeper.keep_records(new.as_records())
        code.copy_all_but_main()
        plan.save(Records(RemoteFiles(tracker.link)), new, keep_field)
        user.make(tracker.link)
        code.copy_main()
