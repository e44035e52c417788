"""Serve the phone page and MQTT from this PC, for a USB board or a simulated mount."""

import argparse
import contextlib
import secrets
import sys
import threading
import webbrowser
from typing import TYPE_CHECKING

from sunaxis.settings import check
from sunaxis.settings import network as network_settings
from sunaxis.storage.records import Records
from sunaxis_tools import config, paths
from sunaxis_tools.config import Settings
from sunaxis_tools.device import page, plan
from sunaxis_tools.device.files import RemoteFiles
from sunaxis_tools.device.link import connect
from sunaxis_tools.errors import UserError

if TYPE_CHECKING:
    from sunaxis.net.network import Network
    from sunaxis.net.protocol import Tracker
    from sunaxis_tools.serving.pc_link import PcLink

EXAMPLE = "sunaxis serve --bench --lat 33.43 --lon -112 --new-password"

_DEFAULT_HOST, _DEFAULT_PORT = "127.0.0.1", 8000
_NETWORK_KEYS = {row.key for row in network_settings.rows()}
_SAMPLE_S = 3600


def add_arguments(parser: argparse.ArgumentParser) -> None:
    config.add_arguments(parser)
    tracker = parser.add_mutually_exclusive_group(required=True)
    tracker.add_argument("--port", metavar="PORT", help="the board's serial port, or auto")
    tracker.add_argument("--bench", action="store_true", help="a simulated mount, told to track")
    parser.add_argument(
        "--listen",
        default=f"{_DEFAULT_HOST}:{_DEFAULT_PORT}",
        metavar="HOST:PORT",
        help="0.0.0.0:8000 lets a phone in (default: %(default)s)",
    )
    parser.add_argument(
        "--new-password", action="store_true", help="make up a password for this run, and show it"
    )
    parser.add_argument("--open", action="store_true", help="open the page in a browser")
    parser.add_argument("--date", metavar="YYYY-MM-DD", help="the bench's day (default: today)")
    parser.add_argument("--speed", default="1", metavar="N", help="of the bench's time, 1 to 3600")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="seeds the simulation")


def run(arguments: argparse.Namespace) -> None:
    from sunaxis_tools.serving.pc_link import PcLink

    given = config.from_arguments(arguments)
    if arguments.new_password:
        given["network.password"] = secrets.token_hex(6)
    config.complete(given)
    link = PcLink(*_host_and_port(arguments.listen))
    with contextlib.closing(link), contextlib.suppress(KeyboardInterrupt):
        (_serve_bench if arguments.bench else _serve_board)(link, given, arguments)


def _serve_bench(link: "PcLink", given: Settings, arguments: argparse.Namespace) -> None:
    from sunaxis_tools.bench import Bench, simulation
    from sunaxis_tools.serving import loop
    from sunaxis_tools.serving.bench_tracker import SPEED_ROW, BenchTracker

    speed = check.parse("--speed", arguments.speed, [SPEED_ROW._replace(key="--speed")])[1] or 1
    given = simulation.with_station(given)
    date = simulation.first_day(given, simulation.typed_date(arguments.date))
    settings = config.complete(given)
    if settings["ntp.enabled"]:
        _note("the bench has a time of its own, so NTP stays off")
    tracker = BenchTracker(Bench(given, date, arguments.seed, sample_s=_SAMPLE_S), speed)
    tracker.skip_to_morning()
    link.page_folder = page.folder(demo=True)
    with _started(tracker, link, settings | {"ntp.enabled": False}, arguments) as network:
        loop.serve(network, lambda: link.conditions, tracker.pass_time)


def _serve_board(link: "PcLink", given: Settings, arguments: argparse.Namespace) -> None:
    from sunaxis_tools.serving import loop
    from sunaxis_tools.serving.board_tracker import BoardTracker

    with connect(None if arguments.port == "auto" else arguments.port) as cable:
        flashed = plan.load(Records(RemoteFiles(cable))).effective
        settings = config.complete(_for_board(flashed, given))
        with contextlib.closing(BoardTracker(cable)) as tracker:

            def conditions() -> dict[str, str]:
                board = "connected" if tracker.is_there else "lost; looking for it"
                return {"Board": board} | link.conditions

            with _started(tracker, link, settings, arguments) as network:
                loop.serve(network, conditions, tracker.keep_in_touch)


def _for_board(flashed: Settings, given: Settings) -> Settings:
    """The board's settings, with the network's as they were given here."""
    if given.get("wind.source", flashed.get("wind.source")) != flashed.get("wind.source"):
        raise UserError(
            f"wind.source is {given['wind.source']}, but the board must know it too, to stow if "
            "this PC fails: give it to `sunaxis flash` first"
        )
    unlike = [k for k, x in config.tracker_part(given).items() if flashed.get(k, x) != x]
    if unlike := sorted(set(unlike) - _NETWORK_KEYS):
        _note(f"the board keeps its own {', '.join(unlike)}; `sunaxis flash` changes that")
    if config.wifi_key(flashed):
        # It speaks to its broker itself, and two clients of one name would oust each other.
        flashed = {key: x for key, x in flashed.items() if not key.startswith(("mqtt.", "ntp."))}
    return flashed | {key: x for key, x in given.items() if key in _NETWORK_KEYS}


def _started(
    tracker: "Tracker", link: "PcLink", settings: Settings, arguments: argparse.Namespace
) -> "contextlib.closing[Network]":
    from sunaxis.net.network import Network

    link.key_path = _key_path()
    network = Network(tracker, link, settings)
    host = "127.0.0.1" if link.host == "0.0.0.0" else link.host
    url = f"http://{host}:{link.http_port}/"
    if arguments.new_password:
        url += "#" + settings["network.password"]
    print(f"Serving {url} until Ctrl-C.")
    if not link.is_private:
        print("Others can reach it at this PC's address. Plain HTTP is for a trusted network.")
    if not settings["network.password"]:
        print("The page only shows. To give commands, set network.password or add --new-password.")
    sys.stdout.flush()
    if arguments.open:
        # A browser that runs in the terminal does not return, and waits for this server.
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    return contextlib.closing(network)


def _key_path() -> str:
    """The file for the key of the pages' tokens, which only this user may read."""
    path = paths.cache_dir() / "token.key"
    with contextlib.suppress(OSError):  # Tokens then last only for this run.
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch(0o600)
    return str(path)


def _host_and_port(typed: str) -> tuple[str, int]:
    host, colon, port = typed.strip().rpartition(":")
    if not colon and not port.isdecimal():
        host, port = port, str(_DEFAULT_PORT)
    if not port.isdecimal() or int(port) > 65535 or ":" in host:
        raise UserError(f"--listen is {typed!r}, but must be HOST:PORT, as in 0.0.0.0:8000")
    return host or _DEFAULT_HOST, int(port)


def _note(text: str) -> None:
    print(f"Note: {text}.", file=sys.stderr)
