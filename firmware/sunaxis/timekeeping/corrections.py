"""The history of the clock's corrections, and how to amend the times noted before them.

The stretch between two settings of the clock is an epoch. A correction that a crystal could have
built up in its epoch is drift, and grew from nothing. A larger one shows that the setting before
was itself wrong, and so amends that setting's correction too. The exception is a clock that was
right during an epoch and went wrong at its end, which only the fit of its sightings can show.
"""

from sunaxis import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Container

    Correction = list[int]
    """An epoch's number, its first and last second by its own clock, and the change in ms."""

PLAIN_ERROR_MS = 600_000
"""Beyond this, the size of the fitted terms shows whether sightings were made on a bad clock."""

_CHANGE_MS = const(3)  # Its place in a Correction.
_MAX_DRIFT_PPM = const(50)
_SETTING_ERROR_MS = const(1000)
# A correction that leaves under this share of the one before has taken that one back.
_TAKEN_BACK_SHARE = const(0.2)


def add(made: "list[Correction]", new: "Correction", in_use: "Container[int]") -> None:
    """Append a correction. That of an epoch which is not in use is folded into the one before."""
    made.append(new)
    for index in range(len(made) - 1, -1, -1):
        epoch, _, _, change_ms = made[index]
        if epoch not in in_use:
            if index and not _is_drift(made, index, change_ms):
                made[index - 1][_CHANGE_MS] += change_ms
            del made[index]


def shift_ms(
    made: "list[Correction]", epoch: int, seconds: int, right_epochs: "Container[int]" = ()
) -> int:
    """What must be added to a time that was noted in this epoch.

    In `right_epochs` the clock is known to have had no plain error, whatever was set afterwards.
    """
    error_ms = 0
    for index in range(len(made) - 1, -1, -1):
        number, began_s, ended_s, change_ms = made[index]
        error_ms += change_ms
        if number in right_epochs and abs(error_ms) > PLAIN_ERROR_MS:
            error_ms = 0
        drifted = _is_drift(made, index, error_ms)
        if number == epoch:
            share = min(max((seconds - began_s) / max(ended_s - began_s, 1), 0), 1)
            return round(error_ms * share) if drifted else error_ms
        if drifted:
            error_ms = 0
    return 0


def _is_drift(made: "list[Correction]", index: int, error_ms: int) -> bool:
    """Whether a crystal's drift explains this error at the end of an epoch."""
    _, began_s, ended_s, _ = made[index]
    if index and abs(error_ms + made[index - 1][_CHANGE_MS]) < _TAKEN_BACK_SHARE * abs(error_ms):
        return False
    return abs(error_ms) <= _MAX_DRIFT_PPM * (ended_s - began_s) // 1000 + _SETTING_ERROR_MS
