"""What every command shares: help, and one line in place of a traceback."""

import os
import pkgutil
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from sunaxis_tools import cli, commands, config

NAMES = [found.name.replace("_", "-") for found in pkgutil.iter_modules(commands.__path__)]
CHECK = ["check", "--lat", "33.43", "--lon", "-112", "--zone", "America/Phoenix"]


def run(*words, stdout=subprocess.PIPE, **environment):
    command = [sys.executable, "-m", "sunaxis_tools", *words]
    return subprocess.run(
        command, stdout=stdout, stderr=subprocess.PIPE, text=True, env=os.environ | environment
    )


@pytest.mark.parametrize("name", ["", *NAMES])
def test_help_has_an_example_that_parses(name, capsys):
    with pytest.raises(SystemExit) as end:
        cli.main([*name.split(), "--help"])
    assert end.value.code == 0
    example = shlex.split(capsys.readouterr().out.split("example:\n")[1].splitlines()[0])
    assert example[0] == "sunaxis"
    assert cli.build_parser().parse_args(example[1:]).command == (name or "sim")


def test_the_manual_lists_every_command():
    page = (Path(__file__).parents[1] / "docs/commands.md").read_text(encoding="utf-8")
    assert [name for name in NAMES if f"| `{name}` |" not in page] == []


def test_version_and_a_quick_start():
    result = run("--version", PYTHONPROFILEIMPORTTIME="1")
    assert result.stdout.startswith("sunaxis 0.")
    assert "numpy" not in result.stderr and "matplotlib" not in result.stderr


@pytest.mark.parametrize("words", [[], ["fly"], ["check", "--colour"], ["check", "--lat"]])
def test_bad_usage_is_one_line(words, capsys):
    assert cli.main(words) == 2
    assert capsys.readouterr().err.count("\n") == 1


@pytest.mark.parametrize(
    ("error", "status", "line"),
    [
        (KeyboardInterrupt(), 130, "interrupted"),
        (PermissionError(13, "Permission denied", "a.csv"), 2, "a.csv: Permission denied"),
        (ModuleNotFoundError(name="pvlib"), 2, 'pip install ".[weather]"'),
    ],
)
def test_failures_are_one_line(error, status, line, monkeypatch, capsys):
    def fail(arguments):
        raise error

    monkeypatch.setattr(config, "from_arguments", fail)
    assert cli.main(CHECK) == status
    message = capsys.readouterr().err
    assert line in message and message.count("\n") == 1


def test_a_console_with_no_degree_sign():
    assert "33.43 deg N, 112 deg W" in run(*CHECK, PYTHONIOENCODING="ascii").stdout


@pytest.mark.parametrize("words", [CHECK, ["--help"]])
def test_a_closed_pipe_ends_quietly(words):
    reading, writing = os.pipe()
    os.close(reading)
    result = run(*words, stdout=writing, PYTHONUNBUFFERED="")
    os.close(writing)
    assert (result.returncode, result.stderr) == (141, "")


def test_output_that_cannot_be_written(tmp_path):
    (path := tmp_path / "output").touch()
    with open(path) as read_only:
        result = run(*CHECK, stdout=read_only)
    assert result.returncode == 2
    assert result.stderr.startswith("sunaxis: input or output failed")
    assert result.stderr.count("\n") == 1
