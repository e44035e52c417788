"""Fixtures that stand in for a board. Without them a test is skipped, or in CI fails."""

import os
import subprocess

import pytest

from sunaxis_tools import paths, toolchain
from sunaxis_tools.errors import UserError


def _runtime(find):
    try:
        return find()
    except UserError as error:
        if os.environ.get("CI") == "true":
            pytest.fail(str(error), pytrace=False)
        pytest.skip(str(error))


@pytest.fixture(scope="session")
def micropython(tmp_path_factory):
    """Runs source text on float32 MicroPython, in an empty folder, and returns its output."""
    interpreter = _runtime(toolchain.micropython)

    def run(source, heap="2M", path=None, timeout_s=600):
        folder = tmp_path_factory.mktemp("micropython")
        (folder / "script.py").write_text(source, encoding="utf-8")
        result = subprocess.run(
            [interpreter, "-X", f"heapsize={heap}", "script.py"],
            cwd=folder,
            env={**os.environ, "MICROPYPATH": str(path or paths.firmware_dir())},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            timeout=timeout_s,
        )
        assert result.returncode == 0, result.stdout[-2000:] + result.stderr[-2000:]
        return result.stdout

    return run


@pytest.fixture(scope="session")
def pico_image():
    """The path of MicroPython for the emulated Pico."""
    return _runtime(toolchain.pico_image)
