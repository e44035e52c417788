"""The sun's position on the emulated RP2040, beside PSA+ and NOAA."""

from ast import literal_eval

from sunaxis.sun.calendar import to_unix
from sunaxis_tools.benchmark import board, errors
from sunaxis_tools.emulator.pico import Pico
from sunaxis_tools.tables import format_table

_RIVALS = {"PSA+": "PsaPlus", "NOAA": "Noaa"}
_MORNING = ("33.43, -112.0", to_unix(2027, 6, 21, 16))
_OVERHEAD = ("23.0, -112.0", to_unix(2027, 6, 21, 19, 20))
_HIGH = (_MORNING[0], to_unix(2027, 6, 21, 18))
_SUNRISE = (_MORNING[0], to_unix(2027, 6, 21, 12, 10))
# Where and from when, the seconds between calls, and their count.
_PACES = {
    "each 2 s": (_MORNING, 2, 60),
    "each minute of daylight": (_SUNRISE, 60, 860),
    "each minute above 65 deg": (_HIGH, 60, 180),
    "each ten minutes": (_MORNING, 600, 144),  # Round the clock, so with one new day.
    "each ten minutes of daylight": (_SUNRISE, 600, 86),
    "each second above 85 deg": (_OVERHEAD, 1, 30),
    "cold: a new day": (_MORNING, 86400, 1),
}


def report(case_count: int = 200) -> str:
    """Time, allocation and worst error, all from one run of one board."""
    pico = board.idle_pico()
    heap_bytes = _resident_bytes(pico)
    pico.exec("from rivals import Noaa, PsaPlus")
    cases = errors.random_cases(case_count, seed=1)
    answers = _answers(pico, "Sun(c[0], c[1], *c[4:])", cases)
    worst_deg = errors.position_errors_deg(cases, answers).max()
    rows = [("Sun, each second", *_cost(pico, "Sun", _MORNING, 1, 120), f"{worst_deg:.5f}")]
    rows += [(f"Sun, {label}", *_cost(pico, "Sun", *calls), "") for label, calls in _PACES.items()]
    for label, name in _RIVALS.items():
        directions = _answers(pico, f"{name}(c[0], c[1])", cases)
        worst_deg = errors.position_errors_deg(cases.airless(), directions).max()
        rows.append((label, *_cost(pico, name, _MORNING, 1, 30), f"{worst_deg:.5f}"))
    psa_us = next(us for label, us, *_ in rows if label == "PSA+")
    table = format_table(
        ("", "us a call", "speed, PSA+ = 1", "bytes allocated", "worst error, deg"),
        [(label, str(us), f"{psa_us / us:.2f}", str(size), deg) for label, us, size, deg in rows],
    )
    return (
        f"{table}\n\n"
        "Sun finds refraction and both rates; the others find neither. Times leave out garbage\n"
        f"collection. Errors are over {case_count} sites and times in 2000-2099.\n"
        f"Worst rate error: {errors.rate_errors(cases, answers).max():.2f} of the allowance "
        "(0.1 % or 0.000002 deg/s, if larger).\n"
        f"Heap held by sunaxis.sun and one Sun: {heap_bytes} bytes."
    )


def _resident_bytes(pico: Pico) -> int:
    pico.exec("from stopwatch import cost, held_bytes, print_exact")
    source = (
        "before = held_bytes()\n"
        "from sunaxis.sun import Sun\n"
        f"sun = Sun({_MORNING[0]})\n"
        f"sun.position({_MORNING[1]})\n"
        "print(held_bytes() - before)"
    )
    return int(pico.exec(source))


def _cost(
    pico: Pico, name: str, place: tuple[str, int], step_s: int, count: int
) -> tuple[int, int]:
    """The cost of `count` calls, `step_s` apart, that follow a first one."""
    site, start = place
    source = (
        f"position = {name}({site}).position\n"
        f"position({start})\n"
        f"print(cost(position, [{start} + {step_s} * (i + 1) for i in range({count})]))"
    )
    return literal_eval(pico.exec(source))


def _answers(pico: Pico, constructor: str, cases: errors.Cases) -> errors.Array:
    rows = cases.rows()
    loop = f"print_exact({constructor}.position(c[2], c[3]))"
    printed = [pico.exec(f"for c in {rows[i : i + 20]}: {loop}") for i in range(0, len(rows), 20)]
    return errors.read_exact("".join(printed))
