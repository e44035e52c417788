"""Whatever replaces what a board holds first keeps all that it can read, or refuses."""

import json
import re
from pathlib import Path

import pytest

from host_tests.device.installed import CALIBRATION, SITE, as_files, records, save_in_the_field
from host_tests.storage.test_records import VERSION_2
from sunaxis.settings import stored

NEWER = {"terms": [2.1, -1.4]}
NO_SETTINGS = {"data/settings.json": b'{"site.latitude":33.4?', "data/settings.bak": b"?"}


def undo_file(said):
    return Path(re.findall(r"restore (\S+\.json)", said)[-1])


def kept(said):
    return json.loads(undo_file(said).read_text())["records"]


def kept_files():
    return {path.name: path.read_bytes() for path in Path("replaced").glob("*/*")}


@pytest.fixture
def backed_up(in_service, sunaxis):
    """Since roof.json was made, the board has been calibrated again."""
    sunaxis("backup", "roof.json")
    in_service.install(as_files(calibration=NEWER, sightings=[1, 2]))
    return in_service


def test_a_restore_over_damaged_settings_keeps_the_newer_calibration(backed_up, sunaxis):
    backed_up.install(NO_SETTINGS)
    said = sunaxis("restore", "roof.json")
    assert records(backed_up).load("calibration") == CALIBRATION
    assert kept(said)["calibration"] == NEWER and kept(said)["sightings"] == [1, 2]
    assert kept_files()["data_settings.json"] == NO_SETTINGS["data/settings.json"]

    sunaxis("restore", undo_file(said))
    assert records(backed_up).load("calibration") == NEWER
    assert stored.load(records(backed_up))[1] == {"axis2.reversed": True}


def test_a_backup_saves_what_is_sound_and_needs_settings_to_go_back(backed_up, sunaxis):
    backed_up.install(NO_SETTINGS)
    assert "Saved calibration, sightings" in sunaxis("backup", "rest.json")
    assert "nor the board has settings" in sunaxis("restore", "rest.json", status=2)
    assert backed_up.undisturbed


def test_a_damaged_calibration_is_kept_as_it_is(backed_up, sunaxis):
    torn = backed_up.files["data/calibration.json"][:-1]
    backed_up.install({"data/calibration.json": torn, "data/calibration.bak": torn})
    sunaxis("restore", "roof.json")
    assert kept_files()["data_calibration.bak"] == torn


def test_what_is_saved_during_the_shutdown_is_kept_too(backed_up, sunaxis):
    last = as_files(calibration="last")
    backed_up.globals["tracker"].shutdown = lambda: backed_up.files.update(last)
    assert kept(sunaxis("restore", "roof.json"))["calibration"] == "last"
    assert len(list(Path("replaced").iterdir())) == 2  # Within a second, but under two names.


@pytest.mark.parametrize("command", [("restore", "roof.json"), ("flash", "--lat", "34")])
def test_with_nowhere_to_keep_a_copy_nothing_changes(backed_up, sunaxis, command):
    Path("replaced").write_text("in the way")
    assert "no copy can be kept" in sunaxis(*command, status=2)
    assert backed_up.undisturbed


@pytest.mark.parametrize("command", [("restore", "roof.json"), ("flash",)])
def test_a_record_from_newer_firmware_is_left_alone(backed_up, sunaxis, command):
    backed_up.install({"data/calibration.json": VERSION_2})
    assert "update sunaxis on this PC" in sunaxis(*command, status=2)
    assert backed_up.undisturbed


def test_a_restore_warns_of_unsaved_changes(backed_up, sunaxis):
    backed_up.answers["unsaved"] = True
    assert "without tracker.save() end here" in sunaxis("restore", "roof.json")


def test_a_flash_that_changes_settings_can_be_undone(in_service, sunaxis):
    before = stored.load(records(in_service))
    said = sunaxis("flash", "--set", "axis1.gear_ratio=50", "--drop-field-settings")
    assert kept(said)["calibration"] == CALIBRATION
    sunaxis("restore", undo_file(said))
    assert stored.load(records(in_service)) == before


def test_a_flash_keeps_the_remains_of_damaged_settings(in_service, sunaxis):
    in_service.install(NO_SETTINGS)
    sunaxis("flash")
    assert kept_files()["data_settings.json"] == NO_SETTINGS["data/settings.json"]


def test_a_first_flash_keeps_another_programs_data_of_the_same_name(board, firmware, sunaxis):
    board.install({"data/settings.json": b'{"mine": 1}'})
    sunaxis("flash", *SITE)
    assert kept_files() == {"data_settings.json": b'{"mine": 1}'}


def test_a_flash_keeps_the_owners_edits(in_service, sunaxis):
    in_service.install({"main.py": b"old main, and mine", "sunaxis/extra/relay.py": b"mine"})
    assert "Kept the board's main.py, sunaxis/extra/relay.py in" in sunaxis("flash")
    assert kept_files() == {"main.py": b"old main, and mine", "sunaxis_extra_relay.py": b"mine"}
    assert "sunaxis/extra" not in in_service.folders


def test_nothing_is_kept_when_nothing_is_lost(in_service, sunaxis):
    sunaxis("backup", "roof.json")
    sunaxis("flash")
    sunaxis("restore", "roof.json")
    assert not Path("replaced").exists()


def test_what_is_true_of_one_moment_is_neither_backed_up_nor_restored(in_service, sunaxis):
    save_in_the_field(in_service, {}, order="then", position="then", state="then")
    sunaxis("backup", "roof.json")
    assert "then" not in Path("roof.json").read_text()
    save_in_the_field(in_service, {}, order="now", position="now", state="now")
    sunaxis("restore", "roof.json")
    assert {records(in_service).load(name) for name in ("order", "position", "state")} == {"now"}
