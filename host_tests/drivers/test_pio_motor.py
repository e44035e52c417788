"""The PIO motors on the emulated Pico, judged by the pulses on its pins."""

import random

import pytest

from host_tests.campaigns.worlds import sampled
from host_tests.drivers.emulated import ask, assert_timing, drivers_alone
from host_tests.drivers.faked import RUNNING
from sunaxis_tools.emulator.pico import BoardError

POSITIONS = "[motor.position for motor in motors]"

RANDOM_MOVES = """
import random
random.seed(%d)
cut = 0
for move in range(%d):
    for motor in motors:
        for _ in range(random.randint(1, 2)):
            if motor.has_room():
                duration_ms = random.randint(10, 40)
                steps = random.randint(1, random.choice((3, 10 * duration_ms)))
                motor.queue(random.choice((-1, 1)) * steps, duration_ms)
    time.sleep_ms(random.randint(0, 40))
    time.sleep_us(random.randint(0, 100))
    for motor in motors:
        if random.getrandbits(1):
            cut += motor.busy()
            motor.halt()
time.sleep_ms(100)
"""

CHURN = """
while True:
    for motor in motors:
        motor.queue(9, 10)
        motor.queue(-100, 10)
        motor.halt()
"""


@pytest.fixture(scope="module")
def rig(pico_image):
    return drivers_alone(pico_image, {"safety.emergency_stop": True})


def counted(rig):
    return [driver.position for driver in rig.drivers]


@pytest.mark.parametrize("moves", sampled((60, 200), (60,)))
def test_random_moves_stops_and_reversals_leave_the_position_exact(rig, moves):
    cut = 0
    for seed in range(moves // 20):
        rig.pico.exec(RANDOM_MOVES % (seed, 20))
        cut += ask(rig, "cut")
        assert ask(rig, POSITIONS) == counted(rig)
    print(f"{cut} runs cut short, {[driver.pulses for driver in rig.drivers]} pulses")
    assert cut > moves / 2
    assert_timing(rig)


def test_a_halt_is_exact_at_every_instruction_of_the_program(rig):
    rig.pico.exec("motor = motors[0]")
    machine, stopped_at = rig.pico.mcu.pio[0].machines[0], set()
    for delay_us in range(0, 130, 2):
        # The processor is too slow to aim at single instructions, so the test stops the machine.
        rig.pico.exec("motor.freeze(); motor.queue(1, 0); motor.queue(-2, 0)")
        control = rig.pico.mcu.peripherals[0x50200]
        control.write_uint32(0, 0b11)
        rig.pico.run(delay_us * 0.5e-6 + 1e-7)
        control.write_uint32(0, 0b10)
        stopped_at.add(machine.pc)
        assert ask(rig, "(hardware.emergency_stop(), motor.position)") == (True, counted(rig)[0])
    assert len(stopped_at) >= 8


def test_both_axes_reach_10000_steps_a_second_at_once(rig):
    # A reversal, so that the timing of DIR has been seen even if this test runs alone.
    rig.pico.exec(
        "for motor in motors: motor.queue(5, 10); motor.queue(-5, 10)\n"
        "while motors[0].busy() or motors[1].busy(): pass"
    )
    before = counted(rig)
    rig.pico.start(
        "for _ in range(3):\n"
        " while not (motors[0].has_room() and motors[1].has_room()): pass\n"
        " motors[0].queue(500, 50); motors[1].queue(-500, 50)\n"
        "while motors[0].busy() or motors[1].busy(): pass"
    )
    rig.pico.run_until(lambda: counted(rig)[1] != before[1], 1)
    rig.pico.run(0.01)
    start = counted(rig)
    rig.pico.run(0.1)
    rates = [(after - first) * 10 for first, after in zip(start, counted(rig), strict=True)]
    rig.pico.finish()
    print(rates, [driver.shortest_s for driver in rig.drivers])
    assert 10000 <= rates[0] <= 10100 and 10000 <= -rates[1] <= 10100
    assert counted(rig) == [before[0] + 1500, before[1] - 1500]
    assert_timing(rig)


@pytest.mark.parametrize("steps, duration_ms", [(1, 10), (1, 2000), (-7, 1950), (10000, 2000)])
def test_a_run_is_spread_over_its_time_and_no_longer(rig, steps, duration_ms):
    before = counted(rig)[0]
    took_ms = rig.pico.exec(
        f"motors[0].queue({steps}, {duration_ms}); time.sleep_ms({duration_ms * 98 // 100 - 1})\n"
        f"print(motors[0].busy()); time.sleep_ms({duration_ms * 2 // 100 + 2})\n"
        "print(motors[0].busy())"
    )
    assert took_ms.split() == ["True", "False"]
    assert counted(rig)[0] == before + steps


def test_two_runs_fit_and_a_third_is_refused_whole(rig):
    room = ask(rig, "[(motors[0].has_room(), motors[0].queue(5, 500)) for _ in range(2)]")
    assert room == [(True, None)] * 2
    with pytest.raises(BoardError, match="no room"):
        rig.pico.exec("motors[0].queue(5, 100)")
    rig.pico.run(1.1)
    assert ask(rig, POSITIONS) == counted(rig)


def test_ctrl_c_anywhere_cannot_part_the_position_from_the_pulses(rig):
    chance, inside = random.Random(1), 0
    for _ in range(40):
        rig.pico.start(CHURN)
        rig.pico.run(chance.uniform(0, 0.003))
        rig.pico.to_board += b"\x03"
        with pytest.raises(BoardError, match="KeyboardInterrupt") as caught:
            rig.pico.finish()
        inside += "in queue" in str(caught.value)
        rig.pico.run(0.03)
        assert ask(rig, POSITIONS) == counted(rig)
    assert inside > 10


def test_the_emergency_stop_halts_pulses_while_the_processor_is_tied_up(rig):
    rig.pico.start("for motor in motors: motor.queue(10000, 1000)\nsum(range(60000))")
    rig.pico.run(0.01)
    pressed_s, at_press = rig.pico.seconds, counted(rig)
    rig.set_contact("emergency_stop", True)
    rig.pico.run(0.005)
    rig.set_contact("emergency_stop", False)
    rig.pico.finish()
    rig.pico.exec("motors[0].queue(50, 10); time.sleep_ms(100)")
    late_s = max(driver.last_pulse_s for driver in rig.drivers) - pressed_s
    print(f"last pulse {late_s * 1e3:.2f} ms after the press")
    assert -0.0002 < late_s < 0.001 and abs(counted(rig)[0] - at_press[0]) < 10

    assert ask(rig, "[hardware.emergency_stop() for _ in range(2)]") == [True, False]
    assert ask(rig, POSITIONS) == (stopped := counted(rig))
    rig.pico.exec("motors[0].queue(5, 10); time.sleep_ms(20)")
    assert counted(rig) == [stopped[0] + 5, stopped[1]]


def test_a_long_slew_keeps_pace_with_the_clock(faked):
    """On the fakes, whose cycles cost less. A motor that gains time finds its queue empty."""
    source = """
start_us = clock.us
for _ in range(100):
    while not motors[0].has_room():
        clock.run(30000)
    motors[0].queue(177, 100)
clock.run(300000)
drivers[0].catch_up()
result = drivers[0].last_us - start_us
"""
    assert faked(RUNNING + source, board="pico-2") == pytest.approx(10e6, abs=300)


def test_the_count_starts_again_before_it_overflows(rig):
    machine, skipped = rig.pico.mcu.pio[0].machines[0], 1 << 28
    rig.pico.exec("motors[0].halt()")
    machine.x -= skipped
    rig.drivers[0].position += skipped
    rig.pico.exec(f"motors[0].queue({skipped + 5}, 10); time.sleep_ms(20)")
    rig.pico.exec("motors[0].queue(3, 10); time.sleep_ms(20)")
    assert machine.x == 0xFFFFFFFF - 3
    assert ask(rig, POSITIONS) == counted(rig)
