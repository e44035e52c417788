"""Phrases that several answers share."""


def fixed(number: float, decimals: int) -> str:
    """A number with so many decimals, and never a negative zero."""
    text = "%.*f" % (decimals, number)
    return text if text.strip("-0.") else text.lstrip("-")


def site_words(latitude: float | None, longitude: float | None) -> str:
    if latitude is None or longitude is None:
        return "not set"
    north, east = "S" if latitude < 0 else "N", "W" if longitude < 0 else "E"
    noon_min = round(720 - 4 * longitude) % 1440
    place = "%.4f %s, %.4f %s" % (abs(latitude), north, abs(longitude), east)
    return place + "; solar noon is near %02d:%02d UTC" % (noon_min // 60, noon_min % 60)
