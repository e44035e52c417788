"""`sunaxis calibrate`, with the real tracker on the bench behind a fake board's port."""

import io
import os
import termios
from pathlib import Path

import pytest

from sunaxis_tools.bench import Bench
from sunaxis_tools.device import keys

UP, DOWN, RIGHT, LEFT = ("\x1b[" + letter for letter in "ABCD")
CROOKED = {
    "site.latitude": 33.43,
    "site.longitude": -112.0,
    "world.elevation_offset_deg": 1.2,
    "world.azimuth_offset_deg": -2.0,
}


class Passing:
    """The bench's console, with two seconds going by before each command."""

    def __init__(self, bench):
        self._bench = bench

    def __getattr__(self, name):
        self._bench.run(2)
        return getattr(self._bench.console, name)


@pytest.fixture
def bench(board):
    bench = Bench(CROOKED, start=False, sample_s=600)
    bench.run(10 * 3600)
    board.make_tracker = lambda: Passing(bench)
    board.install({"main.py": b""})
    yield bench
    assert (board.soft_resets, board.hard_resets) == (0, 0)


@pytest.fixture
def press(sunaxis, monkeypatch):
    def press(typed):
        monkeypatch.setattr("sys.stdin", io.StringIO(typed))
        return sunaxis("calibrate")

    return press


@pytest.mark.slow
def test_a_mark_by_arrow_keys_puts_a_crooked_mount_on_the_sun(bench, press, sunaxis):
    assert "press t to start it" in press("twq")
    assert bench.error_deg() > 1.5
    right, up = (round(10 * angle) for angle in bench.world.shadow_deg())
    assert right > 0 > up
    said = press("--" + RIGHT * (right + 1) + LEFT + UP + DOWN * (1 - up) + "wmfq")
    assert "Step: 0.1°" in said and "Mark 1" in said and "are not saved" in said
    assert "[s] keeps this fit" in said
    assert Path("out/residuals.png").read_bytes().startswith(b"\x89PNG")

    assert "are not saved" not in press("Sq")
    bench.restart()
    bench.run(600)
    assert bench.state == "tracking" and bench.error_deg() < 0.15
    assert sunaxis("calibrate", "--plot-only", "--chart", "a.svg") == "Wrote a.svg\n"
    said = press("dra")
    assert (
        "Next: come back at" in said and "Dropped mark 1; 0 are left. [r] brings it back" in said
    )
    assert "Brought back mark 1" in said and "One mark gives only the zero points" in said


def test_keys_with_nothing_to_work_on(bench, press):
    said = press("dpfmu?é\n" + "+" * 20 + "q" + "t")
    for words in ("no mark to drop", "no marks to plot", "too few marks", "no fit to undo"):
        assert words in said
    assert "Step: 5°" in said and bench.state == "new"
    assert not Path("out").exists()


def test_a_terminal_gives_keys_at_once_and_is_put_back(monkeypatch):
    keyboard, descriptor = os.openpty()
    usual = termios.tcgetattr(descriptor)
    with open(descriptor) as terminal:
        monkeypatch.setattr("sys.stdin", terminal)
        with pytest.raises(KeyboardInterrupt), keys.presses() as presses:
            os.write(keyboard, (UP + "m").encode())
            assert [next(presses), next(presses)] == ["up", "m"]
            raise KeyboardInterrupt
        assert termios.tcgetattr(descriptor) == usual
    os.close(keyboard)
