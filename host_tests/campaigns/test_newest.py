"""The compiled firmware's core on the newest MicroPython, which `make accept` installs.

That build has doubles and 64-bit words, so this shows the language and its library, not a
board's arithmetic or memory. The drivers, which need a port's `machine`, are not run.
"""

import random

import numpy as np
import pytest

from host_tests.campaigns.worlds import CROOKED, HOUR_S, PHOENIX
from host_tests.released import release
from sunaxis_tools import reference, toolchain
from sunaxis_tools.bench import Bench
from sunaxis_tools.device import identity
from sunaxis_tools.errors import UserError

pytestmark = pytest.mark.accept

ON_IT = {"interpreter": "micropython", "heap_kb": 460}  # A Pico's heap, in words twice as wide.
FITTED = {"sensor.type": "quadrant", "wind.enabled": True, "gps.enabled": True}
FITTED |= {"safety.emergency_stop": True}


@pytest.fixture(autouse=True)
def newest(monkeypatch):
    try:
        path = toolchain.newest_micropython()
    except UserError as error:
        pytest.skip(str(error))
    monkeypatch.setattr(toolchain, "micropython", lambda: path)


def test_it_is_no_older_than_what_flash_calls_checked():
    with Bench(PHOENIX, start=False, **ON_IT) as bench:
        version = bench.runtime.evaluate("__import__('sys').implementation.version[:2]")
    print("MicroPython {}.{}".format(*version))
    assert tuple(version) >= identity.NEWEST_MICROPYTHON


def test_the_sun_against_the_reference():
    rng, worst_deg = random.Random(1), 0.0
    with Bench(PHOENIX, start=False, **ON_IT) as bench:
        for _ in range(500):
            case = rng.uniform(-90, 90), rng.uniform(-180, 180), rng.randrange(10**9, 4 * 10**9)
            sun = "__import__('sunaxis.sun').sun.Sun({}, {}).position({})[:2]".format(*case)
            ours, true = bench.runtime.evaluate(sun), reference.position(*case)
            if true[1] > 0:
                across = ((ours[0] - true[0] + 180) % 360 - 180) * np.cos(np.radians(true[1]))
                worst_deg = max(worst_deg, float(np.hypot(across, ours[1] - true[1])))
    print(f"the sun: {worst_deg:.5f} deg at worst")
    assert 0 < worst_deg < 0.0003


def test_a_crooked_mount_learns_itself_and_rides_out_a_storm_and_a_cut():
    with Bench(PHOENIX | CROOKED | FITTED, sample_s=60, **ON_IT) as bench:
        bench.run(33 * HOUR_S)
        print(f"a crooked mount on its second day: {bench.error_deg():.4f} deg")
        assert bench.state == "tracking" and bench.error_deg() < 0.02
        bench.world.anemometer.speed_m_s = 30
        bench.run(300)
        assert bench.state == "stowed" and bench.world.axis_angles_deg()[1] > 85
        bench.world.anemometer.speed_m_s = 0
        bench.world.sensor.dead = True
        bench.cut_power(off_s=30)
        bench.run(HOUR_S)
        assert bench.state == "tracking" and bench.error_deg() < 0.05
        assert not bench.summary()["hard_stop_hits"]


def test_a_board_of_release_0_1_0():
    with release.stored_bench(**ON_IT) as bench:
        release.assert_has_the_records(bench)
        release.assert_points_well_all_day(bench)


def test_every_repl_command_answers_as_on_cpython():
    """Digits are left out, since the two round halves differently."""
    no_digits = str.maketrans("", "", "0123456789-")
    with release.morning() as native, release.morning(**ON_IT) as bench:
        for command, positional, named in release.PROMISE["repl"]:
            if command != "self_test":  # It waits for a person.
                calls = (getattr(each.console, command) for each in (native, bench))
                expected, said = (release.printed(x, *positional, **named) for x in calls)
                assert said.translate(no_digits) == expected.translate(no_digits), command
