"""Who may look at the page, and who may give commands through it."""

from binascii import a2b_base64
from hashlib import sha256

from sunaxis import const
from sunaxis.net import refusal
from sunaxis.net.link import is_numeric

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping

    from sunaxis.hardware import Settings
    from sunaxis.net import Reply
    from sunaxis.net.link import Link

_FREE_TRIES = const(3)
_LONGEST_DELAY_MS = const(64_000)
_FORGET_MS = const(3_600_000)
_MOST_HOSTS = const(8)


class Gate:
    """Each check returns a refusal, or None."""

    def __init__(self, settings: "Settings", link: "Link") -> None:
        name, password = settings["network.name"], settings["network.password"]
        names = ("localhost", name, name + ".local", settings["network.alias"] or name)
        self._names = [each.lower() for each in names + link.names]
        # Digests are compared, so the time that it takes says nothing of the password.
        self._digest = password and sha256(password.encode()).digest()
        self._link = link
        self._tries: dict[object, tuple[int, int]] = {}
        """For each host, how many in a row were wrong, and the ticks of the last."""

    def check_host(self, headers: "Mapping[str, str]") -> "Reply | None":
        """A stranger's site can point a name of its own at this address, but not a number."""
        host = headers.get("Host", "").lower().split(":")[0].rstrip(".")
        if host in self._names or is_numeric(host):
            return None
        return refusal(
            403, "host", "use the tracker's address, or set network.alias to that name."
        )

    def check_owner(self, headers: "Mapping[str, str]", host: object) -> "Reply | None":
        origin = headers.get("Origin")
        if origin is not None and origin.split("://", 1)[-1].lower() != headers["Host"].lower():
            return refusal(403, "origin", "that came from another site's page.")
        if not self._digest:
            return refusal(
                403, "no-password", "the page only shows until network.password is set."
            )
        if "Authorization" not in headers:
            return refusal(401, "password", "that needs the password.")
        return self._check_password(headers["Authorization"], self._counted_as(host))

    def _check_password(self, authorization: str, host: object) -> "Reply | None":
        wrong, ticks = self._tries.get(host, (0, 0))
        if wrong >= _FREE_TRIES:
            delay_ms = min(1000 << min(wrong - _FREE_TRIES, 8), _LONGEST_DELAY_MS)
            left_ms = delay_ms - self._link.since_ms(ticks)
            if left_ms > 0:
                words = "too many wrong passwords. Wait %d s." % ((left_ms + 999) // 1000)
                return refusal(429, "slow-down", words)
        right = sha256(_password_in(authorization)).digest() == self._digest
        # The owner's success must not wipe out the count of the strangers who share an entry.
        if not (right and host is None):
            self._tries[host] = (0 if right else wrong + 1, self._link.ticks_ms())
        return None if right else refusal(401, "password", "that password is wrong.")

    def _counted_as(self, host: object) -> object:
        """Hosts beyond the first few share one count, so a change of address gains nothing."""
        for known in list(self._tries):
            if self._link.since_ms(self._tries[known][1]) > _FORGET_MS:
                del self._tries[known]
        return host if host in self._tries or len(self._tries) < _MOST_HOSTS else None


def _password_in(authorization: str) -> bytes:
    try:
        scheme, encoded = authorization.split()
        return a2b_base64(encoded).split(b":", 1)[1] if scheme.lower() == "basic" else b""
    except (ValueError, IndexError):
        return b""
