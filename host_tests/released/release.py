"""What release 0.1.0 offered and stored. Users hold such files, so never change the folder.

promise.json lists its names, examples/ holds its settings files, and modules.txt names what it
put on a board. flash/ is that board's /data after two days, and backup.json is its backup.
"""

import contextlib
import csv
import io
import json
from pathlib import Path

from host_tests.device.fake_board import FakeBoard
from sunaxis_tools.bench import Bench

FOLDER = Path(__file__).with_name("v0.1.0")
PROMISE = json.loads((FOLDER / "promise.json").read_text("utf-8"))
STORED = PROMISE["stored"]
DATA = {path.name: path.read_bytes() for path in (FOLDER / "flash").iterdir()}
MODULES = (FOLDER / "modules.txt").read_text("utf-8").split()

HOUR_S, DAY_S = 3600, 86400
PHOENIX = {"site.latitude": 33.43, "site.longitude": -112.0}
# With no calibration, this mount is 9 degrees off.
MOST_ERROR_DEG = 0.03


class BenchBoard(FakeBoard):
    """A board whose `tracker` is a bench's console, and whose /data is that bench's flash."""

    def __init__(self, bench):
        super().__init__()
        self._bench = bench
        self.make_tracker = lambda: bench.console
        self.install({"main.py": b"", "boot.py": b"", "sunaxis/__init__.mpy": b""})
        self.folders.add("data")

    def _execute(self, code):
        flash = self._bench.world.files.contents
        self.files = {name: x for name, x in self.files.items() if not name.startswith("data/")}
        self.files |= {f"data/{name}": data for name, data in flash.items()}
        super()._execute(code)
        if "tracker" not in self.globals:
            flash.clear()
            flash.update(data_of(self))

    def _reset(self):
        self._bench.restart()
        super()._reset()


def data_of(board):
    return {name[5:]: data for name, data in board.files.items() if name.startswith("data/")}


def printed(call, *given, **named):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        call(*given, **named)
    return out.getvalue()


def table(path):
    with open(path, newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def morning(given=(), **options):
    bench = Bench(PHOENIX | dict(given), sample_s=600, **options)
    bench.run(8 * HOUR_S)
    return bench


def stored_bench(data=DATA, sensor_dead=True, **options):
    """The stored board's mount at the next midnight. With no `data`, it has a new board."""

    def prepare(world):
        world.sensor.dead = sensor_dead
        world.rtc.jump(STORED["rtc_error_s"])
        for axis, angle_deg in zip(world.axes, STORED["axis_deg"], strict=True):
            axis.place(angle_deg)
        if data:
            world.rtc.memory = bytes.fromhex(STORED["rtc_memory"])
            world.files.contents.clear()
            world.files.contents.update(data)

    given, date, seed = STORED["given"], STORED["next_date"], STORED["seed"]
    return Bench(given, date, seed, start=False, prepare=prepare, sample_s=20, **options)


def assert_has_the_records(bench):
    assert len(bench.console.residuals()) == STORED["sightings"]
    for key, value in STORED["field"].items():
        assert f"{key} = {value}" in printed(bench.console.get, key)


def assert_points_well_all_day(bench):
    """The sensor is dead, so only the stored calibration can do this."""
    bench.run(DAY_S - bench.elapsed_s)
    day = bench.summary()
    assert day["error_max_deg"] < MOST_ERROR_DEG and day["seconds_off_sun"] <= 120
    assert not day["hard_stop_hits"] and not bench.console.report()["fault"]
