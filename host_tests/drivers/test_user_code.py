"""The owner's /user.py on the emulated Pico: whatever it does, the mount goes on tracking."""

import json
from pathlib import Path

import pytest

from host_tests.device.conftest import sunaxis
from host_tests.drivers.emulated import MORNING, SITE, ask
from sunaxis_tools.device import image, link
from sunaxis_tools.emulator.port import serving
from sunaxis_tools.emulator.rig import Rig

__all__ = ["sunaxis"]

# With no switches, a restart that lost the position would end the tracking.
MOUNT = SITE | {"axis1.home_switch": False, "axis2.home_switch": False}
MOUNT |= {"safety.emergency_stop": True}
ON_THE_SUN_DEG = (-62.0, 35.5)
MAX_STACK_BYTES = 7000
STATE = "(lambda core: (core.state, core.journal.warnings))(tracker._tracker)"


def tracking_board(pico_image):
    """Fewer collections spare a third of the emulation."""
    main = b"import gc, sunaxis.loader; gc.threshold(60000)\n" + image.compiled_files()["main.py"]
    rig = Rig(MOUNT, pico_image, MORNING, files={"main.py": main})
    for axis, angle_deg in zip(rig.world.axes, ON_THE_SUN_DEG, strict=True):
        axis.place(angle_deg)
    rig.pico.boot()
    rig.pico.exec(f"tracker.set_position(*{ON_THE_SUN_DEG}); tracker.track(); tracker.wait()")
    return rig


@pytest.fixture(scope="module")
def shared_board(pico_image):
    return tracking_board(pico_image)


@pytest.fixture
def rig(shared_board):
    shared_board.pico.exec("tracker.reset(); tracker.track()")
    return shared_board


def restart_with(rig, source):
    """Returns as the board begins to start, with `resets` counted from there."""
    pico = rig.pico
    pico.exec(f"tracker.shutdown()\nwith open('/user.py', 'w') as file: file.write({source!r})")
    resets = pico.watchdog_resets
    pico.to_board += b"import machine; machine.reset()\r"
    pico.run_until(lambda: pico.watchdog_resets > resets, 5)
    pico.watchdog_resets = 0
    pico.from_board.clear()


def warning_while_tracking(rig):
    """The detail of user-code-failed, once the REPL answers and the mount follows the sun."""
    said = rig.pico.boot(40)
    assert "Traceback" not in said, said
    rig.pico.exec("tracker.wait()")
    state, warnings = ask(rig, STATE)
    assert state == "tracking" and rig.world.error_deg() < 0.1
    return warnings.get("user-code-failed")


def events(rig):
    return ask(rig, "open('/data/events.0.log').read()")


@pytest.mark.slow
def test_an_error_is_logged_with_its_line(rig):
    source = "def ratio(x):\n    return 1 / x\nprint(tracker.get('site.longitude'))\nratio(0)\n"
    restart_with(rig, source)
    rig.pico.read_until(b"-112.0")
    assert warning_while_tracking(rig) == "line 2: ZeroDivisionError: divide by zero"
    rig.pico.run(6)
    assert "user-code-failed: line 2" in events(rig)


STUBBORN = """
import time
def stubborn(sleep=time.sleep):
    while True:
        try:
            while True:
                sleep(5)
        except BaseException:
            pass
stubborn()
"""


@pytest.mark.accept
def test_a_loop_that_swallows_everything_gives_way_to_the_cable(rig):
    restart_with(rig, STUBBORN)
    rig.pico.run(40)
    assert rig.world.error_deg() < 0.1 and not rig.pico.watchdog_resets
    rig.pico.to_board += b"\x03\r"
    rig.pico.run_until(lambda: rig.pico.watchdog_resets, 10)
    assert warning_while_tracking(rig) == "left out of this start, as it held the REPL"


@pytest.mark.accept
def test_flash_replaces_a_loop_that_swallows_everything(pico_image, sunaxis, monkeypatch):
    rig = tracking_board(pico_image)
    restart_with(rig, STUBBORN)
    rig.pico.run(15)
    Path("mended.py").write_text("with open('/ran', 'w') as f:\n f.write('It ' + 'ran.')\n")
    Path("mount.toml").write_text("".join(f"{k} = {str(x).lower()}\n" for k, x in MOUNT.items()))
    monkeypatch.setattr("time.time", lambda: MORNING + rig.pico.seconds)
    monkeypatch.setattr(link, "ANSWER_S", 200)  # A busy second takes many to emulate.
    with serving(rig.pico) as port:
        said = sunaxis("flash", "mount.toml", "--port", port, "--user", "mended.py")
        report = json.loads(sunaxis("status", "--json", "--port", port))
    assert "Kept the board's" in said and b"It ran." in rig.pico.filesystem()
    assert (report["mode"], report["fault"], report["warnings"]) == ("track", None, [])


SLEEPY_LOOP = (
    "import time\nwhile True:\n    try:\n        time.sleep(1)\n    except:\n        pass"
)
EATER = "hoard = []\nwhile True:\n    hoard.append(bytearray(2000))\n"
STUBBORN_EATER = """
import time
def eat(sleep=time.sleep):
    hoard = None
    while True:
        for size in 5000, 200, 1:
            try:
                while True:
                    hoard = hoard, bytearray(size)
            except MemoryError:
                pass
        sleep(1)
eat()
"""
LEAK = "hoard = []\ndef every_minute(_):\n    hoard.extend([bytearray(999) for _ in range(40)])\n"
TWICE = "left out of this start, as the board restarted twice soon after it ran"


@pytest.mark.accept
@pytest.mark.parametrize(
    ("source", "seconds", "keys", "resets", "words"),
    [
        ("while True:\n    pass\n", 8, b"\x03", 0, "ended by Ctrl-C"),
        ("import time\nwhile 1:\n time.sleep(1)", 20, b"\r", 0, "ended, as it held the REPL"),
        (SLEEPY_LOOP, 20, b"\r\x03\x03", 0, "ended, as it held the REPL"),
        ("while True:\n    tracker.wait()\n", 16, b"\r", 0, "ended, as it held the REPL"),
        (EATER, 8, b"", 0, "MemoryError|filled the heap"),
        (STUBBORN_EATER, 40, b"", 2, "restarted twice|filled the heap"),
        (LEAK, 250, b"", 0, "MemoryError|filled the heap"),
        ("import machine\nmachine.reset()\n", 20, b"", 2, TWICE),
        ("def every_minute(_):\n    while True:\n        pass\n", 40, b"", 2, TWICE),
        ("def deeper():\n    deeper()\ndeeper()\n", 8, b"", 0, "line 2: RuntimeError"),
        ("x = 1\nif x\n", 0, b"", 0, "line 2: SyntaxError"),
        ("tracker.goto('up', 3)", 8, b"", 0, "line 1: ValueError: goto"),
        ("input('Name? ')", 8, b"", 0, "line 1: "),
    ],
    ids=[
        *("busy loop", "sleeping loop", "catching loop", "loop of commands"),
        *("eater", "stubborn eater", "leak", "reset", "hang", "recursion"),
        *("syntax", "bad argument", "input"),
    ],
)
def test_no_code_stops_the_tracker_or_keeps_the_repl(rig, source, seconds, keys, resets, words):
    restart_with(rig, source)
    rig.pico.paint_stack()
    rig.pico.run(seconds)
    for key in keys:
        rig.pico.to_board.append(key)
        rig.pico.run(1.3)
    rig.pico.run(4 * bool(keys))  # A restart would lose what is typed next.
    warning = warning_while_tracking(rig)
    print(warning, rig.pico.watchdog_resets, "resets; stack", rig.pico.stack_peak_bytes())
    assert any(choice in warning for choice in words.split("|"))
    assert rig.pico.watchdog_resets <= resets


@pytest.mark.accept
def test_it_ends_neither_a_stop_nor_an_emergency_stop(rig):
    source = """
print("at the top:", tracker.track())
def every_minute(report):
    tracker.track()
    tracker.goto(180, 60)
    tracker.reset()
"""
    rig.pico.exec("tracker.stop()")
    restart_with(rig, source)
    before_deg = rig.world.axis_angles_deg()
    assert "at the top: False" in rig.pico.boot()
    rig.pico.run(70)
    state, warnings = ask(rig, STATE)
    assert state == "stopped" and "has no tracker.reset()" in warnings["user-code-failed"]
    assert rig.world.axis_angles_deg() == pytest.approx(before_deg, abs=0.01)
    assert "track() was refused" in events(rig)

    restart_with(rig, "def every_minute(report):\n    tracker.track()\n")
    rig.pico.boot()
    rig.pico.exec("tracker.track(); tracker.wait()")
    for pressed in True, False:
        rig.set_contact("emergency_stop", pressed)
        rig.pico.run(0.2)
    before_deg = rig.world.axis_angles_deg()
    rig.pico.run(70)
    assert ask(rig, "tracker._tracker.fault") == "emergency-stop"
    rig.pico.exec("tracker.reset()")
    rig.pico.run(70)
    assert ask(rig, "tracker._tracker.mode") == "stop"
    assert rig.world.axis_angles_deg() == before_deg


@pytest.mark.accept
def test_the_stack_has_room_under_its_commands(pico_image):
    rig = tracking_board(pico_image)
    source = """
def begin():
    tracker.set("wind.gust_m_s", "14")
    tracker.track()
    tracker.status()
begin()
def every_minute(report):
    print("sun at", round(report["sun"][0]))
    tracker.set("wind.gust_m_s", "13")
    tracker.jog(0.1, 0)
"""
    restart_with(rig, source)
    rig.pico.run(1)
    rig.pico.paint_stack()
    rig.pico.run(20)
    peak_bytes = rig.pico.stack_peak_bytes()
    rig.pico.boot()
    assert "13" in rig.pico.type("tracker.get('wind.gust_m_s')")
    assert ask(rig, STATE)[1] == {} and "sun at 118" in events(rig)
    print(f"the stack's peak was {peak_bytes} bytes")
    assert peak_bytes <= MAX_STACK_BYTES
