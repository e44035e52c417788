"""Makes each group of commands, and hands it the parts that it uses. Only its own code loads."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from sunaxis.control.commands.moves import Moves
    from sunaxis.control.commands.ordering import Ordering
    from sunaxis.control.commands.waiter import Waiter
    from sunaxis.control.tracker import Tracker

    class Run(Protocol):
        """What `CommandRun` has for the one command that it runs."""

        waiter: Waiter
        ordering: Ordering
        asker: int
        given_ticks: int


def queries(tracker: "Tracker", run: "Run") -> object:
    from sunaxis.control.commands.queries import Queries

    parts = (tracker.lock, tracker.store, tracker.pilot, tracker.orders, tracker.status)
    return Queries(run.waiter, *parts)


def moves(tracker: "Tracker", run: "Run") -> "Moves":
    from sunaxis.control.commands.moves import Moves

    parts = (tracker.lock, tracker.orders, tracker.pilot, tracker.drive, tracker.aim)
    return Moves(run.waiter, run.ordering, *parts, tracker.gatherer, tracker.stored)


def settings(tracker: "Tracker", run: "Run") -> object:
    from sunaxis.control.commands.settings import SettingCommands

    parts = (tracker.lock, tracker.store, tracker.setup, tracker.settings_editor)
    return SettingCommands(run.waiter, *parts, tracker.calibration, run.asker)


def clock(tracker: "Tracker", run: "Run") -> object:
    from sunaxis.control.commands.clock import ClockCommands

    parts = (tracker.lock, tracker.clock, tracker.set_clock, tracker.calibration)
    return ClockCommands(run.waiter, *parts, run.given_ticks)


def recovery(tracker: "Tracker", run: "Run") -> object:
    from sunaxis.control.commands.recovery import Recovery

    return Recovery(
        *(run.waiter, run.ordering, tracker.lock, tracker.store, tracker.orders, tracker.pilot),
        *(tracker.setup, tracker.drive, tracker.clock, tracker.latch, tracker.stored),
        *(tracker.checkpoint, tracker.fault_handler, run.asker),
    )


def marks(tracker: "Tracker", run: "Run") -> object:
    from sunaxis.control.commands.marks import Marks

    parts = (tracker.lock, tracker.pilot, tracker.drive, tracker.aim, tracker.clock)
    more = (tracker.calibration, tracker.settings_editor, tracker.setup)
    return Marks(run.waiter, run.ordering, *parts, *more)


def guide(tracker: "Tracker", run: "Run") -> object:
    from sunaxis.control.commands.guide import Guide

    parts = (tracker.orders, tracker.pilot, tracker.setup, tracker.aim, tracker.clock)
    return Guide(*parts, tracker.calibration)


def fits(tracker: "Tracker", run: "Run") -> object:
    from sunaxis.control.commands.fits import Fits

    parts = (tracker.lock, tracker.pilot, tracker.setup, tracker.aim, tracker.clock)
    return Fits(run.waiter, *parts, tracker.calibration)


def checks(tracker: "Tracker", run: "Run") -> object:
    from sunaxis.control.commands.checks import Checks

    return Checks(
        *(run.waiter, run.ordering, moves(tracker, run), tracker.lock, tracker.orders),
        *(tracker.pilot, tracker.drive, tracker.latch, tracker.fault_handler),
    )


def self_test(tracker: "Tracker", run: "Run") -> object:
    from sunaxis.control.commands.self_test import SelfTest

    return SelfTest(
        *(run.waiter, run.ordering, moves(tracker, run), tracker.lock, tracker.orders),
        *(tracker.pilot, tracker.settings, tracker.drive, tracker.aim, tracker.clock),
        *(tracker.hardware, tracker.latch, tracker.fault_handler, tracker.buttons),
    )
