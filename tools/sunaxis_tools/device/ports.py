"""Finds a board's serial port, and says what to do when it cannot be opened."""

import argparse
import errno
import os
import re
import sys

import serial
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from sunaxis_tools.errors import UserError

_RASPBERRY_PI, _ESPRESSIF, _MICROPYTHON = 0x2E8A, 0x303A, 0xF055
# Silicon Labs, WCH and FTDI make the USB-to-UART bridges of the ESP32 boards.
_BRIDGE_VENDORS = (0x10C4, 0x1A86, 0x0403)
_BOARD_VENDORS = (_RASPBERRY_PI, _ESPRESSIF, _MICROPYTHON, *_BRIDGE_VENDORS)
# The product that an ESP32-S3 is before MicroPython takes over its USB, and in its bootloader.
_ESPRESSIF_ROM_PORT = 0x1001
_MAC_DIGITS = 12

INSTALL_MICROPYTHON = "install MicroPython 1.25 or later from micropython.org/download"

_ADDRESS = re.compile(r"https?://|[\w.-]+:\d+/?$|[\w-]+\.local$|\d+(\.\d+){3}$")


def add_argument(parser: argparse.ArgumentParser) -> None:
    """Add --port."""
    parser.add_argument(
        "--port",
        default=os.environ.get("SUNAXIS_PORT"),
        help="such as COM3 or /dev/ttyACM0 (default: $SUNAXIS_PORT, or the only board on USB)",
    )


def find() -> str:
    """The port of the only board on USB."""
    on_usb = [port for port in list_ports.comports() if port.vid is not None]
    found = sorted([port for port in on_usb if port.vid in _BOARD_VENDORS] or on_usb)
    if not found:
        raise UserError(
            "no board found: plug it in with a USB cable that carries data, or give --port. "
            f"If it shows up as a drive such as RPI-RP2, first {INSTALL_MICROPYTHON}"
        )
    if len(found) > 1:
        listed = ", ".join(f"{port.device} ({port.description})" for port in found)
        advice = "choose with --port"
        vendors = {port.vid for port in found}
        if _ESPRESSIF in vendors and vendors & set(_BRIDGE_VENDORS):
            advice += ". If an ESP32-S3 is plugged in at both of its sockets, either will do"
        raise UserError(f"more than one port could be the board: {listed}; {advice}")
    return found[0].device


def is_physical(device: str) -> bool:
    """False for a port that a program provides, as the emulator does."""
    names = (device, os.path.realpath(device))  # /dev/serial/by-id holds links.
    return any(port.device in names for port in list_ports.comports())


def serial_number(device: str) -> str | None:
    """What a board on USB can be known by, if it comes back under another name."""
    return next((_lasting_number(p) for p in list_ports.comports() if p.device == device), None)


def named(number: str | None, usual: str) -> str:
    """The port that the board with this serial number has now."""
    devices = [p.device for p in list_ports.comports() if number and _lasting_number(p) == number]
    return devices[0] if len(devices) == 1 else usual


def _lasting_number(port: ListPortInfo) -> str | None:
    """The part of a port's serial number that is the same after every restart.

    On an ESP32-S3, MicroPython makes it of the six bytes of the MAC address and two that it never
    sets (ports/esp32/usb.c).
    """
    number: str | None = port.serial_number
    if number and port.vid == _ESPRESSIF and port.pid != _ESPRESSIF_ROM_PORT:
        return number[:_MAC_DIGITS]
    return number


def why_closed(device: str) -> str:
    """The cause and the remedy. mpremote does not pass the cause on, so this tries again."""
    if _ADDRESS.match(device):
        return (
            f"{device} is not a serial port. Only `record` and connect() reach a tracker over "
            "the network, by an address that begins with http://"
        )
    try:
        serial.serial_for_url(device, exclusive=True).close()
        return f"{device} was busy for a moment: try again"
    except (OSError, ValueError) as error:
        code, text = getattr(error, "errno", None), str(error)
    # Windows has no permissions on ports, and reports a busy one as denied.
    if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in text:
        return f"{device} is busy: close what has it open: Thonny, mpremote or `sunaxis serve`"
    if code in (errno.EACCES, errno.EPERM):
        return f"no permission to use {device}: {_how_to_get_permission(device)}"
    if code == errno.ENOENT or "FileNotFoundError" in text:
        return f"there is no port {device}: plug the board in, or see `mpremote connect list`"
    return f"{device} does not work as a serial port ({text}); see `mpremote connect list`"


def _how_to_get_permission(device: str) -> str:
    group = "dialout"
    if sys.platform != "win32":
        import grp

        try:
            group = grp.getgrgid(os.stat(device).st_gid).gr_name
        except (OSError, KeyError):
            pass
    if group in ("root", "wheel"):
        return "ask an administrator to let you read and write it"
    return f"run `sudo usermod -aG {group} $USER`, then log out and in again"
