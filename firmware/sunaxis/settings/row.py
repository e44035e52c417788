"""A row of the tables of settings."""

from collections import namedtuple

# fmt: off
Setting = namedtuple("Setting", ("key", "kind", "unit", "allowed", "default", "help", "form",
                                 "needs_restart", "needs_cable", "limits_motion", "secret"))
# fmt: on


def setting(
    key: str,
    kind: type,
    unit: str,
    allowed: object,
    default: object = None,
    help: str = "",
    form: str = "",
    needs_restart: bool = False,
    needs_cable: bool = False,
    limits_motion: bool = False,
    secret: bool = False,
) -> Setting:
    """Make a row.

    allowed: for a number, the lowest and highest; for a choice, the names; for a text, a range of
        lengths in bytes.
    default: with None, the help says what happens. Read that with `loader.read_text`.
    form: a special way of writing it: latitude, longitude, steps, microsteps, ratio, lead, pin,
        name or host.
    needs_restart: the tracker keeps it at hand, but the drivers read it only as they start. The
        wiring and the network always need a restart.
    needs_cable: it could unwire the emergency stop, and so is changed only at the REPL.
    limits_motion: a restart that lost it could send the mount or its beam where it must not go,
        so the mount then waits for the owner. The flag itself enforces no limit.
    secret: it is never shown.
    """
    return Setting(
        key, kind, unit, allowed, default, help, form,
        needs_restart, needs_cable, limits_motion, secret,
    )  # fmt: skip


def shown_value(row: Setting, value: object) -> object:
    """A setting's value as it may be shown."""
    return "(hidden)" if value is not None and row.secret else value
