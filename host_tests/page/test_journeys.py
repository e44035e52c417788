"""From a new installation to a saved, true calibration, through the page alone."""

from pathlib import Path

import numpy as np
import pytest

from host_tests.campaigns.worlds import DAY_S, HOUR_S, figure
from host_tests.page.owner import Owner
from host_tests.page.sites import BoardSite
from sunaxis_tools import config
from sunaxis_tools.world.sensor import offset_deg

EXAMPLES = {path.stem: path for path in (Path(__file__).parents[2] / "examples").glob("*.toml")}
DATES = {"March": "2027-03-20", "June": "2027-06-21", "December": "2027-12-21"}
ASKEW = {"world.azimuth_offset_deg": 4.0, "world.tilt_east_deg": -1.5, "world.tilt_north_deg": 1.0}
SUMMERS, POLAR_CIRCLE_DEG = {"June": "north", "December": "south"}, 66.5
NO_SITE = {"site.latitude": None, "site.longitude": None}
BAD_MARK_DEG, SAMPLE_S = 6.0, 600
SAMPLE = [("demo", "June")]


def build(name, hemisphere):
    """An example, moved to this hemisphere, and set down by eye unless it has its own errors."""
    given = config.read(EXAMPLES[name])
    if (given["site.latitude"] < 0) != (hemisphere == "south"):
        given["site.latitude"] *= -1
        for key in {"heliostat.target_azimuth_deg", "mount.axis_azimuth_deg"} & given.keys():
            given[key] = (180 - given[key]) % 360
    return ASKEW | given | {"network.name": "roof"}


def as_unpacked(world):
    """The clock has never been set, and a stepper's coils are swapped."""
    world.rtc.unset = True
    world.axes[0].reversed = world.settings["axis1.drive"] == "step-dir"


def errors_in_a_day_deg(bench):
    """With the sun above 10 degrees. One axis is judged only in the way that it can turn."""
    world = bench.world
    for _ in range(DAY_S // SAMPLE_S):
        bench.run(SAMPLE_S)
        if bench.state == "tracking" and world.sky.sun()[2] > np.sin(np.radians(10)):
            aside_deg, _ = offset_deg(world.sky.sun(), world.pose())
            if len(world.axes) == 2:
                yield world.error_deg()
            elif abs(aside_deg - world.shadow_deg()[0]) < 1:  # Neither a limit nor backtracking.
                yield abs(aside_deg)


def journey(opened, name, month, hemisphere, first_mark, **options):
    given = build(name, hemisphere)
    # A mirror with a limit on its beam may be moved blindly only by night.
    start_s = 2 * HOUR_S if "heliostat.min_beam_deg" in given else 7 * HOUR_S
    options |= {"start": False, "start_s": start_s, "told": NO_SITE, "prepare": as_unpacked}
    phone = opened(given, date=DATES[month], **options)
    owner, cuts = Owner(phone), []

    def cut_power_once():
        if "kind" in options and not cuts:
            with phone.site.paused() as bench:
                cuts.append(bench.begin_outage(8))
            phone.sees("No link")
            phone.does_not_see("No link")

    owner.set_up()
    owner.calibrate(BAD_MARK_DEG * (first_mark == "bad"), cut_power_once)
    if "heliostat.target_azimuth_deg" in given:
        owner.teach()
    assert phone.site.ask("tracker.calibration.unsaved or tracker.setup.unsaved") in (False, {})
    step_deg = phone.site.ask("tracker.drive.resolution_deg()")
    with phone.site.paused() as bench:
        bench.cut_power(10)
        p95_deg = np.percentile(list(errors_in_a_day_deg(bench)), 95)
        assert not bench.world.hard_stop_hits
    # The dead band and a step are the drive's. The rest is for the eye, and what no model holds.
    allowed_deg = bench.world.settings["tracking.dead_band_deg"] + step_deg + 0.3
    case = f"{name}, {month}, {hemisphere}, {first_mark} first mark"
    figure("page", case, marks=owner.marks, p95_deg=p95_deg, allowed_deg=allowed_deg)
    assert p95_deg < allowed_deg
    return phone


def cases():
    """Each example in each month. Its three cover both hemispheres, and a good and a bad start."""
    ways = [("north", "bad"), ("south", "good"), ("south", "bad"), ("north", "good")]
    for number, name in enumerate(sorted(EXAMPLES)):
        for turn, month in enumerate(DATES):
            mark = pytest.mark.slow if (name, month) in SAMPLE else pytest.mark.accept
            hemisphere, first_mark = ways[(number + turn) % len(ways)]
            if abs(config.read(EXAMPLES[name])["site.latitude"]) > POLAR_CIRCLE_DEG:
                hemisphere = SUMMERS.get(month, hemisphere)  # Its winter has no sun.
            yield pytest.param((name, month, hemisphere, first_mark), marks=mark)


@pytest.mark.parametrize("case", list(cases()), ids="-".join)
def test_an_example_is_set_up_and_calibrated(opened, case, request):
    if case[:2] == ("tilt-kit", "March"):
        request.applymarker(pytest.mark.xfail(reason="docs/figures.md gives this miss"))
    journey(opened, *case)


@pytest.mark.accept
def test_so_it_is_on_micropython_over_a_poor_link_with_a_power_cut(opened, micropython):
    phone = journey(opened, "pv-actuator", "March", "north", "bad", kind=BoardSite)
    assert phone.site.relay.drops > 10 and phone.site.world.power_cuts >= 3
