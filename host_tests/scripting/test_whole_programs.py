"""Scripts and records in real time: against the emulated Pico, and against `sunaxis serve`."""

import contextlib
import csv
import os
import signal
import subprocess
import sys
import threading

import pytest

from host_tests.device.installed import SITE
from host_tests.device.test_emulated import MOUNT, NOON_UNIX
from host_tests.net.served import served
from host_tests.net.servers import wait_for
from host_tests.net.stations import LOOPBACK, free_port
from host_tests.scripting.links import scan_across_the_sun
from sunaxis_tools import Refused, connect
from sunaxis_tools.emulator.port import SerialPort
from sunaxis_tools.emulator.rig import Rig

_WITHIN_S = 300


class Recording:
    """`sunaxis record` in a process of its own."""

    def __init__(self, place, folder):
        self._path, self._told = folder / "roof.csv", folder / "told.txt"
        words = ["record", "--port", place, "--interval=0.5", "--out", self._path, "--no-chart"]
        with self._told.open("w") as told:
            self._process = subprocess.Popen(
                [sys.executable, "-m", "sunaxis_tools", *words], stdout=told, stderr=told
            )

    def rows(self):
        text = self._path.read_text() if self._path.exists() else ""
        return list(csv.DictReader(text.splitlines()))

    def wait_for_rows(self, count):
        wanted = len(self.rows()) + count
        wait_for(lambda: len(self.rows()) >= wanted, _WITHIN_S)

    def wait_for_words(self, words):
        wait_for(lambda: words in self._told.read_text(), _WITHIN_S)

    def end(self):
        """Stop it as a service is stopped. Returns all that it said."""
        self._process.send_signal(signal.SIGTERM)
        assert self._process.wait(_WITHIN_S) == 0
        return self._told.read_text()

    def close(self):
        self._process.kill()
        self._process.wait()


@contextlib.contextmanager
def plugged_in(pico, path, cut=None):
    """The board is at `path` within the block. Its power is cut, unseen, when `cut` is set."""
    port, over = SerialPort(pico), threading.Event()

    def going():
        if cut and cut.is_set():
            pico.cycle_power()
            cut.clear()
        return not over.is_set()

    os.symlink(port.path, path)
    thread = threading.Thread(target=port.serve, args=(going,), daemon=True)
    thread.start()
    try:
        yield
    finally:
        over.set()
        thread.join()
        path.unlink()
        port.close()


@pytest.fixture
def rig(pico_image):
    rig = Rig(MOUNT | {"world.elevation_offset_deg": 0}, pico_image, NOON_UNIX)
    rig.world.axes[1].place(56.5)
    rig.pico.boot()
    return rig


@pytest.mark.slow
def test_an_emulated_pico_gives_a_script_data_and_refusals(rig, tmp_path):
    path = tmp_path / "tty"
    with plugged_in(rig.pico, path), connect(path) as tracker:
        assert tracker.set_position(0, 56.5)["angles_deg"] == [0, 56.5]
        with pytest.raises(Refused, match="limits are 0 to 90"):
            tracker.goto(180, -45)
        assert tracker.report()["axis_deg"] == pytest.approx([0, 56.5], abs=0.01)


@pytest.mark.accept
def test_an_emulated_pico_is_scanned_and_recorded(rig, tmp_path, monkeypatch):
    path, cut = tmp_path / "tty", threading.Event()
    with contextlib.ExitStack() as stack:
        with plugged_in(rig.pico, path, cut):
            with connect(path) as tracker:
                tracker.set_position(0, 56.5)
            lines = scan_across_the_sun(str(path), monkeypatch)
            with connect(path) as tracker:
                tracker.wait()  # With no switches, a cut in the slew back would lose the position.
            recording = stack.enter_context(contextlib.closing(Recording(str(path), tmp_path)))
            recording.wait_for_rows(3)
            cut.set()
            recording.wait_for_rows(3)
        recording.wait_for_words("still trying")
        count = len(recording.rows())
        rig.pico.run(10)
        assert len(recording.rows()) == count
        with plugged_in(rig.pico, path):
            recording.wait_for_rows(3)
            said = recording.end()
    print(lines, said, sep="\n")
    # A degree on the sky is 1.82 degrees of azimuth at this height.
    assert lines[-1][1] - lines[0][1] == pytest.approx(3.63, abs=0.2)
    last = recording.rows()[-1]
    assert (last["state"], last["fault"]) == ("tracking", "") and rig.world.error_deg() < 0.03
    assert "p95" in said and not rig.pico.watchdog_resets


@pytest.mark.slow
def test_serve_is_scanned_and_recorded_through_its_own_restart(tmp_path, monkeypatch):
    words = ("--bench", *SITE, "--new-password", "--listen", f"{LOOPBACK}:{free_port()}")
    with contextlib.ExitStack() as stack:
        with served(*words) as link:
            recording = stack.enter_context(contextlib.closing(Recording(link, tmp_path)))
            assert len(scan_across_the_sun(link, monkeypatch)) == 5
            recording.wait_for_rows(2)
        recording.wait_for_words("still trying")
        count = len(recording.rows())
        with served(*words):
            recording.wait_for_words("Recording again")
            recording.wait_for_rows(1)
            said = recording.end()
    assert "Gaps with no answer: 1." in said and "Traceback" not in said
    assert recording.rows()[count]["pc_time_utc"] in said
