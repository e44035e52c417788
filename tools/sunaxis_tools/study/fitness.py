"""Whether a mount can do its job: reach the sun, step finely enough, and stow in time."""

import textwrap
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from sunaxis.mount.kinematics import Mount
from sunaxis.mount.linkage import linkage_of
from sunaxis.textbook import clearsky
from sunaxis_tools.study import arms, course, payloads, site, sunlight

Span = tuple[float, float]

SUN_WIDTH_DEG = 0.53
# A rule of thumb: a squall can go from its first gust to its worst in about this long.
USEFUL_STOW_S = 180
# What each payload is called, what it loses, and the share of that which is harmless. Most limits
# cut off some of the lowest suns, and a panel's frame is seldom worth widening for less.
_LOSSES = {
    payloads.PANEL: ("A flat panel", "its energy", 0.05),
    payloads.CONCENTRATOR: ("A concentrator or an instrument", "its direct light", 0.02),
    payloads.MIRROR: ("The target", "its light", 0.02),
}
_STOW_CAUSES = ("wind.enabled", "wind.source", "safety.stow_contact", "battery.enabled")
_NEARLY_A_TURN_DEG = 350
_MAX_MICROSTEPS = {"a4988": 16, "drv8825": 32}


class Finding(NamedTuple):
    """What was found on one topic, and what to do about it if it is not good enough."""

    topic: str
    fact: str
    trouble: str = ""


class Reach(NamedTuple):
    """A year of sunshine, beside a mount's limits."""

    sunshine_h: float
    beyond_h: float
    lost_share: dict[str, float]
    """The share of a clear year's energy that the limits cost each kind of payload."""
    needed_deg: list[Span]
    """The travel that each axis would need."""


def findings(settings: site.Settings, year: int, carried: Sequence[str]) -> list[Finding]:
    """One for each topic. Without a site, the sun is taken to be anywhere within the limits."""
    mount = Mount(settings | {"site.latitude": settings["site.latitude"] or 0.0})
    used_deg = [site.reach_deg(settings, axis) for axis in range(mount.axis_count)]
    travel = Finding("Travel", "Give --lat and --lon to compare it with the sun's path.")
    if settings["site.latitude"] is not None:
        year_reach = reach(settings, year, carried)
        travel = _travel(settings, year_reach)
        for axis, needed_deg in enumerate(year_reach.needed_deg):
            used_deg[axis] = _used(settings, axis, needed_deg)
    triangles = [_arms(settings, axis) for axis in range(mount.axis_count)]
    found = [travel, *triangles, _step(settings, mount, carried), _stow(settings, mount, used_deg)]
    return list(filter(None, [*found, _blind_spot(settings), _beam(settings)]))


def text(found: list[Finding]) -> str:
    """A paragraph for each finding, and a verdict."""
    lines = []
    for topic, fact, trouble in found:
        first, rest = f"{topic + ':':10}", " " * 10
        lines += textwrap.wrap(
            f"{fact} {trouble}".strip(), 99, initial_indent=first, subsequent_indent=rest
        )
    poor = " and ".join(dict.fromkeys(each.topic.lower() for each in found if each.trouble))
    verdict = f"Look at the mount's {poor}." if poor else "Nothing here keeps it from its job."
    return "\n".join([*lines, verdict])


def reach(settings: site.Settings, year: int, carried: Sequence[str]) -> Reach:
    """Follow a cloudless year's sun for as long as the tracker would, with limits and without."""
    light = sunlight.clear(settings, year)
    held, free = course.follow(settings, light), course.follow(settings, light, limited=False)
    lost = {}
    for payload in carried:
        kept, possible = (
            payloads.useful_w_m2(payload, light, each, clearsky.GROUND_REFLECTIVITY).sum()
            for each in (held, free)
        )
        lost[payload] = max(1 - kept / possible, 0) if possible else 0
    wanted_deg = held.wanted_deg[held.tracking].T.tolist() if held.tracking.any() else []
    return Reach(
        sunshine_h=held.tracking.sum() * light.sample_s / 3600,
        beyond_h=(held.tracking & ~held.in_reach).sum() * light.sample_s / 3600,
        lost_share=lost,
        needed_deg=[
            _arc(each, site.reach_deg(settings, axis)) for axis, each in enumerate(wanted_deg)
        ],
    )


def _arc(angles_deg: Sequence[float], limits: Span) -> Span:
    """The shortest stretch that holds all the angles, in the turn that best suits the limits."""
    ordered = sorted(angles_deg)
    before, after = max(pairwise([*ordered, ordered[0] + 360]), key=lambda gap: gap[1] - gap[0])
    half_deg = (360 - (after - before)) / 2
    if half_deg > _NEARLY_A_TURN_DEG / 2:
        return sum(limits) / 2 - 180, sum(limits) / 2 + 180
    middle_deg = site.nearest_turn_deg(after + half_deg, *limits)
    return middle_deg - half_deg, middle_deg + half_deg


def _is_beyond(angle_deg: float, limits: Span) -> bool:
    return not limits[0] - course.NEGLIGIBLE_DEG <= angle_deg <= limits[1] + course.NEGLIGIBLE_DEG


def _within(angle_deg: float, limits: Span) -> float:
    return min(max(angle_deg, limits[0]), limits[1])


def _used(settings: site.Settings, axis: int, needed_deg: Span) -> Span:
    """The part of its travel in which an axis spends its days and nights."""
    limits = site.reach_deg(settings, axis)
    # A sun that passes behind the mount, or beyond a limit, may send it the other way round.
    all_round = needed_deg[1] - needed_deg[0] > _NEARLY_A_TURN_DEG
    if all_round or any(_is_beyond(end_deg, limits) for end_deg in needed_deg):
        return limits
    night_deg = settings[f"axis{axis + 1}.night_deg"]
    angles_deg = [*needed_deg, needed_deg[0] if night_deg is None else night_deg]
    return min(angles_deg), max(angles_deg)


def _travel(settings: site.Settings, year: Reach) -> Finding:
    lowest_deg = settings["tracking.min_elevation_deg"]
    if not year.sunshine_h:
        fact = f"The sun never passes {lowest_deg:g}° here."
        return Finding("Travel", fact, "Lower tracking.min_elevation_deg.")
    sunshine = f"the year's {year.sunshine_h:.0f} h of sunshine"
    sunshine += f" above {lowest_deg:g}°" if lowest_deg else ""
    if not year.beyond_h:
        return Finding("Travel", f"0 h of {sunshine} lie beyond the limits.")
    facts = [f"{year.beyond_h:.0f} h of {sunshine} lie beyond the limits."]
    for payload, share in year.lost_share.items():
        who, what, _ = _LOSSES[payload]
        facts.append(f"{who} loses {100 * share:.1f} % of {what} in a clear year.")
    needs = []
    for axis, (first_deg, last_deg) in enumerate(year.needed_deg):
        low, high = limits = site.reach_deg(settings, axis)
        if _is_beyond(first_deg, limits) or _is_beyond(last_deg, limits):
            needs.append(
                f"Axis {axis + 1} has {low:g}° to {high:g}°, and would need about "
                f"{first_deg:z.0f}° to {last_deg:z.0f}°."
            )
    most_deg = settings["mount.max_angle_deg"]
    if settings["mount.type"] == "single-axis" and most_deg in map(
        abs, site.reach_deg(settings, 0)
    ):
        needs.append(f"mount.max_angle_deg holds it within {most_deg:g}°.")
    if all(share < _LOSSES[payload][2] for payload, share in year.lost_share.items()):
        return Finding("Travel", " ".join([*facts, *needs, "That costs little."]))
    needs += _likely_mistakes(settings, year)
    if len(year.lost_share) > 1:
        needs.append("Say which it carries with --payload.")
    return Finding("Travel", " ".join(facts), " ".join(needs))


def _likely_mistakes(settings: site.Settings, year: Reach) -> list[str]:
    """Advice for a mount that would reach the sun if it faced, or counted, the other way."""
    kind, target_deg = settings["mount.type"], settings["heliostat.target_azimuth_deg"]
    middles_deg = [sum(span) / 2 for span in year.needed_deg]
    if kind == "alt-az" and target_deg is not None and abs(middles_deg[0]) > 90:
        return [
            "The target is behind the mount: turn the base towards it, and set "
            f"mount.axis_azimuth_deg = {target_deg:.0f}."
        ]
    if kind == "tilt-roll" and settings["axis2.min_deg"] >= 0 > middles_deg[1]:
        return ["Check the signs: axis 2 is negative when the payload faces the equator."]
    return []


def _arms(settings: site.Settings, axis: int) -> Finding | None:
    """The lengths of a triangle's actuator, to hold against its data sheet."""
    prefix = f"axis{axis + 1}."
    if not arms.has_arms(settings, axis):
        return None
    linkage, ends_deg = linkage_of(settings, prefix), site.limits(settings, axis)
    short_mm, long_mm = sorted(abs(linkage.travel(end_deg)) for end_deg in ends_deg)
    least, most = linkage.span_per_deg(*ends_deg)
    fact = (
        f"Axis {axis + 1} needs {short_mm:.0f} to {long_mm:.0f} mm from pin to pin, a stroke of "
        f"{long_mm - short_mm:.0f} mm. A millimetre turns it {1 / most:.2g}° to {1 / least:.2g}°."
    )
    if most / least <= arms.MAX_LEVERAGE:
        return Finding("Arms", fact)
    trouble = (
        f"Near a dead point the rod bears {most / least:.0f} times the load: narrow the limits."
    )
    return Finding("Arms", fact, trouble)


def _blind_spot(settings: site.Settings) -> Finding | None:
    """A warning for a mount that stows by itself, but cannot tell whether it got there."""
    axes = range(1, site.axis_count(settings) + 1)
    blind = [str(number) for number in axes if settings[f"axis{number}.feedback"] == "none"]
    if not (blind and any(settings[key] for key in _STOW_CAUSES)):
        return None
    subject = f"Axes {' and '.join(blind)} have" if blind[1:] else f"Axis {blind[0]} has"
    fact = (
        f"{subject} no feedback, so the tracker cannot see ice or a jam there. It may say "
        '"stowed" while the payload still stands in the wind.'
    )
    if any(settings[f"axis{number}.drive"] != "servo" for number in blind):
        fact += " A tilt sensor or an AS5600 would show that: see the setting feedback."
    return Finding("Jam", fact)


def _beam(settings: site.Settings) -> Finding | None:
    lowest_deg = settings["heliostat.min_beam_deg"]
    if lowest_deg is not None:
        return Finding("Beam", f"Only a wind stow takes it below {lowest_deg:g}° of elevation.")
    if settings["heliostat.target_azimuth_deg"] is None:
        return None
    fact = "Warning: homing and slews can sweep it over the ground, and into people's eyes."
    return Finding("Beam", fact, "Set heliostat.min_beam_deg.")


def _step(settings: site.Settings, mount: Mount, carried: Sequence[str]) -> Finding:
    # A mirror turns its beam by twice its own turn.
    gain, moved = (2, "the beam") if mount.target else (1, "the aim")
    steps_deg = [gain / site.steps_per_deg(settings, axis) for axis in range(mount.axis_count)]
    sizes = " and ".join(f"{deg:.3g}° on axis {i + 1}" for i, deg in enumerate(steps_deg))
    fact = f"One step moves {moved} by up to {sizes}. The sun is {SUN_WIDTH_DEG}° wide."
    troubles = []
    if max(steps_deg) > SUN_WIDTH_DEG / 2:
        if tuple(carried) == (payloads.PANEL,):
            fact += " That suits a flat panel, but not a lens."
        else:
            troubles.append("That can suit a flat panel, but a mirror or lens needs more gearing.")
    driver = settings["driver.type"]
    for prefix in ("axis1.", "axis2.")[: mount.axis_count]:
        key = prefix + "microsteps"
        count, most = settings[key], _MAX_MICROSTEPS.get(driver)
        if (
            most
            and settings[prefix + "drive"] == "step-dir"
            and (count > most or count.bit_count() > 1)
        ):
            troubles.append(f"{key} is {count}, which no {driver} offers: check driver.type.")
    return Finding("Step", fact, " ".join(troubles))


def _stow(settings: site.Settings, mount: Mount, used_deg: list[Span]) -> Finding:
    face_up_deg = mount.solve((*mount.up, 0, 0, 0))
    moves = []
    for axis, (first_deg, last_deg) in enumerate(used_deg):
        goal_deg = settings[f"axis{axis + 1}.stow_deg"]
        if goal_deg is None and not (mount.upright and axis == 0):  # Face up, any azimuth will do.
            goal_deg = _within(face_up_deg[axis], site.reach_deg(settings, axis))
        if goal_deg is not None:
            distance_deg = max(goal_deg - first_deg, last_deg - goal_deg)
            moves.append((site.move_s(settings, axis, distance_deg), axis + 1, distance_deg))
    if moves:
        seconds, number, distance_deg = max(moves)
        fact = f"It takes up to {seconds:.0f} s, for {distance_deg:.0f}° on axis {number}."
        if seconds <= USEFUL_STOW_S:
            return Finding("Stow", fact + " That is quick enough for a rising wind.")
        key, needed = f"axis{number}.max_rate_deg_s", distance_deg / USEFUL_STOW_S
        side = "over"
        if stroke_s := settings[f"axis{number}.stroke_s"]:
            key, needed, side = (
                f"axis{number}.stroke_s",
                stroke_s * USEFUL_STOW_S / seconds,
                "under",
            )
        elif speed_mm_s := settings[f"axis{number}.speed_mm_s"]:
            key, needed = f"axis{number}.speed_mm_s", speed_mm_s * seconds / USEFUL_STOW_S
        trouble = (
            f"That is too slow for a squall, which can peak within {USEFUL_STOW_S} s: "
            f"{key} must be {side} {needed:.3g}."
        )
    else:
        fact, trouble = (
            "Nothing moves.",
            "Set axis1.stow_deg to turn it edge-on to the usual wind.",
        )
    if settings["wind.enabled"] or settings["wind.source"] or settings["safety.stow_contact"]:
        return Finding("Stow", fact, trouble)
    return Finding("Stow", f"{fact} {trouble} No wind sensor or stow contact is fitted.")
