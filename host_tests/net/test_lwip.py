"""Within a Pico's lwIP no send blocks, and stalled connections do not keep a stop out."""

import math
from random import Random

import pytest

from host_tests.campaigns.worlds import figure, sampled
from host_tests.net.lwip import SLOTS
from host_tests.net.pico_w import PicoW
from host_tests.net.stations import LOOPBACK, OWNED, basic, request
from sunaxis_tools.device import page

FILES = ("/", "/index.html")
PATHS = (*FILES, "/api/status", "/api/status", "/api/about", "/api/log", "/nothing")
# As the page tries: once with patience, and beside that again and again.
PATIENT_MS, QUICK_MS = 10_000, 625


@pytest.fixture(scope="module")
def shared_pico():
    with PicoW(OWNED | {"mqtt.host": LOOPBACK}) as pico:
        yield pico


@pytest.fixture
def pico(shared_pico):
    begin_again(shared_pico)
    assert shared_pico.conditions["MQTT"] == "connected"
    return shared_pico


def begin_again(pico, **broker):
    pico.bench.console.track()
    pico.restart_network(**broker)


def stall_at_random(pico, random, count, silent_too):
    """Phones that ask, of which many go out of range before or during their answer."""
    for _ in range(count):
        wrong = pico.command("jog", Authorization=basic("guess"))
        data = random.choice([request("GET", path) for path in PATHS] + [wrong])
        pico.call(
            data[: random.choice([0, 5, 30, None, None] if silent_too else [30, None, None])],
            vanishes_after=random.choice([0, 0, 1, 3000, 9000, math.inf, math.inf]),
            trip_ms=random.choice([10, 50, 300]),
            half_closes=random.random() < 0.15,
        )
        pico.until_ms(lambda: False, random.choice([0, 0, 30, 300, 1500]))


def unlock(pico):
    """The header with which the page, once unlocked, does not wait for others' wrong passwords."""
    return {"Sunaxis-Token": pico.post("about").json["token"]}


def seconds_to_stop(pico, **headers):
    began_ms, stop = pico.lwip.now_ms, pico.command("stop", **headers)
    for tries in range(60):
        if tries % (PATIENT_MS // QUICK_MS) == 0:
            pico.call(stop, patience_ms=PATIENT_MS)
        else:
            pico.call(stop, patience_ms=QUICK_MS)
        if pico.until_ms(lambda: pico.bench.tracker.mode == "stop", QUICK_MS):
            break
    return (pico.lwip.now_ms - began_ms) / 1000


def test_the_model_blocks_a_small_send_behind_a_stalled_large_one(pico):
    """What was seen on the real lwIP, and what the other tests here rely on."""
    for _ in range(2):
        pico.call(vanishes_after=0)
    pico.lwip.advance(0)
    first, second = (pico.lwip.listener.accept()[0] for _ in range(2))
    assert first.send(bytes(9000)) == 6400
    with pytest.raises(OSError):
        second.send(b"!")
    assert pico.lwip.blocked_ms == 10_000


@pytest.mark.parametrize("mixes", sampled((500, 12), (12,)))
def test_no_send_blocks_in_any_mix_of_phones(pico, mixes):
    slowest_s = 0
    for seed in range(mixes):
        random = Random(seed)
        begin_again(pico, hung=seed % 5 == 4)
        stall_at_random(pico, random, random.randrange(4, 25), silent_too=True)
        slowest_s = max(slowest_s, seconds_to_stop(pico))
        pico.run(12)
        assert pico.lwip.blocked_ms == 0, seed
    figure("lwip", "any mix", mixes=mixes, slowest_stop_s=slowest_s)


@pytest.mark.parametrize("mixes", sampled((500, 12), (12,)))
def test_a_stop_takes_effect_within_two_seconds_behind_phones_that_asked_and_stalled(pico, mixes):
    slowest_s = 0
    for seed in range(mixes):
        random = Random(seed)
        begin_again(pico)
        token = unlock(pico)
        stall_at_random(pico, random, random.randrange(4, 15), silent_too=False)
        slowest_s = max(slowest_s, seconds_to_stop(pico, **token))
    figure("lwip", "stalled", mixes=mixes, slowest_stop_s=slowest_s)
    assert slowest_s <= 2


@pytest.mark.parametrize("name", ["stop", "stow"])
@pytest.mark.parametrize("path", ["/", "/api/status"])
def test_one_request_is_enough_when_stalled_phones_fill_the_slots_and_the_memory(pico, name, path):
    for _ in range(SLOTS - 1):
        pico.call(request("GET", path), vanishes_after=0)
    pico.lwip.advance(0)
    assert len(pico.lwip.slots) == SLOTS
    pico.call(pico.command(name))
    assert pico.until_ms(lambda: pico.bench.tracker.mode == name, 2000)


def test_a_stow_that_cannot_be_answered_does_not_keep_a_stop_out(pico):
    for _ in range(SLOTS - 2):
        pico.call(request("GET", "/"), vanishes_after=0)
    pico.run(1)
    pico.call(pico.command("stow"))
    pico.run(0.25)
    assert pico.bench.tracker.mode == "stow" and seconds_to_stop(pico) <= 2


def test_connections_that_never_say_a_word_delay_a_stop_by_what_the_docs_say(pico):
    """lwIP has no way to free such a slot in under 10 s."""
    slowest_s = 0
    for after_ms in range(0, 700, 100):
        begin_again(pico)
        for _ in range(SLOTS - 1):
            pico.call(vanishes_after=0)
        pico.until_ms(lambda: False, after_ms)
        slowest_s = max(slowest_s, seconds_to_stop(pico))
    figure("lwip", "silent", slowest_stop_s=slowest_s)
    assert 9 < slowest_s <= 12


@pytest.mark.parametrize(
    "broker", [{}, {"hung": True}, {"refuses": True}, {"is_there": False}], ids=str
)
def test_the_page_loads_whatever_the_broker_does(pico, broker):
    begin_again(pico, **broker)
    pico.run(10)
    phone = pico.call(request("GET", "/"))
    assert pico.until(phone.is_done, 30)
    assert [phone.answer().body] == list(page.files().values())


def test_all_is_served_again_once_the_stalled_are_given_up(pico):
    stall_at_random(pico, Random(0), 20, silent_too=True)
    pico.run(70)
    assert {pico.get(path).status for path in FILES * 3} == {200}
    assert pico.conditions["MQTT"] == "connected" and len(pico.lwip.slots) <= 2
