"""What a tracker tells an MQTT broker, and what it does with what it hears."""

import json

from sunaxis import const
from sunaxis.control.commands.table import COMMANDS, REMOTE
from sunaxis.net import LinkError, refusal
from sunaxis.net.calls import arguments_of
from sunaxis.net.link import address
from sunaxis.net.mqtt import Connection

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from sunaxis.hardware import Settings
    from sunaxis.net import Reply
    from sunaxis.net.calls import Call, Calls
    from sunaxis.net.link import Link
    from sunaxis.net.protocol import Message, Tracker

_COMMANDS = [command.name for command in COMMANDS.values() if command.access == REMOTE]
# This also finds a dead connection, in time to hear of the wind again before a stow for silence.
_STATUS_MS = const(40_000)
_SOONEST_STATUS_MS = const(1000)
_WIND_MS = const(5000)
_POLL_MS = const(500)
_WIND_POLL_MS = const(250)
_RETRY_MS = const(5000)
# A broker drops a client when another logs in under its name, as a namesake does at each retry.
_BRIEF_SESSION_MS = const(4 * _RETRY_MS)
_LONGEST_HOLD_S = const(86400)
_MAX_RESULTS = const(4)


class Broker:
    """The MQTT service: it stays connected, publishes news, and passes commands on."""

    def __init__(
        self, tracker: "Tracker", calls: "Calls", settings: "Settings", link: "Link"
    ) -> None:
        self._tracker, self._calls, self._settings, self._link = tracker, calls, settings, link
        self._root = "sunaxis/%s/" % settings["network.name"]
        self._connection: Connection | None = None
        self._session_ticks: int | None = None
        self._brief_sessions = 0

    def run(self) -> "Iterator[int]":
        while True:
            try:
                yield from self._stay_connected()
            except (LinkError, OSError) as error:
                self._note_failure(error)
            self.close()
            yield _RETRY_MS

    def close(self) -> None:
        if self._connection:
            self._connection.close()
        self._connection = None

    def _stay_connected(self) -> "Iterator[int]":
        connection, denied = yield from self._connect()
        while True:
            if self._brief_sessions and not self._is_session_brief():
                self._brief_sessions = 0
                self._note_connected(denied)
            if message := self._news():
                steps, message = connection.publish(*message), None
                yield from steps
            else:
                minds_wind = self._settings["wind.source"] or self._published_windy is not None
                yield 0 if connection.poll() else _WIND_POLL_MS if minds_wind else _POLL_MS

    def _connect(self) -> "Generator[int, None, tuple[Connection, list[str]]]":
        """Returns the connection, and the topics that it may not read."""
        settings, link, availability = self._settings, self._link, self._root + "availability"
        self._session_ticks = None
        self._tracker.glance()  # A tracker that is out of reach must stay offline.
        peer = address((yield from link.look_up(settings["mqtt.host"])), settings["mqtt.port"])
        self._reset_session()
        from sunaxis.net.mqtt_login import log_in, subscribe

        connection = self._connection = Connection(link, peer, self._hear)
        yield from log_in(connection, settings, availability)
        self._session_ticks = link.ticks_ms()
        denied = yield from subscribe(connection, self._topics())
        # Some brokers drop a client that publishes where it may not.
        self._to_announce = settings["mqtt.discovery"] and self._birth_topic() not in denied
        yield from connection.publish(availability, "online", True)
        self._note_connected(denied)
        return connection, denied

    def _is_session_brief(self) -> bool:
        ticks = self._session_ticks
        return ticks is not None and self._link.since_ms(ticks) < _BRIEF_SESSION_MS

    def _note_connected(self, denied: list[str]) -> None:
        from sunaxis.net.mqtt_login import connected_text

        self._link.conditions["MQTT"] = connected_text(denied, self._brief_sessions > 1)

    def _note_failure(self, error: Exception) -> None:
        from sunaxis.net.mqtt_login import failure_text

        self._brief_sessions = self._brief_sessions + 1 if self._is_session_brief() else 0
        logged_in, ousted = self._session_ticks is not None, self._brief_sessions > 1
        self._link.conditions["MQTT"] = failure_text(error, logged_in, ousted)

    def _reset_session(self) -> None:
        self._status: Call | None = None
        self._commands: list[Call] = []
        self._refused: Reply | None = None
        self._published_state: object = None
        self._published_windy: bool | None = None
        self._state_ticks = self._wind_ticks = self._link.ticks_ms() - _SOONEST_STATUS_MS
        self._announcements: Iterator[Message] | None = None
        self._to_announce = False

    def _birth_topic(self) -> str:
        """Where Home Assistant says that it has started."""
        return "%s/status" % self._settings["mqtt.discovery_prefix"]

    def _topics(self) -> list[str]:
        topics = [self._birth_topic()] if self._settings["mqtt.discovery"] else []
        if source := self._settings["wind.source"]:
            topics.append("sunaxis/%s/wind" % source)
        if self._settings["mqtt.commands"]:
            topics.append(self._root + "command")
        return topics

    def _hear(self, topic: bytes, payload: bytes) -> None:
        if topic not in [each.encode() for each in self._topics()]:
            return
        if topic.endswith(b"/wind"):
            self._hear_wind(payload)
        elif topic.endswith(b"/command"):
            self._hear_command(payload.strip())
        elif payload == b"online":
            self._to_announce, self._published_state = True, None

    def _hear_wind(self, payload: bytes) -> None:
        """Pass on the wind source's word. What cannot be read counts as silence."""
        try:
            hold_s = arguments_of(payload)["hold_s"]
        except (ValueError, KeyError):
            return
        if hold_s is None or (isinstance(hold_s, int) and 0 <= hold_s <= _LONGEST_HOLD_S):
            self._tracker.hear_wind(hold_s)

    def _hear_command(self, payload: bytes) -> None:
        try:
            text, is_object = payload.decode(), payload[:1] == b"{"
            name = json.loads(text).get("command") if is_object else text.lower()
            arguments = arguments_of(payload) if is_object and name != "stop" else {}
        except ValueError:
            name = ""
        if name in _COMMANDS:
            arguments.pop("command", None)
            self._commands.append(self._calls.make(name, arguments, True))
            del self._commands[:-_MAX_RESULTS]
        elif payload:  # An empty one only clears a retained message.
            forms = 'send a word, or as in {"command": "jog", "up_deg": 1}. The commands are: '
            self._refused = refusal(400, "no-command", forms + " ".join(_COMMANDS))

    def _news(self) -> "Message | None":
        """The most urgent thing that there is to say."""
        state, _, wind_m_s, hold_s = self._tracker.glance()
        return (
            self._wind_news(wind_m_s, hold_s)
            or self._result()
            or self._status_news(state)
            or self._announcement()
        )

    def _wind_news(self, wind_m_s: float | None, hold_s: int | None) -> "Message | None":
        due = self._link.since_ms(self._wind_ticks) >= _WIND_MS
        if hold_s is None or not (due or bool(hold_s) != self._published_windy):
            return None
        self._published_windy, self._wind_ticks = bool(hold_s), self._link.ticks_ms()
        if wind_m_s is None and not hold_s:
            hold_s = None  # Followers of every release take that for silence, and 0 for calm.
        news = {"format": 1, "wind_m_s": wind_m_s, "hold_s": hold_s}
        return self._root + "wind", json.dumps(news), False

    def _result(self) -> "Message | None":
        reply, self._refused = self._refused, None
        if not reply and self._commands and self._commands[0].reply:
            reply, self._published_state = self._commands.pop(0).reply, None
        return reply and (self._root + "result", reply[1], False)

    def _status_news(self, state: object) -> "Message | None":
        call = self._status
        if call:
            self._status = None if call.reply else call
            if call.reply and call.reply[0] == 200:
                return self._root + "status", call.reply[1], True
            self._published_state = None if call.reply else self._published_state
        elif self._link.since_ms(self._state_ticks) >= (
            _STATUS_MS if state == self._published_state else _SOONEST_STATUS_MS
        ):
            self._published_state, self._state_ticks = state, self._link.ticks_ms()
            self._status = self._calls.make("report", {})
        return None

    def _announcement(self) -> "Message | None":
        if self._to_announce:
            self._to_announce = False
            from sunaxis.net.discovery import announcements

            self._announcements = announcements(self._settings)
        for message in self._announcements or ():
            return message
        self._announcements = None
        return None
