"""Joins the services that the settings call for, and gives each a turn."""

from sunaxis import const, loader
from sunaxis.net import LinkError
from sunaxis.net.calls import Calls
from sunaxis.net.clients import Listener
from sunaxis.net.gate import Gate
from sunaxis.net.web import Web
from sunaxis.scheduler import Scheduler
from sunaxis.timekeeping.clock import TICKS_MASK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator

    from sunaxis.hardware import Settings
    from sunaxis.net.link import Link
    from sunaxis.net.protocol import Tracker

_AFTER_ERROR_MS = const(2000)
_CLOCK_POLL_MS = const(20_000)


class Network:
    """Runs the services. One that fails, or that Ctrl-C kills, is begun again."""

    def __init__(self, tracker: "Tracker", link: "Link", settings: "Settings") -> None:
        self._tracker, self._link, self._ticks = tracker, link, link.ticks_ms()
        self._services = Scheduler(_AFTER_ERROR_MS)
        self._closers: dict[object, Callable[[], None]] = {}
        calls = Calls(tracker, link, lambda: self._services.wake("calls"))
        self._services.start("calls", calls.run)
        from sunaxis.net.token import make_token

        name, password = settings["network.name"], settings["network.password"]
        gate = Gate(settings, link, password and make_token(password, link.key_path))
        about = {"name": name, "has_password": bool(password), "bench": tracker.simulated}
        listener = Listener(link, Web(calls, gate, link, about).serve)
        self.add(listener.run, listener.close)
        if settings["mqtt.host"]:
            from sunaxis.net.broker import Broker

            broker = Broker(tracker, calls, settings, link)
            self.add(broker.run, broker.close)
        if settings["ntp.enabled"]:
            self.add(lambda: self._run_ntp(settings["ntp.host"]))

    def add(
        self, begin: "Callable[[], Iterator[int]]", close: "Callable[[], None] | None" = None
    ) -> None:
        """Add a service. It yields the milliseconds that it wants to wait."""
        self._services.start(begin, begin)
        if close:
            self._closers[begin] = close

    def wait_ms(self) -> int:
        """How soon pump() has something to do."""
        elapsed_ms = self._link.since_ms(self._ticks)
        self._ticks = (self._ticks + elapsed_ms) & TICKS_MASK
        return self._services.elapse(elapsed_ms)

    def pump(self) -> None:
        """Give one short step to the service that is most overdue, if any is."""
        if self.wait_ms() > 0:
            return
        try:
            self._services.step()
        except BaseException as error:
            self._recover(error)
            if not isinstance(error, Exception):
                raise
        loader.unload()

    def close(self) -> None:
        for close in self._closers.values():
            close()

    def _recover(self, error: BaseException) -> None:
        """Close the sockets of the service that has just failed, and note why it did."""
        try:
            if close := self._closers.get(self._services.running):
                close()
            if isinstance(error, Exception) and not isinstance(error, LinkError):
                self._link.conditions["Network"] = "recovered from " + repr(error)
        except Exception:
            pass  # Memory is still short. The service's next turn finds out if it can go on.

    def _run_ntp(self, host: str) -> "Iterator[int]":
        """Ask for the time when that is due, or in a clock fault as soon as the back-off ends."""
        due_ms = back_off_ms = waited_ms = 0
        while True:
            _, clock_fault, _, _ = self._tracker.glance()
            in_fault = bool(clock_fault)
            if waited_ms >= (back_off_ms if in_fault else due_ms):
                due_ms, back_off_ms = yield from self._synchronise(host, back_off_ms, in_fault)
                waited_ms = 0
            yield _CLOCK_POLL_MS
            waited_ms += _CLOCK_POLL_MS

    def _synchronise(
        self, host: str, back_off_ms: int, in_fault: bool
    ) -> "Generator[int, None, tuple[int, int]]":
        from sunaxis.net.ntp import synchronise

        return synchronise(self._tracker, self._link, host, back_off_ms, in_fault)
