"""A relay on loopback that holds chosen requests back, as a poor link would."""

import contextlib
import random
import socket
import socketserver
import threading
import time

from host_tests.net.stations import LOOPBACK


class Held:
    """One request on its way. It goes on at `release()`, even if its sender has hung up."""

    def __init__(self):
        self.answer = None
        self.arrived, self.released, self.answered = (threading.Event() for _ in range(3))

    def wait(self):
        assert self.arrived.wait(30), "it was never sent"

    def release(self):
        """Returns the status with which the tracker answers it."""
        self.wait()
        self.released.set()
        assert self.answered.wait(30)
        return int(self.answer.split()[1])


class Relay(socketserver.ThreadingTCPServer):
    """`posted` has the name and body of each POST. Each answer gains the world's true time.

    Knobs:
        losing, unanswered: the commands that are never passed on; and whose answers are lost.
        delay_s: the longest delay each way. drop_chance: that a request or its answer is cut off.
    """

    daemon_threads = True

    def __init__(self, port, unix_s):
        super().__init__((LOOPBACK, 0), _Handler)
        self.port, self.url = port, f"http://{LOOPBACK}:{self.server_address[1]}/"
        self.posted, self.losing, self.holds = [], set(), {}
        self.unanswered, self.delay_s, self.drop_chance, self.drops = set(), 0, 0, 0
        self.unix_s, self._random = unix_s, random.Random(0)
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def hold(self, name):
        """Hold the next request for this command."""
        self.holds[name] = held = Held()
        return held

    def carries(self):
        """Let one leg of the trip pass, and say whether it got through."""
        time.sleep(self._random.uniform(0.3, 1) * self.delay_s)
        dropped = self._random.random() < self.drop_chance
        self.drops += dropped
        return not dropped

    def count(self, name):
        return [posted for posted, _ in self.posted].count(name)

    def close(self):
        self.shutdown()
        self.server_close()


class _Handler(socketserver.StreamRequestHandler):
    def handle(self):
        with contextlib.suppress(OSError):
            lines = []
            while line := self.rfile.readline().rstrip():
                lines.append(line)
            if lines:
                self._relay(lines)

    def _relay(self, lines):
        relay, (method, path, _) = self.server, lines[0].decode().split()
        headers = dict(line.lower().split(b": ", 1) for line in lines[1:] if b": " in line)
        body, name = self.rfile.read(int(headers.get(b"content-length", 0))), path.split("/")[-1]
        if method == "POST":
            relay.posted.append((name, body))
        if name in relay.losing:
            self.rfile.read()
            return
        if held := relay.holds.pop(name, None):
            held.arrived.set()
            held.released.wait(60)
        if not relay.carries():
            return
        with socket.create_connection((LOOPBACK, relay.port)) as tracker:
            tracker.sendall(b"\r\n".join([*lines, b"", body]))
            answer = _whole_answer(tracker.makefile("rb"))
        if held:
            held.answer = answer
            held.answered.set()
        if name in relay.unanswered:
            self.rfile.read()
        elif answer.strip() and relay.carries():
            self.wfile.write(answer.replace(b"\r\n", b"\r\nTrue-Time: %f\r\n" % relay.unix_s(), 1))


def _whole_answer(file):
    with file:
        head, length = b"", 0
        while line := file.readline().rstrip():
            head += line + b"\r\n"
            length = int(line.split()[1]) if line.startswith(b"Content-Length") else length
        return head + b"\r\n" + file.read(length)
