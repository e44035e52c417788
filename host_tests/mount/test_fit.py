"""The fit, on sightings that the simulated world makes."""

import json
from random import Random
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import fsolve

from host_tests.campaigns.worlds import CROOKED
from sunaxis.mount.kinematics import Mount
from sunaxis.mount.least_squares import LeastSquares
from sunaxis.mount.model import PointingModel
from sunaxis.mount.search import Search
from sunaxis.mount.sightings import CAPACITY, HAND, SENSOR, Sightings
from sunaxis.mount.solution import Solution
from sunaxis.pointing.calibration import Calibration
from sunaxis.pointing.fitting import Fitting
from sunaxis.storage.encoding import encode
from sunaxis_tools import config, reference
from sunaxis_tools.world import geometry

SETTINGS = config.complete({"site.latitude": 48, "site.longitude": 0} | CROOKED)
WORLD = geometry.Mount(SETTINGS)
WINTER_NOON = 1829390400


def true_angles(azimuth, elevation):
    def miss(angles):
        return np.subtract(geometry.angles_deg(WORLD.normal(*angles)), (azimuth, elevation))

    return fsolve(miss, (azimuth - 188, elevation)).tolist()


def winter_sightings(count, noise_deg=0.005, step_s=450):
    random, sightings = Random(3), Sightings()
    for index in range(count):
        seconds = WINTER_NOON + (index - 24) * step_s
        sun = [float(angle) for angle in reference.position(48, 0, seconds)]
        angles = [angle + random.gauss(0, noise_deg) for angle in true_angles(*sun)]
        sightings.add((seconds, SENSOR, *sun, *angles))
    return sightings


def fitted(sightings, start=None):
    fit = Solution(Mount(SETTINGS), sightings, start)
    for _ in Search(fit).run():
        pass
    return fit


def error_a_week_later_deg(terms_deg):
    errors = []
    for seconds in WINTER_NOON + 7 * 86400 + np.arange(-10800, 10800, 1800):
        sun = [float(angle) for angle in reference.position(48, 0, seconds)]
        angles = Mount(SETTINGS).aim(*sun, 0, 0, PointingModel(terms_deg))[:2]
        errors.append(geometry.between_deg(WORLD.normal(*angles), geometry.direction(*sun)))
    return max(errors)


def test_least_squares_agrees_with_numpy():
    rows = np.random.default_rng(0).normal(size=(30, 6))
    system = LeastSquares(5)
    for row in rows:
        system.add(row.tolist())
    assert system.solve() == pytest.approx(np.linalg.lstsq(rows[:, :5], rows[:, 5])[0])
    covariance = np.linalg.inv(rows[:, :5].T @ rows[:, :5])
    assert system.variance([1, 2, 0, 0, 3]) == pytest.approx(
        covariance @ [1, 2, 0, 0, 3] @ [1, 2, 0, 0, 3]
    )


@pytest.mark.parametrize(("count", "terms"), ((1, 2), (2, 2), (4, 4), (16, 7)))
def test_terms_are_freed_as_the_sightings_spread(count, terms):
    assert fitted(winter_sightings(count)).free_terms == terms


def test_one_winter_day_predicts_the_next_week_in_float32(micropython):
    groups = ("mount", "site", "helio", "axis")
    settings = {key: SETTINGS[key] for key in SETTINGS if key.startswith(groups)}
    words = [word for page in winter_sightings(48).pages for word in page]
    script = f"""
from sunaxis.mount.search import Search
from sunaxis.mount.solution import Solution
from sunaxis.mount.kinematics import Mount
from sunaxis.mount.sightings import Sightings
fit = Solution(Mount({settings!r}), Sightings({words}), None)
for _ in Search(fit).run():
    pass
print(*fit.model.terms_deg)
"""
    assert error_a_week_later_deg([float(term) for term in micropython(script).split()]) < 0.006


def test_outliers_are_left_out():
    sightings = winter_sightings(48)
    for index, error_deg in ((3, 1.5), (20, -0.4), (47, 0.1)):
        sightings.pages[index // 8][index % 8 * 6 + 5] += round(error_deg * 1e5)
    fit = fitted(sightings)
    assert sorted(fit.outliers) == [3, 20, 47]
    assert error_a_week_later_deg(fit.model.terms_deg) < 0.006


def test_a_fit_that_gains_nothing_is_not_called_better(monkeypatch):
    sightings = winter_sightings(48)
    good = fitted(sightings)
    assert good.better
    monkeypatch.setattr(LeastSquares, "solve", lambda system: [0.05] * len(system._rows))
    assert not fitted(sightings, good.model).better


def rows(sightings):
    return [sightings[index] for index in range(len(sightings))]


def test_sightings_are_kept_dropped_copied_and_stored_as_a_plain_list_would():
    random, sightings, plain = Random(4), Sightings(), []
    for step in range(1500):
        copy, before = Sightings(sightings.pages), list(plain)
        if plain and (len(plain) == CAPACITY or random.random() < (0.3, 0.7)[step // 250 % 2]):
            index = random.randrange(len(plain))
            sightings.drop(index), plain.pop(index)
        else:
            plain.append((1800000000 + step, SENSOR, step / 8, 10, -step / 4, 5))
            sightings.add(plain[-1])
        stored = json.loads(encode(sightings.pages))[1][1]
        assert stored[2::6] == [row[2] * 100000 for row in plain]
        assert rows(sightings) == rows(Sightings(stored)) == plain and rows(copy) == before


def test_marks_by_hand_outlive_the_sensor_s_sightings():
    sightings = Sightings()
    sightings.add((4102444799, HAND, 359.99999, 10, -719.5, 5))
    for index in range(200):
        sightings.add((946684800 + index, SENSOR, 0, 0, 0, 0))
    assert len(sightings) == CAPACITY
    assert sightings[0] == pytest.approx((4102444799, HAND, 359.99999, 10, -719.5, 5), abs=1e-5)
    assert sightings[1][0] == 946684800 + 200 - (CAPACITY - 1)


@pytest.mark.parametrize(("count", "newest"), ((None, 19), (20, 19), (9, 8), (1, 0)))
def test_a_refit_takes_only_the_oldest_sightings_and_leaves_the_rest(count, newest):
    calibration = Calibration(SimpleNamespace(), None, None)
    for index in range(20):
        calibration.sightings.add((1800000000 + index, SENSOR, 0, 0, 0, 0))
    assert Fitting(calibration, None, count).fitted["fitted_until"] == 1800000000 + newest
    assert len(calibration.sightings) == 20
