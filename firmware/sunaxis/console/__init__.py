"""What people type at the REPL. Each command's code is loaded when it is called."""

from sunaxis import lazy
from sunaxis.settings import SettingError
from sunaxis.storage import StorageError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from sunaxis.control.tracker import Tracker

# Each module, and the commands in it. One string takes far less heap than a table.
_MODULES = (
    "guide: help ;status: status report log ;"
    "motion: track stop stow park home goto jog wait shutdown ;"
    "clock: set_time ;setup: set_site set_target get set save ;recovery: set_position reset ;"
    "marks: mark marks drop fit undo forget residuals teach ;selftest: self_test "
)


class Refusal(Exception):
    """Why a command did nothing, and what to do about it."""


class Console:
    """The REPL's `tracker`. Commands answer in words; report() and residuals() return data."""

    def __init__(self, tracker: "Tracker") -> None:
        self._tracker = tracker

    def __repr__(self) -> str:
        return "<sunaxis tracker, %s: tracker.help() lists the commands>" % self._tracker.state

    def __getattr__(self, name: str) -> "Callable[..., Any]":
        if " %s " % name in _MODULES:
            return lambda *given, **named: self._run(name, given, named)
        raise AttributeError("there is no tracker.%s: tracker.help() lists the commands" % name)

    def _run(self, name: str, given: "Any", named: "Any") -> "Any":
        # Loading a command takes a while, and set_time() must allow for that.
        self._tracker.called_at = self._tracker.hardware.ticks_ms()
        module = _MODULES[: _MODULES.index(" %s " % name)].split(";")[-1].split(":")[0]
        try:
            command = getattr(lazy.load("sunaxis.console." + module), name)
            return command(self._tracker, *given, **named)
        except (Refusal, SettingError, StorageError) as error:
            print("Refused: %s" % error)
        except TypeError as error:
            if "argument" not in str(error):
                raise
            print("Refused: type it as " + lazy.load("sunaxis.console.guide").usage(name))
        except MemoryError:
            print("Refused: the board is short of memory. Try again, or restart it.")
        except KeyboardInterrupt:
            print("Interrupted. The tracker is %s; tracker.stop() stops it." % self._tracker.state)
        finally:
            self._tracker.locked = False
        return None
