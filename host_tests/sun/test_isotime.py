from datetime import UTC, datetime

import pytest

from sunaxis.sun import isotime

EXPECTED = int(datetime(2027, 6, 21, 7, 30, tzinfo=UTC).timestamp())
SPELLINGS = [
    "2027-06-21T07:30:00Z",
    " 2027-06-21t07:30z\r\n",
    "2027-06-21 7:30 UTC",
    "2027-06-21 09:30:00 +0200",
    "2027-06-21T09:30:00.999999+02:00",
    "2027-06-21T09:30:00,5+02",
    "2027-06-21 09:30 UTC+2",
    "2027-06-21T13:15+05:45",
    "2027-06-20T22:00-09:30",
    "2027-06-21T00:30\u221207:00",
    "2027-06-21\u00a007:30Z",
    "20270621T073000Z",
]
REFUSED = {
    "2027-06-21T07:30:00": "no offset from UTC",
    "2027-06-21": "not in the form",
    "": "not in the form",
    "06/07/2027 07:30Z": "not in the form",
    "27-06-21T07:30Z": "not in the form",
    "2027-06-21T07:30.5Z": "not in the form",
    "2027-06-21 07:30 PM": "not in the form",
    "2027-06-21 07:30 CEST": "not in the form",
    "2027-06-21T07:30+02:60": "not in the form",
    "2027-06-21T07:30+02:00Z": "not in the form",
    "2027-06-21T07:30+20:00": "use -12:00 to",
    "2027-02-29T07:30Z": "does not exist: day is 29",
    "2027-21-06T07:30Z": "does not exist: month is 21",
    "2000-01-01T00:30+01:00": "outside the years",
    "2100-01-01T00:00Z": "outside the years",
    1813563000: "not text",
}


@pytest.mark.parametrize("text", SPELLINGS)
def test_spellings(text):
    assert isotime.parse(text) == EXPECTED


@pytest.mark.parametrize("text, words", REFUSED.items())
def test_refusals(text, words):
    with pytest.raises(ValueError, match=words):
        isotime.parse(text)


def test_a_board_reads_the_same(micropython):
    printed = micropython(
        "from sunaxis.sun.isotime import parse\n"
        f"for text in {SPELLINGS + list(REFUSED)}:\n"
        "    try: print(parse(text))\n"
        "    except ValueError as error: print(error)\n"
    )
    expected = [str(EXPECTED)] * len(SPELLINGS) + list(REFUSED.values())
    for line, words in zip(printed.splitlines(), expected, strict=True):
        assert words in line
