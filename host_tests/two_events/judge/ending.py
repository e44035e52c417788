"""How every sequence ends: with a storm, a calm, a cut, and an owner who puts everything right."""

from host_tests.two_events.judge import troubles
from host_tests.two_events.judge.installations import HOLD_OFF_S
from host_tests.two_events.judge.knowledge import sensors_of
from host_tests.two_events.judge.ledger import TRACK
from host_tests.two_events.judge.rules import AT_WORK, Resumes
from host_tests.two_events.judge.settings import GEOMETRY
from sunaxis.settings import stored
from sunaxis.storage.records import Records

LONGEST_DELAY_S = 7
"""Troubles that are on their way have come by then."""
# The manual allows an angle sensor five minutes for a calibration, which home() may have left due.
_TOUR_S = 300


def finish(trial, owner):
    trial.run(LONGEST_DELAY_S)
    _weather_a_storm(trial)
    for name in (*troubles.REPAIRS, "a breeze", "the stow contact opens"):
        troubles.happen(trial, name)
    trial.world.files.cut_after_bytes = None
    vars(trial.world.motors[0]).pop("healthy", None)
    _let_it_recover(trial)
    troubles.happen(trial, "a blip")
    trial.await_power()
    _check_what_was_saved(trial, owner)
    _go_back_to_work(trial, owner)


def _weather_a_storm(trial):
    trial.await_power()
    troubles.happen(trial, "a storm")
    trial.run_until(lambda: trial.bench.state == "stowed", trial.ledger.settings.longest_move_s)
    trial.run(20)
    trial.await_power()


def _let_it_recover(trial):
    """Every trouble has passed. Wait for as long as the mount owes a return to its work."""
    trial.await_power()
    ledger = trial.ledger
    if ledger.orders == {TRACK}:
        trial.run_until(lambda: not ledger.storm_possible, 3 * HOLD_OFF_S)
    for rule in [rule for rule in trial.rules if isinstance(rule, Resumes)]:
        while trial.bench.state not in AT_WORK and rule.is_owed(trial.look()):
            trial.run(5)


def _check_what_was_saved(trial, owner):
    settings = trial.ledger.settings
    if not settings.usable:
        return
    for key, allowed in owner.saved.items():
        if settings.changed.get(key) not in allowed:
            trial.fail("Truthful", f"{key} was saved as {allowed}, and is lost")
    if owner.marks and not trial.ledger.marks_set_aside:
        owner.type("residuals")
        if sum(row["kind"] == "hand" for row in owner.result) < owner.marks:
            trial.fail("Truthful", "a mark is lost")
    trial.give_verdict()


def _widen_limits(trial, owner):
    """An axis beyond narrowed limits cannot be declared there, nor found without its record."""
    ledger, angles_deg = trial.ledger, trial.world.axis_angles_deg()
    for index, axis in enumerate(ledger.axes):
        helpless = axis.astray or not axis.has_switch or "storage-corrupt" in ledger.causes
        for name, outwards in (("min_deg", -1), ("max_deg", 1)):
            key = f"axis{index + 1}.{name}"
            if helpless and outwards * (angles_deg[index] - ledger.settings[key]) > 0:
                owner.type("set", key, None)


def _go_back_to_work(trial, owner):
    """No sequence leaves the tracker beyond the remedies of faults.md."""
    ledger, settings = trial.ledger, trial.ledger.settings
    if not settings.usable:
        trial.note("flashed again")
        stored.save(Records(trial.world.files), settings.flashed, {})
        troubles.happen(trial, "a restart")
    trial.run(3)
    for _ in range(3):
        if trial.bench.tracker.fault:
            owner.type("reset")
    owner.type("set_time", 0)
    owner.type("stop")
    trial.run(settings.braking_s)
    if not ledger.retries and trial.bench.tracker.fault == "limit-hit":
        owner.type("reset")  # The first reset let another axis find that it had lost steps.
    for key in [f"axis{number}.{name}" for number in (1, 2) for name in GEOMETRY]:
        if settings[key] != trial.world.settings[key]:
            owner.type("set", key, trial.world.settings[key])
    _widen_limits(trial, owner)
    if any(axis.astray or (axis.doubt and not axis.has_switch) for axis in ledger.axes):
        owner.type("set_position")
    owner.type("track")
    longest_s = HOLD_OFF_S + 2 * settings.longest_move_s + _TOUR_S * any(sensors_of(trial.world))
    if not trial.run_until(lambda: trial.bench.state in AT_WORK, longest_s):
        trial.fail("Truthful", "track() does not bring it back to work")
    trial.run(7)
