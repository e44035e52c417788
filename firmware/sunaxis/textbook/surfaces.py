"""Fixed and tracking surfaces: where they face, the sun's incidence, and when they are lit.

A sun is an (azimuth, elevation) pair. A surface is a (slope, azimuth) pair: slope 0 faces up,
90 is a wall, and the azimuth is that of its normal.
"""

from sunaxis.textbook import sky
from sunaxis.textbook.trig import atan2, cos, length, sin, to_angles, to_vector, wrap

TYPE_CHECKING = False
if TYPE_CHECKING:
    Pair = tuple[float, float]

_SHORTEST_SPAN_DEG = 0.001  # Anything shorter is rounding, where two horizons coincide.


def equator_azimuth(latitude: float) -> float:
    """The direction of the equator, from which Braun-Mitchell and Holbert count azimuths."""
    return 180.0 if latitude >= 0 else 0.0


def incidence(sun: "Pair", surface: "Pair") -> float:
    """Degrees between the sun and the normal; above 90 the sun is behind the surface.

    Braun-Mitchell (1), Holbert (11), Sede Boqer (2.10). The half-angle form used here keeps its
    digits near 0, where the arccosine loses half of them.
    """
    x, y, z = to_vector(*sun)
    u, v, w = to_vector(surface[1], 90 - surface[0])
    return 2 * atan2(length(x - u, y - v, z - w), length(x + u, y + v, z + w))


def two_axis(sun: "Pair") -> "Pair":
    """The surface that faces the sun. Braun-Mitchell (23, 24)."""
    return 90 - sun[1], sun[0]


def vertical_axis(sun: "Pair", slope_deg: float) -> "Pair":
    """The best surface of a fixed slope that turns about the vertical. Braun-Mitchell (8)."""
    return slope_deg, sun[0]


def tracking_angle(sun: "Pair", axis_tilt_deg: float, axis_azimuth_deg: float) -> float:
    """The best rotation about an axis that slopes down towards its azimuth.

    It is 0 with the surface at its flattest, and positive towards the axis azimuth plus 90.
    Sede Boqer (2.21) is the case of tilt 0 and azimuth 180.
    """
    across, along, up = to_vector(sun[0] - axis_azimuth_deg, sun[1])
    return atan2(across, along * sin(axis_tilt_deg) + up * cos(axis_tilt_deg))


def single_axis(sun: "Pair", axis_tilt_deg: float, axis_azimuth_deg: float) -> "Pair":
    """The best surface that turns, without limit, about an axis in its own plane.

    Braun-Mitchell (11-13) for a horizontal axis and (21, 22) for a sloped one.
    """
    angle = tracking_angle(sun, axis_tilt_deg, axis_azimuth_deg)
    azimuth, elevation = to_angles(
        sin(angle), cos(angle) * sin(axis_tilt_deg), cos(angle) * cos(axis_tilt_deg)
    )
    return 90 - elevation, wrap(azimuth + axis_azimuth_deg, 360)


def polar_axis(sun: "Pair", latitude: float) -> "Pair":
    """The best surface that turns about an axis parallel to the Earth's. Sede Boqer, Table 1."""
    return single_axis(sun, abs(latitude), equator_azimuth(latitude))


def lit_spans(latitude: float, declination: float, surface: "Pair") -> "list[Pair]":
    """The (first, last) hour angles between which the sun shines on a fixed surface.

    Holbert (12, 13), made to hold for any surface. There may be no span, one, or two; under the
    midnight sun a span across midnight is given as two.
    """
    # The surface is parallel to the ground somewhere on Earth, and shares that place's day.
    east, north, up = to_vector(surface[1], 90 - surface[0])
    meridian = up * cos(latitude) - north * sin(latitude)
    its_latitude = atan2(up * sin(latitude) + north * cos(latitude), length(east, meridian))
    its_half_day = sky.half_day(its_latitude, declination)
    its_noon = atan2(-east, meridian)
    sunset = sky.half_day(latitude, declination)
    if its_half_day == 180:
        return [(-sunset, sunset)] if sunset else []
    spans = [
        (max(-sunset, noon - its_half_day), min(sunset, noon + its_half_day))
        for noon in (its_noon - 360, its_noon, its_noon + 360)
    ]
    return [span for span in spans if span[1] - span[0] > _SHORTEST_SPAN_DEG]
