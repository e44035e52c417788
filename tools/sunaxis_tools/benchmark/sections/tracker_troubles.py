"""The tracker's rare ticks, and gaps in a slew, on the emulated Pico with sensor, wind and GPS."""

from sunaxis_tools import tables
from sunaxis_tools.benchmark.tracker_board import (
    FITTED,
    TrackerBoard,
    calibration_files,
    without_site,
)

_GIVEN = FITTED | {"safety.emergency_stop": True}
_TYPED = "status() report() help() get() log() marks() fit() set('axis1.min_deg','400')".split()
_UP_TO_SPEED_S = 2.5
_STORM_M_S = 30


def report() -> str:
    board = TrackerBoard(_GIVEN, calibration_files() | without_site(_GIVEN))
    board.start_timer()
    rows = []
    for trouble in (_first_site, _clock_lost, _storm, _emergency_stop, _early_switch):
        trouble(board)
        longest_ms = board.longest_ms()
        writing_ms = longest_ms.pop("tick, writing", 0)
        plain_ms = max(ms for kind, ms in longest_ms.items() if kind.startswith("tick"))
        rows.append([trouble.__doc__ or "", f"{plain_ms:.1f} ms", f"{writing_ms:.1f} ms"])
    ticks = tables.format_table(["", "longest tick", "longest that writes"], rows)
    return f"{ticks}\n\n{gaps(TrackerBoard(_GIVEN, calibration_files()))}"


def _first_site(board: TrackerBoard) -> None:
    """the first fix of a GPS site"""
    board.rig.world.gps.fix_after_s = 0
    board.until("fault", None)
    board.tell_position()
    board.pico.type("tracker.track()")
    board.until("state", "tracking")


def _clock_lost(board: TrackerBoard) -> None:
    """a wrong time, which the GPS puts right"""
    wrong_unix = round(board.rig.world.timeline.unix) + 5
    board.pico.type(f"tracker.set_time({wrong_unix})", timeout_s=130)  # It waits for a refit.
    board.pico.run(10)


def _storm(board: TrackerBoard) -> None:
    """a storm"""
    board.rig.world.anemometer.speed_m_s = _STORM_M_S
    board.until("state", "slewing")
    board.rig.world.anemometer.speed_m_s = 0
    board.pico.run(1)


def _emergency_stop(board: TrackerBoard) -> None:
    """the emergency stop, in mid-slew"""
    board.rig.set_contact("emergency_stop", True)
    board.until("fault", "emergency-stop")
    board.rig.set_contact("emergency_stop", False)
    board.pico.type("tracker.reset()")


def _early_switch(board: TrackerBoard) -> None:
    """a switch that closes too early"""
    board.tell_position()
    board.pico.type("tracker.stow()")
    board.pico.run(1)
    board.rig.world.axes[1].home_stuck = True
    board.rig.follow_axis(1)
    board.until("fault", "limit-hit")


def gaps(board: TrackerBoard) -> str:
    """The longest time between two pulses of a steady slew, while each command is typed."""
    pico, driver = board.pico, board.rig.drivers[0]
    times_s: list[float] = []
    step_pin = pico.mcu.gpio[board.rig.settings["pins.axis1_step"]]
    step_pin.add_listener(lambda *_: times_s.append(driver.last_pulse_s))
    board.tell_position()
    # A fit of all 64 takes ten minutes to emulate, in steps that are no longer.
    pico.exec("seen = tracker._tracker.calibration.sightings\nwhile len(seen) > 10: seen.drop(0)")
    pico.type("tracker.goto(270, 35)")
    pico.run(_UP_TO_SPEED_S)
    rows = []
    for command in (None, *_TYPED):
        del times_s[:-1]
        board.pico.paint_stack()
        if command:
            pico.type(f"tracker.{command}")
        pico.run(0.5 if command else 2)
        ends_s = [*times_s[1:], pico.seconds]
        gap_s = max(end_s - start_s for start_s, end_s in zip(times_s, ends_s, strict=True))
        stack = f"{board.pico.stack_peak_bytes()} B"
        rows.append([command or "nothing", f"{1000 * gap_s:.2f} ms", stack])
    headings = ["typed in a slew at 0.56 ms a pulse", "longest gap", "deepest stack"]
    return tables.format_table(headings, rows)
