"""Flashing and examining a board whose image has sunaxis frozen in, and going back to files."""

import itertools
import json
from pathlib import Path
from types import SimpleNamespace

import pytest

from host_tests.device.fake_board import FakeBoard
from host_tests.device.installed import CALIBRATION, OLD, SITE, code, records
from sunaxis.settings import stored
from sunaxis_tools import freezing, paths
from sunaxis_tools.device import image

pytestmark = pytest.mark.usefixtures("firmware")

START_UP = {name: (paths.firmware_dir() / name).read_bytes() for name in ("boot.py", "main.py")}
PACKAGE = {name for name in OLD if name.startswith("sunaxis/")}


def install_image(board, **changes):
    """Drop a UF2 on the board, labelled as the manifest labels it. The files stay."""
    (path,) = freezing.write_generated_modules(paths.firmware_dir(), "rp2", has_radio=False)
    exec(path.read_text(), names := {})
    board.frozen_modules = {path.stem: SimpleNamespace(LABEL=names["LABEL"] | changes)}
    board.power_up()
    return board


def install_stock(board):
    board.frozen_modules = {}
    board.power_up()


def what_is_stored(board):
    kept = records(board)
    return stored.load(kept), kept.load("calibration"), kept.load("state"), kept.load("flash")


def image_check(sunaxis, board):
    """With no tracker running, the doctor needs no more of a board than the fake has."""
    board.globals.pop("tracker", None)
    checks = json.loads(sunaxis("doctor", "--json", status=1))["checks"]
    return {check["name"]: (check["result"], check["found"]) for check in checks}


def test_a_blank_board_gets_only_its_settings_and_the_start_up_files(board, sunaxis):
    install_image(board)
    assert image_check(sunaxis, board)["tracker"] == ("failed", "not installed")
    assert "frozen in, so no code is copied" in sunaxis("flash", *SITE)
    assert code(board) == START_UP and board.folders == {"", "data"}
    assert stored.load(records(board))[0]["site.latitude"] == 33.43
    checks = image_check(sunaxis, board)
    assert checks["image"][0] == "ok" and checks["tracker"] == ("failed", "not running")


def test_from_files_to_an_image_and_back_keeps_all_that_is_stored(in_service, sunaxis):
    board = in_service
    others = {"notes.txt": b"mine", "lib/display.py": b"mine"}
    board.install(others | {"data/events.0.log": b"events"})
    before = what_is_stored(board)
    assert "image" not in image_check(sunaxis, board)

    result, found = image_check(sunaxis, install_image(board))["image"]
    assert result == "warning" and "files run in its place" in found
    assert f"{len(PACKAGE)} removed" in sunaxis("flash")
    assert code(board) == START_UP | others and board.folders == {"", "data", "lib"}
    assert what_is_stored(board) == before

    install_stock(board)
    assert image_check(sunaxis, board)["tracker"] == ("failed", "not installed")
    assert "frozen in" not in sunaxis("flash")
    assert code(board) == OLD | others
    assert what_is_stored(board) == before and board.files["data/events.0.log"] == b"events"


def test_a_board_with_a_radio_keeps_the_page_and_loses_the_pack_and_microdot(plug_in, sunaxis):
    board = plug_in(FakeBoard("RPI_PICO_W"))
    sunaxis("flash", *SITE)
    assert {image.PACK, "sunaxis_net/microdot.mpy"} <= set(board.files)
    install_image(board, port=None, has_radio=True)
    sunaxis("flash")
    page = {"sunaxis_net/page.html.gz"}
    assert set(code(board)) == set(START_UP) | page


@pytest.mark.slow
@pytest.mark.parametrize(
    ("build", "label", "words"),
    [
        ("RPI_PICO", {"version": "0.1.9"}, "has sunaxis 0.1.9 frozen in, but this PC has"),
        ("RPI_PICO", {"version": "9.0.0", "format": 2}, "has sunaxis 9.0.0 frozen in"),
        ("RPI_PICO", {"format": 2}, "from other sources"),
        ("RPI_PICO", {"digest": "0" * 16}, "from other sources"),
        ("RPI_PICO", {"port": "esp32"}, "without the rp2 port's drivers"),
        ("RPI_PICO_W", {}, "without the radio's modules"),
    ],
)
def test_an_image_that_does_not_suit_gets_what_stock_gets(plug_in, sunaxis, build, label, words):
    stock = plug_in(FakeBoard(build))
    sunaxis("flash", *SITE)
    board = install_image(plug_in(FakeBoard(build)), **label)
    said = sunaxis("flash", *SITE)
    assert words in said and "goes on as files" in said and "make image" in said
    assert (code(board), board.folders) == (code(stock), stock.folders)
    assert image_check(sunaxis, board)["image"][0] == "warning"


def test_what_someone_wrote_is_kept_when_it_would_hide_the_image(in_service, sunaxis):
    in_service.install({"sunaxis/sun/mine.py": b"a patch", "sunaxis.py": b"a script"})
    install_image(in_service)
    sunaxis("flash")
    assert code(in_service) == START_UP | {"sunaxis.py.old": b"a script"}
    in_service.install({"main.py": b"edited"})
    sunaxis("flash")
    kept = [path.read_bytes() for path in Path("replaced").glob("*/*")]
    assert b"a patch" in kept and b"edited" in kept


def test_a_backup_goes_onto_a_frozen_board(in_service, plug_in, sunaxis):
    sunaxis("backup", "roof.json")
    board = install_image(plug_in(FakeBoard()))
    assert "run `sunaxis flash` first" in sunaxis("restore", "roof.json", status=2)
    sunaxis("flash", *SITE)
    sunaxis("restore", "roof.json")
    assert records(board).load("calibration") == CALIBRATION and code(board) == START_UP


def test_a_refusal_leaves_the_files_running(in_service, sunaxis):
    install_image(in_service)
    sunaxis("flash", "--lat", "95", status=2)
    assert in_service.undisturbed


@pytest.mark.slow
@pytest.mark.parametrize("to_image", [True, False], ids=["to the image", "to files"])
def test_a_cut_at_every_step_starts_nothing_and_leaves_one_whole_package(
    in_service, plug_in, sunaxis, to_image
):
    if not to_image:
        install_image(in_service)
        sunaxis("flash")
    label, wanted = ({}, START_UP) if to_image else ({"version": "0.1.9"}, OLD)
    for cut_after in itertools.count(1):
        board = plug_in(FakeBoard())
        board.install(in_service.files)
        install_image(board, **label).cut_after = cut_after
        if "Restarting" in sunaxis("flash", status=None):
            break
        board.power_up()
        assert "main.py" not in board.files and "boot.py" in board.files
        assert PACKAGE <= set(board.files) or "sunaxis" not in board.folders
        sunaxis("flash")
        assert code(board) == wanted and "upload.dir" not in board.folders
        assert what_is_stored(board) == what_is_stored(in_service)
        assert records(board).load("calibration") == CALIBRATION
    assert cut_after > 10
