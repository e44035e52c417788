"""Reads the time and the site from a GPS receiver's NMEA sentences."""

from sunaxis.sun import calendar

# The standard allows 82 bytes; precise receivers send more decimals than that leaves room for.
MAX_LINE_BYTES = 120

# No receiver can be sending a date from before this code was written, so such a date has lost
# the 1,024 weeks that GPS counts up to.
_EARLIEST_UNIX = 1767225600  # 2026-01-01T00:00:00Z
_ROLLOVER_S = 1024 * 7 * 86400


class Parser:
    """Believes only whole RMC and GGA sentences, with a right checksum and a satellite fix."""

    def __init__(self) -> None:
        self.unix_seconds: int | None = None
        self.ms: int | None = None
        self.latitude: float | None = None
        self.longitude: float | None = None
        self.altitude_m: float | None = None
        self._partial = b""

    def feed(self, data: bytes) -> bool:
        """Take bytes as they come, cut anywhere. True if they completed a new, valid time."""
        before = self.unix_seconds, self.ms
        data = self._partial + data
        start = 0
        while (end := data.find(b"\n", start)) >= 0:
            start = data.rfind(b"$", start, end)
            # Most sentences are about satellites, and are passed over without a copy.
            if start >= 0 and end - start <= MAX_LINE_BYTES:
                if data.startswith(b"RMC,", start + 3) or data.startswith(b"GGA,", start + 3):
                    self._read(data[start + 1 : end].rstrip())
            start = end + 1
        start = data.rfind(b"$", start)
        self._partial = data[start:] if start >= 0 and len(data) - start <= MAX_LINE_BYTES else b""
        return before != (self.unix_seconds, self.ms)

    def _read(self, sentence: bytes) -> None:
        body, checksum = sentence[:-3], 0
        for byte in body:
            checksum ^= byte
        # A leading P marks a maker's own sentence, such as Garmin's PGRMC.
        if sentence[-3:].upper() != b"*%02X" % checksum or body.startswith(b"P"):
            return
        try:
            (self._read_rmc if body.startswith(b"R", 2) else self._read_gga)(body.split(b","))
        except (ValueError, IndexError):
            pass

    def _read_rmc(self, fields: list[bytes]) -> None:
        # The modes left out are estimated, manual, simulated and none.
        if fields[2] != b"A" or (len(fields) > 12 and fields[12] not in b"ADFPR"):
            return
        clock, _, fraction = fields[1].partition(b".")
        day, month, year = _pairs(fields[9])
        # Years from 80 could be either century, and a receiver with no date says 1980.
        if year >= 80 or not (fraction + b"0").isdigit():
            return
        unix_seconds = calendar.to_unix(2000 + year, month, day, *_pairs(clock))
        if unix_seconds < _EARLIEST_UNIX:
            unix_seconds += _ROLLOVER_S
        latitude = _angle(fields[3], (b"N", b"S").index(fields[4]), 90)
        longitude = _angle(fields[5], (b"E", b"W").index(fields[6]), 180)
        if unix_seconds >= _EARLIEST_UNIX:
            self.unix_seconds, self.ms = unix_seconds, int((fraction + b"000")[:3])
            self.latitude, self.longitude = latitude, longitude

    def _read_gga(self, fields: list[bytes]) -> None:
        if 1 <= int(fields[6]) <= 5 and fields[10] == b"M":
            altitude_m = float(fields[9])
            if -500 <= altitude_m <= 9000:
                self.altitude_m = altitude_m


def _pairs(digits: bytes) -> tuple[int, int, int]:
    if len(digits) != 6 or not digits.isdigit():
        raise ValueError
    number = int(digits)
    return number // 10000, number // 100 % 100, number % 100


def _angle(text: bytes, negative: int, limit_deg: int) -> float:
    """From dddmm.mmmm, split first because a float32 cannot hold all of its digits."""
    whole, _, fraction = text.partition(b".")
    if len(whole) < 3 or not (whole + fraction).isdigit():
        raise ValueError
    minutes = float(text[len(whole) - 2 :])
    degrees = int(whole[:-2]) + minutes / 60
    if minutes > 60 or degrees > limit_deg:
        raise ValueError
    return -degrees if negative else degrees
