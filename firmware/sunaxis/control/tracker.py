"""The tracker joins the parts and ticks them. None of them knows it."""

from sunaxis import const, loader
from sunaxis.control import upkeep
from sunaxis.control.decide import BROKEN, BUTTON, calls_for_stow
from sunaxis.control.events import EventWatcher
from sunaxis.control.facts import FactGatherer
from sunaxis.control.fault_handler import FaultHandler
from sunaxis.control.latch import Latch
from sunaxis.control.order import TRACK
from sunaxis.control.order_keeper import OrderKeeper
from sunaxis.control.pilot import Pilot
from sunaxis.journal import Journal
from sunaxis.motion import AxisFault
from sunaxis.motion.axis_group import SOON_MS, AxisGroup
from sunaxis.motion.checkpoint import Checkpoint
from sunaxis.pointing.aim import Aim
from sunaxis.pointing.calibration import Calibration
from sunaxis.scheduler import Lock, Scheduler
from sunaxis.storage.store import Store
from sunaxis.timekeeping.clock import Clock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from sunaxis.control.settings_editor import SettingsEditor
    from sunaxis.control.setup import Setup
    from sunaxis.control.status import Status
    from sunaxis.hardware import Hardware, Settings

_HELD_MS = const(20)
# After this many starts that were each cut short, the errors of the cuts may have added up.
_CUTS_IN_A_ROW = const(4)
_STARTING_MS = const(100)
# An axis that has braked for a write rests this long, in case it then goes back the other way.
_DWELL_MS = const(100)
_AFTER_ERROR_MS = const(1000)
_JOB_RETRY_MS = const(10_000)


class Tracker:
    """The whole controller. `mode` is the owner's last order, and `state` is what it does now."""

    def __init__(self, hardware: "Hardware") -> None:
        self.hardware = hardware
        self.wake: Callable[[], object] = lambda: None
        self.may_write = True
        """False while a tick has interrupted the REPL deep in its stack, or in the filesystem."""
        self.links: dict[str, str] = {}
        """How each of the network's links is doing, in words."""
        self.lock, self.jobs = Lock(self._unlocked), Scheduler(_JOB_RETRY_MS)
        self.store = Store(hardware.files)
        self.setup = _load_setup(self.store)
        self.settings = self.setup.settings
        loader.unload()  # The tables of settings make room for the axes' code.
        self._make_parts()
        self._configure()
        self._restore()
        self._boot_events = self._review_restart()
        # Written now, in case it is the first tick that never ends.
        while self._write():
            pass

    @property
    def state(self) -> str:
        return self.pilot.state()

    @property
    def fault(self) -> str | None:
        return self.gatherer.shown_fault(self.pilot.facts.fault)

    @property
    def mode(self) -> str:
        return self.orders.mode()

    def tick(self) -> int:
        """Do a bounded piece of work. Returns the milliseconds until the next is due."""
        if self.lock.held:
            return _HELD_MS
        try:
            try:
                return self._step()
            except AxisFault as fault:
                name, index = fault.args
                self.fault_handler.trip(name, "axis %d" % (index + 1), index)
                return SOON_MS
            except MemoryError:
                # First, as all that follows needs memory, and a fit may hold the last of it.
                self.jobs.stop_all()
                self.fault_handler.outlast_shortage()
        except Exception as error:
            self._survive(error)
        finally:
            loader.unload()
        return _AFTER_ERROR_MS

    def interrupted(self) -> None:
        """Recover from a Ctrl-C that cut a tick short, and so killed the work that it was in."""
        self.restart_work()

    def restart_work(self) -> None:
        """Begin the activity and the standing jobs afresh."""
        jobs, clock, drive, aim = self.jobs, self.clock, self.drive, self.aim
        calibration, gps = self.calibration, self.hardware.gps
        self.pilot.restart()
        jobs.stop_all()
        jobs.start("clock", clock.run)
        health = (drive, clock, self.stored, self.latch, self.journal)
        jobs.start("health", lambda: upkeep.check_health(*health))
        days = (self.journal, clock, aim, calibration, self.pilot, self.settings)
        jobs.start("days", lambda: upkeep.count_days(*days))
        if calibration.outdated():
            jobs.start("refit", lambda: upkeep.refit(calibration, aim))
        if gps:
            uses = (clock, self.set_clock, self._take_site, self.gatherer.fault)
            jobs.start("gps", lambda: upkeep.follow_gps(gps, *uses))
        if self.settings["log.telemetry_s"]:
            jobs.start("telemetry", lambda: self.status().telemetry())

    def set_clock(self, unix_seconds: int) -> float | None:
        """Call at the start of that second. Returns the change in seconds, if that is known."""
        ended = self.clock.set(unix_seconds)
        change_s = ended[-1] / 1000 if ended else None
        if ended:
            self.calibration.end_epoch(ended)
        self.journal.note("clock-set", "" if change_s is None else "by %.1f s" % change_s)
        self.restart_work()
        return change_s

    def fault_text(self) -> str:
        """The most serious fault with its detail, or nothing."""
        return self.gatherer.fault_text()

    def status(self) -> "Status":
        from sunaxis.control.status import Status

        parts = (self.clock, self.drive, self.aim, self.calibration, self.stow_monitor, self.links)
        troubles = (self.gatherer, self.latch, self.journal)
        return Status(self.pilot, self.orders, self.setup, *parts, *troubles)

    def settings_editor(self) -> "SettingsEditor":
        from sunaxis.control.settings_editor import SettingsEditor

        return SettingsEditor(self.setup, self.store, self.orders)

    def _make_parts(self) -> None:
        from sunaxis.control import fitted, stored_state
        from sunaxis.motion.kinds import make_axes

        hardware, store, settings = self.hardware, self.store, self.settings
        stored, order, position = stored_state.load(store, settings, len(hardware.motors))
        self.stored = stored
        self.clock = clock = Clock(hardware.rtc, hardware.ticks_ms, stored)
        self.journal = journal = Journal(store, stored, clock)
        self.orders = orders = OrderKeeper(store, journal, order)
        self.latch = latch = Latch(stored, settings, clock, journal)
        axes = make_axes(hardware, settings, store, clock, stored["reach_deg"])
        self.drive = drive = AxisGroup(axes)
        self.stow_monitor = fitted.stow_monitor(hardware, settings, drive, clock, stored, journal)
        self.buttons = fitted.buttons(hardware, orders, self.setup, drive, latch, journal)
        self.checkpoint = Checkpoint(drive, hardware.rtc, store, position)
        self.aim = aim = Aim(settings, clock)
        self.calibration = Calibration(aim, store, drive)
        self.pilot = Pilot(
            orders, drive, self.checkpoint, aim, clock, settings, journal, self.jobs
        )
        self.gatherer = FactGatherer(
            latch, store, self.setup, orders, drive, clock, self.stow_monitor, self.buttons
        )
        self._events = EventWatcher(self.pilot, orders, self.gatherer, latch, journal)
        self.fault_handler = FaultHandler(
            hardware.emergency_stop, drive, orders, latch, clock, journal, self._start_afresh
        )

    def _review_restart(self) -> list[tuple[str, str]]:
        """Returns the events to log once the time is known."""
        from sunaxis.control import restart

        stow_deg = self.pilot.stow_goals()
        differs = restart.review_order(self.orders, self.setup, stow_deg, self.latch)
        cold_start, resumed = self.hardware.cold_start, self.drive.known()
        events = restart.boot_events(cold_start, resumed, self.store, differs)
        return events if restart.count_boot(self.stored, self.latch, cold_start) else []

    def _step(self) -> int:
        """Watch the inputs and decide; then make a write, or step the activity, or step a job."""
        drive, pilot, stow_monitor = self.drive, self.pilot, self.stow_monitor
        elapsed_ms = self.clock.update()
        pilot.wait_ms -= elapsed_ms
        job_ms = self.jobs.elapse(elapsed_ms)
        self.fault_handler.watch(elapsed_ms)
        if stow_monitor.watch():
            cause = stow_monitor.cause
            self.journal.note("stow" if cause else "stow-over", cause or "", cause)
        if self.buttons:
            self.buttons.watch(elapsed_ms)
        drive.elapse(elapsed_ms)
        if not self.may_write:
            if pilot.activity.kind == BUTTON and not (self.buttons and self.buttons.request):
                pilot.restart()
            pilot.continue_slew()
            return SOON_MS
        if self.setup.pending and drive.creeping:
            self._configure()
            return SOON_MS
        self._decide()
        write = self.store.due(self.clock.uptime_s)
        if write and drive.creeping:
            drive.halt()
            self._write()
            pilot.wait_ms, job_ms = _DWELL_MS, 0
        elif pilot.wait_ms <= 0:
            pilot.step(bool(self.setup.pending or (write and write.urgent)))
        elif job_ms <= 0:
            try:
                self.jobs.step()
            except MemoryError:
                # The job is begun again later. The mount, which may be stowing, goes on.
                loader.recover()
                self.journal.note("short-of-memory")
            job_ms = self.jobs.elapse(0)
        job_ms = min(job_ms, stow_monitor.wait_ms if pilot.facts.ready else _STARTING_MS)
        if self.buttons:
            job_ms = min(job_ms, self.buttons.wait_ms)
        return max(min(pilot.wait_ms, job_ms, drive.elapse(0) or job_ms), SOON_MS)

    def _decide(self) -> None:
        clock, pilot, order = self.clock, self.pilot, self.orders.order
        stows = calls_for_stow(order, self.stow_monitor.row)
        self.latch.update(order.kind == TRACK, stows, bool(self.latch.held) and pilot.succeeded())
        if clock.ready and not self.checkpoint.restored:
            self._restore()
        # These wait for the clock, so as to bear its time.
        while self._boot_events and (clock.ready or clock.fault):
            self.journal.note(*self._boot_events.pop(0))
        pilot.choose(self.gatherer.facts())
        self._events.watch()

    def _write(self) -> bool:
        """Make one of the writes that are due, if the motors are at rest."""
        write = self.store.due(self.clock.uptime_s)
        if write and self.may_write and not self.drive.busy():
            self.store.flush(write, self.clock.uptime_s)
            return True
        return False

    def _start_afresh(self, jobs_too: bool) -> None:
        self.pilot.restart()
        if jobs_too:
            self.restart_work()
        self._decide()

    def _survive(self, error: Exception) -> None:
        try:
            self.fault_handler.contain(error)
            self.restart_work()
            # The error may come back at every tick, before the usual turns for these.
            self.drive.elapse(_AFTER_ERROR_MS)
            self._write()
        except Exception:
            try:
                self.pilot.choose(BROKEN)
            except MemoryError:
                pass  # The motors have been stopped, and the next tick tries again.

    def _unlocked(self) -> None:
        self.pilot.wait_ms = 0
        self.wake()

    def _restore(self) -> None:
        # Under the defaults the stored position would be spoilt, though it may well be sound.
        if self.setup.usable():
            cuts_in_a_row = self.stored["boots"] >= _CUTS_IN_A_ROW
            self.checkpoint.restore(self.hardware.cold_start, cuts_in_a_row)

    def _configure(self) -> None:
        from sunaxis.control import configure

        drive, aim, calibration, pilot = self.drive, self.aim, self.calibration, self.pilot
        drive.halt()
        configure.apply(self.setup, self.orders, drive, self.checkpoint, aim, calibration)
        parts = (aim, drive, self.clock, self.journal)
        pilot.sun_sensor = configure.sun_sensor(
            self.hardware.sensor, self.settings, calibration, *parts
        )
        pilot.beam = configure.beam_guard(self.settings, pilot.must_stow, *parts)
        self.latch.configure()
        self.restart_work()
        self.setup.pending = None

    def _take_site(self, site: "Settings") -> "Iterator[int]":
        if self.setup.has_site() or self.store.damaged or self.setup.error:
            return
        yield SOON_MS
        editor = self.settings_editor()
        yield SOON_MS
        editor.take_site(site)
        self.journal.note("site-set", "from the GPS")


def _load_setup(store: Store) -> "Setup":
    """In a function of its own, so that nothing holds that module afterwards."""
    from sunaxis.control.startup import load_setup

    return load_setup(store)
