"""Hands the settings to the parts, at start-up and after each change."""

from binascii import crc32

from sunaxis import const
from sunaxis.control.order import Held

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from sunaxis.control.beam_guard import BeamGuard
    from sunaxis.control.order_keeper import OrderKeeper
    from sunaxis.control.setup import Setup
    from sunaxis.hardware import LightSensor, Settings
    from sunaxis.journal import Journal
    from sunaxis.motion.axis_group import AxisGroup
    from sunaxis.motion.checkpoint import Checkpoint
    from sunaxis.pointing.aim import Aim
    from sunaxis.pointing.calibration import Calibration
    from sunaxis.pointing.sensor.sun_sensor import SunSensor
    from sunaxis.timekeeping.clock import Clock

# Settings are checksummed as integers, in 64ths, since floats print differently on each port.
_FIXED_POINT = const(64)
_SMALL_INT_MASK = const(0x3FFFFFFF)


def apply(
    setup: "Setup",
    orders: "OrderKeeper",
    drive: "AxisGroup",
    checkpoint: "Checkpoint",
    aim: "Aim",
    calibration: "Calibration",
) -> None:
    """Apply any pending settings. An axis whose geometry changes is lost, and held still."""
    settings = setup.settings
    settings.update(setup.pending or {})
    before, after = setup.axis_geometry, axis_geometry(settings, len(drive.axes))
    changed = [index for index in range(len(before)) if before[index] != after[index]]
    for index in changed:
        drive.axes[index].lose_position()
    if changed:
        orders.apply(Held(changed))
    setup.axis_geometry = after

    geometry = _mount_numbers(settings) + _axis_numbers(settings, 0) + _axis_numbers(settings, 1)
    aim.configure()
    calibration.load(geometry)
    checkpoint.configure(geometry)
    for axis in drive.axes:
        axis.configure(settings, calibration.backlash_deg[axis.index])


def sun_sensor(
    sensor: "LightSensor | None",
    settings: "Settings",
    calibration: "Calibration",
    aim: "Aim",
    drive: "AxisGroup",
    clock: "Clock",
    journal: "Journal",
) -> "SunSensor | None":
    """Build the logic for the light sensor, or None if there is none in use."""
    if not sensor or settings["sensor.mode"] == "off" or aim.mount.target:
        return None
    by_time = any([axis.by_time and not axis.sensor for axis in drive.axes])
    if settings["sensor.type"] == "ldr-cross" and by_time:
        from sunaxis.pointing.sensor.shading import ShadingSensor

        return ShadingSensor(sensor, settings, calibration, aim, drive, clock, journal)
    if settings["sensor.type"] == "ldr-cross" or aim.mount.axis_count == 1:
        from sunaxis.pointing.sensor.sweeping import SweepingSensor

        return SweepingSensor(sensor, settings, calibration, aim, drive, clock, journal)
    from sunaxis.pointing.sensor.quadrant import QuadrantSensor

    return QuadrantSensor(sensor, settings, calibration, aim, drive, clock, journal)


def beam_guard(
    settings: "Settings",
    must_stow: "Callable[[], bool]",
    aim: "Aim",
    drive: "AxisGroup",
    clock: "Clock",
    journal: "Journal",
) -> "BeamGuard | None":
    """Build the guard of a mirror's beam, or None if the beam has no limit."""
    lowest_deg = settings["heliostat.min_beam_deg"]
    if lowest_deg is None:
        return None
    from sunaxis.control.beam_guard import BeamGuard

    return BeamGuard(lowest_deg, aim, drive, clock, journal, must_stow)


def axis_geometry(settings: "Settings", axis_count: int) -> tuple[int, ...]:
    """For each axis, a checksum of the settings that give its angles their meaning."""
    # Each stored order has these, so that one given under another geometry can be held.
    checksums = []
    for index in range(axis_count):
        numbers = _mount_numbers(settings) + _axis_numbers(settings, index)
        prefix = "axis%d." % (index + 1)
        numbers += [settings[prefix + "microsteps"], settings[prefix + "home_switch"]]
        checksums.append(crc32(str(numbers).encode()) & _SMALL_INT_MASK)
    return tuple(checksums)


def _mount_numbers(settings: "Settings") -> list[int]:
    """The mount's part of the geometry, as integers that are the same on every port."""
    facing_deg = settings["mount.axis_azimuth_deg"]
    numbers = [sum(settings["mount.type"].encode()), settings["mount.axis_tilt_deg"]]
    numbers.append(-1 if facing_deg is None else facing_deg)
    return [int(number * _FIXED_POINT) for number in numbers]


def _axis_numbers(settings: "Settings", index: int) -> list[int]:
    """One axis's part of the geometry, in the same form."""
    prefix = "axis%d." % (index + 1)
    numbers = [settings[prefix + key] for key in ("motor_steps", "gear_ratio", "reversed")]
    numbers.append(settings[prefix + "home_deg"] if settings[prefix + "home_switch"] else 0)
    if prefix + "drive" in settings:
        from sunaxis.settings.drive_geometry import geometry

        numbers += geometry(settings, prefix)
    return [int(number * _FIXED_POINT) for number in numbers]
