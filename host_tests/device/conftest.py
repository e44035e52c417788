"""The `sunaxis` command, with a fake board on its only USB port."""

import time
from types import SimpleNamespace

import pytest
import serial
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from host_tests.device.fake_board import FakeBoard
from host_tests.device.installed import CALIBRATION, OLD, SITE, save_in_the_field
from sunaxis_tools import cli
from sunaxis_tools.device import image, link, replaced


def usb_port(device, vendor=0x2E8A):
    port = ListPortInfo(device, skip_link_detection=True)
    port.vid = vendor
    return port


@pytest.fixture
def sunaxis(capsys, tmp_path, monkeypatch):
    """Runs a command in an empty folder, checks its status, and returns all that it said."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("SUNAXIS_PORT", raising=False)
    monkeypatch.setattr(replaced, "folder", lambda: tmp_path / "replaced")

    def run(*words, status=0):
        actual = cli.main(list(map(str, words)))
        output, error = capsys.readouterr()
        assert status in (actual, None), output + error
        return output + error

    return run


@pytest.fixture
def plug_in(monkeypatch):
    """Makes a board the only thing on USB."""

    def plug_in(board):
        def serial_for_url(device, do_not_open=False, **_):
            assert device == "COM7"
            return board

        monkeypatch.setattr(serial, "serial_for_url", serial_for_url)
        monkeypatch.setattr(list_ports, "comports", lambda: [usb_port("COM7")])
        return board

    monkeypatch.setattr(link, "POLITE_S", 0.01)
    monkeypatch.setattr(link, "ANSWER_S", 0.01)
    monkeypatch.setattr(link, "PATIENCE_S", 5)
    quick = SimpleNamespace(monotonic=time.monotonic, sleep=lambda seconds: None)
    monkeypatch.setattr(link, "time", quick)
    return plug_in


@pytest.fixture
def board(plug_in):
    return plug_in(FakeBoard())


@pytest.fixture
def firmware(monkeypatch):
    """A few small files in place of the real ones, so that every step can be cut."""
    files = dict(OLD)
    monkeypatch.setattr(image, "compiled_files", lambda tight=False: files)
    return files


@pytest.fixture
def in_service(board, sunaxis, firmware):
    sunaxis("flash", *SITE, "--board", "skr-pico", "--set", "axis1.gear_ratio=90")
    save_in_the_field(board, {"axis2.reversed": True}, calibration=CALIBRATION, state="parked")
    board.forget_the_past()
    return board
