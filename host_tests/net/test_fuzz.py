"""Each parser of ours, on random and on nearly right input."""

import json
import socket
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from host_tests.campaigns.worlds import sampled
from host_tests.net.servers import dns_answer, ntp_answer
from host_tests.net.stations import PASSWORD, basic, request
from sunaxis.net import calls, dns, mqtt, ntp
from sunaxis.net.broker import Broker
from sunaxis.net.stream import Stream

QUERY = b"id\1\0\0\1\0\0\0\0\0\0\4pool\3ntp\3org\0\0\1\0\1"
TOKEN = b"8 random"
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=200)
rounds = pytest.mark.parametrize("count", sampled((200_000, 2000), (2000,)))


def mangled(data, random):
    data = bytearray(data)
    for _ in range(random.choice((1, 1, 2, 5))):
        start, kind = random.randrange(len(data) + 1), random.randrange(4)
        if kind == 0:
            del data[start : start + random.choice((1, 3, 1000))]
        elif kind == 1:
            data[start:start] = random.choice((b"\r\n", b":", b" ", b"%", b"\xc2\xb2", b"-", b"?"))
        else:
            data[start : start + 1] = bytes(
                [random.choice((0, 0xC0, 0xFF, random.randrange(256)))]
            )
    return bytes(data)


def mangled_requests(seed):
    """None has the right password, or a way to become right."""
    random, body = Random(seed), b'{"up_deg": 1}'
    headers = {"Authorization": basic("wrong"), "Origin": "http://127.0.0.1", "Cookie": "a=b; c"}
    right = [request("POST", "/api/jog", body, **headers), request("GET", "/api/about?a=%41&b")]
    while True:
        yield (
            mangled(random.choice(right), random)
            if random.random() < 0.9
            else random.randbytes(60)
        )


@pytest.mark.parametrize("count", sampled((20_000, 400), (400,)))
def test_http_requests(station, count):
    for _, data in zip(range(count), mangled_requests(count), strict=False):
        caller = station.call(data)
        caller.socket.shutdown(socket.SHUT_WR)
        assert station.until(caller.is_done, 1)
        assert caller.answer().status in (200, 400, 401, 403, 404, 405, 413, 429), data
        assert "Network" not in station.conditions, data
    assert station.bench.tracker.aim.jog == (0, 0)


@pytest.mark.parametrize("count", sampled((5000, 150), (150,)))
def test_the_owners_arguments(station, count):
    random = Random(count)
    values = [None, True, -1, 0, 1, 0.5, 1e29, 10**20, "", "1", "x" * 99, "\ud800", "\0", "axis1"]
    names = {"jog": "up_deg", "goto": "azimuth elevation", "drop": "number", "log": "count"}
    names |= {"get": "key", "set": "key value", "set_time": "when ms", "bench": "speed"}
    for _ in range(count):
        name = random.choice(list(names))
        arguments = {key: random.choice(values) for key in names[name].split()}
        answer = station.post(name, arguments, Authorization=basic(PASSWORD))
        assert answer.status in (200, 400, 409), (name, arguments, answer)


@rounds
def test_json_arguments(count):
    random = Random(count)
    for _ in range(count):
        body = mangled(b'{"a": 1.5, "b": "text", "c": null, "d": -2e3}', random)
        try:
            arguments = calls.arguments_of(body)
        except ValueError:
            continue
        assert arguments == json.loads(body.strip() or b"{}", parse_constant=pytest.fail)


@rounds
def test_ntp_answers(count):
    random, right = Random(count), ntp_answer(bytes(40) + TOKEN, 1_800_000_000.25)
    assert ntp.time_in(right, TOKEN) == (1_800_000_000, 250)
    for _ in range(count):
        answer = mangled(right, random)
        if found := ntp.time_in(answer, TOKEN):
            assert answer[24:32] == TOKEN and 1.76e9 < found[0] < 4.11e9 and 0 <= found[1] < 1000


@rounds
def test_dns_answers(count):
    random, right = Random(count), dns_answer(QUERY, "10.20.30.40")
    assert dns.address_in(right, QUERY) == "10.20.30.40"
    assert dns.address_in(QUERY, QUERY) is None
    for _ in range(count):
        answer = mangled(right, random)
        if found := dns.address_in(answer, QUERY):
            assert answer[:2] == b"id" and socket.inet_aton(found) in answer[len(QUERY) :]


def encoded(first, body):
    """MQTT 3.1.1, section 2.2.3."""
    count, digits = len(body), []
    while count >= 128:
        count, digit = divmod(count, 128)
        digits.append(digit + 128)
    return bytes([first, *digits, count]) + body


@pytest.mark.slow
@seeded
@given(
    st.lists(st.tuples(st.integers(0, 255), st.sampled_from([0, 1, 127, 128, 256, 257, 20_000]))),
    st.randoms(use_true_random=False),
)
def test_mqtt_packets_come_out_whole_however_the_stream_is_cut(sizes, random):
    sent = [(first, bytes([first]) * size) for first, size in sizes]
    stream, packets, taken = b"".join(encoded(*packet) for packet in sent), mqtt.Packets(), []
    cuts = Random(random.random())
    while stream:
        count = cuts.choice((1, 2, 100, 256, 256, 256))
        packets.feed(stream[:count])
        stream = stream[count:]
        taken += iter(packets.take, None)
        assert len(packets._buffer) < mqtt.MAX_PACKET_BYTES + 5
    assert taken == [packet for packet in sent if len(packet[1]) <= mqtt.MAX_PACKET_BYTES]


@pytest.mark.parametrize("count", sampled((50_000, 1000), (1000,)))
def test_what_a_broker_sends(station, count):
    random, made = Random(count), []
    settings = station.settings | {"mqtt.commands": True, "wind.source": "mast"}

    class Recorder:
        hear_wind = made.append

        def make(self, name, arguments, remote):
            made.append(name)

    broker = Broker(Recorder(), Recorder(), settings, station.link)
    broker._reset_session()
    right = [b"\x20\2\0\0", b"\x90\3\0\1\0", encoded(0x30, b'\0\x11sunaxis/mast/wind{"hold_s":9}')]
    right.append(encoded(0x30, b'\0\x14sunaxis/roof/command{"command":"jog","up_deg":1}'))
    for _ in range(count):
        connection = mqtt.Connection(station.link, None, broker._hear)
        connection.close()
        near_end, far_end = socket.socketpair()
        connection.stream = Stream(station.link, near_end)
        with near_end, far_end:
            far_end.sendall(mangled(b"".join(random.choices(right, k=3)), random) or b"\0")
            try:
                connection.poll()
            except OSError:
                pass
    assert {"jog", 9} <= set(made) and all(x in ("jog", None) or 0 <= x <= 86400 for x in made)
