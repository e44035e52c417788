import json

import pytest

from sunaxis_tools import cli


@pytest.fixture
def command(capsys, monkeypatch, tmp_path):
    """Runs a command line in an empty folder, and gives its status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        status = cli.main(line.split())
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def report(command):
    """Gives the JSON of a command line that must succeed."""

    def run(line):
        status, output, errors = command(f"{line} --json --no-chart")
        assert (status, errors) == (0, "")
        return json.loads(output)

    return run
