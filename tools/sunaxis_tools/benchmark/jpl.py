"""The sun from JPL's DE421 through Skyfield, which shares no code with the reference."""

from contextlib import closing
from importlib import resources

import numpy as np
import skyfield.api
from numpy.typing import ArrayLike

from sunaxis_tools.reference import UNIX_EPOCH_JD, Array

LAST_WHOLE_YEAR = 2052
TT_MINUS_UTC_S = 69.184


def position(
    latitude: float, longitude: float, unix_seconds: ArrayLike, altitude_m: float = 0
) -> tuple[Array, Array]:
    """Topocentric azimuth and elevation without refraction, with UT1 taken as UTC."""
    days, seconds = np.divmod(unix_seconds, 86400)
    timescale = skyfield.api.load.timescale(delta_t=TT_MINUS_UTC_S)
    times = timescale.tt_jd(UNIX_EPOCH_JD + days, (seconds + TT_MINUS_UTC_S) / 86400)
    path = resources.files("skyfield_data") / "data" / "de421.bsp"
    with closing(skyfield.api.load_file(str(path))) as planets:
        site = planets["earth"] + skyfield.api.wgs84.latlon(latitude, longitude, altitude_m)
        elevation, azimuth, _ = site.at(times).observe(planets["sun"]).apparent().altaz()
    return azimuth.degrees, elevation.degrees
