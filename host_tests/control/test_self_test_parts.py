"""The self-test's steps for the battery, the buttons, a voltage anemometer and position chips."""

import pytest

from host_tests.control.rigs import new_bench, travel_deg
from host_tests.control.test_self_test import Owner
from host_tests.drivers.test_position_chips import INPUTS, with_feedback

pytestmark = pytest.mark.slow

CHIPS = with_feedback("tilt", "as5600")


class OwnerWithButtons(Owner):
    def __call__(self, question):
        if " button" in question and "button" not in self.dead:
            pair = self.bench.world.buttons[int(question.split("axis ")[1][0]) - 1]
            button, before_deg = pair["forward" in question], travel_deg(self.bench)

            def let_go():
                button.pressed = False
                assert travel_deg(self.bench) == before_deg

            self.bench.after(2, lambda: setattr(button, "pressed", True))
            self.bench.after(6, let_go)
        return super().__call__(question)


@pytest.mark.parametrize("given", [INPUTS, CHIPS], ids=["inputs", "chips"])
def test_sound_parts_pass(say, given):
    bench = new_bench(given, start=False)
    owner = OwnerWithButtons(bench)
    said = say(bench.console.self_test, owner)
    assert "The self-test passed" in said and bench.world.hard_stop_hits == 0
    if given is INPUTS:
        assert f"reads {bench.world.battery.volts:.1f} V" in said
        assert sum(" button" in question for question in owner.asked) == 4


@pytest.mark.parametrize(
    ("given", "part", "knob", "value", "words"),
    [
        (INPUTS, lambda w: w.battery, "wire_cut", True, "the battery's pin has 0.0"),
        (INPUTS, lambda w: w.battery, "divider", 3, "the battery's pin has 3.3"),
        (INPUTS, lambda w: w.buttons[1][0], "stuck", True, "axis 2's back button is dead"),
        (INPUTS, lambda w: w.anemometer, "dead", True, "voltage did not rise"),
        (CHIPS, lambda w: w.tilt, "silent", True, "the tilt sensor"),
        (CHIPS, lambda w: w.tilt, "dangling", True, "axis 1 turned, but its sensor did not"),
        (CHIPS, lambda w: w.encoders[1], "magnet", "missing", "finds no magnet"),
        (CHIPS, lambda w: w.encoders[1], "loose", True, "axis 2 turned, but its sensor did not"),
    ],
)
def test_it_finds_what_is_wrong(say, given, part, knob, value, words):
    bench = new_bench(given, lambda world: setattr(part(world), knob, value), start=False)
    assert words in say(bench.console.self_test, OwnerWithButtons(bench))
    assert bench.world.hard_stop_hits == 0
