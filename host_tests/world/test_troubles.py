"""The wind's force, the frost and the other passing troubles act on each drive as they should."""

import math

import numpy as np
import pytest
from pytest import approx

from host_tests.drives.builds import BUILDS
from host_tests.world.worlds import make_world
from sunaxis_tools.world.troubles import Troubles
from sunaxis_tools.world.wind_load import WindLoad

HOUR_S, DAY_S = 3600, 86400
EAST, NORTH = (1, 0, 0), (0, 1, 0)
DRIVES = ("pulses", "slewing", "screws", "servos", "four-wire")


def level(name, more=None):
    world = make_world(BUILDS[name] | (more or {}))
    for axis in world.axes:
        axis.place(0)
    return world


def drive(world, way, seconds=2):
    """Run the first motor, of whatever kind, and return how far its axis went."""
    motor, before_deg = world.motors[0], world.axis_angles_deg()[0]
    for _ in range(round(seconds / 0.5)):
        if hasattr(motor, "pulse"):
            motor.pulse(1500 + 200 * way)
        else:
            motor.power(True)
            world.timeline.now_s += 0.01
            motor.run(way, 500) if hasattr(motor, "run") else motor.queue(200 * way, 490)
        world.timeline.now_s += 0.5
        world.settle()
    world.timeline.now_s += 1
    return world.axis_angles_deg()[0] - before_deg


def pass_time(world, process, seconds):
    end_s = world.timeline.now_s + seconds
    while world.timeline.now_s < end_s:
        world.timeline.now_s += next(process)


def test_the_wind_turns_a_plate_broadside_and_hardest_at_a_shallow_angle():
    world = make_world({"mount.type": "single-axis", "world.wind_stall_m_s": 20})
    world.air.steady_m_s, wind, loads = 10, WindLoad(world), []
    for angle_deg in range(91):
        world.axes[0].place(angle_deg)
        loads.append(wind.loads(EAST)[0])
        assert wind.loads(NORTH)[0] == approx(0, abs=1e-6)
    assert 20 < np.argmax(loads) < 30 and max(loads) == approx((10 / 20) ** 2, rel=0.01)
    assert min(loads) == approx(0, abs=0.001) and loads[0] + loads[90] < 0.002


@pytest.mark.parametrize("name", DRIVES)
def test_a_load_stalls_each_drive_one_way_and_ice_both_ways(name):
    world = level(name)
    world.axes[0].wind_load = -1.1
    assert drive(world, 1) == 0 and drive(world, -1) < 0
    world.axes[0].iced = True
    assert drive(world, 1) == drive(world, -1) == 0


def test_a_dc_motor_slows_in_proportion_to_its_load():
    loaded = level("slewing")
    loaded.axes[0].wind_load = -0.5
    assert drive(loaded, 1) == approx(drive(level("slewing"), 1) / 2, rel=0.02)


@pytest.mark.parametrize("name", DRIVES)
def test_a_drift_stops_each_drive_and_lets_it_come_back(name):
    world = level(name)
    world.axes[0].drift_deg = (-math.inf, 0.05)
    assert drive(world, 1) == approx(0.05) and world.hard_stop_hits == 0
    assert drive(world, -1) < -0.05


def test_rocking_fools_one_channel_but_not_two():
    reed, encoder = level("pulses"), level("slewing")
    for world in (reed, encoder):
        world.rock(0, 1)
        assert world.axes[0].angle_deg == approx(0, abs=1e-9)
    # A degree is 2.2 mm, or 9 edges, each way.
    assert reed.motors[0].feedback() == approx(18, abs=2) and encoder.motors[0].feedback() == 0


def test_a_gale_back_drives_a_screw_that_a_breeze_leaves_alone():
    for wind_m_s, gives_way in ((8, False), (30, True)):
        world = level("pulses", {"world.wind_stall_m_s": 17})
        world.axes[0].place(20)
        world.air.steady_m_s, wind = wind_m_s, WindLoad(world)
        wind.towards_deg = 90
        pass_time(world, wind.blow(), 60)
        assert (world.axes[0].angle_deg > 25) == (world.motors[0].feedback() > 0) == gives_way


def test_ice_forms_only_in_a_frost_and_goes_with_the_thaw():
    world = make_world({"world.icings_per_frost_day": 24, "site.latitude": 89})
    troubles = Troubles(world)
    world.timeline.start_unix -= 60 * DAY_S  # into the polar night
    icing = troubles.processes[0]
    pass_time(world, icing, DAY_S)
    assert not troubles.spells
    world.air.steady_c = -5
    pass_time(world, icing, 8 * HOUR_S)
    assert world.axes[0].iced and len(troubles.spells) == 1
    world.air.steady_c = 4
    pass_time(world, icing, 1.2 * HOUR_S)
    assert not world.axes[0].iced


def test_lost_pulses_shorten_the_count_by_their_share():
    whole, lossy = level("slewing"), level("slewing", {"world.lost_pulse_share": 0.1})
    assert drive(whole, 1, 20) == drive(lossy, 1, 20)
    assert lossy.motors[0].feedback() / whole.motors[0].feedback() == approx(0.9, abs=0.03)


def test_a_worn_wiper_drops_out_only_on_its_worn_spots():
    world = level("potentiometer", {"world.wiper_wear": 0.5, "world.pot_noise": 0})
    spreads = []
    for angle_deg in range(-55, 55):
        world.axes[0].place(angle_deg)
        spreads.append(np.ptp([world.motors[0].feedback() for _ in range(10)]))
    assert 2 <= np.count_nonzero(spreads) <= 9


def test_an_actuator_stops_at_its_real_end_switches():
    world = level("pulses", {"world.far_switch_error_deg": -4, "world.home_switch_error_deg": 2})
    assert drive(world, 1, 30) == approx(51.5, abs=0.6)
    assert drive(world, -1, 30) == approx(-51.5 - 53, abs=1.2)
