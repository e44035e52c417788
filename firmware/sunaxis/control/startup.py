"""Reads the stored settings at start-up, when any mistake must lead to a fault, not a crash."""

from sunaxis import loader
from sunaxis.control.setup import Setup
from sunaxis.settings import SettingError, check, stored, tables
from sunaxis.storage import StorageError
from sunaxis.storage.store import Store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.hardware import Files, Settings

_HOST_KEYS = ("mqtt.host", "ntp.host", "network.alias")


def read_settings(files: "Files") -> "Settings":
    """The complete stored settings, wiring included, or the defaults if those cannot be used."""
    return _complete(Store(files))[0]


def load_setup(store: Store) -> Setup:
    """The settings that the tracker runs on. Those that only the drivers read are left out."""
    settings, error = _complete(store)
    kept = {row.key: settings[row.key] for row in tables.rows_for(settings)}
    kept["clock.chip"] = settings["clock.chip"]  # The expected error allows for its drift.
    return Setup(store, kept, error)


def _complete(store: Store) -> "tuple[Settings, str | None]":
    """Every setting, and what is wrong with the stored ones if the defaults stand in for them."""
    try:
        given, field = stored.load(store.records)
    except StorageError as error:
        store.damaged["settings"] = str(error)
        given, field = {}, {}
    given.update(field)
    loader.intern([row.key for row in tables.rows_for(given)])
    hosts = {key: given[key] for key in _HOST_KEYS if _is_bad_address(key, given.get(key))}
    given.update({key: "unchecked" for key in hosts})
    try:
        settings = check.complete(given)
    except SettingError as error:
        return check.complete({}), str(error)
    settings.update(hosts)
    return settings, None


def _is_bad_address(key: str, host: object) -> bool:
    """Release 0.2.0 stored a host such as "10.1". That may cost its link, but not tracking."""
    if not (isinstance(host, str) and [letter for letter in host if letter.isdigit()]):
        return False
    try:
        tables.checked(tables.find(key), host)
    except SettingError:
        return True
    return False
