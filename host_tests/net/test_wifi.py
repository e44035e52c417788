"""What the Wi-Fi driver does with the radio as it starts, and says when it cannot join."""

from types import SimpleNamespace

import pytest

from host_tests.net.pico_w import radio, started_wifi
from host_tests.net.stations import WIFI
from sunaxis_tools import config
from sunaxis_tools.errors import UserError

WLAN, Air = radio.WLAN, radio.Air
BOARDS = pytest.mark.parametrize("platform", ["rp2", "esp32"])


@pytest.fixture
def joining(monkeypatch):
    """Starts the driver as after a soft reset, and gives what it says in its first 100 s."""
    monkeypatch.setattr(Air, "interfaces", {})
    monkeypatch.setattr(radio, "_country", "XX")
    clock = SimpleNamespace(ms=0)

    def start(platform, given):
        wifi = started_wifi(config.complete(WIFI) | given, lambda: clock.ms, platform)
        steps, said, end_ms = wifi.run(), [], clock.ms + 100_000
        while clock.ms < end_ms:
            clock.ms += next(steps)
            said.append(wifi.conditions["Wi-Fi"])
        return said

    return start


@BOARDS
@pytest.mark.parametrize(
    "given, words",
    [({"wifi.password": "wrong horse"}, "check wifi.password"), ({"wifi.ssid": "5G"}, "2.4 GHz")],
)
def test_it_says_why_it_cannot_join_and_goes_on_saying_so(joining, platform, given, words):
    assert all(words in said for said in joining(platform, given)[5:])


def test_a_pico_finds_channel_13_only_with_a_country(joining, monkeypatch):
    monkeypatch.setattr(Air, "channel", 13)
    assert "wifi.country" in joining("rp2", {})[-1]
    Air.interfaces.clear()  # The power is cut.
    assert joining("rp2", {"wifi.country": "nl"})[-1].startswith("http://")


@BOARDS
def test_new_settings_are_taken_after_a_soft_reset(joining, platform):
    joining(platform, {"network.name": "old"})
    assert "joining barn" in joining(platform, {"wifi.ssid": "barn"})[-1]
    joining(platform, {"network.name": "new"})
    assert Air.announced == "new"
    joining(platform, {"wifi.access_point": True})
    assert not WLAN(WLAN.IF_STA).active()
    joining(platform, {})
    assert not WLAN(WLAN.IF_AP).active()


RAW_KEY = "0123456789abcDEF" * 4


@BOARDS
def test_a_key_of_64_hex_digits_reaches_the_radio_whole(joining, monkeypatch, platform):
    monkeypatch.setattr(Air, "key", RAW_KEY)
    given = config.complete(WIFI | {"wifi.password": RAW_KEY})
    assert joining(platform, given)[-1].startswith("http://")


@pytest.mark.parametrize(
    "given, words",
    [
        ({"wifi.password": RAW_KEY[:-1] + "g"}, "only hex digits"),
        ({"wifi.password": "é" * 32}, "only hex digits"),
        ({"wifi.password": RAW_KEY + "0"}, "8 to 64"),
        ({"wifi.password": RAW_KEY, "wifi.access_point": True}, "access point needs 8 to 63"),
        ({"wifi.ssid": "д" * 21}, "42 bytes"),
    ],
)
def test_a_key_or_a_name_that_a_radio_would_cut_short_is_refused(given, words):
    with pytest.raises(UserError, match=words) as refusal:
        config.complete(WIFI | given)
    assert RAW_KEY[:16] not in str(refusal.value)
