"""The "Solar angles" program of the Sede Boqer notes, for any model, site and surface."""

import math
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import Any

from sunaxis.textbook import clearsky, models, sky, surfaces
from sunaxis_tools.errors import UserError
from sunaxis_tools.study import typed

Report = dict[str, Any]
Pair = tuple[float, float]


class ModelDay:
    """One local date at one site, as a textbook model has it."""

    def __init__(
        self, model: str, latitude: float, longitude: float, day: date, zone: tzinfo | None
    ) -> None:
        self.values = models.on_date(model, day.year, day.month, day.day)
        self.half_day_deg = sky.half_day(latitude, self.values.declination)
        self.length_h = sky.day_length(latitude, self.values.declination)
        self._zone = zone
        self._longitude = longitude
        # Count from the clock's noon: summer time may start or end between it and midnight.
        clock_noon = datetime.combine(day, time(12), zone).astimezone(UTC)
        self._noon = clock_noon - timedelta(hours=self.hour_angle(clock_noon) / 15)

    def solar_time(self, when: datetime) -> float:
        """Sundial hours at a moment."""
        utc_h = when.timestamp() % 86400 / 3600
        return sky.solar_time(utc_h, 0, self._longitude, self.values.equation_of_time_min)

    def hour_angle(self, when: datetime) -> float:
        """The hour angle at a moment, in degrees."""
        return sky.hour_angle(self.solar_time(when))

    def time_at(self, hour_angle_deg: float) -> datetime:
        """The local time of an hour angle, to the nearest second."""
        moment = self._noon + timedelta(hours=hour_angle_deg / 15)
        return datetime.fromtimestamp(round(moment.timestamp()), UTC).astimezone(self._zone)

    @property
    def daylight(self) -> str:
        """One of normal, polar day and polar night."""
        return {0.0: "polar night", 180.0: "polar day"}.get(self.half_day_deg, "normal")

    def events(self) -> tuple[datetime | None, datetime, datetime | None]:
        """Sunrise, noon and sunset, for the sun's centre on the horizon without refraction."""
        if self.daylight != "normal":
            return None, self.time_at(0), None
        return self.time_at(-self.half_day_deg), self.time_at(0), self.time_at(self.half_day_deg)


def fixed_surface(latitude: float, tilt_deg: float, facing_deg: float | None) -> Pair:
    """A surface's (slope, azimuth). Without a direction it faces the equator."""
    if facing_deg is None:
        facing_deg = surfaces.equator_azimuth(latitude)
    return tilt_deg, facing_deg


def surface_report(
    latitude: float,
    when: datetime,
    azimuth_deg: float,
    elevation_deg: float,
    tilt_deg: float | None = None,
    facing_deg: float | None = None,
    altitude_m: float = 0.0,
) -> Report:
    """Zenith angle, incidence and clear-sky flux. Without a tilt the flux is on level ground."""
    if tilt_deg is None and facing_deg is not None:
        raise UserError("--facing needs --tilt, the surface's slope from 0 (flat) to 180 deg")
    surface = fixed_surface(latitude, tilt_deg or 0.0, facing_deg)
    incidence_deg = surfaces.incidence((azimuth_deg, elevation_deg), surface)
    clear_sky = clearsky.ClearSky(latitude, when.timetuple().tm_yday, altitude_m)
    flux = clear_sky.flux(elevation_deg, incidence_deg, surface[0])
    return {
        "zenith_deg": 90 - elevation_deg,
        "incidence_deg": None if tilt_deg is None else incidence_deg,
        "clear_sky": {
            "direct_normal_w_m2": clear_sky.direct_normal(elevation_deg),
            **{f"{part}_w_m2": value for part, value in flux._asdict().items()},
        },
    }


def model_report(
    model: str,
    latitude: float,
    longitude: float,
    when: datetime,
    tilt_deg: float | None = None,
    facing_deg: float | None = None,
    altitude_m: float = 0.0,
) -> Report:
    """All that a model says of one moment. The zone of `when` gives the local date."""
    model = typed.choose("model", model, models.NAMES)
    day = ModelDay(model, latitude, longitude, when.date(), when.tzinfo)
    declination, hour_angle = day.values.declination, day.hour_angle(when)
    azimuth, elevation = sky.position(latitude, declination, hour_angle)
    azimuth_rate, elevation_rate = sky.rates(latitude, declination, hour_angle)
    surface = None if tilt_deg is None else fixed_surface(latitude, tilt_deg, facing_deg)
    return {
        "model": model,
        "azimuth_deg": azimuth,
        "elevation_deg": elevation,
        "azimuth_rate_deg_s": azimuth_rate if math.isfinite(azimuth_rate) else None,
        "elevation_rate_deg_s": elevation_rate,
        "day_of_year": day.values.number,
        "declination_deg": declination,
        "equation_of_time_min": day.values.equation_of_time_min,
        "solar_time_h": day.solar_time(when),
        "hour_angle_deg": hour_angle,
        "extraterrestrial_w_m2": day.values.extraterrestrial_w_m2,
        **_day_report(day, latitude, surface),
        **surface_report(latitude, when, azimuth, elevation, tilt_deg, facing_deg, altitude_m),
    }


def _day_report(day: ModelDay, latitude: float, surface: Pair | None) -> Report:
    declination = day.values.declination
    sunrise, noon, sunset = (event and event.isoformat() for event in day.events())
    due_east = due_west = lit = None
    west_deg = sky.due_west(latitude, declination)
    if west_deg is not None and west_deg <= 90:  # Beyond 90 it is below the horizon.
        due_east, due_west = day.time_at(-west_deg).isoformat(), day.time_at(west_deg).isoformat()
    if surface is not None:
        spans = surfaces.lit_spans(latitude, declination, surface)
        lit = [[day.time_at(edge).isoformat() for edge in span] for span in spans]
    return {
        "sunrise": sunrise,
        "noon": noon,
        "sunset": sunset,
        "daylight": day.daylight,
        "day_length_h": day.length_h,
        "sunrise_azimuth_deg": sky.sunrise_azimuth(latitude, declination),
        "due_east": due_east,
        "due_west": due_west,
        "surface_lit": lit,
    }


def text_rows(report: Report) -> list[tuple[str, str]]:
    """(label, text) for what a report holds beyond position, rates, sunrise, noon and sunset."""
    rows = _model_rows(report) if "declination_deg" in report else []
    rows.append(("Zenith angle", f"{report['zenith_deg']:.2f}°"))
    surface = "On level ground"
    if report["incidence_deg"] is not None:
        behind = " (the sun is behind the surface)" if report["incidence_deg"] > 90 else ""
        rows.append(("Incidence", f"{report['incidence_deg']:.2f}°{behind}"))
        surface = "On the surface"
    flux = report["clear_sky"]
    parts = ", ".join(f"{flux[f'{part}_w_m2']:.0f} {part}" for part in clearsky.Flux._fields[:3])
    rows.append(("Clear-sky beam", f"{flux['direct_normal_w_m2']:.0f} W/m²"))
    rows.append((surface, f"{flux['total_w_m2']:.0f} W/m² ({parts})"))
    return rows


def _model_rows(report: Report) -> list[tuple[str, str]]:
    solar_time = datetime.min + timedelta(seconds=round(report["solar_time_h"] * 3600))
    source = "Holbert" if report["model"] == "holbert" else "Lamm"
    rows = [
        ("Model", f"{report['model']}, day {report['day_of_year']}, no refraction"),
        ("Declination", f"{report['declination_deg']:z.2f}°"),
        ("Equation of time", f"{report['equation_of_time_min']:+z.2f} min ({source})"),
        ("Solar time", f"{solar_time:%H:%M:%S}"),
        ("Hour angle", f"{report['hour_angle_deg']:+z.2f}°"),
        ("Day length", f"{report['day_length_h']:.2f} h"),
    ]
    if report["sunrise_azimuth_deg"] is not None:
        rows.append(("Sunrise azimuth", f"{report['sunrise_azimuth_deg']:.2f}°"))
    if report["due_east"]:
        rows.append(
            ("Due east, west", f"{clock(report['due_east'])}, {clock(report['due_west'])}")
        )
    if report["surface_lit"] is not None:
        spans = [f"{clock(first)} to {clock(last)}" for first, last in report["surface_lit"]]
        rows.append(("Surface lit", " and ".join(spans) or "not on this day"))
    rows.append(("Above the air", f"{report['extraterrestrial_w_m2']:.0f} W/m²"))
    return rows


def clock(iso_time: str) -> str:
    """The time of day in an ISO 8601 time."""
    return f"{datetime.fromisoformat(iso_time):%H:%M:%S}"
