"""Mounts with a tilt sensor or an AS5600, and the kit that goes by run time."""

import functools

from host_tests.campaigns.worlds import HOUR_S, PHOENIX
from host_tests.drives.builds import ALT_AZ, BUILDS, FRAME, TRIANGLES, both, only
from sunaxis_tools.bench import Bench

WORN = {"world.speed_error": -0.2, "world.load_share": 0.15, "world.supply_swing": 0.1}
"""Motors that are a fifth slow, and change their speed with the load and the battery."""
BY_TIME = FRAME | both(drive="dc", stroke_s=20, duty_percent=20) | {"wind.enabled": True} | WORN
WIRED_ENDS = BY_TIME | both(home_switch=True)
KIT = BY_TIME | both(feedback="tilt")
_SINGLE = PHOENIX | {"mount.type": "single-axis", "mount.max_angle_deg": 55, "wind.enabled": True}
_ACTUATOR = both(drive="dc", stroke_s=25, feedback="tilt")

SENSED = {
    "kit": KIT,
    "encoder": _SINGLE | only(1, _ACTUATOR | both(feedback="as5600")) | WORN,
    "single axis": _SINGLE
    | {"mount.axis_tilt_deg": 20}
    | only(1, TRIANGLES | both(drive="dc", speed_mm_s=10, feedback="tilt")),
    "elevation": ALT_AZ | only(2, _ACTUATOR),
    "polar": PHOENIX
    | {"mount.type": "polar"}
    | _ACTUATOR
    | only(1, both(min_deg=-60, max_deg=60))
    | only(2, both(min_deg=-25, max_deg=25)),
    "beside a reed": FRAME | only(1, BUILDS["pulses"]) | only(2, _ACTUATOR),
    "steppers with switches": FRAME | both(feedback="tilt", home_switch=True),
    "steppers, tilt": FRAME | both(feedback="tilt") | {"wind.enabled": True},
    "steppers, encoders": ALT_AZ | both(feedback="as5600") | {"wind.enabled": True},
    "gearmotor, tilt": _SINGLE | only(1, both(drive="dc", max_rate_deg_s=2, feedback="tilt")),
    "gearmotors, encoders": ALT_AZ | both(drive="dc", max_rate_deg_s=3, feedback="as5600"),
}
NEED_ANGLES = ("gearmotor, tilt", "gearmotors, encoders")
"""The owner must give these their angles, once."""
FEEL_FOR_STOPS = ("steppers, tilt", "steppers, encoders")


def with_limit_switches(world):
    for axis in world.axes:
        axis.has_limit_switch = True


def new(name, given=None, seed=2, **options):
    """An installation that is switched on at 10:00, and told to track."""
    given = SENSED[name] | (given or {})
    bench = Bench(given, seed=seed, start_s=10 * HOUR_S, sample_s=HOUR_S, **options)
    bench.run(6)
    return bench


def calibrated(name, **options):
    """A mount that is on the sun at about 10:00, with the calibration of an earlier start."""

    def put_back(world):
        world.files.contents.update(_learnt(name))

    bench = new(name, prepare=put_back, **options)
    assert tracks(bench)
    bench.run(20)
    return bench


@functools.cache
def _learnt(name):
    bench = new(name)
    bench.attend()
    assert tracks(bench)
    bench.run(10)
    return {key: data for key, data in bench.world.files.contents.items() if key[:5] == "axes."}


def tracks(bench, within_s=900, within_deg=1.5):
    def there():
        return bench.state == "tracking" and bench.error_deg() < within_deg

    return bench.run_until(there, within_s)


def miss_deg(bench):
    """How far the axis that is most mistaken about its angle is out."""
    real_deg = bench.world.axis_angles_deg()
    return max(abs(axis.angle_deg() - real_deg[axis.index]) for axis in bench.tracker.drive.axes)


def warnings(bench):
    return set(bench.tracker.journal.warnings)


def hard_stop_hits(bench):
    return bench.summary()["hard_stop_hits"]
