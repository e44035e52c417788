"""One run of `sunaxis sim`: preparing the bench, running it, and wording the result."""

import contextlib
import datetime
import re
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from sunaxis_tools import config
from sunaxis_tools.bench.bench import Bench
from sunaxis_tools.bench.record import Expectations
from sunaxis_tools.bench.summary import SUN_UP_DEG
from sunaxis_tools.errors import UserError
from sunaxis_tools.study.output import site_text
from sunaxis_tools.world import weather_file
from sunaxis_tools.world.errors import PowerCut

_DAY_S = 86_400
_FIRST_DATE, _LAST_DATE = datetime.date(2000, 1, 1), datetime.date(2099, 12, 31)
_SAMPLE_S_UP_TO_DAYS = ((3, 5), (31, 20), (float("inf"), 60))
_CHECK_INTERVAL_S = 600
"""How often the simulated owner looks at the mount, and the progress is shown."""


@dataclass
class Plan:
    """What to simulate: the settings, first date, length, seed and interpreter."""

    given: dict[str, Any]
    date: datetime.date | None
    days: float
    seed: int
    interpreter: str


def prepare(plan: Plan) -> tuple[Bench, datetime.date]:
    """The bench and its date. A missing site is the weather's, and a missing date today."""
    given = dict(with_station(plan.given))
    if given.pop("wind.source", None):
        _note("a simulated mount stands alone, so wind.source is left out")
    date = first_day(given, plan.date)
    most_days = (_LAST_DATE - date).days + 1
    if plan.days > most_days:
        raise UserError(
            f"--days is {plan.days:g}; at most {most_days} fit before {_LAST_DATE} ends"
        )
    sample_s = next(sample_s for days, sample_s in _SAMPLE_S_UP_TO_DAYS if plan.days <= days)
    return Bench(given, date, plan.seed, sample_s=sample_s, interpreter=plan.interpreter), date


def typed_date(text: str | None) -> datetime.date | None:
    """What --date means. None is today."""
    if text is None or text.strip().lower() == "today":
        return None
    match = re.fullmatch(r"\s*(\d{4})\W(\d\d?)\W(\d\d?)\s*", text)
    if not match:
        raise UserError(f"--date is {text!r}; write the year first, as in 2027-06-21")
    try:
        return datetime.date(*map(int, match.groups()))
    except ValueError as error:
        raise UserError(f"--date is {text!r}, which is no date: {error}") from None


def first_day(given: dict[str, Any], date: datetime.date | None) -> datetime.date:
    """This date, or today's at the site."""
    config.require_site(given)
    east = datetime.timedelta(hours=given["site.longitude"] / 15)
    date = date or (datetime.datetime.now(datetime.UTC) + east).date()
    if not _FIRST_DATE <= date <= _LAST_DATE:
        raise UserError(f"--date is {date}; it must be from {_FIRST_DATE} to {_LAST_DATE}")
    return date


def run(bench: Bench, days: float) -> tuple[dict[str, Any], Expectations]:
    """Run the bench with an owner who checks on it. Returns figures and expected errors."""
    end_s = days * _DAY_S
    visits = 0
    faults: list[str] = []
    expected: Expectations = []
    # Whatever the tracker prints, such as telemetry, must not mix with the result.
    with contextlib.redirect_stdout(sys.stderr), contextlib.closing(_Progress(days)) as progress:
        while bench.elapsed_s < end_s - 0.001:
            bench.run(min(_CHECK_INTERVAL_S, end_s - bench.elapsed_s))
            if bench.state == "fault" and bench.tracker.fault not in faults:
                faults.append(bench.tracker.fault)
            visits += bench.attend()
            _record_expected_error(bench, expected)
            progress.show(bench.elapsed_s / end_s)
    last_day = bench.summary(since_s=end_s - _DAY_S)
    figures = {
        **bench.summary(),
        "last_day_error_p95_deg": last_day["error_p95_deg"],
        "last_day_seconds_off_sun": last_day["seconds_off_sun"],
        "expected_error_deg": _median_expected_deg(expected, end_s - _DAY_S),
        "final_state": bench.state,
        "faults": faults,
        "visits": visits,
    }
    return figures, expected


def title(settings: Mapping[str, Any], date: datetime.date, days: float) -> str:
    """The mount, the site with its hemispheres spelt out, and the time."""
    site = site_text(settings["site.latitude"], settings["site.longitude"])
    job = "mount" if settings["heliostat.target_azimuth_deg"] is None else "heliostat"
    span = f"{days:g} day{'s' * (days != 1)} from {date}"
    return f"{settings['mount.type'].capitalize()} {job} at {site}: {span}"


def _duration(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 3600 else f"{seconds / 3600:.1f} h"


def report(figures: Mapping[str, Any], days: float) -> list[tuple[str, str]]:
    """The figures in words, as (label, text). The error and the time off the sun come first."""
    sun_up_s, off_s = figures["seconds_sun_up"], figures["seconds_off_sun"]
    error = f"none: no tracking with the sun above {SUN_UP_DEG:g}°"
    if figures["error_p95_deg"] is not None:
        error = (
            f"{figures['error_median_deg']:.4f}° median, {figures['error_p95_deg']:.4f}° p95, "
            f"{figures['error_max_deg']:.4f}° worst"
        )
    off = f"{_duration(off_s)} of {sun_up_s / 3600:.1f} h above {SUN_UP_DEG:g}°"
    if waiting_s := figures["seconds_waiting_in_sun"]:
        off += f", {_duration(waiting_s)} of it held by a limit"
    lines = [("Error", error), ("Off the sun", off)]
    if days >= 2 and figures["last_day_error_p95_deg"] is not None:
        p95_deg, off_s = figures["last_day_error_p95_deg"], figures["last_day_seconds_off_sun"]
        lines.append(("Last day", f"{p95_deg:.4f}° p95, {_duration(off_s)} off the sun"))
    expected = "not known to the tracker, which needs a calibration to tell"
    if figures["expected_error_deg"] is not None:
        expected = f"{figures['expected_error_deg']:.4f}° p95, by the tracker's own account"
    lines.append(("Expected", expected))
    lines.append(("Hard stops", f"{figures['hard_stop_hits']} hit"))
    motors = zip(figures["starts_per_day"], figures["running_s_per_day"], strict=True)
    for number, (starts, running_s) in enumerate(motors, 1):
        lines.append(
            (f"Motor {number}", f"{starts:.0f} starts and {running_s / 60:.1f} min a day")
        )
    caught, fixed = figures["energy_kwh_m2"], figures["fixed_energy_kwh_m2"]
    if fixed:
        gain = f"{caught / fixed - 1:+.0%}"
        lines.append(("Energy", f"{caught:.1f} kWh/m², {gain} on a fixed panel's {fixed:.1f}"))
    if fixed is not None or figures["hours_stowed"]:
        lines.append(("Stowed", f"{figures['hours_stowed']:.1f} h"))
    if figures["power_cuts"]:
        lines.append(("Power cuts", str(figures["power_cuts"])))
    if figures["visits"]:
        lines.append(("Visits", f"{figures['visits']}, to tell the mount its position"))
    if figures["faults"]:
        lines.append(("Faults", ", ".join(figures["faults"])))
    return lines


def _record_expected_error(bench: Bench, expected: Expectations) -> None:
    if bench.state == "tracking":
        with contextlib.suppress(PowerCut):
            expected.append((bench.elapsed_s, bench.console.report()["expected_error_deg"]))


def _median_expected_deg(expected: Expectations, since_s: float) -> float | None:
    """The median of the answers since then, unless the last of them was that it does not know."""
    answers = [error_deg for time_s, error_deg in expected if time_s >= since_s]
    if not answers or answers[-1] is None:
        return None
    return float(np.median([error_deg for error_deg in answers if error_deg is not None]))


def with_station(given: dict[str, Any]) -> dict[str, Any]:
    """The settings, with the weather station as the site if they name none."""
    if "world.weather" not in given:
        return given
    weather = weather_file.read(given["world.weather"])
    for note in weather_file.notes(weather, given.get("site.latitude", weather.latitude)):
        _note(note)
    return weather_file.with_station(given, weather)


def _note(text: str) -> None:
    print(f"Note: {text}.", file=sys.stderr)


class _Progress:
    """A progress line on stderr: rewritten on a terminal, and growing by tenths elsewhere."""

    def __init__(self, days: float) -> None:
        self._days = days
        self._live = sys.stderr.isatty()
        self._shown = 0

    def show(self, share: float) -> None:
        percent = int(share * 100 + 1e-6)
        if self._live:
            day = min(int(share * self._days) + 1, int(-(-self._days // 1)))
            self._write(f"\rSimulating day {day} of {self._days:g}: {percent}%")
        elif percent // 10 > self._shown // 10:
            self._write(f"{'' if self._shown else 'Simulating:'} {percent}%")
            self._shown = percent

    def close(self) -> None:
        self._write("\n")

    def _write(self, text: str) -> None:
        print(text, end="", file=sys.stderr, flush=True)
