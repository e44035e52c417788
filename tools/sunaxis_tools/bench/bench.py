"""Runs the firmware against the world: ticks, samples, power cuts and restarts."""

import calendar
import contextlib
import datetime
import heapq
import io
import itertools
import math
from collections.abc import Callable, Mapping
from typing import Any, Self

from sunaxis.control.startup import read_settings
from sunaxis.settings import stored
from sunaxis.storage.records import Records
from sunaxis_tools import config
from sunaxis_tools.bench.record import Record, Rows
from sunaxis_tools.bench.runtime import CPython, Runtime
from sunaxis_tools.bench.summary import summarise
from sunaxis_tools.errors import UserError
from sunaxis_tools.world.board import Board
from sunaxis_tools.world.errors import BrownOut, ContractError, PowerCut
from sunaxis_tools.world.timeline import BOARD_MS_S, INSTANT_S
from sunaxis_tools.world.troubles import Process, Troubles
from sunaxis_tools.world.world import World

INTERPRETERS = ("cpython", "micropython")
PICO_HEAP_KB = 230

_DAY_S = 86_400
_WRAP_IN_MS = (20_000, 600_000)
_OUTAGE_S = (1.0, 600.0)
_BROWN_OUT_S = 2.0
"""From a reset to the first tick."""


def solar_midnight_unix(date: datetime.date, longitude: float) -> int:
    """The mean solar midnight that opens a date, to the second."""
    return round(calendar.timegm(date.timetuple()) - longitude * 240)


class Bench:
    """A tracker in a simulated world. Time counts from the mean solar midnight of `date`.

    given: flat settings, `world.*` among them. The world is built to match them.
    start_s: switch the tracker on this long after that midnight, and skip the time before.
    start: play the owner, who tells a mount without switches where it is and calls track().
    told: settings for the tracker alone, where it is told something else. None unsets a key.
    prepare: called with the world before the first start, to turn knobs.
    sample_s: the interval of rows(), and so of every figure in summary().
    interpreter, heap_kb: "micropython" runs the firmware in float32, within this heap.
    frozen: that MicroPython has the firmware frozen in, so its code takes none of the heap.

    While the power is off, the state is "off" and there is no tracker or console. A console
    command under which the power fails raises PowerCut. A cut in a write lasts `outage_s`.
    """

    def __init__(
        self,
        given: Mapping[str, Any],
        date: str | datetime.date = "2027-03-20",
        seed: int = 0,
        *,
        start_s: float = 0,
        start: bool = True,
        told: Mapping[str, Any] | None = None,
        prepare: Callable[[World], object] | None = None,
        sample_s: float = 5,
        interpreter: str = "cpython",
        heap_kb: int = PICO_HEAP_KB,
        frozen: bool = False,
    ) -> None:
        settings = config.complete(dict(given))
        config.require_site(settings)
        day = datetime.date.fromisoformat(date) if isinstance(date, str) else date
        self.world = World(settings, solar_midnight_unix(day, settings["site.longitude"]), seed)
        self.world.on_interrupt = self._wake
        self.runtime = _runtime(interpreter, heap_kb, frozen)
        self.outage_s = 10.0
        self.boots = self.ticks = 0
        self._timeline = self.world.timeline
        self._timeline.now_s = float(start_s)
        self._record = Record(self.world, sample_s)
        self._random = self.world.random("bench")
        self._events: list[tuple[float, int, Callable[[], object]]] = []
        self._order = itertools.count()
        self._tick_due_s = self._power_due_s = math.inf
        self._ticking = False

        self._flash({**given, **(told or {})})
        if prepare:
            prepare(self.world)
        self.troubles = Troubles(self.world)
        for process in self.troubles.processes:
            self._step(process)
        self._boot(cold_start=True)
        self._plan_power_cut()
        if start:
            self._start()
        self._run_what_is_due()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """End the interpreter, if it is a process. The rows and the world remain."""
        self.runtime.close()

    @property
    def elapsed_s(self) -> float:
        return self._timeline.now_s

    @property
    def tracker(self) -> Any:
        return self._powered_runtime().tracker

    @property
    def console(self) -> Any:
        return self._powered_runtime().console

    @property
    def state(self) -> str:
        """The tracker's state, or "off"."""
        return self.runtime.tracker.state if self.world.powered else "off"

    def run(self, seconds: float) -> None:
        """Let this much time pass."""
        # A NumPy number would spread through the world, which it makes several times slower.
        end_s = self._timeline.now_s + float(seconds)
        while self._advance(end_s):
            pass
        self.world.settle()
        self.runtime.flush()

    def run_until(self, predicate: Callable[[], object], timeout_s: float) -> bool:
        """Run until the predicate holds, and say whether it did. It is asked at every tick."""
        end_s = self.elapsed_s + timeout_s
        while not predicate():
            if self.elapsed_s >= end_s:
                return False
            due_s = min(end_s, self._tick_due_s, self._next_other_s())
            self.run(max(due_s - self.elapsed_s, 0))
        return True

    def after(self, seconds: float, action: Callable[[], object]) -> None:
        """Call `action` this long from now, even in the middle of a blocking command."""
        heapq.heappush(self._events, (self.elapsed_s + float(seconds), next(self._order), action))

    def cut_power(self, off_s: float) -> None:
        """Cut the power, wait, and start again cold."""
        self.begin_outage(off_s)
        self.run(off_s)

    def begin_outage(self, off_s: float) -> None:
        """Cut the power and return at once. It comes back after `off_s`."""
        self.world.cut_power()
        self._tick_due_s = math.inf
        self._power_due_s = self.elapsed_s + float(off_s)

    def restart(self) -> None:
        """Restart the processor alone: pulses stop, and the rotors keep their place."""
        self._powered_runtime()
        self._boot(cold_start=False)

    def tell_position(self) -> None:
        """Play a person who reads the true angles off the axes and types them in."""
        angles_deg = self.world.axis_angles_deg()
        self.console.set_position(*(round(angle_deg, 4) for angle_deg in angles_deg))

    def attend(self) -> bool:
        """Play an owner who passes by, and tells a mount that waits for it where it is."""
        if self.state != "fault" or self.tracker.fault != "position-unknown":
            return False
        self._start(asked=True)
        return True

    def error_deg(self) -> float:
        """The angle between the payload's normal and its ideal, now."""
        return self.world.error_deg()

    def rows(self) -> Rows:
        """Columns of samples: elapsed_s, state, true_azimuth_deg, true_elevation_deg,
        sun_azimuth_deg, sun_elevation_deg, error_deg, axis1_deg and axis2_deg.
        """
        return self._record.rows()

    def summary(self, since_s: float = 0, until_s: float | None = None) -> dict[str, Any]:
        """The figures of `sunaxis sim --json`, for a stretch of the run."""
        rows = self.rows()
        span_s = [since_s, self.elapsed_s if until_s is None else until_s]
        first, last = rows["elapsed_s"].searchsorted([edge_s - INSTANT_S for edge_s in span_s])
        chosen = {name: column[first:last] for name, column in rows.items()}
        return summarise(self.world, chosen, self._record.sample_s, self._record.first_s)

    def _flash(self, given: Mapping[str, Any]) -> None:
        flashed = config.tracker_part({key: x for key, x in given.items() if x is not None})
        stored.save(Records(self.world.files), flashed, {})
        self.world.files.clear_records()

    def _start(self, asked: bool = False) -> None:
        with contextlib.redirect_stdout(io.StringIO()):
            if asked or not all(map(_finds_itself, self.world.motors, self.world.feedbacks)):
                self.tell_position()
            self.console.track()

    def _boot(self, cold_start: bool) -> None:
        self.world.powered = True
        self.boots += 1
        self._power_due_s = math.inf
        self._tick_due_s = self.elapsed_s
        wrap_in_ms = self._random.randint(*_WRAP_IN_MS)
        self.board = Board(self.world, cold_start, wrap_in_ms, self._sleep_ms, self._miswired())
        try:
            self.runtime.boot(self.board, self._wake)
        except PowerCut as cut:
            self._lose_power(cut)

    def _lose_power(self, cut: PowerCut) -> None:
        self.begin_outage(_BROWN_OUT_S if isinstance(cut, BrownOut) else self.outage_s)

    def _miswired(self) -> list[int]:
        """The axes whose stored settings, or the defaults in their place, name another drive."""
        world = self.world
        real = [_drive(world.settings, index) for index in range(len(world.axes))]
        named = b".drive" in world.files.contents.get("settings.json", b"")
        if not named and all(drive == "step-dir" for drive, _ in real):
            return []
        told = read_settings(world.files)
        return [index for index, drive in enumerate(real) if drive != _drive(told, index)]

    def _step(self, process: Process) -> None:
        self.after(next(process), lambda: self._step(process))

    def _plan_power_cut(self) -> None:
        cuts_per_s = self.world.settings["world.power_cuts_per_day"] / _DAY_S
        if cuts_per_s:
            self.after(self._random.expovariate(cuts_per_s), self._planned_power_cut)

    def _planned_power_cut(self) -> None:
        self.begin_outage(math.exp(self._random.uniform(*map(math.log, _OUTAGE_S))))
        self._plan_power_cut()

    def _next_other_s(self) -> float:
        """When something other than a tick is next due."""
        if not self.world.powered and self._power_due_s == math.inf:
            self.begin_outage(self.outage_s)
        event_s = self._events[0][0] if self._events else math.inf
        due_s = self._record.due_s
        if event_s < due_s:
            due_s = event_s
        return due_s if due_s < self._power_due_s else self._power_due_s

    def _advance(self, end_s: float) -> bool:
        """Tick until the next sample or event, and handle it. False once `end_s` is reached."""
        timeline, stop_s = self._timeline, self._next_other_s()
        if stop_s > end_s:
            stop_s = end_s
        try:
            self._tick_until(stop_s + INSTANT_S)
        except PowerCut as cut:
            self._lose_power(cut)
            return True
        if timeline.now_s < stop_s:
            timeline.now_s = stop_s
        return self._run_what_is_due() or timeline.now_s < end_s

    def _tick_until(self, stop_s: float) -> None:
        due_s = self._tick_due_s
        if due_s > stop_s:
            return
        timeline, tick = self._timeline, self.runtime.tracker.tick
        self._ticking = True
        try:
            while due_s <= stop_s:
                timeline.now_s = due_s
                wait_ms = tick()
                if type(wait_ms) is not int or not 10 <= wait_ms <= 5000:
                    raise ContractError(f"tick() asks for 10 to 5,000 whole ms, not {wait_ms!r}")
                due_s += wait_ms * BOARD_MS_S
                self.ticks += 1
        finally:
            self._ticking = False
            self._tick_due_s = due_s if due_s > timeline.now_s else timeline.now_s

    def _run_what_is_due(self) -> bool:
        """Do one thing that is due now, if there is one."""
        now_s = self._timeline.now_s + INSTANT_S
        if self._record.due_s <= now_s:
            self._record.sample(self.state)
        elif self._power_due_s <= now_s:
            self._boot(cold_start=True)
        elif self._events and self._events[0][0] <= now_s:
            self.world.settle()
            heapq.heappop(self._events)[2]()
        else:
            return False
        return True

    def _wake(self) -> None:
        if self.world.powered:
            self._tick_due_s = self.elapsed_s

    def _sleep_ms(self, duration_ms: int) -> None:
        if self._ticking:
            raise ContractError("tick() must never sleep")
        if type(duration_ms) is not int or duration_ms < 0:
            raise ContractError(f"sleep_ms() takes whole ms, not {duration_ms!r}")
        life = (self.boots, self.world.power_cuts)
        self.run(duration_ms * BOARD_MS_S)
        if life != (self.boots, self.world.power_cuts):
            raise PowerCut("the board restarted under a command")

    def _powered_runtime(self) -> Runtime:
        if not self.world.powered:
            raise RuntimeError("the power is off: run the bench until it is back")
        return self.runtime


def _finds_itself(motor: Any, feedback: str) -> bool:
    return motor.axis.has_home_switch or motor.finds_itself or feedback in ("tilt", "as5600")


def _drive(settings: Mapping[str, Any], index: int) -> tuple[str, str]:
    return settings[f"axis{index + 1}.drive"], settings[f"axis{index + 1}.feedback"]


def _runtime(interpreter: str, heap_kb: int, frozen: bool) -> Runtime:
    if interpreter not in INTERPRETERS:
        raise UserError(f"the interpreter is {' or '.join(INTERPRETERS)}, not {interpreter!r}")
    if interpreter == "cpython":
        return CPython()
    from sunaxis_tools.bench.micropython import MicroPython

    options = {"frozen": True} if frozen else {}
    return MicroPython(heap_kb, **options)
