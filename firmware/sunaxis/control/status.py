"""The tracker's state as plain data, for programs and for telemetry."""

import json

import sunaxis
from sunaxis import const
from sunaxis.control.faults import FAULTS
from sunaxis.control.order import STOW
from sunaxis.loader import read_text
from sunaxis.sun.calendar import format_utc

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from sunaxis.control.facts import FactGatherer
    from sunaxis.control.latch import Latch
    from sunaxis.control.order_keeper import OrderKeeper
    from sunaxis.control.pilot import Pilot
    from sunaxis.control.setup import Setup
    from sunaxis.control.stow_monitor import StowMonitor
    from sunaxis.journal import Journal
    from sunaxis.motion.axis_group import AxisGroup
    from sunaxis.pointing.aim import Aim
    from sunaxis.pointing.calibration import Calibration
    from sunaxis.storage import Record
    from sunaxis.timekeeping.clock import Clock

# The places of the axes. On a mount with one axis, both are that axis.
_FIRST = const(0)
_LAST = const(-1)


def _rounded(numbers: "Iterable[float]") -> list[float]:
    # Adding zero turns a negative zero into a plain one.
    return [round(number, 4) + 0.0 for number in numbers]


class Status:
    """Builds the report and the telemetry from the parts."""

    def __init__(
        self,
        pilot: "Pilot",
        orders: "OrderKeeper",
        setup: "Setup",
        clock: "Clock",
        drive: "AxisGroup",
        aim: "Aim",
        calibration: "Calibration",
        stow_monitor: "StowMonitor",
        links: dict[str, str],
        gatherer: "FactGatherer",
        latch: "Latch",
        journal: "Journal",
    ) -> None:
        self._pilot, self._orders, self._setup, self._clock = pilot, orders, setup, clock
        self._drive, self._aim, self._calibration = drive, aim, calibration
        self._stow_monitor, self._links = stow_monitor, links
        self._gatherer, self._latch, self._journal = gatherer, latch, journal

    def snapshot(self) -> "Record":
        """What changes from moment to moment. Anything not known is None."""
        clock, drive, aim, sun_sensor = self._clock, self._drive, self._aim, self._pilot.sun_sensor
        monitor = self._stow_monitor
        timed = clock.ready and not clock.fault
        known = drive.known() and not (drive.axes[_FIRST].jumps or drive.axes[_LAST].jumps)
        angles = drive.angles_deg() if known else None
        pointing = sun = None
        if angles and self._setup.has_site():
            pointing = _rounded(aim.mount.pointing(angles[_FIRST], angles[_LAST], aim.model))
        if timed and self._setup.has_site():
            azimuth, elevation, _, _ = aim.sun.position(clock.seconds, clock.ms)
            sun = _rounded((azimuth, elevation))
        return {
            "format": 1,
            "time_utc": format_utc(clock.seconds) if timed else None,
            "state": self._pilot.state(),
            "fault": self._gatherer.shown_fault(self._pilot.facts.fault),
            "axis_deg": angles and _rounded(angles),
            "pointing": pointing,
            "sun": sun,
            "sensor": sun_sensor
            and {
                "condition": sun_sensor.health.condition,
                "failed": sun_sensor.health.failed,
                "learnt": sun_sensor.learnt(),
                "failed_attempts": sun_sensor.health.failed_attempts,
                "error_deg": sun_sensor.error_deg,
                "trim_deg": _rounded(aim.trim),
            },
            "wind_m_s": None if monitor.is_silent_anemometer else monitor.wind_m_s,
        }

    def report(self) -> "Record":
        """The snapshot, and all that seldom changes."""
        data, calibration, order = self.snapshot(), self._calibration, self._orders.order
        from sunaxis.pointing import expected_error

        settings, pilot, clock, drive = self._setup.settings, self._pilot, self._clock, self._drive
        expected_deg = None
        if data["time_utc"]:
            expected_deg = expected_error.error_deg(calibration, pilot.sun_sensor, settings, clock)
        data.update(
            expected_error_deg=expected_deg,
            gear_faults=self._gear_faults(),
            facing_sun=bool(self._aim.target_aside),
            waits_for_beam=pilot.waits_for_beam(),
            version=sunaxis.__version__,
            remedy=read_text(FAULTS[data["fault"]].remedy) if data["fault"] in FAULTS else None,
            mode=self._orders.mode(),
            order_id=order.id,
            order=order.kind,
            barred_axes=[i + 1 for i, checksum in enumerate(order.geometry) if checksum is None],
            stow_cause=self._stow_monitor.cause,
            shut_down=pilot.facts.shut_down,
            moving=not pilot.arrived(),
            latitude=settings["site.latitude"],
            longitude=settings["site.longitude"],
            rtc_silent=bool(clock.failures),
            jog_deg=_rounded(self._aim.jog),
            model=calibration.model_record() if self._aim.model else None,
            model_set_aside=calibration.set_aside,
            sightings=len(calibration.sightings),
            backlash_deg=_rounded([axis.backlash_deg for axis in drive.axes]),
            unsaved=bool(self._setup.unsaved or calibration.unsaved),
            network=dict(self._links),
        )
        if data["sensor"]:
            data["sensor"]["reading"] = self._sensor_reading()
        data.update(self._troubles())
        data.update(self._heliostat(data["sun"], data["pointing"]))
        return data

    def _sensor_reading(self) -> "Record | None":
        """Where the sensor last saw the sun, from the payload, and how long ago."""
        measured = self._pilot.sun_sensor and self._pilot.sun_sensor.measured
        if not measured:
            return None
        right, up, brightness, uptime_s = measured
        age_s = self._clock.uptime_s - uptime_s
        return {"right_deg": right, "up_deg": up, "brightness": brightness, "age_s": age_s}

    def _troubles(self) -> "Record":
        """The latched faults with their next tries, the warnings, and the stow and the battery."""
        latch, battery, activity = self._latch, self._stow_monitor.battery, self._pilot.activity
        faults: list[Record] = []
        for fault in latch.held:
            axis = None if fault.axis is None else fault.axis + 1
            faults.append({"name": fault.name, "axis": axis, "detail": fault.detail})
            faults[-1]["retry_in_s"] = latch.wait_s(fault)
        waits_s = [fault["retry_in_s"] for fault in faults if fault["retry_in_s"] is not None]
        self._drive.report_troubles(self._journal)
        return {
            "faults": faults,
            "retry_in_s": min(waits_s) if waits_s else None,
            "warnings": sorted(self._journal.warnings),
            "warning_details": dict(self._journal.warnings),
            "stow_position": activity.towards if activity.kind == STOW else None,
            "battery_v": battery and battery.volts and round(battery.volts, 2),
        }

    def _heliostat(self, sun: list[float] | None, normal: list[float] | None) -> "Record":
        """A mirror's target, and where its beam goes while the sun is on its face."""
        settings, mount, beam = self._setup.settings, self._aim.mount, None
        if not mount.target:
            return {"target": None, "beam": None}
        if sun and normal and sun[1] > 0:
            (x, y, z, _, _, _), (a, b, c, _, _, _) = mount.to_frame(*sun), mount.to_frame(*normal)
            twice_cos = 2 * (x * a + y * b + z * c)
            if twice_cos > 0:
                reflected = (twice_cos * a - x, twice_cos * b - y, twice_cos * c - z)
                beam = _rounded(mount.to_sky(reflected))
        target = [settings["heliostat.target_%s_deg" % name] for name in ("azimuth", "elevation")]
        return {"target": target, "beam": beam}

    def _gear_faults(self) -> "list[Record]":
        """The faults that the last fit found in the gears."""
        model, fitted = self._aim.model, self._calibration.fitted
        if not (model and fitted["findings"]):
            return []
        from sunaxis.pointing.appraisal import gear_faults

        return gear_faults(model, fitted, self._setup.settings)

    def telemetry(self) -> "Iterator[int]":
        """Print a snapshot every `log.telemetry_s`."""
        while True:
            yield self._setup.settings["log.telemetry_s"] * 1000
            print(json.dumps(self.snapshot()))
