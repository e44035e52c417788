"""The `sunaxis` command, and faked boards for it to examine."""

import json

import pytest

from host_tests.device.conftest import plug_in, sunaxis
from host_tests.doctor.faked_board import FakedBoard
from host_tests.drivers.faked import compiled_firmware
from sunaxis_tools import cli, toolchain
from sunaxis_tools.doctor import examine, visit

__all__ = ["compiled_firmware", "plug_in", "sunaxis"]


@pytest.fixture
def faked(micropython, compiled_firmware, plug_in, tmp_path, monkeypatch):
    """Starts a board on the only USB port. The PC keeps that board's time."""
    boards = []

    def start(board="esp32", version="1.28", *more, **named):
        places = toolchain.micropython(), compiled_firmware, tmp_path
        boards.append(FakedBoard(*places, board, version, *more, **named))
        for module in (examine, visit):
            monkeypatch.setattr(module, "time", boards[-1])
        return plug_in(boards[-1])

    yield start
    for board in boards:
        board.end()


@pytest.fixture
def doctor(capsys, monkeypatch):
    """Runs `sunaxis doctor --json`, and gives its checks by name."""
    monkeypatch.delenv("SUNAXIS_PORT", raising=False)

    def run(*words):
        status = cli.main(["doctor", "--json", *words])
        output, error = capsys.readouterr()
        assert status in (0, 1), error
        data = json.loads(output)
        results = {check["result"] for check in data["checks"]}
        assert data["passed"] == (status == 0) == ("failed" not in results)
        for check in data["checks"]:
            if check["result"] in ("failed", "warning"):
                assert check["cause"] and check["fix"], check
        return Checks((check["name"], check) for check in data["checks"])

    return run


class Checks(dict):
    def named(self, *results):
        return {name for name, check in self.items() if check["result"] in results}

    def words(self, name):
        return "{result}: {found}; {cause}; {fix}".format(**self[name])
