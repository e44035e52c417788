"""The PV panel of the examples, with each kind of drive, and what an owner would see of it."""

from host_tests.campaigns.worlds import HOUR_S, PHOENIX
from host_tests.two_events.scenes import STORM_M_S, say
from sunaxis_tools.bench import Bench

PANEL = PHOENIX | {"mount.type": "single-axis", "mount.max_angle_deg": 50, "wind.enabled": True}
PANEL |= {"axis1.min_deg": -50, "axis1.max_deg": 50, "safety.emergency_stop": True}
ACTUATOR = {
    "axis1." + key: value
    for key, value in {
        "drive": "dc",
        "speed_mm_s": 10,
        "duty_percent": 20,
        "linkage": "triangle",
        "arm_a_mm": 650,
        "arm_b_mm": 195,
        "arm_angle_deg": 80,
        "home_switch": False,
    }.items()
}
GEARMOTOR = {"axis1.drive": "dc", "axis1.max_rate_deg_s": 0.5, "axis1.pulses_per_deg": 100}
BUILDS = {
    "reed": PANEL | ACTUATOR | {"axis1.feedback": "pulses", "axis1.pulses_per_mm": 2},
    "potentiometer": PANEL | ACTUATOR | {"axis1.feedback": "potentiometer"},
    "slewing": PANEL | GEARMOTOR | {"axis1.feedback": "quadrature"},
    "run time": PANEL | ACTUATOR,
    "stepper": PANEL,
    "servo": PANEL | {"axis1.drive": "servo", "axis1.max_rate_deg_s": 10},
    "two steppers": PHOENIX | {"wind.enabled": True},
}
WITH_FEEDBACK = ("reed", "potentiometer", "slewing")
DEG_PER_MM = 0.3
"""About what the actuator gives in the middle of its travel."""


def installed(name, given=None, hour=9, prepare=None, **options):
    """A new installation, switched on at this hour of solar time, near its home."""

    def near_home(world):
        for axis in world.axes:
            axis.place(axis.home_deg + 8)
        if prepare:
            prepare(world)

    given = {key: x for key, x in (BUILDS[name] | (given or {})).items() if x is not None}
    options |= {"start": False, "start_s": hour * HOUR_S, "sample_s": HOUR_S}
    bench = Bench(given, prepare=near_home, **options)
    bench.run(5)
    return bench


def at_work(name, given=None, hour=9, **options):
    bench = installed(name, given, hour, **options)
    say(bench.console.track)
    assert tracks(bench)
    bench.run(70)
    return bench


def tracks(bench, within_s=900, within_deg=2):
    def there():
        return bench.state == "tracking" and bench.error_deg() < within_deg

    return bench.run_until(lambda: there() and not bench.tracker.fault, within_s)


def storm(bench, blows=True):
    bench.world.anemometer.speed_m_s = STORM_M_S if blows else 3


def angle_deg(bench, index=0):
    bench.world.settle()
    return bench.world.axis_angles_deg()[index]


def lies_flat(bench, within_s=400):
    return bench.run_until(lambda: bench.state == "stowed", within_s) and abs(angle_deg(bench)) < 2


def motor_s(bench):
    """How long the first DC motor has been switched on."""
    return sum(end_s - start_s for start_s, end_s in bench.world.motors[0].runs)


def log(bench):
    """Each event with its detail."""
    bench.run(2)
    return [" ".join(row[1:]).strip() for row in bench.tracker.store.log("events").rows()]


def warnings(bench):
    return bench.console.report()["warnings"]


def run_to(bench, hour):
    bench.run(hour * HOUR_S - bench.elapsed_s)
