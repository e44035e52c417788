import csv

import pytest

from sunaxis_tools.tables import format_table, write_csv


@pytest.mark.parametrize(
    "value, cell",
    [
        ("=1+1", "'=1+1"),
        (" @SUM(A1)", "' @SUM(A1)"),
        ("-2+3", "'-2+3"),
        ("+A1", "'+A1"),
        ("\tx", "'\tx"),
        ("-33.87", "-33.87"),
        (-33.87, "-33.87"),
        ('5°, "east"\nwall', '5°, "east"\nwall'),
        (None, ""),
        (float("nan"), ""),
    ],
)
def test_cells_are_data_and_never_formulas(tmp_path, value, cell):
    write_csv(tmp_path / "table.csv", ["=name", "n"], [[value, 1]])
    with open(tmp_path / "table.csv", newline="", encoding="utf-8") as file:
        assert list(csv.reader(file)) == [["'=name", "n"], [cell, "1"]]


def test_text_is_aligned():
    assert format_table(["Axis", "Rate"], [["1", "12.25"]]) == "Axis   Rate\n1     12.25"
