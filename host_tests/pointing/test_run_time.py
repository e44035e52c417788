"""A light sensor never makes a kit whose axes go by run time worse."""

import pytest

from host_tests.campaigns.worlds import HOUR_S, SMALL_HEAP_KB, figure
from host_tests.control.rigs import new_bench, travel_deg
from host_tests.drives.builds import only
from host_tests.pointing.kit import KIT, LDR, LOADED, WORLDS, WORN, run_kit

pytestmark = pytest.mark.slow

# Two runs step at slightly different moments, which alone moves the p95 by this share.
SAMPLING = 1.05
DAYTIME = {"days": 0.65, "start_s": 8 * HOUR_S}


def test_photoresistors_mend_a_worn_kit_in_few_more_starts():
    alone_deg, alone_starts, _ = run_kit(WORN, **DAYTIME)
    p95_deg, starts, report = run_kit(WORN | LDR, **DAYTIME)
    assert p95_deg < alone_deg and starts < 1.6 * alone_starts
    assert report["sensor"]["learnt"] and report["model"] is None


@pytest.mark.accept
@pytest.mark.parametrize("world", WORLDS)
def test_no_world_is_worse_with_photoresistors(world, request):
    alone_deg, alone_starts, _ = run_kit(WORLDS[world])
    runs = [run_kit(WORLDS[world] | LDR, seed=seed) for seed in range(3)]
    p95s_deg, starts, reports = zip(*runs, strict=True)
    figure("kit", world, alone=alone_deg, starts_alone=alone_starts, worst=max(p95s_deg))
    figure("kit", world, starts=max(starts))
    assert max(p95s_deg) <= SAMPLING * alone_deg and max(starts) < 150
    if "broken cloud" in world:
        request.applymarker(pytest.mark.xfail(reason="docs/figures.md gives this miss"))
    for p95_deg, report in zip(p95s_deg, reports, strict=True):
        assert (report["expected_error_deg"] or p95_deg) > p95_deg / 3


@pytest.mark.accept
def test_in_float32(micropython):
    p95_deg, _, _ = run_kit(WORN | LDR, interpreter="micropython", heap_kb=SMALL_HEAP_KB + 20)
    figure("kit", "worn, float32", p95=p95_deg)
    assert p95_deg < 6


def morning(given, until_h=11):
    bench = new_bench(given, start_s=9 * HOUR_S, sample_s=HOUR_S)
    bench.run((until_h - 9) * HOUR_S)
    return bench


@pytest.mark.parametrize(
    "given",
    ({"sensor.type": "quadrant"}, LDR | {"sensor.mode": "log"}, LDR | {"world.clouds": 1}),
    ids=("quadrant", "only logging", "overcast"),
)
def test_a_sensor_that_cannot_help_adds_no_move(given):
    alone, fitted = morning(KIT | LOADED, 10), morning(KIT | LOADED | given, 10)
    assert travel_deg(fitted) == pytest.approx(travel_deg(alone), abs=3)


@pytest.mark.accept
def test_one_axis_is_corrected_too():
    one = {key: value for key, value in KIT.items() if key not in only(2, KIT)}
    given = one | WORN | {"mount.type": "single-axis"}
    assert morning(given | LDR, 13).error_deg() < 4 < morning(given, 13).error_deg()


def test_two_cells_that_snow_covers_do_not_drag_the_mount_away():
    bench = morning(KIT | LOADED | LDR)
    assert bench.console.report()["sensor"]["learnt"]
    bench.world.sensor.stuck = {0: 0.02, 1: 0.02}
    bench.run(1.5 * HOUR_S)
    assert bench.error_deg() < morning(KIT | LOADED, 12.5).error_deg() + 1
