"""Turns the names under `pins` into GPIOs, switches and buses. It is unloaded after start-up."""

from machine import UART, Pin

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.drivers.bus import Bus
    from sunaxis.drivers.port_types import Port
    from sunaxis.drivers.sensors.contact import Contact
    from sunaxis.hardware import Settings


class Connections:
    """One board's pins. The parts on an I2C bus all get the same `Bus`."""

    def __init__(self, settings: "Settings", port: "Port") -> None:
        self._settings, self._port = settings, port
        self._buses: dict[str, Bus] = {}
        one_axis = settings["mount.type"] in ("single-axis", "vertical-axis")
        self.axes = ("axis1", "axis2")[: 1 if one_axis else 2]

    def gpio(self, name: str) -> "int | None":
        """The number of a pin, or None if it is not connected."""
        number = self._settings["pins." + name]
        return None if number is None or number < 0 else number

    def needed(self, name: str) -> int:
        """The GPIO of a pin that must be connected. Raises ValueError."""
        number = self.gpio(name)
        if number is None:
            raise ValueError("pins.%s is not set" % name)
        if number in self._port.RADIO_GPIOS:
            raise ValueError("pins.%s is %d, which is the radio's on a W board" % (name, number))
        return number

    def contact(self, name: str, kind: "str | None" = None) -> "Contact":
        """A switch of this kind under `switches`; with no kind, one that is normally open."""
        from sunaxis.drivers.sensors.contact import Contact

        normally_closed = bool(kind and self._settings["switches.%s_normally_closed" % kind])
        return Contact(self.needed(name), normally_closed)

    def switch(self, name: str, kind: "str | None" = None) -> "Contact | None":
        """The same, or None if its pin is not connected."""
        return None if self.gpio(name) is None else self.contact(name, kind)

    def i2c(self, sda: str = "sda", scl: str = "scl") -> "Bus":
        if sda not in self._buses:
            from sunaxis.drivers.bus import Bus

            gpios = self.needed(sda), self.needed(scl)
            self._buses[sda] = Bus(self._port.i2c_number(gpios[0]), *gpios)
        return self._buses[sda]

    def uart(self, name: str, baud: int, **options: int) -> UART:
        # Both pins are always named: left to itself a UART takes a default pin that is in use.
        tx, rx = self.needed(name + "_tx"), self.needed(name + "_rx")
        number = self._port.uart_number(tx, name == "gps")
        return UART(number, baudrate=baud, tx=Pin(tx), rx=Pin(rx), timeout=0, **options)
