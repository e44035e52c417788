"""A value in a shop's units is converted right on the PC, or refused. A board converts nothing."""

import argparse
import random
from fractions import Fraction

import pytest

from host_tests.settings.test_number_styles import Writer, outcome
from sunaxis.settings import SettingError, check
from sunaxis_tools import config
from sunaxis_tools.errors import UserError

CONVERTED = [
    ("axis1.arm_a_mm", "12 in", 304.8),
    ("axis1.arm_a_mm", '12"', 304.8),
    ("axis1.arm_a_mm", "7 1/2 Inches", 190.5),
    ("axis1.arm_a_mm", "7-1/2″", 190.5),
    ("axis1.arm_a_mm", "7½ in.", 190.5),
    ("axis1.arm_a_mm", "2 ft 6 in", 762),
    ("axis1.arm_a_mm", "2'6\"", 762),
    ("axis1.arm_a_mm", "0,65 m", 650),
    ("axis1.speed_mm_s", "0.39 in/s", 9.906),
    ("axis1.pulses_per_mm", "48 pulses/inch", 1.890),
    ("axis1.pulses_per_mm", "48 PPI", 1.890),
    ("axis1.pulses_per_mm", "0.5 mm/pulse", 2),
    ("axis1.lead_mm", "0.1 in/rev", 2.54),
    ("wind.gust_m_s", "35 mph", 15.65),
    ("wind.gust_m_s", "54 km/h", 15),
    ("wind.gust_m_s", "30 knots", 15.43),
    ("wind.m_s_per_hz", "2.4 km/h per Hz", 0.6667),
    ("wind.hold_off_s", "15 min", 900),
    ("wind.hold_off_s", "1h30min", 5400),
    ("wind.zero_v", "400 mV", 0.4),
    ("site.altitude_m", "−282 ft", -85.95),
    ("site.temperature_c", "-40 °F", -40),
    ("site.temperature_c", "50F", 10),
    ("site.pressure_hpa", "29.92 inHg", 1013.2),
    ("axis1.current_ma", "0.8 A", 800),
    ("axis1.servo_min_us", "0.5 ms", 500),
    ("axis1.backlash_deg", "30 arcmin", 0.5),
    ("axis1.max_rate_deg_s", "0.05 rpm", 0.3),
    ("driver.sense_ohms", "110 mΩ", 0.11),
    ("mount.ground_cover_ratio", "35 %", 0.35),
]


@pytest.mark.parametrize(("key", "text", "meant"), CONVERTED)
def test_converted_and_echoed_on_the_pc_but_refused_by_a_board(capsys, tmp_path, key, text, meant):
    (path := tmp_path / "roof.toml").write_text(f"{key} = {text}  # its label", encoding="utf-8")
    value = config.read(path)[key]
    assert value == pytest.approx(meant, rel=3e-4)
    echo = capsys.readouterr().err
    assert echo.startswith(f"Note: {key} = {text} is read as {value:.7g}")
    assert config.value(key, echo.rpartition("read as ")[2].rstrip(".\n")) == value
    with pytest.raises(SettingError):
        check.parse(key, text)


@pytest.mark.parametrize(
    ("key", "text", "cause"),
    [
        ("axis1.arm_a_mm", "30 ft", "or 9144 mm, but must be a number from 5 to 5000 mm"),
        ("site.altitude_m", "1,100 ft", "could mean 335.28 m or 0.33528 m"),
        ("wind.hold_off_s", "0.21 min", "or 12.6 s, but must be a whole number"),
        ("wind.hold_off_s", "15 m", "from 10 to 86400 s"),
        ("axis1.arm_a_mm", "10-12 in", "from 5 to 5000 mm"),
        ("axis1.arm_a_mm", "11/2 in", "from 5 to 5000 mm"),
        ("axis1.arm_a_mm", "300 mm 12 in", "from 5 to 5000 mm"),
        ("axis1.arm_a_mm", "12 in 300 mm", "from 5 to 5000 mm"),
        ("axis1.backlash_deg", "1 %", "from 0 to 3 deg"),
        ("axis1.lead_mm", "12 TPI", "from 0.1 to 100 mm"),
        ("axis1.pulses_per_mm", "0 mm/pulse", "pulses/mm"),
        ("axis1.gear_ratio", "500 %", "from 1 to 100000"),
        ("site.temperature_c", "5 F/s", "from -90 to 60 C"),
    ],
)
def test_refused(key, text, cause):
    with pytest.raises(UserError, match=cause):
        config.value(key, text)


# Each unit in its key's own, from the definitions of the inch, the mile and the nautical mile.
INCH_MM, HOUR_S = Fraction(254, 10), 3600
LENGTHS = {"mm": 1, "cm": 10, "m": 1000, "in": INCH_MM, "inches": INCH_MM, "ft": 12 * INCH_MM}
TIMES = {"s": 1, "sec": 1, "min": 60, "minute": 60, "h": HOUR_S, "hr": HOUR_S}
SPEEDS = {
    f"{length}{per}{time}": Fraction(mm) / seconds
    for length, mm in (LENGTHS | {"km": 10**6}).items()
    for time, seconds in TIMES.items()
    for per in ("/", " / ", " per ")
}
SPEEDS |= {"mph": 63360 * INCH_MM / HOUR_S, "knots": Fraction(1852000, HOUR_S), "ips": INCH_MM}
UNITS = {
    "axis1.arm_a_mm": LENGTHS,
    "site.altitude_m": {name: Fraction(mm) / 1000 for name, mm in LENGTHS.items()},
    "axis1.speed_mm_s": SPEEDS,
    "wind.gust_m_s": {name: mm_s / 1000 for name, mm_s in SPEEDS.items()},
    "wind.hold_off_s": TIMES | {"mins": 60, "hours": HOUR_S, "ms": Fraction(1, 1000)},
    "axis1.pulses_per_mm": {f"pulses/{name}": 1 / Fraction(mm) for name, mm in LENGTHS.items()},
    "axis1.max_rate_deg_s": {"rpm": 6, "deg/min": Fraction(1, 60), "°/h": Fraction(1, HOUR_S)},
}
QUOTES = ["{}", '"{}"', "'{}'", "“{}”", '"""{}"""', '"{}" # label', "{} ; label"]


def is_allowed(row, value):
    return row.allowed[0] <= value <= row.allowed[1] and (row.kind is float or value % 1 == 0)


@pytest.mark.slow
def test_any_number_in_any_unit_and_quotes_is_read_right_or_refused(tmp_path):
    writer, path, read = Writer("units"), tmp_path / "roof.toml", 0
    choose, rows = writer.random.choice, {row.key: row for row in config.ROWS}
    for _ in range(1500):
        key = choose(list(UNITS))
        # One unit in five is that of another key, and mostly of another kind.
        unit = choose(list(UNITS[key if writer.random.random() < 0.8 else choose(list(UNITS))]))
        number, amount = writer.number(2000)
        text = number + choose(("", " ", "\xa0")) + choose((str, str.upper, str.title))(unit)
        line = f"{key} = {choose(QUOTES).format(text)}"
        path.write_text(line, encoding="utf-8")
        try:
            value = config.read(path)[key]
        except UserError as error:
            fits = unit in UNITS[key] and is_allowed(rows[key], amount * UNITS[key][unit])
            assert not fits or "could mean" in str(error), line
        else:
            meant = amount * UNITS[key][unit]
            # In the key's own unit 3,993 is thousands if no decimal is allowed, and the reverse.
            if UNITS[key][unit] != 1 or is_allowed(rows[key], meant):
                assert value == pytest.approx(float(meant), rel=1e-6), line
            read += 1
    assert read > 400


@pytest.mark.parametrize(
    ("line", "meant"),
    [
        ("ssid = Flat #2", None),
        ("ssid = Flat#2", None),
        ("password = correct ;horse", None),
        ("password = correct;horse", "correct;horse"),
        ('ssid = "Flat #2"  # or "Flat 3"', "Flat #2"),
        ("ssid = 'the Lees' #2'", None),
        ("ssid = 'Flat 2' # Ann's", "Flat 2"),
        ('ssid = """Flat "2" west"""', 'Flat "2" west'),
        ("ssid = '''Ann's'''", "Ann's"),
        ('ssid = """\nFlat 2"""', None),
        ("ssid = 2_1", "2_1"),
        ("ssid = Su\u0308d", None),
        ('ssid = "Su\\u0308d"', "Su\u0308d"),
        ("password = 0x12345678", "0x12345678"),
        ('ssid = "a\\"b #c"', 'a"b #c'),
        ('ssid = "dom\\tom"', "dom\\tom"),
    ],
)
def test_a_name_or_a_password_is_as_typed_or_refused(tmp_path, line, meant):
    (path := tmp_path / "roof.toml").write_text(f"[wifi]\n{line}", encoding="utf-8")
    assert outcome(config.read, path) == (meant and {f"wifi.{line.split()[0]}": meant})


def test_any_password_in_any_quotes_is_as_typed_or_refused(tmp_path):
    generator, path, read = random.Random(2), tmp_path / "roof.toml", 0
    for _ in range(1500):
        middle = "".join(generator.choices([*"ab1_ #;'\"=[{é", " #", " ;"], k=6))
        password = generator.choice("ab12") + middle + generator.choice("ab12")
        quotes = generator.choice(["{}", '"{}"', "'{}'", "“{}”", '"""{}"""', "'''{}'''"])
        line = f"wifi.password = {quotes.format(password)}"
        path.write_text(line, encoding="utf-8")
        found = outcome(config.read, path)
        assert found in (None, {"wifi.password": password}), line
        read += found is not None
    assert read > 1000


def test_what_an_inline_table_or_a_code_page_would_change_is_refused(tmp_path):
    (path := tmp_path / "roof.toml").write_text("network = {name = 2_1}")
    with pytest.raises(UserError, match="line 1: network.name is text"):
        config.read(path)
    path.write_text('wifi.ssid = "Крыша"', encoding="cp1251")
    with pytest.raises(UserError, match="save it as UTF-8"):
        config.read(path)
    path.write_text('wifi.ssid = "Крыша"', encoding="utf-16")
    assert config.read(path) == {"wifi.ssid": "Крыша"}


def given_by(*assignments):
    return config.from_arguments(argparse.Namespace(lat=None, lon=None, set=assignments))


def test_a_brokers_address_gives_host_and_port():
    assert given_by("mqtt.host=mqtt://broker:1884") == {"mqtt.host": "broker", "mqtt.port": 1884}
    assert given_by("mqtt.host=10.0.0.02:1883") == {"mqtt.host": "10.0.0.2", "mqtt.port": 1883}
    assert given_by("mqtt.host=tcp://hub.local/") == {"mqtt.host": "hub.local"}
    with pytest.raises(UserError, match="without TLS"):
        given_by("mqtt.host=mqtts://broker:8883")
    with pytest.raises(UserError, match="mqtt.user") as refusal:
        given_by("mqtt.host=mqtt://ann:swordfish@broker")
    assert "swordfish" not in str(refusal.value)


def test_the_limit_of_a_networks_name_is_in_bytes():
    with pytest.raises(UserError, match="is 42 bytes long.* 1 to 32 bytes"):
        given_by("wifi.ssid=" + "я" * 21)
