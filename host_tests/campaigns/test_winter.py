"""A tracker outlasts a winter of passing troubles unattended, and says what is so."""

import pytest

from host_tests.campaigns import winter
from host_tests.campaigns.worlds import DAY_S, HOUR_S, figure, run_to, sampled

pytestmark = pytest.mark.slow

DAYS, MONTH_DAYS = 120, 30
SEEDS = (1, 2, 3)
MIN_ENERGY_PERCENT = 98
MAX_JAMMED_S_A_DAY = 600
KNOWN_MISSES = {"reed": SEEDS, "slewing": (1,), "stepper": SEEDS}


def check(name, verdict):
    """What no fitted part could have shown is counted, but is not the firmware's to mend."""
    unseen = [miss for miss in verdict.misses if miss.unseen]
    figure("winter", name, **verdict.figures, unseen_misses=len(unseen))
    assert [miss for miss in verdict.misses if not miss.unseen] == []
    assert verdict.figures["energy_percent"] >= MIN_ENERGY_PERCENT


@pytest.mark.accept
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("build", winter.BUILDS)
def test_a_whole_winter(build, seed, request):
    if seed in KNOWN_MISSES.get(build, ()):
        request.applymarker(pytest.mark.xfail(reason="docs/figures.md gives this miss"))
    check(f"{build}, seed {seed}", winter.winter(build, seed, DAYS, winter.twin_of(build, DAYS)))


@pytest.mark.accept
def test_a_month_in_float32():
    twin = winter.twin_of("reed", DAYS)
    check("reed, float32", winter.winter("reed", 1, MONTH_DAYS, twin, interpreter="micropython"))


@pytest.mark.parametrize("wind_m_s", sampled((25, 3), (25,)))
@pytest.mark.parametrize("build", sampled(winter.BUILDS, ("reed",)))
def test_a_lasting_jam_costs_little_current_and_is_reported(build, wind_m_s):
    """The wind blows, or does not, all through."""
    bench = winter.bench_of(build, start_s=9 * HOUR_S)
    bench.world.air.steady_m_s = 3
    run_to(bench, 10 * HOUR_S)
    jammed = bench.world.motors[-1]
    jammed.axis.stalled, bench.world.air.steady_m_s = True, wind_m_s
    if build == "stepper":
        run_to(bench, DAY_S)  # Only the night's homing can show it that it is jammed.
    before_s = jammed.running_s
    bench.run(DAY_S)
    current_s, report = jammed.running_s - before_s, bench.console.report()
    figure("jam", f"{build}, {wind_m_s} m/s", current_s=current_s)
    assert current_s < MAX_JAMMED_S_A_DAY
    if build == "stepper" and wind_m_s > 15:
        return  # It never nears its switch, so no fitted part can know.
    assert report["fault"] == ("switch-not-reached" if build == "stepper" else "motor-stalled")
    assert ("not-stowed" in report["warnings"]) == (wind_m_s > 15)


def test_two_days_with_weeks_of_troubles_packed_into_them():
    """The first is frosty, and the second has several storms."""
    often = {f"world.{name}_per_day": 2 for name in ("bad_contacts", "noise_spells")}
    often |= {f"world.{name}_per_frost_day": 3 for name in ("icings", "drifts")}
    verdict = winter.winter("reed", 1, 2, winter.twin_of("reed", 2), often)
    check("reed, two days", verdict)
    assert min(verdict.figures[name] for name in ("storms", "troubles", "hours_held")) >= 2
