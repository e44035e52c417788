"""Says where settings put the mount, in a way that shows up a wrong sign."""

from datetime import UTC, datetime

from sunaxis.sun import Sun
from sunaxis_tools import when
from sunaxis_tools.config.gather import Settings
from sunaxis_tools.study import output


def echo_site(settings: Settings, zone_name: str | None = None) -> str:
    """The site with its hemispheres and today's solar noon. An odd noon is warned of."""
    zone = when.local_zone() if zone_name is None else when.zone(zone_name)
    latitude, longitude = settings["site.latitude"], settings["site.longitude"]
    if latitude is None or longitude is None:
        return "Site: from the GPS."
    noon = when.local_day(Sun(latitude, longitude), datetime.now(zone).date(), zone).noon
    output.warn_of_odd_noon(latitude, longitude, noon, zone)
    site = f"{output.site_text(latitude, longitude)}, {settings['site.altitude_m']:g} m up"
    in_utc = f" ({noon.astimezone(UTC):%H:%M} UTC)" if noon.utcoffset() else ""
    return f"Site: {site}. Solar noon today is at {noon:%H:%M} in {zone}{in_utc}."
