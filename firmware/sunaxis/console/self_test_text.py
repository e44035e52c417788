"""The self-test's questions and findings."""

from sunaxis import const
from sunaxis.console.compass import compass
from sunaxis.control.commands import REFUSED
from sunaxis.loader import read_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from sunaxis.control.commands import Result
    from sunaxis.storage import Record

_BY_HAND = const("Press Enter, then within {seconds} s ")

SENTENCES = {
    "test-begun": "1. The clock runs. Ctrl-C stops the test and the mount at any time.",
    "test-battery": "   The battery reads {volts:.1f} V. If a meter differs, set battery.divider.",
    "test-battery-wrong": "the battery's pin has {pin_v:.2f} V, and should have 1 to 3. Check its "
    "wire, its two resistors and pins.battery.",
    "test-sensor": "   Axis {axis}'s position sensor answers.",
    "test-poor-magnet": "   Axis {axis}'s AS5600 answers, but its magnet is {magnet}. Set it 0.5 "
    "to 3 mm from the chip.",
    "test-no-magnet": "axis {axis}'s AS5600 finds no magnet. It needs a diametric one, 0.5 to 3 "
    "mm from the chip.",
    "test-encoder-silent": "axis {axis}'s AS5600 does not answer. Check its four wires.",
    "test-tilt-silent": "the tilt sensor gives no samples. Check its four wires, tilt.chip and "
    "tilt.address. Beside a clock, an MPU6050 needs AD0 at 3V3.",
    "test-tilt-wrong": "the tilt sensor feels {gravity_g:.2f} g at rest, and should feel 1. "
    "Replace it.",
    "test-sensor-still": "axis {axis} turned, but its sensor did not. Fix the sensor or its "
    "magnet to the moving part, and see that two AS5600s are not swapped.",
    "test-stop": "2. " + _BY_HAND + "press the emergency stop (s skips this): ",
    "test-stop-dead": "the emergency stop is dead. Check its wires, pin and polarity.",
    "test-switch": "2. " + _BY_HAND + "{action} {name} (s skips this): ",
    "test-switch-dead": "{name} is dead: it stayed {level}. Check its wires, pin and polarity.",
    "test-switch-sticks": "{name} sticks: it stayed closed.",
    "test-let-go": "   It works. Let go.",
    "test-jump": "3. Stand clear, and press Enter to wake the servos, which will jump. ",
    "test-nudge": "3. Stand clear, watch axis {axis}, and press Enter to turn it {turn_deg} deg. ",
    "test-way": "   Did it turn {way}? y = yes, n = the other way, x = not at all: ",
    "test-stalled": "axis {axis}'s motor does not turn. Check its supply, coils and pins.",
    "test-reversed": 'axis {axis}\'s motor is reversed. Type tracker.set("{key}", {value}) and '
    "tracker.save(), and test again.",
    "test-home": "4. Stand clear, and press Enter to home the mount. ",
    "test-turn": "5. Note where axis {axis} points, and press Enter to turn it {turn_deg:g} deg. ",
    "test-how-far": "   How many degrees did it really turn? ",
    "test-ratio": "{key} is {told:g}, but that turn needs about {real:.4g}. Count the teeth, "
    "check the microsteps, set it, and test again.",
    "test-scale": "axis {axis} did not turn as far as it believes. Check any arms and the limits, "
    "or else set {pairs}, and test again.",
    "test-measured": "   Measured: {pairs}. If your settings differ, enter this.",
    "test-steps": "   Note where axis {axis} points, and press Enter for {count} short runs. ",
    "test-wind": "6. " + _BY_HAND + "give the anemometer a few slow turns (s skips this): ",
    "test-wind-dead": "the anemometer is dead: it gave no pulses. Check its wires and pin.",
    "test-wind-flat": "the anemometer's voltage did not rise. Check its supply, wires and pin, "
    "and wind.zero_v.",
    "test-works": "   It works.",
    "test-passed": "The self-test passed.",
}


def lines(result: "Result") -> "Iterator[str]":
    if result.code not in SENTENCES:
        from sunaxis.console import answer_text

        yield from answer_text.lines(result)
        return
    values = dict(result.values)
    if "switch" in values:
        name = "axis {axis}'s {switch} switch" if values["axis"] else "the stow contact"
        if values["switch"] in ("back", "forward"):
            name = "axis {axis}'s {switch} button"
        values["name"] = name.format(**values)
        values["action"] = "free (it reads closed)" if values["closed"] else "press and hold"
        values["level"] = "closed" if values["closed"] else "open"
    if "pairs" in values:
        values["pairs"] = " and ".join(["%s = %.4g" % pair for pair in values["pairs"]])
    if "up" in values:
        values["way"] = _way_words(values)
    sentence = read_text(SENTENCES[result.code]).format(**values)
    yield ("Refused: " if result.outcome == REFUSED else "") + sentence


def _way_words(turn: "Record") -> str:
    """The way in which an axis has just turned, for someone who watched it."""
    is_second, is_polar, up = turn["axis"] == 2, turn["kind"] == "polar", turn["up"]
    if turn["kind"] in ("single-axis", "tilt-roll"):
        from_facing_deg = (180 if up else 0) if is_second else (90 if up else -90)
        return "its face towards the " + compass(turn["facing_deg"] + from_facing_deg)
    if is_second:
        return ("up" if up else "down") + (" the first axis" if is_polar else "")
    seen = ", seen from the axis's raised end" if is_polar else ", seen from above"
    return ("clockwise" if up else "anticlockwise") + seen
