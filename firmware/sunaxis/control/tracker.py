"""The tracker: one step function that watches, chooses a task, and keeps the motors fed."""

from sunaxis import lazy
from sunaxis.control import faults, tasks
from sunaxis.control.aim import Aim
from sunaxis.control.calibration import Calibration
from sunaxis.control.checkpoint import Checkpoint
from sunaxis.control.clock import Clock
from sunaxis.control.drive import LEAD_MS, Drive
from sunaxis.control.journal import Journal
from sunaxis.control.safety import Safety
from sunaxis.control.store import Store
from sunaxis.control.tracking import track

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator
    from typing import Any

    from sunaxis.hardware import Hardware, Settings

    Task = Callable[["Tracker"], Iterator[int]]

_MOST_SHORT_BOOTS = 5
_SHORT_BOOT_MS = 60_000
_DRIVER_CHECK_MS = 20_000
_IDLE_MS = 5000


class Tracker:
    """`mode` is the owner's last order, and outlives a restart. `state` is what it does now.

    One task at a time steers the axes. Jobs, such as reading the clock or the sensor, run
    between its steps. `with tracker:` keeps a tick from seeing a change half made.
    """

    def __init__(self, hardware: "Hardware") -> None:
        self.hardware = hardware
        self.locked = self.arrived = self.halted = self.check_now = False
        self.may_write = True
        """False while this tick may have interrupted the REPL in the middle of the filesystem."""
        self.wake: Callable[[], object] = lambda: None
        self.state = "starting"
        self.fault: str | None = None
        self.errand: Task | None = None
        self.correction: Any = None
        self.unsaved: Settings = {}
        self.called_at = self.homed_at_s = self._wait_ms = 0
        self._task: Task | None = None
        self._steps: Any = None
        self._jobs: dict[str, list[Any]] = {}

        startup = lazy.load("sunaxis.control.startup")
        self.store = Store(hardware.files)
        self.memory = startup.load_memory(self.store)
        self.mode: str = self.memory["mode"]
        self.latch = faults.Latch(self.memory["latch"])
        self.clock = Clock(hardware, self.memory["seen"], self.memory["doubted"])
        self.drive = Drive(hardware.motors)
        self.aim, self.journal = Aim(self), Journal(self)
        self.calibration = Calibration(self)
        settings, self.settings_error = startup.load_settings(self.store)
        self.configure(settings)
        self.checkpoint, self.safety = Checkpoint(self), Safety(self)
        self.checkpoint.restore()
        self._cover = self.checkpoint.cover
        self._count_boot()

    def __enter__(self) -> None:
        self.locked = True

    def __exit__(self, *_: object) -> None:
        self.locked, self._wait_ms = False, 0
        self.wake()

    def configure(self, settings: "Settings") -> None:
        """Take up complete settings."""
        self.settings = settings
        self.geometry = lazy.load("sunaxis.control.startup").geometry(settings)
        self.aim.configure(self.settings)
        self.calibration.load()
        for index, axis in enumerate(self.drive.axes):
            axis.configure(settings, self.calibration.backlash_deg[index])
        wanted = self.hardware.sensor and settings["sensor.mode"] != "off"
        if wanted and self.aim.mount.axis_count == 2 and not self.aim.mount.target:
            from sunaxis.control.correction import Correction

            self.correction = Correction(self)
        else:
            self.correction = None
        self.restart_work()

    def tick(self) -> int:
        """Do a bounded piece of work. Returns the milliseconds until the next is due."""
        if self.locked:
            return 20
        try:
            return self._step()
        except faults.Fault as fault:
            self.trip(*fault.args)
            return 10
        except Exception as error:
            self._crash(error)
            return 1000

    def interrupted(self) -> None:
        """Recover from a Ctrl-C that cut a tick short, and so killed the work that it was in."""
        self.restart_work()

    def restart_work(self) -> None:
        """Begin the task and the standing jobs afresh. The axes brake until they have goals."""
        self._task = None
        self._jobs = {name: job for name, job in self._jobs.items() if name == "restate"}
        self.start_job("clock", self.clock.keep())
        self.start_job("journal", self.journal.keep())
        self.start_job("health", self._keep_health())
        if self.hardware.gps:
            self.start_job("gps", self._keep_gps())
        if self.settings["log.telemetry_s"]:
            self.start_job("telemetry", self.journal.telemetry())

    def start_job(self, name: str, steps: "Iterator[int]") -> None:
        self._jobs[name] = [steps, 0]

    def stop_job(self, name: str) -> None:
        self._jobs.pop(name, None)

    def running(self, name: str) -> bool:
        return name in self._jobs

    def order(self, mode: str, errand: "Task | None" = None) -> None:
        """Change the mode. An errand is a task to do in it, which a restart forgets."""
        self.remember("boots", 0)
        self.remember("mode", mode)
        self.mode, self.errand, self._task, self.arrived = mode, errand, None, False

    def remember(self, key: str, value: "Any") -> None:
        if self.memory[key] != value:
            self.memory[key] = value
            self.store.save("state", lambda: self.memory, True)

    def can_home(self) -> bool:
        return None not in self.hardware.home_switches

    def lost(self) -> bool:
        """Whether some axis has no known position, and no switch to find it by."""
        for index, axis in enumerate(self.drive.axes):
            if not axis.known and not self.hardware.home_switches[index]:
                return True
        return False

    def trip(self, fault: str, detail: str) -> None:
        """Stop dead, and latch a fault."""
        self.drive.crash_stop()
        self.latch.hold(fault, detail, self.clock.uptime_s)
        if self.latch.retry_at_s is None:
            self.remember("latch", fault)
        self.order("stop" if self.errand and self.mode != "park" else self.mode)
        self.restart_work()
        self._show(fault)
        self.state = "fault"

    def find_fault(self) -> str | None:
        """The most serious thing that is wrong. Faults that allow a stow come last."""
        if self.latch.name:
            return self.latch.name
        if self.store.damaged:
            return "storage-corrupt"
        if self.settings_error:
            return "settings-invalid"
        if not self.drive.healthy:
            return "driver-fault"
        if not self.aim.has_site:
            return "site-unset"
        if self.mode in ("track", "stow") and self.checkpoint.restored and self.lost():
            return self.clock.fault or "position-unknown"
        return self.clock.fault or self.store.fault

    def _step(self) -> int:
        clock, drive, store = self.clock, self.drive, self.store
        elapsed_ms = clock.update()
        self._wait_ms -= elapsed_ms
        soonest_ms = _IDLE_MS
        for job in self._jobs.values():
            job[1] -= elapsed_ms
            if job[1] < soonest_ms:
                soonest_ms = job[1]
        self.safety.watch()
        drive.elapse(elapsed_ms)
        if not self.checkpoint.restored and clock.ready:
            self.checkpoint.restore()
        task = self._choose()
        if task is not self._task:
            self._begin(task)
        writing = store.pending and clock.uptime_s >= store.retry_at_s
        if writing and drive.gentle():
            drive.halt()
            if self.may_write and not drive.busy():
                store.flush(clock.uptime_s)
            self._wait_ms = 0
        elif self._wait_ms <= 0:
            self._wait_ms = self._move(writing and store.urgent)
        elif soonest_ms <= 0:
            soonest_ms = self._run_job()
        return max(min(self._wait_ms, soonest_ms, drive.elapse(0) or _IDLE_MS, _IDLE_MS), 10)

    def _move(self, brake: bool) -> int:
        early_ms = self.drive.left_ms - LEAD_MS
        if early_ms > 0:
            return early_ms
        rest_ms = next(self._steps)
        return self.drive.advance(self._cover, brake) or (10 if brake else rest_ms)

    def _run_job(self) -> int:
        """Step the job that is most overdue. Returns how soon the next is due."""
        name = min(self._jobs, key=lambda name: self._jobs[name][1])
        job = self._jobs[name]
        try:
            job[1] = next(job[0])
        except StopIteration:
            self.stop_job(name)
        return min(job[1] for job in self._jobs.values())

    def _choose(self) -> "Task":
        latch, mode = self.latch, self.mode
        if latch.retry_at_s is not None and self.clock.uptime_s >= latch.retry_at_s:
            latch.release()
        fault = self.find_fault()
        if fault != self.fault:
            self._show(fault)
        if self.halted:
            return tasks.idle
        stowing = self.safety.stow_for and (mode == "track" or (mode == "stop" and self.errand))
        if stowing and self.errand:
            # The errand is over, and the mount stays stowed until it is given another.
            self.order("stow")
        if fault:
            safe = stowing and fault in faults.ALLOW_STOW and self.drive.known()
            return tasks.stow if safe else tasks.fault
        if not self.clock.ready:
            return tasks.start
        if stowing or mode == "stow":
            return tasks.stow
        return self.errand or (track if mode == "track" else tasks.idle)

    def _show(self, fault: str | None) -> None:
        if fault != self.fault:
            self.fault = fault
            self.journal.note("fault" if fault else "fault-over", self.fault_text())
            self.remember("doubted", self.clock.fault == "clock-jump")

    def fault_text(self) -> str:
        fault = self.fault or ""
        detail = self.latch.detail if self.latch.name else self.store.detail
        if fault == "settings-invalid":
            detail = self.settings_error or ""
        elif not self.latch.name and not fault.startswith("storage"):
            detail = ""
        return fault + ": " + detail if detail else fault

    def _begin(self, task: "Task") -> None:
        self.stop_job("sensor")
        self.drive.release()
        if self.drive.gentle():
            self.drive.halt()
        self.arrived, self._wait_ms, self._steps = False, 0, task(self)
        self._task = task

    def _crash(self, error: Exception) -> None:
        try:
            self.drive.crash_stop()
            if self.latch.name:
                self.restart_work()
            else:
                self.trip("internal-error", repr(error))
            self.drive.elapse(1000)
            # The error may come back at every tick, before the usual turn to write.
            if (
                self.may_write
                and self.store.pending
                and self.clock.uptime_s >= self.store.retry_at_s
            ):
                self.store.retry_at_s = self.clock.uptime_s + 5
                self.store.flush(self.clock.uptime_s)
        except Exception:
            self.state, self.fault = "fault", self.fault or "internal-error"

    def _count_boot(self) -> None:
        if self.memory["boots"] >= _MOST_SHORT_BOOTS and not self.latch.name:
            self.latch.hold("boot-loop", "", 0)
        elif self.memory["boots"] < _MOST_SHORT_BOOTS:
            self.remember("boots", self.memory["boots"] + 1)
            self.journal.booted = False
        # Written now, in case it is the first tick that never ends.
        self.store.flush(0)

    def _keep_health(self) -> "Iterator[int]":
        while True:
            self.drive.check_drivers()
            if self.clock.uptime_s >= _SHORT_BOOT_MS // 1000 and self.latch.name != "boot-loop":
                self.remember("boots", 0)
            yield _DRIVER_CHECK_MS

    def _keep_gps(self) -> "Generator[int, None, None]":
        while True:
            yield (yield from (yield from lazy.staged("sunaxis.control.gps")).listen(self))
