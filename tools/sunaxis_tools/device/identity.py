"""What is on the other end of the cable, and which board files suit it."""

from dataclasses import dataclass

from sunaxis.settings.capacity import heap_problem
from sunaxis.settings.explain import shown
from sunaxis_tools import boards, config
from sunaxis_tools.boards import chips, pin_rules
from sunaxis_tools.device import ports
from sunaxis_tools.device.link import Link
from sunaxis_tools.errors import UserError

OLDEST_MICROPYTHON = (1, 25)
NEWEST_MICROPYTHON = (1, 29)
"""The last that sunaxis was checked against. A later one is let through, with a word."""

_ESP32_COUNTS_FROM = (1, 26)
_MPY_FORMAT = 6
_INTERPRETER = (
    "(lambda s,i:(i.name,i.version[:3],getattr(i,'_mpy',0)&255,s.platform,getattr(i,'_build','')))"
    "(__import__('sys'),__import__('sys').implementation)"
)
_MACHINE = (
    "(lambda o,i:o.uname().machine if hasattr(o,'uname') else getattr(i,'_machine',''))"
    "(__import__('os'),__import__('sys').implementation)"
)
_HEAP = "(lambda g:g.mem_alloc()+g.mem_free())(__import__('gc'))"
_ON_WIFI = "'sunaxis.drivers.wifi' in __import__('sys').modules"
# Its driver draws on the same memory as the heap. This is an estimate.
_ESP32_RADIO_BYTES = 50 * 1024


@dataclass(frozen=True)
class Identity:
    """What a board says of itself. `build_name` and `machine` are empty if it does not say."""

    interpreter: str
    version: tuple[int, ...]
    mpy_format: int
    platform: str
    build_name: str
    machine: str

    @property
    def build(self) -> chips.Build | None:
        """Which of Raspberry Pi's boards its MicroPython was built for, if any."""
        return chips.build_of(self.machine, self.build_name)

    @property
    def chip(self) -> chips.Chip | None:
        """None for a chip that is not named, or that sunaxis does not know."""
        return self.build.chip if self.build else chips.chip_of(self.machine)

    @property
    def reserved_gpios(self) -> dict[int, str]:
        """What each GPIO does that its chip, or its build of MicroPython, needs for itself."""
        reserved = dict(self.build.reserved if self.build else {})
        if self.chip:
            reserved |= self.chip.reserved
            if self.build_name.endswith("-SPIRAM_OCT"):
                reserved |= dict.fromkeys(self.chip.octal_psram, "carries the octal PSRAM")
        return reserved

    @property
    def has_radio(self) -> bool:
        return self.platform == "esp32" or bool(self.build and self.build.has_radio)

    @property
    def chip_name(self) -> str:
        if self.machine:
            return self.machine.rpartition(" with ")[2]
        return self.chip.name if self.chip else self.platform

    @property
    def runs(self) -> str:
        """Such as "MicroPython 1.25.0"."""
        name = "MicroPython" if self.interpreter == "micropython" else self.interpreter
        return f"{name} {_dotted(self.version)}"

    def __str__(self) -> str:
        if self.machine:
            return f"{self.machine}, {self.runs}"
        if self.build:
            return f"{self.build.title} with {self.chip_name}, {self.runs}"
        return f"an {self.platform} board that does not name its chip, {self.runs}"


def identify(link: Link) -> Identity:
    """Ask the board. Nothing on it changes."""
    name, version, mpy_format, platform, build_name = link.evaluate(_INTERPRETER)
    return Identity(name, version, mpy_format, platform, build_name, link.evaluate(_MACHINE))


def require_fit_micropython(found: Identity) -> None:
    """Refuse an interpreter on which the firmware is known not to work."""
    page = f"/{found.build.name}" if found.build else ""
    if found.interpreter != "micropython" or found.version < OLDEST_MICROPYTHON:
        raise UserError(f"the board runs {found.runs}: {ports.INSTALL_MICROPYTHON}{page}")
    if found.mpy_format != _MPY_FORMAT:
        raise UserError(
            f"the board runs {found.runs}, which cannot load this sunaxis: install MicroPython "
            f"{_dotted(OLDEST_MICROPYTHON)} to {_dotted(NEWEST_MICROPYTHON)}, or update sunaxis"
        )


def doubt(found: Identity) -> str | None:
    """What is unproven about a board, though not known to fail."""
    if found.machine and not found.chip:
        return f"sunaxis has not been checked on the {found.chip_name}"
    if found.version[:2] > NEWEST_MICROPYTHON:
        return f"sunaxis has been checked up to MicroPython {_dotted(NEWEST_MICROPYTHON)} only"
    return None


def suited_board(found: Identity, earlier: str | None) -> str:
    """The board file to use when none is asked for. `earlier` is the one that was in use.

    The plain Picos are wired alike, so one gives way to another. Any other board stays.
    """
    if earlier and earlier not in _plain_boards():
        return earlier
    if found.build:
        return found.build.board
    if earlier and fits(found, earlier):
        return earlier
    # Another maker's board, or one that does not say, is taken for its chip's plainest Pico.
    for name in _plain_boards():
        if fits(found, name):
            return name
    raise UserError(f"the chip is an {found.chip_name}: {_remedy(found)}")


def require_match(found: Identity, name: str) -> None:
    """Refuse a board file that is meant for another chip, or another build of MicroPython."""
    if not fits(found, name):
        wanted = boards.load(name)
        needs = f"an {wanted.chip.name}"
        remedy = _remedy(found)
        if wanted.chip == found.chip and wanted.build:
            needs = f"MicroPython's {wanted.build.name} build"
            remedy += f"; or, if it is a {name}, install that from micropython.org/download"
        raise UserError(f"board is {name}, which needs {needs}, but this is {found}: {remedy}")


def require_free_pins(found: Identity, settings: config.Settings) -> None:
    """Refuse complete settings that use a pin which this board lacks, or needs for itself.

    The board has the last word, since a board file or a backup may have been meant for another.
    """
    if found.chip is None:
        return
    title = f"a {found.build.title}" if found.build else f"this {found.chip.name}"
    reserved = found.reserved_gpios
    for pin, gpio in pin_rules.pins_in_use(settings).items():
        reason = reserved.get(gpio) if gpio in found.chip.gpios else "does not exist"
        if reason:
            raise UserError(
                f"pins.{pin} is {gpio}, but on {title} that pin {reason}: choose another"
            )


def require_counters(found: Identity, settings: config.Settings) -> None:
    """Refuse complete settings whose pulses this MicroPython cannot count."""
    if found.platform != "esp32" or found.version >= _ESP32_COUNTS_FROM:
        return
    for axis in pin_rules.axes(settings):
        if (feedback := settings[f"{axis}.feedback"]) in ("pulses", "quadrature"):
            raise UserError(
                f"{axis}.feedback is {feedback}, but the board runs {found.runs}: an ESP32 counts "
                f"pulses from {_dotted(_ESP32_COUNTS_FROM)} on, so install a later one"
            )


def heap_bytes(link: Link) -> int:
    """The size of the board's heap, used or free."""
    return int(link.evaluate(_HEAP))


def require_wifi(
    link: Link, found: Identity, settings: config.Settings, is_frozen: bool = False
) -> None:
    """Refuse settings that turn on Wi-Fi, if the board has no radio or no heap for it."""
    key = config.wifi_key(settings)
    if key is None:
        return
    if not found.has_radio:
        problem = "it has no radio; use `sunaxis serve --port` instead"
    else:
        usable_bytes = heap_bytes(link)
        if found.platform == "esp32" and not link.evaluate(_ON_WIFI):
            usable_bytes -= _ESP32_RADIO_BYTES
        problem = heap_problem(settings, usable_bytes, is_frozen) or ""
        if problem and found.platform == "esp32":
            problem += ". If it has PSRAM, install MicroPython's SPIRAM download, which uses it"
    if problem:
        raise UserError(f"{key} is {shown(settings[key])}, but this is {found}: {problem}")


def fits(found: Identity, name: str) -> bool:
    """Whether a board file is meant for this board, as far as the board says."""
    board = boards.load(name)
    if board.platform != found.platform:
        return False
    if found.chip is None:
        # Whoever wrote a board file for a relative of a known chip knows more than this does.
        return not found.machine or name not in boards.names()
    if board.chip != found.chip:
        # Before sunaxis knew the S3, an owner's board file had to call it an esp32.
        return board.chip is chips.CHIPS["esp32"] and name not in boards.names()
    return board.build is None or found.build is None or board.build == found.build


def _remedy(found: Identity) -> str:
    fitting = [name for name in boards.names() if fits(found, name)]
    if fitting:
        return f"use --board {' or '.join(fitting)}"
    return f"sunaxis runs on the {', '.join(chip.name for chip in chips.CHIPS.values())} only"


def _plain_boards() -> list[str]:
    """Those without a radio come first."""
    return [build.board for build in sorted(chips.BUILDS.values(), key=lambda b: b.has_radio)]


def _dotted(version: tuple[int, ...]) -> str:
    return ".".join(map(str, version))
