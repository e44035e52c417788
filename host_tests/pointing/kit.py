"""A common PV kit: two relay actuators without feedback, on a tilt-roll frame."""

import numpy as np

from host_tests.campaigns.worlds import DAY_S
from host_tests.control.rigs import new_bench
from host_tests.drives.builds import BUILDS

KIT = BUILDS["run time"] | {"tracking.dead_band_deg": 1.0}
LDR = {"sensor.type": "ldr-cross"}
LOADED = {"world.load_share": 0.15}
WORN = LOADED | {"world.speed_error": -0.2, "world.supply_swing": 0.1}
WORLDS = {
    "as labelled": {},
    "lightly loaded": {"world.load_share": 0.05},
    "loaded": LOADED,
    "worn": WORN,
    "loaded, broken cloud": LOADED | {"world.clouds": 0.5},
    "loaded, overcast": LOADED | {"world.clouds": 1},
    "worn, broken cloud, cuts": WORN | {"world.clouds": 0.5, "world.power_cuts_per_day": 1},
}
_HIGH_DEG = 33
"""In March, the frame can face a sun that is this high."""


def run_kit(given, days=2, **options):
    """The p95 while the sun is within the travel, whatever the state, and the starts a day."""
    with new_bench(KIT | given, sample_s=61, **options) as bench:
        bench.run(days * DAY_S - bench.elapsed_s)
        rows = bench.rows()
        errors_deg = rows["error_deg"][rows["sun_elevation_deg"] > _HIGH_DEG]
        starts = max(motor.starts for motor in bench.world.motors) / days
        assert bench.world.hard_stop_hits == 0
        return float(np.percentile(errors_deg, 95)), starts, bench.console.report()
