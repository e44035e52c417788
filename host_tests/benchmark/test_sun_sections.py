import numpy as np
import pandas as pd
import pytest
from solposx import solarposition

from sunaxis_tools import reference
from sunaxis_tools.benchmark import __main__ as benchmark
from sunaxis_tools.benchmark import errors
from sunaxis_tools.benchmark.onboard import rivals
from sunaxis_tools.benchmark.sections import sun_accuracy


def row(report, label):
    line = next(line for line in report.splitlines() if line.startswith(label + "  "))
    return [float(cell) for cell in line.removeprefix(label).split()]


@pytest.mark.parametrize("site", [(33.43, -112), (-33.87, 151.21), (1.35, 103.82), (78, 15)])
@pytest.mark.parametrize(
    "rival, published", [(rivals.PsaPlus, solarposition.psa), (rivals.Noaa, solarposition.noaa)]
)
def test_the_rivals_are_the_published_algorithms(rival, published, site):
    seconds = errors.random_cases(300, 0).unix_seconds.astype(np.int64)
    table = published(pd.to_datetime(seconds, unit="s", utc=True), *site)
    found = np.array([rival(*site).position(int(t)) for t in seconds]).T
    expected = table[["azimuth", "elevation"]].to_numpy().T
    assert reference.separation_deg(*found, *expected).max() < 0.00001


def test_only_a_case_beside_the_step_may_take_either_side():
    seconds = 1805522400 + np.arange(0, 600, 0.05)  # Sunrise at 0 N, 0 E.
    cases = errors.Cases(*np.broadcast_arrays(0, 0, seconds, 0, 10, 1010))
    unrefracted = np.array(reference.position(*cases.airless())).T
    passed = errors.position_errors_deg(cases, unrefracted) < 0.0003
    assert (passed == (unrefracted[:, 1] < -0.8330)).all() and 0 < passed.mean() < 1


@pytest.mark.filterwarnings("ignore:DatetimeIndex.dayofyear")
def test_the_table_against_de421():
    report = sun_accuracy.report(site_count=3, time_count=60)
    assert row(report, "sunaxis Sun")[1] < 0.0003
    assert row(report, "pvlib SPA")[1] < 0.0003 < row(report, "solposx PSA+")[1] < 0.012


@pytest.mark.accept
def test_the_emulated_board_is_as_accurate_and_holds_little(pico_image):
    from sunaxis_tools.benchmark.sections import sun_cost

    report = sun_cost.report(case_count=10)
    assert row(report, "Sun, each second")[3] <= 0.0003 < row(report, "PSA+")[3] < 0.03
    assert row(report, "Sun, each second")[2] < row(report, "PSA+")[2] / 2
    assert int(report.split()[-2]) <= 9 * 1024


def test_sections_are_found_by_name(monkeypatch, capsys):
    monkeypatch.setattr(sun_accuracy, "report", lambda: "the table")
    assert benchmark.main(["sun_accuracy"]) == 0
    assert capsys.readouterr().out.endswith("without refraction\n\nthe table\n\n")
    with pytest.raises(SystemExit, match="2"):
        benchmark.main(["moon"])
    assert "sun_cost" in capsys.readouterr().err
