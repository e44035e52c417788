"""The clock, the ticks, the files, the safety inputs and the GPS."""

import errno

import pytest
from pytest import approx

from host_tests.world.worlds import EQUINOX_UNIX, make_world
from sunaxis_tools.world.board import Board
from sunaxis_tools.world.errors import ContractError, PowerCut


def board_of(world, wrap_in_ms=1000):
    return Board(world, True, wrap_in_ms, sleep_ms=None)


def test_ticks_wrap_at_30_bits_and_run_20_ppm_fast():
    world = make_world()
    board = board_of(world)
    assert board.ticks_ms() == 2**30 - 1000
    world.timeline.now_s = 1000
    assert board.ticks_ms() == 1_000_020 - 1000


def test_a_board_has_only_what_is_fitted():
    board = board_of(make_world({"mount.type": "single-axis", "axis1.home_switch": False}))
    assert (len(board.motors), board.home_switches, board.limit_switches) == (1, [None], [None])
    absent = [board.emergency_stop, board.stow_contact, board.wind_pulses, board.gps, board.sensor]
    assert absent == [None] * 5


def test_positive_drift_runs_fast_from_the_last_setting():
    world = make_world({"world.clock_drift_ppm": 2.0})
    assert world.rtc.read() == EQUINOX_UNIX
    world.timeline.now_s = 365 * 86_400
    assert world.rtc.read() == EQUINOX_UNIX + 365 * 86_400 + 63
    world.timeline.now_s += 0.7
    world.rtc.write(1_000_000_000)
    seen = []
    for wait_s in (0.99, 0.02):
        world.timeline.now_s += wait_s
        seen.append(world.rtc.read())
    assert seen == [1_000_000_000, 1_000_000_001]


def test_clock_faults():
    rtc = make_world().rtc
    rtc.jump(-3600)
    assert rtc.read() == EQUINOX_UNIX - 3600
    rtc.unset = True
    assert rtc.read() is None
    rtc.write(EQUINOX_UNIX)
    assert rtc.read() == EQUINOX_UNIX
    rtc.silent = True
    for call in (rtc.read, rtc.recall, lambda: rtc.write(EQUINOX_UNIX)):
        with pytest.raises(OSError, match="does not answer"):
            call()


def test_the_clock_remembers_exactly_seven_bytes():
    world = make_world()
    world.rtc.remember(b"1234567")
    world.cut_power()
    assert world.rtc.recall() == b"1234567"
    with pytest.raises(ContractError, match="seven"):
        world.rtc.remember(b"123")
    world.rtc.has_memory = False
    with pytest.raises(ContractError, match="no memory"):
        world.rtc.recall()


def test_files_behave_as_a_flat_folder():
    files = make_world().files
    files.write("old", b"kept")
    files.append("new", b"ab")
    files.append("new", b"c")
    files.rename("new", "old")
    assert (files.read("old"), files.size("old"), files.writes) == (b"abc", 3, 4)
    for call in (files.read, files.size, files.remove):
        with pytest.raises(OSError) as caught:
            call("new")
        assert caught.value.errno == 2
    with pytest.raises(ContractError, match="flat"):
        files.write("a/b", b"")
    with pytest.raises(ContractError, match="bytes"):
        files.write("a", "text")


def test_full_files():
    files = make_world().files
    files.capacity_bytes = 5
    files.write("a", b"123")
    files.write("a", b"1234")
    with pytest.raises(OSError) as caught:
        files.write("b", b"567")
    assert (caught.value.errno, files.read("b")) == (errno.ENOSPC, b"5")


@pytest.mark.parametrize(
    ("budget", "left"), [(0, {"new": b""}), (2, {"new": b"ab"}), (3, {"new": b"abc"})]
)
def test_the_power_fails_at_the_chosen_byte(budget, left):
    world = make_world()
    world.files.cut_after_bytes = budget
    with pytest.raises(PowerCut):
        world.files.write("new", b"abc")
        world.files.rename("new", "old")
    assert (world.files.contents, world.powered) == (left, False)


def test_writes_while_a_motor_runs_are_counted():
    world = make_world()
    world.motors[0].queue(10, 100)
    world.files.write("a", b"1")
    world.timeline.now_s = 1
    world.files.write("a", b"2")
    assert (world.files.writes, world.files.writes_while_moving) == (2, 1)


def test_a_brief_press_halts_the_motors_and_is_reported_once():
    world = make_world({"safety.emergency_stop": True})
    board = board_of(world)
    board.motors[0].queue(1000, 1000)
    world.timeline.now_s = 0.25
    world.emergency_stop.pressed = True
    world.emergency_stop.pressed = False
    assert (board.motors[0].busy(), board.motors[0].position) == (False, 250)
    assert [board.emergency_stop(), board.emergency_stop()] == [True, False]


def test_the_anemometer_counts_the_run_of_the_wind():
    world = make_world({"wind.enabled": True, "wind.m_s_per_hz": 0.5})
    pulses = board_of(world).wind_pulses
    for speed_m_s in (None, 10, 2.5):
        world.anemometer.speed_m_s = speed_m_s
        world.timeline.now_s += 100
    assert pulses() == approx(2500, abs=1)


def test_the_gps_speaks_nmea_once_it_has_a_fix():
    world = make_world({"site.latitude": -33.87, "site.longitude": -70.5, "gps.enabled": True})
    gps = board_of(world).gps
    world.timeline.now_s = 0.5
    assert gps().split(b",")[2] == b"V"
    world.timeline.now_s = 60.5
    assert (len(gps()), gps()) == (512, b"")
    world.timeline.now_s = 61.5
    rmc, gga = gps().splitlines()
    assert rmc[:-3] == b"$GPRMC,000101.00,A,3352.20000,S,07030.00000,W,0.0,,200327,,,A"
    assert gga.startswith(b"$GPGGA,000101.00,3352.20000,S,07030.00000,W,1,")
    checksum = 0
    for byte in rmc[1:-3]:
        checksum ^= byte
    assert rmc[-3:] == b"*%02X" % checksum
    world.gps.rolled_over = True
    world.timeline.now_s = 62.5
    assert b",040807," in gps()
