"""Judges the RTC from its registers, as the data sheets describe them, and the GPS."""

from dataclasses import dataclass
from typing import Any

from sunaxis_tools.doctor.findings import Finding, failed, ok, skipped, warning
from sunaxis_tools.doctor.visit import elapsed_ms

Edge = dict[str, Any]

# A long tick can hide the moment at which a second begins.
_PACE_TOLERANCE_S = 0.6
_TIME_TOLERANCE_S = 5
_ZONE_STEP_S, _NEAR_ZONE_S, _FURTHEST_ZONE_S = 1800, 120, 14 * 3600
_SET_TIME = "run `sunaxis set-time`"


@dataclass(frozen=True)
class Flag:
    """Bits of a register that tell of trouble when they are all set."""

    register: int
    mask: int
    found: str
    cause: str
    fix: str


@dataclass(frozen=True)
class Chip:
    address: int
    seconds_register: int
    register_count: int
    flags: tuple[Flag, ...]


def _stopped_once(register: int) -> Flag:
    cause = "it was never set, or its coin cell is flat or missing"
    fix = f"{_SET_TIME}; if this comes back after a power cut, fit a new cell"
    return Flag(register, 0x80, "its flag says that the clock has stopped", cause, fix)


def _no_backup(register: int, mask: int) -> Flag:
    found = "it is set up not to run on its cell"
    return Flag(register, mask, found, "it is new, or another program set it up", _SET_TIME)


_LOW_CELL = Flag(2, 0x04, "its flag says that the cell is low", "the cell is old", "fit a new one")
CHIPS = {
    "ds3231": Chip(0x68, 0, 16, (_stopped_once(0x0F), _no_backup(0x0E, 0x80))),
    "ds1307": Chip(0x68, 0, 7, (_stopped_once(0),)),
    "pcf8523": Chip(0x68, 3, 10, (_stopped_once(3), _no_backup(2, 0x60), _LOW_CELL)),
    "pcf8563": Chip(0x51, 2, 9, (_stopped_once(2),)),
}


def tick(name: str, first: Edge, last: Edge) -> Finding:
    """Whether the chip counts seconds, and as many as the processor between two of its edges."""
    chip = CHIPS[name]
    if not all(edge["before"] and edge["after"] for edge in (first, last)):
        cause, fix = "it is missing, or a wire is loose", "see the I2C bus"
        return failed("rtc tick", f"the {name} does not answer", cause, fix)
    if not (_ticked(chip, first) and _ticked(chip, last)):
        alike = [x for x, other in CHIPS.items() if other.address == chip.address]
        if others := [x for x in alike if _ticked(CHIPS[x], last)]:
            found = f"the seconds are not where a {name} has them"
            fix = f"run `sunaxis flash --set clock.chip={others[0]}`"
            return failed("rtc tick", found, f"the chip is a {' or '.join(others)}", fix)
        cause = "its oscillator is switched off, or its crystal is broken"
        fix = f"{_SET_TIME}; if it still stands, replace the module"
        return failed("rtc tick", f"the {name} stands still", cause, fix)

    board_s = elapsed_ms(first, last) / 1000
    gained_s = (_seconds(chip, last) - _seconds(chip, first) - board_s + 30) % 60 - 30
    found = f"the {name} counted {round(board_s + gained_s)} s in the board's {board_s:.2f} s"
    if abs(gained_s) > _PACE_TOLERANCE_S:
        cause = "noise from the motor cables reaches its crystal, or the crystal is faulty"
        return failed("rtc tick", found, cause, "move the module away from them, or replace it")
    return ok("rtc tick", found)


def battery(name: str, edge: Edge) -> Finding:
    if not edge["after"]:
        return skipped("rtc battery", f"the {name} does not answer")
    for flag in CHIPS[name].flags:
        if edge["after"][flag.register] & flag.mask == flag.mask:
            return failed("rtc battery", flag.found, flag.cause, flag.fix)
    return ok("rtc battery", "no flag is up")


def no_chip() -> Finding:
    found = "the processor's own clock forgets the time at every restart"
    return warning("rtc battery", found, "clock.chip is internal", "outdoors, fit a DS3231")


def time_of_day(unix: int | None, pc_unix: float, real_time: bool) -> Finding:
    if unix is None:
        return failed("rtc time", "it has none", "the clock was never set, or lost it", _SET_TIME)
    if not real_time:
        return skipped("rtc time", "it has one, but an emulated board keeps its own")
    ahead_s = round(unix - pc_unix)
    found = f"{abs(ahead_s):,} s {'ahead of' if ahead_s > 0 else 'behind'} this PC"
    if abs(ahead_s) <= _TIME_TOLERANCE_S:
        return ok("rtc time", found)
    zones = round(ahead_s / _ZONE_STEP_S)
    if zones and abs(ahead_s) <= _FURTHEST_ZONE_S + _NEAR_ZONE_S:
        if abs(ahead_s - zones * _ZONE_STEP_S) <= _NEAR_ZONE_S:
            # The figure would give the site's time zone away.
            found = "a time zone away from this PC's UTC"
            return failed("rtc time", found, "it was set to local time", _SET_TIME)
    cause = "the clock has drifted, or this PC's is wrong; 240 s is 1 degree of the sun's path"
    return warning("rtc time", found, cause, f"check this PC's clock, then {_SET_TIME}")


def gps(size: int, sentences: int) -> Finding:
    if not size:
        cause = "the GPS has no supply, or TX and RX are swapped"
        return failed("gps", "silent for 2 s", cause, "wire the GPS's TX to pins.gps_rx")
    if not sentences:
        fix = "set gps.baud as its data sheet says: often 9600 or 38400"
        return failed("gps", f"{size} bytes, but no sentence", "it talks at another speed", fix)
    return ok("gps", f"{sentences} sentences heard")


def _ticked(chip: Chip, edge: Edge) -> bool:
    index = chip.seconds_register
    return bool((edge["before"][index] ^ edge["after"][index]) & 0x7F)


def _seconds(chip: Chip, edge: Edge) -> int:
    tens, ones = divmod(edge["after"][chip.seconds_register] & 0x7F, 16)
    return 10 * tens + ones
