"""Every documented wiring, under every shipped settings file, on every board: no motor runs."""

import functools
from itertools import permutations
from pathlib import Path

import pytest

from host_tests.drivers.emulated import MORNING, SITE, ask
from host_tests.drivers.stub_pins import Board, stubbed_drivers
from host_tests.storage.filesystems import MemoryFiles
from sunaxis.settings import stored
from sunaxis.storage.records import Records
from sunaxis_tools import boards, config
from sunaxis_tools.device import plan
from sunaxis_tools.emulator.rig import Rig
from sunaxis_tools.errors import UserError

EXAMPLES = {path.stem: path for path in (Path(__file__).parents[2] / "examples").glob("*.toml")}


def _lit(coils):
    """A pull-up lifts a ULN2003's input, 13 kOhm to ground, to 0.7 V. It conducts from 1.4 V."""
    return sum(level is True for level in coils)


# Each kind of motor: its inputs, the levels that its resistors give them, and when it may turn.
MOTORS = {
    "step-dir": (("step", "enable"), (False, True), lambda step, enable: step and not enable),
    "four-wire": (("in1", "in2", "in3", "in4"), (False,) * 4, lambda *coils: _lit(coils) > 1),
    "servo": (("servo",), (False,), lambda signal: signal),
    "two-input": (("in1", "in2"), (False, False), lambda one, other: one != other),
    "pwm-dir": (("in1",), (False,), lambda pwm: pwm),
    "relays": (("in1", "in2"), (False, False), lambda one, other: one != other),
    "relays-active-low": (("in1", "in2"), (True, True), lambda one, other: one != other),
}
# As release 0.2.0 drew them, by the settings file that each goes with.
PICTURES = {
    "defaults": [("step-dir", (10, 12)), ("step-dir", (13, 15))],
    "pv-actuator": [("two-input", (6, 7))],
    "two-actuators": [("relays-active-low", (6, 7)), ("relays-active-low", (15, 14))],
    "desk-servos": [("servo", (6,)), ("servo", (15,))],
}

drivers = pytest.fixture(scope="module")(stubbed_drivers)


@functools.cache
def typed(name):
    return config.read(EXAMPLES[name]) if name in EXAMPLES else SITE


def flash(files, board, name=None, keep_field=True):
    """Do to the records what `sunaxis flash` does, and return what it says."""
    old = plan.load(Records(files))
    new = plan.revise(old, board, typed(name) if name else {}, bool(name), keep_field)
    plan.save(Records(files), new, keep_field)
    return " ".join(plan.changes(old, new))


def flashed(board, name):
    files = MemoryFiles()
    flash(files, board, name)
    return files


def as_0_2_0_left_it(name):
    files = MemoryFiles()
    given = config.tracker_part(typed(name))
    Records(files).save("flash", {"board": "pico", "given": given})
    stored.save(Records(files), boards.wiring("pico", given), {})
    return files


def wirings(board):
    """Each kind of motor on each axis, on the pins that the board's table gives it."""
    settings = boards.load(board).settings
    for kind, (names, _rest, _turns) in MOTORS.items():
        for axis in ("axis1", "axis2"):
            gpios = tuple(settings.get(f"pins.{axis}_{name}") for name in names)
            if None not in gpios:
                yield kind, gpios


def resistors(motors):
    return {g: x for kind, gpios in motors for g, x in zip(gpios, MOTORS[kind][1], strict=True)}


def turning(motors, history):
    return [
        (kind, gpios)
        for kind, gpios in motors
        if any(MOTORS[kind][2](*(levels[gpio] for gpio in gpios)) for levels in history)
    ]


@pytest.mark.slow
@pytest.mark.parametrize("board", boards.names())
def test_no_wiring_runs_a_motor_under_any_settings_that_are_shipped(drivers, board):
    motors, ran, tried = list(wirings(board)), [], 0
    for name in ("defaults", *EXAMPLES):
        try:
            files = flashed(board, name)
        except UserError:
            continue  # It is refused, and so never reaches this board.
        for motor in motors:
            tried += 1
            history = Board(drivers, files, resistors([motor])).history
            ran += [(name, *each) for each in turning([motor], history)]
    assert ran == [] and tried >= 20


@pytest.mark.parametrize("wired, other", list(permutations(PICTURES, 2)))
def test_a_build_in_service_stays_still_when_given_anothers_file(drivers, wired, other):
    files, motors = as_0_2_0_left_it(wired), PICTURES[wired]
    assert "left alone until the first move" in flash(files, "pico", other)
    flash(files, "pico")
    board = Board(drivers, files, resistors(motors))
    assert turning(motors, board.history) == []
    board.power(True)  # The owner gives an order all the same, and then stops it.
    board.power(False)
    bridges = [motor for motor in motors if motor[0] != "servo"]  # A steady level is no pulse.
    assert turning(bridges, board.history[-1:]) == []


@pytest.mark.parametrize("name", ["defaults", "pv-actuator", "desk-servos"])
def test_relays_under_other_settings_are_named_and_never_driven(drivers, name, capsys):
    motors = PICTURES["two-actuators"]
    board = Board(drivers, flashed("pico", name), resistors(motors))
    board.power(True)
    assert "is pulled up" in capsys.readouterr().out
    assert not any(motor.healthy() for motor in board.runtime.motors)
    assert all(levels.items() >= resistors(motors).items() for levels in board.history)


@pytest.mark.parametrize("name", PICTURES)
def test_a_first_move_takes_the_drawn_pins_and_so_does_every_later_start(drivers, name):
    files, rest = flashed("pico", name), resistors(PICTURES[name])
    board = Board(drivers, files, {})
    assert not rest.keys() & board.history[-1].keys()
    assert all(motor.healthy() for motor in board.runtime.motors)
    board.power(True)
    board.power(False)
    assert board.history[-1].items() >= rest.items()
    assert Board(drivers, files, {}).history[-1].items() >= rest.items()


@pytest.mark.parametrize("keep_field", [True, False])
@pytest.mark.parametrize("with_file", [True, False])
@pytest.mark.parametrize("name", PICTURES)
def test_a_board_of_0_2_0_keeps_its_pins_through_a_flash(drivers, name, with_file, keep_field):
    files = as_0_2_0_left_it(name)
    said = flash(files, "pico", name if with_file else None, keep_field)
    assert Board(drivers, files, {}).history[-1].items() >= resistors(PICTURES[name]).items()
    assert ("the motors keep GPIO 6, 7" in said) == (name in ("pv-actuator", "two-actuators"))


def test_a_damaged_mark_still_keeps_the_pins_alone(drivers):
    files, motors = flashed("pico", "defaults"), PICTURES["two-actuators"]
    files.contents.update({"untried.json": b"[", "untried.bak": b""})
    assert turning(motors, Board(drivers, files, resistors(motors)).history) == []


@pytest.mark.accept
@pytest.mark.parametrize("name", PICTURES)
def test_a_newly_flashed_pico_drives_no_motor_pin_until_it_is_told_to_move(pico_image, name):
    files = {f"data/{file}": data for file, data in flashed("pico", name).contents.items()}
    rig = Rig(typed(name), pico_image, MORNING, files=files)
    assert "Traceback" not in rig.pico.boot()
    rig.pico.run(4)
    outputs = [rig.pico.mcu.gpio[gpio] for gpio in resistors(PICTURES[name])]
    assert not any(pin.output_enable for pin in outputs)
    before_deg = rig.world.axis_angles_deg()[0]
    rig.pico.paint_stack()
    said = rig.pico.exec("tracker.jog(3, 0)")
    rig.pico.run(6)
    assert rig.pico.stack_peak_bytes() < 7000  # The target in docs/figures.md.
    assert abs(rig.world.axis_angles_deg()[0] - before_deg) > 1, said
    assert ask(rig, "tracker.report()['fault']") is None
    assert "untried.json" not in ask(rig, "__import__('os').listdir('/data')")
