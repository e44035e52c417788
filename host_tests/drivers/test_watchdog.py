"""The watchdog, the runtime and boot.py on the emulated Pico, around a tracker that idles."""

from host_tests.drivers.emulated import drivers_alone

IDLE_TRACKER = """
from sunaxis.drivers.watchdog import Watchdog
class Idle:
    def tick(self):
        return 5000
idle = Idle()
hardware.start(idle, Watchdog())
for motor in motors:
    motor.power(True)
"""


def test_it_spares_a_person_and_an_upload_but_not_a_stalled_tick(pico_image):
    rig = drivers_alone(pico_image, {})
    pico = rig.pico
    pico.exec(IDLE_TRACKER + "time.sleep(20)")
    pico.to_board += b"an unfinished line"
    pico.run(20)
    assert [driver.enabled for driver in rig.drivers] == [True, True]

    pico.to_board += b"\x03\x01\x04"  # How mpremote begins.
    pico.read_until(b"soft reboot")
    pico.run(60)
    assert pico.watchdog_resets == 0
    assert [(driver.enabled, driver.pulses) for driver in rig.drivers] == [(False, 0)] * 2

    pico.to_board += b"\x02"
    pico.exec("from main import *" + IDLE_TRACKER)
    pico.start("idle.tick = lambda: time.sleep(99)\nhardware.wake()\ntime.sleep(99)")
    pico.run(7.5)
    assert pico.watchdog_resets == 0
    pico.run_until(lambda: pico.watchdog_resets, 1)
    assert [driver.enabled for driver in rig.drivers] == [False, False]
