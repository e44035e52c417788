"""/user.py on a faked ESP32, whose time is cheap: the example, and code that runs for long."""

from pathlib import Path

import pytest

from sunaxis_tools import config

EXAMPLES = Path(__file__).parents[2] / "examples"
NOON_UNIX = 1805543968  # 2027-03-20T11:59:28Z, the sun's transit at Odeillo.

# The fakes' root is the PC's, so the file lies in their flash.
WITH_USER_CODE = """
import builtins, os
from fakes.mount import Mount
with open("/data/user.py", "w") as file:
    file.write({source!r})
real_open = open
builtins.open = lambda name, *mode: real_open("/data" * (name == "/user.py") + name, *mode)
os.listdir = lambda folder: ["user.py"]
mount = Mount(pins, drivers, {start_unix}, {start_deg}, (-999, -999), 200 * 16 * 100 / 360)
tracker = power_up()
def detail():
    return tracker.report()["warning_details"].get("user-code-failed")
"""


def started(source, start_unix=NOON_UNIX, start_deg=(0, 0)):
    return WITH_USER_CODE.format(source=source, start_unix=start_unix, start_deg=start_deg)


@pytest.mark.slow
def test_the_example_changes_its_target_at_noon_and_keeps_it_through_a_power_cut(faked):
    given = config.read(EXAMPLES / "heliostat.toml")
    given |= {"axis1.home_switch": False, "axis2.home_switch": False}
    given |= {"heliostat.target_azimuth_deg": 195, "heliostat.min_beam_deg": None}
    source = (EXAMPLES / "two-targets.py").read_text()
    script = """
tracker.set_position(12, 29)
tracker.track()
result = []
for minutes in 2, 4, 0:
    if not minutes:
        fakes.restart("power")
        tracker = power_up()
    clock.run((minutes or 1) * 60000000)
    report = tracker.report()
    result.append([report[key] for key in ("state", "target", "warnings")] + mount.angles_deg())
"""
    given = {key: value for key, value in given.items() if value is not None}
    morning, afternoon, restarted = faked(
        started(source, NOON_UNIX - 180, (12, 29)) + script, given
    )
    assert morning[:3] == ["tracking", [200, 10], []]
    assert afternoon[:3] == restarted[:3] == ["tracking", [160, 15], []]
    # The mirror's normal bisects the sun, at 180 and 47.4 degrees, and the target.
    assert morning[3:] == pytest.approx([11.9, 29.05], abs=0.3)
    assert afternoon[3:] == pytest.approx([-11.8, 31.6], abs=0.5)


@pytest.mark.slow
def test_an_error_in_every_minute_is_a_warning_for_as_long_as_it_comes(faked):
    source = """
calls = []
def every_minute(report):
    calls.append(report["state"])
    print("call", len(calls))
    1 / (len(calls) - 2)
"""
    script = """
result = []
for _ in range(3):
    clock.run(55000000)
    result.append(detail())
result.append([row[2] for row in starting.built[0].store.log("events").rows() if row[1] == "user"])
"""
    *details, printed = faked(started(source) + script)
    assert details == [None, "line 6: ZeroDivisionError: divide by zero", None]
    assert printed == ["call 1", "call 2", "call 3"]


@pytest.mark.parametrize(
    ("cause", "run_s", "left_out"),
    [
        ("watchdog", 5, True),
        ("power", 5, False),
        pytest.param("reset", 620, False, marks=pytest.mark.accept),
    ],
)
def test_only_restarts_that_it_may_have_caused_count_against_it(faked, cause, run_s, left_out):
    script = f"""
result = []
for _ in range(3):
    clock.run({run_s} * 1000000)
    fakes.restart({cause!r})
    tracker = power_up()
    result.append(bool(detail()))
"""
    assert faked(started("x = 1") + script) == [False, left_out, False]
