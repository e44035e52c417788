"""An owner who calibrates by doing just what the guide says, and the mounts that he has."""

from random import Random

from host_tests.campaigns.worlds import CROOKED, DAY_S, HOUR_S, skip_to
from host_tests.control.rigs import new_bench
from host_tests.drives.builds import BUILDS, only
from sunaxis.control.commands import DONE
from sunaxis.control.commands.run import CommandRun
from sunaxis.control.commands.table import OWNER

PLAY = {"axis1.backlash_deg": 0.15, "axis2.backlash_deg": 0.15}
LEANING = {"world.tilt_north_deg": 2.0, "world.tilt_east_deg": -1.5, "world.azimuth_offset_deg": 4}
ONE_ACTUATOR = only(1, BUILDS["pulses"]) | {"mount.type": "single-axis", "mount.max_angle_deg": 55}
MOUNTS = {
    kind: CROOKED | PLAY | {"mount.type": kind}
    for kind in ("alt-az", "tilt-roll", "polar", "single-axis", "vertical-axis")
}
MOUNTS["one actuator"] = ONE_ACTUATOR | LEANING
MOUNTS["two actuators"] = BUILDS["potentiometer"] | LEANING
MOUNTS["heliostat"] = CROOKED | PLAY

_LEAD_IN_S = 400


def ask(bench, name, **named):
    """Give a command as the page does, and return its Result."""
    run = CommandRun(bench.tracker, name, (), named, OWNER)
    while isinstance(step := run.step(), int):
        bench.run(max(step, 2) / 1000)
    return step


def guide(bench):
    return ask(bench, "guide").values


def installed(mount, latitude=33.43, date="2027-03-20", hour=8, given=None, **options):
    """A mount that has been told to track, at this hour of solar time."""
    given = MOUNTS[mount] | {"site.latitude": latitude} | (given or {})
    if mount == "heliostat":
        azimuth_deg = 200 if latitude > 0 else 20
        given |= {"heliostat.target_azimuth_deg": azimuth_deg}
        given |= {"heliostat.target_elevation_deg": 10}
    start_s = hour * HOUR_S - _LEAD_IN_S
    bench = new_bench(given, date=date, start_s=start_s, sample_s=HOUR_S, **options)
    bench.run(_LEAD_IN_S)
    return bench


def come_back(bench, elapsed_s):
    """Leave until then. The power is off meanwhile, to spare the PC."""
    if elapsed_s - bench.elapsed_s > 2 * _LEAD_IN_S:
        skip_to(bench, elapsed_s - _LEAD_IN_S)
    bench.run(elapsed_s - bench.elapsed_s)


def centre_and_mark(bench, miss_deg=(0, 0)):
    """Jog until the shadow looks centred, misjudging it by this much, and mark.

    Returns None if a jog is refused, as he then sees that it is not centred.
    """
    for _ in range(4):
        right_deg, up_deg = bench.world.shadow_deg()
        up_deg = up_deg + miss_deg[1] if bench.world.mount.axis_count == 2 else 0
        if ask(bench, "jog", right_deg=right_deg + miss_deg[0], up_deg=up_deg).outcome != DONE:
            return None
        ask(bench, "wait")
    return ask(bench, "mark")


def mark_at(bench, *hours, miss_deg=(0, 0)):
    """Make a mark at each of these hours, and return their ids."""
    ids = []
    for hour in hours:
        come_back(bench, hour * HOUR_S)
        ids.append(centre_and_mark(bench, miss_deg).values["id"])
    return ids


def worst_error_deg(bench):
    """The largest of a few true errors on the next day, while the mount can face the sun."""
    midnight_s, errors_deg = (bench.elapsed_s // DAY_S + 1) * DAY_S, []
    for hour in (8, 10, 12, 14, 16):
        come_back(bench, midnight_s + hour * HOUR_S)
        if guide(bench)["can_mark"]:
            errors_deg.append(bench.error_deg())
    return max(errors_deg)


def follow_guide(bench, first_miss_deg=0.0, seed=0, surveyed=False):
    """Returns the guide's last answer, the ids of the marks, and all that it called outliers."""
    person, marks, blamed = Random(seed), [], set()
    target = bench.world.mount.target
    while bench.elapsed_s < 4 * DAY_S:
        now = guide(bench)
        blamed.update(now["outliers"])
        step = "mark" if now["step"] == "face-sun" and surveyed else now["step"]
        if step in ("done", "review", "track"):
            break
        if step in ("face-sun", "face-target"):
            ask(bench, "face_sun", on=step == "face-sun"), ask(bench, "wait")
            # He now watches the pin's shadow, or the spot again.
            bench.world.mount.target = None if step == "face-sun" else target
        elif step == "mark":
            miss_deg = [person.gauss(0, 0.05), person.gauss(0, 0.05)]
            miss_deg[0] += 0 if marks else first_miss_deg
            answer = centre_and_mark(bench, miss_deg)
            if answer and answer.outcome == DONE:
                marks.append(answer.values["id"])
            else:
                come_back(bench, bench.elapsed_s + 1200)
        elif step == "wait":
            come_back(bench, bench.elapsed_s + now["next_s"] - now["now_s"] + 30)
        else:
            ask(bench, step)
    return now, marks, blamed
