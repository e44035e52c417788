"""What each correction of the clock says of the times noted before it."""

import pytest

from sunaxis.timekeeping.corrections import add, shift_ms

DAY_S = 86400


def corrected(*steps, in_use=range(99)):
    """Each step is the days since the last setting, and the change in seconds."""
    made, now_s = [], 0
    for epoch, (days, change_s) in enumerate(steps):
        ended_s = now_s + round(days * DAY_S)
        add(made, [epoch, now_s, ended_s, round(change_s * 1000)], in_use)
        now_s = ended_s + round(change_s)
    return made


def test_drift_grew_evenly_from_the_last_setting():
    made = corrected((20, 30))
    assert [shift_ms(made, 0, day * DAY_S) for day in (0, 5, 20)] == [0, 7500, 30000]
    assert shift_ms(made, 1, 21 * DAY_S) == 0


def test_more_than_a_crystal_could_drift_was_there_all_along():
    assert shift_ms(corrected((1, -90)), 0, 100) == -90_000


def test_drift_does_not_reach_back_past_a_setting():
    assert shift_ms(corrected((20, 30), (20, 10)), 0, 10 * DAY_S) == 15_000


@pytest.mark.parametrize("in_use", ((0,), (0, 1)))
@pytest.mark.parametrize(("slip_s", "days_unnoticed"), ((60, 0.001), (60, 30), (-3600, 1)))
def test_a_slip_that_is_put_right_leaves_the_earlier_times_alone(slip_s, days_unnoticed, in_use):
    made = corrected((21, slip_s), (days_unnoticed, -slip_s), in_use=in_use)
    assert shift_ms(made, 0, 20 * DAY_S) == 0
    if 1 in in_use:
        assert shift_ms(made, 1, 21 * DAY_S + 70) == -1000 * slip_s


def test_a_slip_does_not_hide_the_drift_that_came_with_it():
    made = corrected((20, 30 + 3600), (0.01, -3600), in_use=(0,))
    assert shift_ms(made, 0, 10 * DAY_S) == 15_000


def test_years_of_corrections_take_no_room_where_nothing_was_noted():
    assert len(corrected(*[(4, 0.7)] * 1000, in_use=(0, 500))) == 2
