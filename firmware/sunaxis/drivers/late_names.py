"""Loads, and then unloads, the code that a tracker on a network will need later.

MicroPython keeps a module's names for ever. Loaded later, they would be scattered over the little
heap that the network leaves, and might need a new pool that no longer fits. Loaded first, they lie
together, and a heap that cannot hold them keeps the network off.
"""

# ruff: noqa: F401, F811

import gc

from sunaxis import loader

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from sunaxis.hardware import Settings


def preload(settings: "Settings", feed: "Callable[[], object]") -> None:
    """Load all that tracking and the page need. A sun sensor's code needs a larger heap."""
    for group in (_tracking, _commands, _guiding, _fitting, _console, lambda: _optional(settings)):
        feed()
        group()
        loader.unload()
        gc.collect()
    feed()


def _tracking() -> None:
    from sunaxis.control import status, warnings
    from sunaxis.pointing import appraisal, expected_error, planner, records, retime
    from sunaxis.storage import log
    from sunaxis.timekeeping import corrections, outside


def _commands() -> None:
    from sunaxis.control import settings_editor
    from sunaxis.control.commands import checks, clock, groups, moves, queries, recovery, settings
    from sunaxis.net import build, charts


def _guiding() -> None:
    from sunaxis.console import guide_text
    from sunaxis.control.commands import guide
    from sunaxis.pointing import marking, reach


def _fitting() -> None:
    from sunaxis.control.commands import fits, guide, marks
    from sunaxis.mount import search, solution
    from sunaxis.pointing import fitting, forecast, marking, reach


def _optional(settings: "Settings") -> None:
    if settings["gps.enabled"]:
        from sunaxis.timekeeping import gps
    if settings["ntp.enabled"]:
        from sunaxis.net import dns, ntp
    if settings["mqtt.host"]:
        from sunaxis.net import discovery, dns, mqtt_login


def _console() -> None:
    from sunaxis.console import answer_text, fit_text, guide_text, status_text
