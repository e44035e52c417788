"""What a tracker talks to: a real Mosquitto, and NTP and DNS servers written from their RFCs."""

import json
import queue
import shutil
import signal
import socket
import struct
import subprocess
import time

from paho.mqtt import client as paho

from host_tests.net.stations import LOOPBACK, free_port
from sunaxis_tools.errors import UserError

FROM_1900_S = (70 * 365 + 17) * 86400


def program(name):
    if path := shutil.which(name) or shutil.which(name, path="/usr/sbin"):
        return path
    raise UserError(f"{name} is not installed; on Debian, `make test` installs it")


def wait_for(done, within_s=20):
    end_s = time.monotonic() + within_s
    while not (found := done()):
        assert time.monotonic() < end_s, "it never happened"
        time.sleep(0.01)
    return found


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex((LOOPBACK, port)) == 0


class Mosquitto:
    """`settings` lead a tracker to it."""

    def __init__(self, folder, user=None, password=None, more=()):
        self.port, self._listeners = free_port(), []
        self.settings = {"mqtt.host": LOOPBACK, "mqtt.port": self.port}
        # As root it would otherwise become a user who cannot read this folder.
        lines = [f"listener {self.port} {LOOPBACK}", "set_tcp_nodelay true", "user root"]
        lines.append(f"allow_anonymous {str(not user).lower()}")
        if user:
            users = folder / "users"
            command = [program("mosquitto_passwd"), "-c", "-b", users, user, password]
            subprocess.run(command, check=True)
            lines.append(f"password_file {users}")
        self._file = folder / "mosquitto.conf"
        self._file.write_text("\n".join([*lines, *more]) + "\n")
        self.start()

    def start(self):
        command = [program("mosquitto"), "-c", self._file]
        self._process = subprocess.Popen(command, stderr=subprocess.DEVNULL)
        wait_for(lambda: is_listening(self.port))

    def kill(self):
        for listener in self._listeners:
            listener.close()
        self._listeners = []
        self._process.kill()
        self._process.wait()

    def hang(self, hung=True):
        self._process.send_signal(signal.SIGSTOP if hung else signal.SIGCONT)

    def listener(self, *patterns):
        self._listeners.append(Listener(self.port, patterns or ["#"]))
        return self._listeners[-1]


class Listener:
    """Eclipse's client, which hears every topic that fits one of the patterns."""

    def __init__(self, port, patterns):
        self.messages, subscribed = [], queue.Queue()
        self._client = client = paho.Client(paho.CallbackAPIVersion.VERSION2)
        client.on_message = lambda _client, _data, message: self.messages.append(message)
        client.on_subscribe = lambda *_: subscribed.put(True)
        client.connect(LOOPBACK, port)
        client.subscribe([(pattern, 0) for pattern in patterns])
        client.loop_start()
        subscribed.get(timeout=20)

    def close(self):
        self._client.disconnect()
        self._client.loop_stop()

    def publish(self, topic, payload, retain=False):
        """Returns once the broker has passed it on."""
        payload = json.dumps(payload) if isinstance(payload, dict) else payload
        self._client.publish(topic, payload, 1, retain).wait_for_publish(20)

    def heard(self, topic):
        """All so far. A message of its own shows that the broker has no more on the way."""
        count = len(self._on("flush"))
        self.publish("flush", "-")
        wait_for(lambda: len(self._on("flush")) > count)
        return self._on(topic)

    def last(self, topic):
        return json.loads(self.heard(topic)[-1])

    def _on(self, topic):
        return [message.payload for message in list(self.messages) if message.topic == topic]


class _Datagrams:
    """Add it to a station's peers. `spoil` may change each answer, or make it None."""

    def __init__(self, port):
        self.socket = socket.socket(type=socket.SOCK_DGRAM)
        self.socket.bind((LOOPBACK, port))
        self.socket.setblocking(False)
        self.asked, self.spoil = [], lambda answer: answer

    def __call__(self):
        try:
            question, sender = self.socket.recvfrom(512)
        except BlockingIOError:
            return
        self.asked.append(question)
        if answer := self.spoil(bytearray(self.answer(question))):
            self.send(answer, sender)

    def send(self, answer, sender):
        self.socket.sendto(answer, sender)


def ntp_answer(question, unix_s):
    """RFC 5905, figure 8: version 4, server, stratum 2, a 16 ms delay and an 8 ms dispersion."""
    stamp = struct.pack("!Q", round((unix_s + FROM_1900_S) * 2**32) % 2**64)
    head = struct.pack("!BBbbII4s", 0b00_100_100, 2, 6, -20, 0x400, 0x200, b"\x7f\0\0\1")
    return head + stamp + question[40:48] + stamp + stamp


class NtpServer(_Datagrams):
    def __init__(self, station):
        super().__init__(station.ntp_port)
        self._timeline, self.error_s = station.world.timeline, lambda: 0

    def answer(self, question):
        assert len(question) == 48 and question[0] & 7 == 3
        return ntp_answer(question, self._timeline.unix + self.error_s())


def dns_answer(question, address=LOOPBACK):
    """RFC 1035, 4.1: an alias and then its address, with their names compressed."""
    alias = b"\4real\xc0\x0c"
    records = struct.pack("!HHHIH", 0xC00C, 5, 1, 60, len(alias)) + alias
    records += struct.pack("!HHHIH", 0xC000 + len(question) + 12, 1, 1, 60, 4)
    head = question[:2] + struct.pack("!5H", 0x8180, 1, 2, 0, 0)
    return head + question[12:] + records + socket.inet_aton(address)


class DnsServer(_Datagrams):
    answer = staticmethod(dns_answer)


def _put(start, data):
    def spoil(answer):
        answer[start : start + len(data)] = data
        return answer

    return spoil


FALSE_NTP = {
    "for another request": _put(24, b"guessed!"),
    "unsynchronised": _put(0, bytes([0b11_100_100])),
    "a client's": _put(0, bytes([0b00_100_011])),
    "a broadcast": _put(0, bytes([0b00_100_101])),
    "of version 7": _put(0, bytes([0b00_111_100])),
    "a kiss of death": _put(1, b"\0"),
    "of stratum 16": _put(1, b"\x10"),
    "unsure by 5 s": _put(8, b"\0\5\0\0"),
    "with no time": _put(40, bytes(8)),
    "of 2015": _put(40, struct.pack("!I", FROM_1900_S + 1_420_070_400)),
    "of 2104": _put(40, struct.pack("!I", (FROM_1900_S + 4_228_588_800) % 2**32)),
    "cut short": lambda answer: answer[:44],
    "missing": lambda answer: None,
}
