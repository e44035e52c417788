"""What the commands of /user.py may and may not do, on the bench."""

import pytest

from host_tests.control.rigs import back_on_sun, stays_still, tracking_bench
from sunaxis.console.user_tracker import UserTracker
from sunaxis.control.commands.run import CommandRun
from sunaxis.control.commands.table import REMOTE


@pytest.fixture
def bench():
    return tracking_bench({"safety.emergency_stop": True})


def stop_by_mqtt(bench):
    CommandRun(bench.tracker, "stop", (), {}, REMOTE).step()


def press_and_clear_the_emergency_stop(bench):
    for bench.world.emergency_stop.pressed in True, False:
        bench.run(1)
    bench.console.reset()


@pytest.mark.parametrize(
    "halt",
    [
        lambda bench: bench.console.stop(),
        lambda bench: (bench.console.park(), bench.console.wait()),
        stop_by_mqtt,
        press_and_clear_the_emergency_stop,
    ],
    ids=["stop", "park", "MQTT", "emergency stop"],
)
def test_no_order_of_its_own_ends_a_persons_stop(bench, halt):
    code = UserTracker(bench.tracker)
    halt(bench)
    bench.run(5)
    answers = [code.stop(), code.track(), code.stow(), code.home(), code.goto(180, 50)]
    assert answers == [False] * 5 and stays_still(bench, 120)
    with pytest.raises(AttributeError, match="reset"):
        code.reset()


def test_it_may_end_its_own_stop_unless_a_person_has_stopped_since(bench):
    code = UserTracker(bench.tracker)
    assert code.stop() and code.track() and back_on_sun(bench)
    assert code.stop()
    bench.console.stop()
    assert not code.track() and stays_still(bench, 60)
    orders = [row[2] for row in bench.tracker.store.log("events").rows() if row[1] == "order"]
    assert ["/user.py" in detail for detail in orders[-4:]] == [True, True, True, False]


def test_a_limit_that_it_sets_does_not_hold_the_mount_after_a_power_cut(bench):
    assert UserTracker(bench.tracker).set("axis2.max_deg", 80)
    bench.restart()
    assert back_on_sun(bench) and UserTracker(bench.tracker).get("axis2.max_deg") == 80
