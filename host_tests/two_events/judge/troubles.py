"""What the world can do to a trial at any moment, even in the middle of a command."""

from functools import partial

from host_tests.two_events import scenes
from host_tests.two_events.judge.knowledge import feedback_of, sensors_of
from host_tests.two_events.judge.ledger import HELD, NEW, TRACK
from host_tests.two_events.scenes import BREEZE_M_S, STORM_M_S

_CLOCK_FAULTS = ("clock-unset", "clock-missing", "clock-jump")


def happen(trial, name, after_s=0):
    def now():
        trial.look()
        trial.note(name)
        trial.steps += 1
        trial.ledger.event_s = trial.bench.elapsed_s
        EVERYTHING[name](trial)
        trial.event()

    if after_s:
        trial.bench.after(after_s, now)
    else:
        now()


def _wind(speed_m_s, trial):
    trial.world.anemometer.speed_m_s = speed_m_s


def _contact(active, trial):
    trial.world.stow_contact.active = active


def _stop_button(pressed, trial):
    trial.world.emergency_stop.pressed = pressed


def _tap_the_stop(trial):
    _stop_button(True, trial)
    trial.look()
    _stop_button(False, trial)


def _cut(off_s, trial):
    # An outage that began long ago is not cut short, or the looks would miss its end.
    if trial.world.powered:
        trial.cut_power(off_s)


def _cut_in_a_write(after_bytes, trial):
    trial.world.files.cut_after_bytes = after_bytes


def _fill_the_disk(trial):
    scenes.fill_disk(trial.bench)
    trial.ledger.causes.add("storage-full")


def _break_the_disk(trial):
    trial.world.files.broken = True
    trial.ledger.causes.update(("storage-corrupt", "site-unset"))


def _mend_the_disk(trial):
    trial.world.files.broken = False
    scenes.free_disk(trial.bench)


def _spoil(record, trial):
    """A cut that destroys both copies of a record."""
    _cut(1, trial)
    scenes.damage(trial.bench, record)
    trial.records_lost |= record in ("state", "order", "position")
    trial.ledger.causes.update(("storage-corrupt", "site-unset"))


def _switch(index, stuck, trial):
    for axis, known in list(zip(trial.world.axes, trial.ledger.axes, strict=True))[index:][:1]:
        if axis.has_home_switch and axis.home_stuck != stuck:
            axis.home_stuck = stuck
            # A switch that changes by itself while it is being sought gives a false home.
            known.astray |= trial.bench.state == "homing"


def _stall(index, trial):
    trial.world.axes[index].stalled = True


def _hold(indices, seconds, trial):
    """Hold axes for a while, as a gust or ice does."""
    for axis in [trial.world.axes[index] for index in indices]:
        axis.stalled = True
        trial.bench.after(seconds, partial(_let_go, axis, trial))


def _let_go(axis, trial):
    trial.look()
    axis.stalled = False
    trial.event()


def _slip(index, angle_deg, trial):
    """Force an axis towards the middle of its travel."""
    axis, index = trial.world.axes[index], index % len(trial.world.axes)
    up = axis.angle_deg < (axis.low_stop_deg + axis.high_stop_deg) / 2
    trial.push(lambda: trial.world.force(index, angle_deg if up else -angle_deg))
    trial.ledger.axes[index].force(trial.bench.elapsed_s, angle_deg)


def _rock(trial):
    trial.push(lambda: trial.world.rock(0, 0.1))


def _battery(volts, ohms, trial):
    trial.world.battery.volts, trial.world.battery.ohms = volts, ohms


def _press(index, which, seconds, trial):
    buttons, ledger = [trial.world.buttons[index][each] for each in which], trial.ledger
    clean = not any(button.read() for pair in trial.world.buttons for button in pair)
    story = (trial.bench.boots, trial.world.powered, trial.steps)

    def let_go():
        trial.look()
        for button in buttons:
            button.pressed = False
        undisturbed = clean and story == (trial.bench.boots, True, trial.steps)
        if len(which) == 2:
            ledger.give(ledger.order.now | {TRACK})
        elif undisturbed and not ledger.typing and ledger.settings.usable:
            ledger.give({HELD} | ledger.order.now & {NEW})
        trial.event()

    for button in buttons:
        button.pressed = True
    trial.bench.after(seconds, let_go)


def _spoil_the_sensors(knob, value, trial):
    for sensor in sensors_of(trial.world):
        if hasattr(sensor, knob):
            setattr(sensor, knob, value)


def _stick_the_bus(trial):
    trial.world.stick_bus()
    trial.ledger.causes.update(_CLOCK_FAULTS)


def _mend_the_sensors(trial):
    for knob, value in (("silent", False), ("frozen", False), ("magnet", "good")):
        _spoil_the_sensors(knob, value, trial)


def _stick_a_button(stuck, trial):
    trial.world.buttons[0][0].stuck = stuck


def _cut_a_wire(index, dead, trial):
    if sensor := feedback_of(trial.world.motors[index]):
        sensor.feedback_dead = dead


def _fail_a_driver(index, trial):
    trial.world.motors[index].faulty = True
    trial.ledger.causes.add("driver-fault")


def _mend_the_axes(trial):
    for index, motor in enumerate(trial.world.motors):
        motor.faulty = motor.axis.stalled = False
        _switch(index, None, trial)
        _cut_a_wire(index, False, trial)


def _clock(knob, value, trial):
    setattr(trial.world.rtc, knob, value)
    trial.ledger.causes.update(_CLOCK_FAULTS)


def _jump(seconds, trial):
    trial.world.rtc.jump(seconds)
    trial.ledger.causes.add("clock-jump")


def _glitch(trial):
    """A driver's code raises, once, what nothing expects."""
    motor = trial.world.motors[0]

    def healthy():
        del motor.healthy
        raise ZeroDivisionError("a glitch")

    motor.healthy = healthy
    trial.ledger.causes.add("internal-error")


WEATHER = {
    "a storm": partial(_wind, STORM_M_S),
    "a breeze": partial(_wind, BREEZE_M_S),
    "the stow contact closes": partial(_contact, True),
    "the stow contact opens": partial(_contact, False),
}
POWER = {
    "a blip": partial(_cut, 0.5),
    "a cut": partial(_cut, 30),
    "a cut of nine hours": partial(_cut, 9 * 3600),
    "a restart": lambda trial: trial.restart(),
    **{
        f"a cut after {count} bytes": partial(_cut_in_a_write, count)
        for count in (0, 90, 300, 500, 1100)
    },
}
FAULTS = {
    "the disk fills": _fill_the_disk,
    "the disk breaks": _break_the_disk,
    "the stop is tapped": _tap_the_stop,
    "the stop is pressed": partial(_stop_button, True),
    "the first switch dies": partial(_switch, 0, False),
    "the last switch dies": partial(_switch, -1, False),
    "the first switch sticks": partial(_switch, 0, True),
    "the last switch sticks": partial(_switch, -1, True),
    "the first motor stalls": partial(_stall, 0),
    "the last motor stalls": partial(_stall, -1),
    "the first driver fails": partial(_fail_a_driver, 0),
    "the last driver fails": partial(_fail_a_driver, -1),
    "the clock falls silent": partial(_clock, "silent", True),
    "the clock loses the time": partial(_clock, "unset", True),
    "the clock jumps ahead": partial(_jump, 3600),
    "the clock jumps back": partial(_jump, -86400),
    **{
        f"the {record} record is spoilt": partial(_spoil, record)
        for record in ("state", "order", "position", "calibration", "settings")
    },
    "a glitch": _glitch,
}
DRIVE_FAULTS = {
    "the first feedback wire is cut": partial(_cut_a_wire, 0, True),
    "the last feedback wire is cut": partial(_cut_a_wire, -1, True),
}
PASSING = {
    "a gust holds the first axis": partial(_hold, (0,), 2),
    "a gust holds the last axis": partial(_hold, (-1,), 2),
    "ice holds both axes": partial(_hold, (0, -1), 100),
    "a gust slips the first axis": partial(_slip, 0, 3),
    "a gust slips the last axis": partial(_slip, -1, 12),
    "a breeze rocks the first axis": _rock,
    "each start of a motor resets the board": partial(_battery, 12.8, 8),
}
INPUTS = {
    "the battery runs low": partial(_battery, 11.5, 0.05),
    "the first forward button is held": partial(_press, 0, (1,), 2),
    "the last back button is held": partial(_press, -1, (0,), 6),
    "both buttons are held long": partial(_press, 0, (0, 1), 5),
    "a button sticks": partial(_stick_a_button, True),
}
SENSOR_FAULTS = {
    "the position sensors fall silent": partial(_spoil_the_sensors, "silent", True),
    "the position sensors freeze": partial(_spoil_the_sensors, "frozen", True),
    "the magnets are missing": partial(_spoil_the_sensors, "magnet", "missing"),
    "the magnets are weak": partial(_spoil_the_sensors, "magnet", "weak"),
    "the bus sticks": _stick_the_bus,
}
REPAIRS = {
    "the position sensors are mended": _mend_the_sensors,
    "the battery is charged": partial(_battery, 12.8, 0.05),
    "the button comes free": partial(_stick_a_button, False),
    "the disk is mended": _mend_the_disk,
    "the stop is released": partial(_stop_button, False),
    "the axes are mended": _mend_the_axes,
    "the clock answers": lambda trial: setattr(trial.world.rtc, "silent", False),
}
EVERYTHING = WEATHER | POWER | FAULTS | DRIVE_FAULTS | PASSING | INPUTS | SENSOR_FAULTS | REPAIRS
