"""DC motors, servos and four-wire steppers on the emulated Pico, judged at their pins."""

import pytest

from host_tests.campaigns.worlds import figure
from host_tests.drivers.builds import pair
from host_tests.drivers.emulated import MORNING, SITE, ask, drivers_alone
from host_tests.drivers.test_pico_tracking import press_briefly, state, until_tracking
from sunaxis_tools.benchmark.sections import drives_cost
from sunaxis_tools.benchmark.tracker_board import TrackerBoard
from sunaxis_tools.device import image
from sunaxis_tools.emulator.rig import Rig

LEASE_S = 0.3
MAX_STACK_BYTES = 7000
SIGNAL_GPIO = 2
ACTUATOR = {"linkage": "triangle", "arm_a_mm": 130, "arm_b_mm": 590, "arm_angle_deg": 30}
TWO_MOTORS = pair(
    "quadrature",
    "potentiometer",
    {"bridge": "pwm-dir", "pulses_per_deg": 20},
    ACTUATOR | {"bridge": "relays-active-low", "speed_mm_s": 6},
) | {"safety.emergency_stop": True, "world.speed_error": -0.2}

# Each befalls a tick, and raises a pin first. A Pico hears USB in a tick only if that prints.
TROUBLES = f"""
import machine, time
troubles, signal = [], machine.Pin({SIGNAL_GPIO}, machine.Pin.OUT, value=0)
def befall():
    if troubles:
        signal.on()
        troubles.pop()()
def hang():
    time.sleep_ms(600)
def fail():
    raise ValueError
def await_ctrl_c():
    for _ in range(50):
        print(600 * ".")
"""
IN_THE_TRACKER = """
core = tracker._tracker
hardware = core.hardware
core.stow_monitor.watch = lambda real=core.stow_monitor.watch: befall() or real()
def go():
    if core.fault:
        tracker.reset()
    if core.state != "slewing":
        tracker.goto(175, 85)
"""
# Its private name is shortened on a board, so the watchdog is found by its type.
STARVE_THE_WATCHDOG = """
(name,) = [name for name, part in hardware.__dict__.items() if type(part) is machine.WDT]
setattr(hardware, name, type("", (), {"feed": bool}))
machine.WDT(timeout=900)
"""
# The real drivers and timer under a stand-in, which starts in a fifth of the time.
IN_A_STAND_IN = b"""
import gc, machine
from sunaxis.drivers import start
gc.threshold(-1)
hardware = start.build(start.this_port())
class StandIn:
    state, fault, going = "slewing", None, False
    def tick(self):
        if self.going:
            befall()
            self.going = not hardware.emergency_stop()
        for motor in hardware.motors if self.going else ():
            motor.run(1, 300)
        return 100
    def interrupted(self):
        self.going = False
core = StandIn()
hardware.start(core, machine.WDT(timeout=8000))
def go():
    core.going = True
"""


def tracking(pico_image, given):
    """A board that was told its position. Fewer collections spare a third of the emulation."""
    main = b"import gc, sunaxis.loader; gc.threshold(60000)\n" + image.compiled_files()["main.py"]
    rig = Rig(SITE | given, pico_image, MORNING, files={"main.py": main})
    assert "sunaxis" not in (said := rig.pico.boot()), said
    rig.pico.run(2)
    assert not any(getattr(x, "runs", None) or getattr(x, "pulses", None) for x in rig.drivers)
    rig.pico.type("tracker.set_position({}, {})".format(*rig.world.axis_angles_deg()))
    rig.pico.type("tracker.track()")
    until_tracking(rig, 60)
    return rig


def assert_tracks(rig, name, most_deg, seconds=120):
    """In two minutes the sun moves half a degree."""
    errors_deg = []
    for _ in range(seconds):
        rig.pico.run(1)
        errors_deg.append(rig.world.error_deg())
    figure("drives", name, worst_deg=max(errors_deg))
    assert state(rig) == "tracking" and rig.world.hard_stop_hits == rig.pico.watchdog_resets == 0
    assert max(errors_deg) < most_deg


def run_both_motors(rig):
    """Gives the number of each one's run."""
    rig.pico.type("signal.off(); go()")
    rig.pico.run_until(lambda: all(bridge.way for bridge in rig.drivers), 5)
    runs = latest_runs(rig)
    rig.pico.run(LEASE_S + 0.1)
    assert all(bridge.way for bridge in rig.drivers) and latest_runs(rig) == runs
    return runs


def latest_runs(rig):
    return [len(bridge.runs) - 1 for bridge in rig.drivers]


def assert_ended(rig, way, runs, since_s, within_s):
    """These runs were under way at `since_s`, and their pins came to rest in time."""
    bridges = rig.drivers[: len(runs)]
    ends_s = [bridge.runs[run][1] - since_s for bridge, run in zip(bridges, runs, strict=True)]
    figure("runaway", way, off_after_ms=1000 * max(ends_s))
    assert min(ends_s) >= 0 and max(ends_s) <= within_s
    assert not any(bridge.both_on for bridge in bridges)


def in_a_tick(rig, trouble):
    """Gives the time just before it began. A command waits, as Ctrl-C at the prompt is a key."""
    pico = rig.pico
    pico.to_board += f"troubles.append({trouble}); hardware.sleep_ms(200)\r".encode()
    for _ in range(1000):
        before_s = pico.seconds
        pico.run(0.0005)
        if pico.mcu.gpio[SIGNAL_GPIO].value == 1:
            return before_s
    raise AssertionError("no tick came")


class TestADcMotorCannotRunAway:
    """One board serves all of these, in this order, because a start takes a while."""

    @pytest.fixture(
        scope="class", params=["stand-in", pytest.param("tracker", marks=pytest.mark.accept)]
    )
    @staticmethod
    def rig(pico_image, request):
        if request.param == "stand-in":
            rig = drivers_alone(pico_image, TWO_MOTORS, IN_A_STAND_IN)
            rig.pico.exec(TROUBLES)
        else:
            rig = tracking(pico_image, TWO_MOTORS)
            assert_tracks(rig, "quadrature and potentiometer", 1.5)
            assert rig.world.axis_angles_deg()[0] == pytest.approx(-61.5, abs=0.5)
            rig.pico.exec(TROUBLES + IN_THE_TRACKER)
        rig.whole = request.param == "tracker"
        return rig

    def test_ctrl_c_in_a_tick(self, rig):
        runs, since_s = run_both_motors(rig), in_a_tick(rig, "await_ctrl_c")
        rig.pico.to_board += b"\x03"
        rig.pico.run(0.5)
        assert_ended(rig, "Ctrl-C in a tick", runs, since_s, 0.02)

    @pytest.mark.parametrize("trouble, within_s", [("hang", LEASE_S), ("fail", 0.02)])
    def test_a_tick_that_hangs_or_raises(self, rig, trouble, within_s):
        runs, since_s = run_both_motors(rig), in_a_tick(rig, trouble)
        rig.pico.run(2.2 if trouble == "fail" else 0.7)
        assert_ended(rig, f"a tick: {trouble}", runs, since_s, within_s)

    def test_the_emergency_stop_in_a_hung_tick(self, rig):
        runs = run_both_motors(rig)
        in_a_tick(rig, "hang")
        since_s = rig.pico.seconds
        press_briefly(rig)
        rig.pico.run(2)
        assert_ended(rig, "the emergency stop", runs, since_s, 0.002)
        assert latest_runs(rig) == runs
        counted = ask(rig, "hardware.motors[0].feedback()")
        assert (
            counted == pytest.approx(rig.world.motors[0].gearmotor.count, abs=3) and counted > 99
        )

    def test_an_upload_or_the_watchdog(self, rig):
        """Either is the end of the board, and so each board meets one."""
        pico, runs = rig.pico, run_both_motors(rig)
        if rig.whole:
            pico.exec(STARVE_THE_WATCHDOG)
            pico.run_until(lambda: pico.watchdog_resets, 1)
            since_s = pico.seconds - 0.005
            pico.run(0.2)
            assert_ended(rig, "the watchdog", runs, since_s, 0.005)
        else:
            pico.to_board += b"\x01"
            pico.read_until(b"CTRL-B to exit\r\n>")
            since_s = pico.seconds
            pico.to_board += b"\x04"
            pico.run(20)
            assert_ended(rig, "an upload", runs, since_s, LEASE_S)
            assert not pico.watchdog_resets
        assert latest_runs(rig) == runs


@pytest.mark.accept
def test_run_time_and_a_servo_track_and_ctrl_d_stops_the_one_and_spares_the_other(pico_image):
    rig = tracking(pico_image, pair("run time", "servo", {"bridge": "relays"}))
    pico, (bridge, servo) = rig.pico, rig.drivers
    assert_tracks(rig, "run time and servo", 5)
    assert rig.world.axis_angles_deg()[1] == pytest.approx(35.5, abs=1)

    pico.type("tracker.goto(175, 40)")
    pico.run(3)
    assert bridge.way
    run, last_us, since_s = len(bridge.runs) - 1, servo.pulses[-1][1], pico.seconds
    pico.to_board += b"\x04"
    pico.run(0.5)
    assert_ended(rig, "Ctrl-D", [run], since_s, LEASE_S)
    count = len(servo.pulses)
    pico.boot()
    pico.run(2)
    pico.type("tracker.park()")
    pico.run_until(lambda: len(servo.pulses) > count, 10)
    figure("drives", "servo", last_us=last_us, first_us=servo.pulses[count][1])
    assert servo.pulses[count][1] == pytest.approx(last_us, abs=10) and last_us < 1200


def test_a_soft_reset_leaves_no_pulse_to_reach_a_servo_as_its_pin_is_set_up(pico_image):
    rig = drivers_alone(pico_image, pair("servo", "servo"))
    # These fill nearly the whole period, so that any moment would catch one.
    rig.pico.exec("for motor in motors: motor.pulse(19_900)")
    rig.pico.run(0.1)
    assert all(servo.pulses for servo in rig.drivers)
    rig.pico.to_board += b"\x04"
    rig.pico.read_until(b"soft reboot")
    quiet_from_s = rig.pico.seconds + 0.1
    rig.pico.boot()
    rig.pico.run(0.1)
    assert all(servo.pulses[-1][0] < quiet_from_s for servo in rig.drivers)


@pytest.mark.accept
def test_the_two_heaviest_drives_home_and_track_with_room_on_the_stack(pico_image):
    board = TrackerBoard(drives_cost.HEAVIEST, {})
    rig, coils = board.rig, board.rig.drivers[1]
    board.pico.paint_stack()
    board.pico.type("tracker.track(); tracker.wait()", timeout_s=120)
    homing_bytes = board.pico.stack_peak_bytes()
    assert rig.world.motors[0].gearmotor.end_switch_stops
    assert_tracks(rig, "pulses and four-wire", 0.7)
    board.pico.run_until(lambda: not coils.lit, 2)
    commands_bytes = drives_cost.stack_bytes(board)
    figure("stack", "heaviest drives", homing_bytes=homing_bytes, commands_bytes=commands_bytes)
    assert max(homing_bytes, commands_bytes) <= MAX_STACK_BYTES and coils.shortest_s >= 0.001
