"""The watchdog, the runtime and boot.py on the emulated Pico, around stand-in trackers.

The drivers are wired with both polarities inverted, which a restart must respect too.
"""

import pytest

from host_tests.drivers.emulated import ask, assert_timing, drivers_alone
from host_tests.drivers.test_pio_motor import POSITIONS, RANDOM_MOVES, counted

IDLE_TRACKER = """
from sunaxis.drivers import watchdog
class Idle:
    state, fault = "new", None
    def tick(self):
        return 5000
idle = Idle()
hardware.start(idle, watchdog.arm(port))
for motor in motors:
    motor.power(True)
"""

NOTING_TRACKER = """
import os
from sunaxis.drivers import watchdog
class Noting:
    state, fault, seen = "new", None, set()
    def tick(self):
        self.seen.add(self.may_write)
        return 1
def ticks_during(work, *arguments):
    # No tick can come between these calls, which have no jump.
    Noting.seen.clear()
    work(*arguments)
    return sorted(Noting.seen)
def nested(depth, work, *arguments):
    return nested(depth - 1, work, *arguments) if depth else ticks_during(work, *arguments)
hardware.start(Noting(), watchdog.arm(port))
"""

WORK_BEFORE_A_TICK = """
done, done_when_deep = [], []
def leave_work():
    hardware.before_next_tick = (lambda: done.append(True),)
    Noting.seen.clear()
    time.sleep_ms(20)
    done_when_deep.append(bool(done))
"""

START_A_STAND_IN = b"""
import gc, machine, sys, time
class StandIn:
    state, fault, stall_s = "new", None, 0
    def __init__(self, hardware):
        self.seen = hardware.cold_start, machine.mem32[0x4005800C]
    def tick(self):
        time.sleep(self.stall_s)
        return 100
StandIn.Tracker, StandIn.Console = StandIn, lambda tracker: tracker
sys.modules["sunaxis.control.tracker"] = sys.modules["sunaxis.console"] = StandIn
from sunaxis.drivers.start import start
gc.threshold(-1)
seen = start()[0].seen
"""


@pytest.fixture(scope="module")
def rig(pico_image):
    inverted = {"driver.step_active_low": True, "driver.enable_active_high": True}
    return drivers_alone(pico_image, {"driver.type": "dm542", "axis2.hold_percent": 50} | inverted)


def test_a_dm542_wired_with_a_common_anode(rig):
    assert [(driver.enabled, driver.pulses) for driver in rig.drivers] == [(False, 0)] * 2
    assert ask(rig, "motors[0].wake_ms") == 200
    rig.pico.exec("for motor in motors: motor.power(True)\n" + RANDOM_MOVES % (0, 10))
    assert ask(rig, POSITIONS) == counted(rig)
    assert [driver.pulses_while_off for driver in rig.drivers] == [0, 0]
    assert_timing(rig)
    rig.pico.exec("for motor in motors: motor.power(False)")
    assert [driver.enabled for driver in rig.drivers] == [False, True]


def test_no_tick_writes_inside_the_filesystem_or_runs_on_a_full_stack(rig):
    rig.pico.exec(NOTING_TRACKER)
    assert ask(rig, "ticks_during(time.sleep_ms, 20)") == [True]
    for use in "list(map(os.stat, ['/sunaxis/loader.mpy'] * 9))", "open('/new', 'w').close()":
        said = rig.pico.exec(f"Noting.seen.clear(); {use}; print(sorted(Noting.seen))")
        assert said == "[False]\n"
    assert ask(rig, "nested(7, time.sleep_ms, 20)") == []
    assert ask(rig, "nested(7, hardware.sleep_ms, 20)") == [True]
    rig.pico.exec("Noting.tick = lambda self: self.seen.add(self.may_write) or 5000")
    assert ask(rig, "nested(7, time.sleep_ms, 12000)") == [True]


def test_work_that_must_precede_a_tick_waits_for_a_shallow_stack(rig):
    rig.pico.exec(NOTING_TRACKER + WORK_BEFORE_A_TICK)
    assert ask(rig, "(nested(3, leave_work), done_when_deep)") == ([], [False])
    assert ask(rig, "(ticks_during(time.sleep_ms, 20), done)") == ([True], [True])


def test_the_watchdog_spares_a_person_and_an_upload_but_not_a_stalled_tick(rig):
    pico, pulses = rig.pico, [driver.pulses for driver in rig.drivers]
    pico.exec(IDLE_TRACKER + "time.sleep(20)")
    pico.to_board += b"an unfinished line"
    pico.run(20)
    assert [driver.enabled for driver in rig.drivers] == [True, True]

    pico.to_board += b"\x03\x01\x04"  # How mpremote begins.
    pico.read_until(b"soft reboot")
    pico.run(60)
    assert pico.watchdog_resets == 0
    assert [driver.enabled for driver in rig.drivers] == [False, False]

    pico.to_board += b"\x02"
    pico.exec("from main import *" + IDLE_TRACKER)
    pico.start("idle.tick = lambda: time.sleep(99)\nhardware.wake()\ntime.sleep(99)")
    pico.run(7.5)
    assert pico.watchdog_resets == 0
    pico.run_until(lambda: pico.watchdog_resets, 1)
    assert [driver.enabled for driver in rig.drivers] == [False, False]
    assert [driver.pulses for driver in rig.drivers] == pulses


@pytest.mark.accept
def test_ctrl_d_is_neither_a_power_cut_nor_a_stall(pico_image):
    pico = drivers_alone(pico_image, {}, START_A_STAND_IN).pico
    seen = [pico.type("seen")]
    for restart in "Ctrl-D", "stall", "Ctrl-D":
        if restart == "stall":
            pico.to_board += b"StandIn.stall_s = 99\r"
            pico.run_until(lambda: pico.watchdog_resets, 9)
        else:
            pico.to_board += b"\x04"
            pico.read_until(b"soft reboot")
        pico.boot()
        seen.append(pico.type("seen"))
    assert list(map(eval, seen)) == [(True, 0), (False, 0), (False, 1), (False, 0)]
