"""Flashing, backing up and restoring, through the real mpremote to a fake board."""

import itertools
import json
import time
import zlib
from pathlib import Path

import pytest

from host_tests.device.fake_board import FakeBoard
from host_tests.device.installed import CALIBRATION, OLD, SITE, code, records, save_in_the_field
from host_tests.storage.filesystems import MemoryFiles
from host_tests.storage.test_records import VERSION_2
from sunaxis.settings import stored
from sunaxis.storage.records import Records
from sunaxis_tools.device import image

pytestmark = pytest.mark.usefixtures("firmware")

NEW = {name: b"new" + data for name, data in OLD.items() if "gone" not in name}


def test_a_blank_board(board, sunaxis):
    before_s = int(time.time())
    said = sunaxis("flash", *SITE, "--set", "world.clouds=1")
    assert code(board) == OLD
    flashed, field = stored.load(records(board))
    assert flashed.items() >= {"site.longitude": -112, "pins.sda": 4, "pins.scl": 5}.items()
    assert not field and "world.clouds" not in flashed
    (name, seconds, ms), status = board.calls
    assert (name, status) == ("set_time", ("status",))
    assert before_s <= seconds + ms / 1000 <= time.time()
    assert board.hard_resets == 1 and board.at_ordinary_prompt
    for words in ("33.43° N, 112° W", "site.latitude: unset -> 33.43", "100 %", "4 copied"):
        assert words in said


def test_an_update_copies_only_what_changed_and_keeps_the_rest(in_service, sunaxis, firmware):
    board = in_service
    settings = stored.load(records(board))
    del firmware["sunaxis/gone.mpy"]
    firmware["sunaxis/added.mpy"] = b"added"
    said = sunaxis("flash")
    assert code(board) == firmware
    assert [name for name in board.written if "sunaxis/" in name] == ["sunaxis/added.mpy"]
    assert board.calls[0] == ("shutdown",)
    assert stored.load(records(board)) == settings
    assert records(board).load("calibration") == CALIBRATION
    assert records(board).load("state") == "parked"
    assert "1 copied, 1 removed" in said and "->" not in said


def test_flags_amend_the_settings_and_a_file_replaces_them(in_service, sunaxis):
    said = sunaxis("flash", "--lat", "34", "--set", "axis2.reversed=no")
    assert "site.latitude: 33.43 -> 34" in said and "gear_ratio" not in said
    assert "axis2.reversed: stays true, as set in the field, not false" in said
    Path("roof.toml").write_text("[site]\nlatitude = 34\nlongitude = -112")
    said = sunaxis("flash", "roof.toml", "--drop-field-settings")
    assert "axis1.gear_ratio: 90 -> unset" in said and "axis2.reversed: true -> unset" in said
    flashed, field = stored.load(records(in_service))
    assert flashed["pins.axis1_step"] == 11 and not field  # Still the SKR Pico's.


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--lat", "95"], "site.latitude is"),
        (["--set", "site.latitude=unset"], "site.latitude is not set"),
        (["--set", "pins.axis1_dir=11"], "pins.axis1_dir"),
        (["--board", "esp32"], "needs an ESP32, but this is Raspberry Pi Pico with RP2040"),
        (["--set", "axis2.max_deg=70"], "made in the field, axis2.park_deg is 80"),
    ],
)
def test_a_refusal_leaves_the_tracker_undisturbed(in_service, sunaxis, words, message):
    save_in_the_field(in_service, {"axis2.park_deg": 80})
    assert message in sunaxis("flash", *words, status=2)
    assert in_service.undisturbed


def is_whole(board, *versions):
    """A module that is cut short would hang boot.py, beyond the reach of any tool."""
    kept = {name: data for name, data in code(board).items() if name != "upload.new"}
    return all(data in [files.get(name) for files in versions] for name, data in kept.items())


@pytest.mark.slow
def test_a_cut_at_every_step_starts_nothing_and_is_mended(in_service, plug_in, sunaxis, firmware):
    firmware.clear()
    firmware.update(NEW)
    for cut_after in itertools.count(1):
        board = plug_in(FakeBoard())
        board.install(in_service.files)
        board.cut_after = cut_after
        said = sunaxis("flash", "--lat", "34", status=None)
        if "Restarting" in said:
            break
        assert "stays still until `sunaxis flash` is run again" in said
        board.power_up()
        assert "main.py" not in board.files
        assert is_whole(board, OLD, NEW)
        assert "run `sunaxis flash`" in sunaxis("status", status=2)
        sunaxis("flash", "--lat", "34")
        assert code(board) == NEW
        flashed, field = stored.load(records(board))
        assert (flashed["site.latitude"], flashed["axis1.gear_ratio"]) == (34, 90)
        assert field == {"axis2.reversed": True}
        assert records(board).load("calibration") == CALIBRATION
    assert cut_after > 15


def test_someones_own_program_is_stopped_and_kept(board, sunaxis):
    board.make_tracker = lambda: board.calls.append("started")
    board.install({"main.py": b"mine", "main.py.old": b"older", "notes.txt": b"notes"})
    board.busy = True
    said = sunaxis("flash", *SITE, status=2)
    assert "Kept the board's own main.py as main.py.old.old" in said
    assert code(board) == OLD | {
        "main.py.old.old": b"mine",
        "main.py.old": b"older",
        "notes.txt": b"notes",
    }
    assert "its tracker did not" in said


def test_unsaved_changes_are_warned_of(in_service, sunaxis):
    assert "tracker.save()" not in sunaxis("backup", "saved.json")
    in_service.answers["unsaved"] = True
    assert "without tracker.save() are left out" in sunaxis("backup")
    assert "without tracker.save() end here" in sunaxis("flash")


def test_what_the_tracker_saves_as_it_shuts_down_is_kept(in_service, sunaxis):
    late = MemoryFiles()
    stored.save(Records(late), {}, {"site.altitude_m": 339})
    saved = {f"data/{name}": data for name, data in late.contents.items()}
    in_service.globals["tracker"].shutdown = lambda: in_service.files.update(saved)
    sunaxis("flash")
    assert stored.load(records(in_service))[1] == {"site.altitude_m": 339}


def test_a_full_board(board, sunaxis):
    board.capacity = 1000
    assert "no room on the filesystem" in sunaxis("flash", *SITE, status=2)
    assert "main.py" not in board.files


@pytest.mark.parametrize("victim", [OLD["sunaxis/gone.mpy"], OLD["main.py"], b"site.latitude"])
def test_a_damaged_copy_is_never_started(board, sunaxis, firmware, victim):
    board.garble = lambda path, data: data + b"?" * (victim in data)
    assert "was damaged on its way" in sunaxis("flash", *SITE, status=2)
    assert "main.py" not in board.files


def test_damaged_settings_are_mended_but_newer_ones_are_left_alone(in_service, sunaxis):
    in_service.install({"data/settings.json": b"?", "data/settings.bak": b"?"})
    assert "no saved copy of settings is intact" in sunaxis("flash")
    assert stored.load(records(in_service))[0]["axis1.gear_ratio"] == 90
    in_service.install({"data/settings.json": VERSION_2})
    assert "update sunaxis on this PC" in sunaxis("flash", status=2)
    assert in_service.files["data/settings.json"] == VERSION_2


def test_a_clock_that_cannot_be_set_is_not_success(board, sunaxis):
    board.answers["set_time"] = "Refused: the RTC does not answer."
    assert "the RTC does not answer.\n(status)" in sunaxis("flash", *SITE, status=1)
    assert "the RTC does not answer" in sunaxis("set-time", status=2)


def test_backup_and_restore_onto_another_board(in_service, plug_in, sunaxis):
    assert "Saved settings, calibration to roof.json" in sunaxis("backup", "roof.json")
    assert in_service.undisturbed
    assert "exists already" in sunaxis("backup", "roof.json", status=2)

    spare = plug_in(FakeBoard())
    assert "no sunaxis settings" in sunaxis("backup", status=2)
    assert "run `sunaxis flash` first" in sunaxis("restore", "roof.json", status=2)
    sunaxis("flash", "--lat", "1", "--lon", "2")
    save_in_the_field(spare, {}, sightings=[1], state="new")
    said = sunaxis("restore", "roof.json")
    for name in ("settings", "flash", "calibration", "sightings"):
        assert records(spare).load(name) == records(in_service).load(name)
    assert records(spare).load("state") == "new"
    assert code(spare) == OLD and spare.hard_resets == 2

    (undo,) = Path("replaced").glob("*.json")
    assert str(undo) in said
    assert json.loads(undo.read_text())["records"]["sightings"] == [1]


@pytest.mark.slow
def test_a_restore_cut_at_every_step_starts_nothing(in_service, plug_in, sunaxis):
    sunaxis("backup", "roof.json")
    save_in_the_field(in_service, {}, calibration="later")
    for cut_after in itertools.count(1):
        board = plug_in(FakeBoard())
        board.install(in_service.files)
        board.cut_after = cut_after
        if "Restarting" in sunaxis("restore", "roof.json", status=None):
            break
        board.power_up()
        assert "main.py" not in board.files
        sunaxis("restore", "roof.json")
        assert code(board) == OLD and records(board).load("calibration") == CALIBRATION
    assert cut_after > 10


# Users hold files like this one. Never change it; add the next version beside it.
BACKUP_1 = """{"format": "sunaxis-backup", "version": 1, "made_utc": "2027-01-02T03:04:05Z",
 "platform": "rp2", "crc32": "a789c281", "records": {"calibration": [2.5],
 "settings": {"flashed": {"site.latitude": 52.0}, "field": {"site.longitude": 5.0}}}}"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_version_1_backup(in_service, sunaxis, encoding):
    Path("roof.json").write_text(BACKUP_1, encoding=encoding, newline="\r\n")
    sunaxis("restore", "roof.json")
    assert stored.load(records(in_service)) == ({"site.latitude": 52}, {"site.longitude": 5})
    assert records(in_service).load("calibration") == [2.5]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BACKUP_1[:-9], "not a whole backup"),
        ("[]", "not a whole backup"),
        (BACKUP_1.replace("2.5", "2.6"), "changed or damaged"),
        (BACKUP_1.replace('"version": 1', '"version": 2'), "update sunaxis"),
        (BACKUP_1.replace("rp2", "esp32"), "pins of an esp32"),
    ],
    ids=lambda value: value[-12:],
)
def test_an_unusable_backup_changes_nothing(in_service, sunaxis, text, message):
    Path("roof.json").write_text(text)
    assert message in sunaxis("restore", "roof.json", status=2)
    assert in_service.undisturbed


def test_a_pico_w_gets_the_package_as_one_file_in_place_of_any_loose_ones(plug_in, sunaxis):
    board = plug_in(FakeBoard("RPI_PICO_W"))
    board.install(OLD)
    sunaxis("flash", *SITE)
    packed = {"boot.py", "main.py", "sunaxis_pack.bin", "sunaxis_pack.mpy"}
    assert set(code(board)) == packed | set(image.radio_files())
    assert board.folders == {"", "data", "sunaxis_net"}
    # Five entries of seven bytes follow the index's size, so the first file begins at 37.
    offsets = {b"/": 0, b"/sun": 0, b"/__init__.mpy": 37, b"/gone.mpy": 37, b"/sun/big.mpy": 41}
    index = b"\0\x23" + b"".join(
        zlib.crc32(path).to_bytes(4) + offset.to_bytes(3) for path, offset in offsets.items()
    )
    assert board.files["sunaxis_pack.bin"] == index + b"gone" + OLD["sunaxis/sun/big.mpy"]
    assert "0 copied, 0 removed" in sunaxis("flash") and "boot.py.old" not in board.files


@pytest.mark.slow
def test_a_cut_while_a_pico_ws_pack_is_replaced(plug_in, sunaxis, firmware, monkeypatch):
    """Its filesystem here has no room for the old pack beside the new."""
    monkeypatch.setattr(image, "radio_files", dict)
    first = plug_in(FakeBoard("RPI_PICO_W"))
    first.capacity = 9600
    sunaxis("flash", *SITE)
    firmware["sunaxis/sun/big.mpy"] = bytes(range(250)) * 14
    wanted = image.fitted_to(firmware, 0)
    for cut_after in itertools.count(1):
        board = plug_in(FakeBoard("RPI_PICO_W"))
        board.install(first.files)
        board.capacity, board.cut_after = first.capacity, cut_after
        if "Restarting" in sunaxis("flash", status=None):
            break
        board.power_up()
        assert "main.py" not in board.files and is_whole(board, code(first), wanted)
        sunaxis("flash")
        assert code(board) == wanted
    assert cut_after > 5
