"""Builds the controller's optional inputs at start-up, and loads only those that are fitted."""

from sunaxis.control.stow_monitor import StowMonitor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.control.buttons import Buttons
    from sunaxis.control.latch import Latch
    from sunaxis.control.order_keeper import OrderKeeper
    from sunaxis.control.setup import Setup
    from sunaxis.hardware import Hardware, Settings
    from sunaxis.journal import Journal
    from sunaxis.motion.axis_group import AxisGroup
    from sunaxis.storage.persistent_state import PersistentState
    from sunaxis.timekeeping.clock import Clock


def stow_monitor(
    hardware: "Hardware",
    settings: "Settings",
    drive: "AxisGroup",
    clock: "Clock",
    stored: "PersistentState",
    journal: "Journal",
) -> StowMonitor:
    """The monitor of the stow causes, with its anemometer and its battery."""
    anemometer = battery = None
    by_voltage = settings["wind.enabled"] and settings["wind.type"] == "voltage"
    if hardware.wind_pulses or (by_voltage and hardware.wind_volts):
        from sunaxis.control.anemometer import Anemometer

        anemometer = Anemometer(hardware, settings, clock, stored)
    if settings["battery.enabled"] and hardware.battery:
        from sunaxis.control.battery import Battery

        battery = Battery(hardware.battery, settings, drive, clock, stored, journal)
    return StowMonitor(
        anemometer, hardware.stow_contact, battery, settings, clock, stored, journal
    )


def buttons(
    hardware: "Hardware",
    orders: "OrderKeeper",
    setup: "Setup",
    drive: "AxisGroup",
    latch: "Latch",
    journal: "Journal",
) -> "Buttons | None":
    """The buttons at the mount, if there are any."""
    if not (setup.settings["buttons.enabled"] and hardware.buttons):
        return None
    from sunaxis.control.buttons import Buttons

    return Buttons(hardware.buttons[: len(drive.axes)], orders, setup, drive, latch, journal)
