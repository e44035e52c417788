"""Four builds in Sand Point's winter, with every passing trouble and as untroubled twins."""

import contextlib
import io
from functools import cache
from importlib import resources
from pathlib import Path
from random import Random

import numpy as np

from host_tests.campaigns.winter_judge import ROW_S, Judge, Twin
from host_tests.campaigns.worlds import DAY_S, SENSOR, centre_shadow, run_to, skip_to
from sunaxis_tools import config
from sunaxis_tools.bench import Bench
from sunaxis_tools.bench.summary import sunlight_w_m2

FIRST_DATE = "2027-11-20"
_EXAMPLES = Path(__file__).parents[2] / "examples"
_MARK_SCATTER_DEG = 0.1
_DARK_DEG = -10

_WINTER = config.read(_EXAMPLES / "winter.toml")
_OF_THE_REED = ("world.speed_error", "world.coast_mm")
TROUBLES = {
    key: value
    for key, value in _WINTER.items()
    if key.startswith("world.") and key not in _OF_THE_REED
}
_PLACE = {key: value for key, value in _WINTER.items() if key.startswith("site.")} | {
    "world.weather": str(resources.files("pvlib") / "data" / "703165TY.csv"),
    "world.tilt_north_deg": 0.5,
    "world.switch_scatter_deg": 0.02,
    "wind.enabled": True,
}
_BATTERY = {"battery.enabled": True}
_SLEWING = {"drive": "dc", "feedback": "quadrature", "pulses_per_deg": 100, "max_rate_deg_s": 0.5}

# Only the reed's build has no battery input, and only the steppers have a sun sensor. The frame
# leans, so as to reach the winter's sun.
BUILDS = {
    "reed": config.read(_EXAMPLES / "pv-actuator.toml"),
    "potentiometer": config.read(_EXAMPLES / "two-actuators.toml")
    | _BATTERY
    | {"mount.axis_tilt_deg": 45},
    "slewing": {f"axis{n}.{key}": value for n in (1, 2) for key, value in _SLEWING.items()}
    | _BATTERY
    | {"wind.type": "voltage"},
    "stepper": _BATTERY | SENSOR,
}


def bench_of(build, more=None, seed=0, **options):
    """Every seed has the same gusts, so that one twin serves them all."""

    def same_gusts(world):
        world.air.seed_gusts(Random("winter"))

    given = BUILDS[build] | _PLACE | (more or {})
    return Bench(given, FIRST_DATE, seed, prepare=same_gusts, sample_s=ROW_S, **options)


def commission(bench):
    """The owner's last visit: on the first day, six marks if the mount has no sun sensor."""
    if bench.world.settings["sensor.type"] == "none":
        times_s = np.arange(0, DAY_S, ROW_S, dtype=float)
        up_s = times_s[bench.world.sky.sun_angles_deg(times_s)[1] > 10]
        person = Random(0)
        for mark_s in np.linspace(up_s[0], up_s[-1], 6):
            run_to(bench, mark_s)
            bench.console.wait()
            centre_shadow(bench, *(person.gauss(0, _MARK_SCATTER_DEG) for _ in range(2)))
            bench.console.mark()
        bench.console.fit()
        bench.console.save()
    run_to(bench, DAY_S)


@cache
def twin_of(build, days):
    """The same build in the same weather, whose wind stows it but has no force.

    To save time it is switched off in the dark, from well after dusk until well before dawn.
    """
    with contextlib.redirect_stdout(io.StringIO()), bench_of(build) as bench:
        commission(bench)
        for day in range(1, days + 1):
            times_s = day * DAY_S + np.arange(0, DAY_S, ROW_S, dtype=float)
            light_s = times_s[bench.world.sky.sun_angles_deg(times_s)[1] > _DARK_DEG]
            skip_to(bench, light_s[0])
            run_to(bench, light_s[-1])
        skip_to(bench, (days + 1) * DAY_S)
        rows = bench.rows()
        angles_deg = np.stack([rows["axis1_deg"], rows["axis2_deg"]], axis=1)
        return Twin(sunlight_w_m2(bench.world, rows), angles_deg, rows["state"] == "tracking")


def winter(build, seed, days, twin, more=None, **options):
    """The verdict on so many days of troubles, which begin after the owner's day."""
    troubles = TROUBLES | {"world.troubles_after_days": 1} | (more or {})
    with (
        contextlib.redirect_stdout(io.StringIO()),
        bench_of(build, troubles, seed, **options) as bench,
    ):
        commission(bench)
        judge = Judge(bench, twin)
        judge.watch(days * DAY_S)
        return judge.verdict()
