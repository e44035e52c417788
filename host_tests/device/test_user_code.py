"""`sunaxis flash --user`, through the real mpremote to a fake board."""

from pathlib import Path

import pytest

from host_tests.device.installed import records

CODE = "# Süd\ndef every_minute(report):\n    print(report['state'])\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_goes_on_as_utf_8_and_outlives_later_flashes(in_service, sunaxis, encoding):
    Path("mine.py").write_text(CODE, encoding, newline="\r\n")
    sunaxis("flash", "--user", "mine.py")
    assert in_service.files["user.py"] == CODE.encode()
    records(in_service).save("user", {"format": 1, "runs": 2})
    assert "/user.py stays" in sunaxis("flash", "--drop-field-settings")
    assert in_service.files["user.py"] == CODE.encode()
    assert records(in_service).load("user") is None


def test_a_file_that_is_replaced_or_removed_is_kept_on_the_pc(in_service, sunaxis):
    in_service.files["user.py"] = b"first = 1\n"
    Path("mine.py").write_text("second = 2\n")
    sunaxis("flash", "--user", "mine.py")
    assert "Removed /user.py" in sunaxis("flash", "--user", "None")
    assert "user.py" not in in_service.files
    kept = {path.read_text() for path in Path("replaced").rglob("user.py")}
    assert kept == {"first = 1\n", "second = 2\n"}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"x = 1\nif x\n    pass\n", "mine.py, line 2: SyntaxError"),
        (b"match 1:\n    case 1: pass\n", "mine.py, line 1: SyntaxError"),
        (b"def f():\n        a = 1\n    b = 2\n", "IndentationError"),
        (b"M\x06\x00\x1f\x02\x00", "not plain text"),
        (b"#" * 20000, "too large for a board to compile"),
        (None, "cannot read mine.py"),
    ],
    ids=range(6),
)
def test_a_bad_file_is_refused_before_the_board_is_touched(in_service, sunaxis, content, words):
    if content:
        Path("mine.py").write_bytes(content)
    assert words in sunaxis("flash", "--user", "mine.py", status=2)
    assert not in_service.written and not in_service.calls
