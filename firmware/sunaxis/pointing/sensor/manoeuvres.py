"""Runs the manoeuvre that a sensor wants: loads its code, and hands it the parts that it uses."""

from sunaxis import const
from sunaxis.pointing.sensor import RejectedReading
from sunaxis.pointing.sensor.aimer import SensorAimer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.pointing import Steps
    from sunaxis.pointing.sensor.quadrant import QuadrantSensor
    from sunaxis.pointing.sensor.sun_sensor import SunSensor

_AGAIN_S = const(60)
# With this many sightings, sweeps can be seldom.
_ENOUGH = const(12)


def perform(sensor: "SunSensor") -> "Steps[None]":
    """Carry out what the sensor wants, and charge the time to its schedule."""
    schedule, clock = sensor.schedule, sensor.clock
    name, began_s = schedule.wants, clock.uptime_s
    schedule.wants, schedule.found_sun = None, name == "nod"
    schedule.postpone(_AGAIN_S)
    yield 10
    if name == "nod":
        # Only a quadrant sensor nods or learns. Nods are short, and have rules of their own.
        return (yield from _nod(sensor))  # type: ignore[arg-type]
    if name == "sweep":
        from sunaxis.pointing.sensor.sweep import sweep

        yield 10
        established = bool(sensor.live_deg) or len(sensor.calibration.sightings) >= _ENOUGH
        yield from sweep(_aimer(sensor), schedule, sensor.health, established)
    elif name == "square":
        from sunaxis.pointing.sensor.square import square

        yield 10
        yield from square(sensor)  # type: ignore[arg-type]
    elif name == "transit":
        from sunaxis.pointing.sensor.transit import transit

        yield 10
        yield from transit(_aimer(sensor), schedule, sensor.health, clock)
    else:
        yield from _learn(sensor, name == "search")  # type: ignore[arg-type]
    schedule.credit(began_s - clock.uptime_s)


def _aimer(sensor: "SunSensor") -> SensorAimer:
    return SensorAimer(sensor.aim, sensor.drive, sensor.read, sensor.settings["sensor.search_deg"])


def _nod(sensor: "QuadrantSensor") -> "Steps[None]":
    """Nod, and have the result judged. Cloud spoils a nod, and it is asked for again."""
    from sunaxis.pointing.sensor import nod

    aimer, sunshine = _aimer(sensor), sensor.sunshine
    yield 10
    response = sensor.response
    assert response
    try:
        total = yield from nod.face_sun(aimer, response)
        shown_deg = yield from nod.displacement_deg(aimer, response)
    except RejectedReading as error:
        sensor.health.condition = error.reason
        if isinstance(error, nod.SkyLight):
            sensor.evidence.clean_at = None
            nod.note_sky(error.total, response, sunshine, sensor.schedule)
        return
    sunshine.note(total / sunshine.clear_share())
    limit_deg = nod.limit_deg(aimer, response)
    if sensor.validator().judge_nod(shown_deg, response.clean_deg, limit_deg, sensor.mature()):
        sensor.health.condition = "fouled"


def _learn(sensor: "QuadrantSensor", search: bool) -> "Steps[None]":
    """Make one attempt at learning. A new response shows, as a nod would, what is clean."""
    from sunaxis.pointing.sensor.learning import Learner

    yield 10
    aimer, evidence, clock = _aimer(sensor), sensor.evidence, sensor.clock
    learner = Learner(aimer, sensor.progress, sensor.schedule, sensor.health, sensor.sunshine)
    learnt = sensor.learnt()
    try:
        yield from learner.find(widely=search and (learnt or not sensor.aim.model))
        if search and learnt:
            if sensor.validator().accepts_search(aimer.centre, bool(sensor.drive.homing_axes())):
                sensor.health.unseen_s = sensor.progress.failed_searches = 0
            return
        yield from learner.measure(sensor.calibration, clock, sensor.offsets_deg(), learnt)
    except RejectedReading as error:
        reason = learner.give_up(error.reason, search, clock.uptime_s, sensor.journal)
        if not learnt:
            learner.make_do(sensor.corrects and reason != "wrong-type")
        return
    sensor.response = evidence.fouling = None
    evidence.clean_at = aimer.centre
    evidence.seen_s = sensor.schedule.nodded_s = clock.uptime_s
    if sensor.corrects:
        sensor.aim.trim = aimer.centre
    sensor.calibration.save()
    sensor.journal.note("sensor-learnt")
