import pytest

from sunaxis.textbook import models, orbit


def test_every_model_knows_the_june_solstice(evaluate):
    found = evaluate("[models.on_date(name, 2028, 6, 21).declination for name in models.NAMES]")
    assert found == pytest.approx([23.44] * 8, abs=0.15)


def test_an_unknown_model_is_answered_with_the_valid_names():
    with pytest.raises(
        ValueError, match="'spencer' is unknown; use one of yung-lansing, .*holbert"
    ):
        models.on_date("spencer", 2027, 1, 1)


@pytest.mark.parametrize("date", [(2027, 2, 29), (2027, 13, 1), (2027, 1, 0)])
def test_an_impossible_date_is_refused(date):
    with pytest.raises(ValueError, match="there is no date 2027-"):
        models.on_date("holbert", *date)


def test_the_leap_cycle_has_no_gap():
    lengths = {2024: 366, 2025: 365, 2026: 365, 2027: 365}
    days = [orbit.leap_cycle_day(y, n + 1) for y, length in lengths.items() for n in range(length)]
    assert days == list(range(1, 1462))
