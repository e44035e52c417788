// Numbers, directions and times, as people say them.

import { extras } from "./state.js";

const COMPASS = [
  "north",
  "north-east",
  "east",
  "south-east",
  "south",
  "south-west",
  "west",
  "north-west",
];
export const DAY_S = 86400;

export const radians = (angleDeg) => (angleDeg * Math.PI) / 180;
export const capital = (words) => words.charAt(0).toUpperCase() + words.slice(1);
export const plural = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
export const compass = (azimuthDeg) => COMPASS[Math.round((azimuthDeg + 360) / 45) % 8];
export const degrees = (angleDeg, digits = 0) => `${Number(angleDeg.toFixed(digits))}°`;
export const roughDegrees = (angleDeg) => `${Number(angleDeg.toPrecision(2))}°`;

/** A direction. With `digits` it has its azimuth too, and without only the point of the compass. */
export function bearing([azimuth, elevation], digits) {
  const height = `${degrees(Math.abs(elevation), digits)}\u00a0${elevation < 0 ? "down" : "up"}`;
  return `${capital(compass(azimuth))}${digits ? ` (${degrees(azimuth, digits)})` : ""}, ${height}`;
}

export function duration(seconds) {
  if (seconds < 90) return `${Math.round(seconds)} s`;
  if (seconds < 5400) return `${Math.round(seconds / 60)} min`;
  return seconds < 2 * DAY_S
    ? `${Number((seconds / 3600).toFixed(1))} h`
    : `${Math.round(seconds / DAY_S)} days`;
}

// Making a formatter takes a phone a millisecond, and every drawing needs dozens.
const formatters = {};

function local(unixS, options) {
  const key = JSON.stringify([options, extras.timeZone]);
  formatters[key] ??= new Intl.DateTimeFormat([], { ...options, timeZone: extras.timeZone });
  return formatters[key].format(unixS * 1000);
}

export const timeOfDay = (unixS) => local(unixS, { timeStyle: "short" });
export const dayName = (unixS) =>
  local(unixS, { weekday: "short", day: "numeric", month: "short" });
export const fullTime = (unixS) => local(unixS, { dateStyle: "medium", timeStyle: "medium" });

/** A time within the next day. */
export function upcoming(unixS, nowS) {
  return `${timeOfDay(unixS)}${dayName(unixS) === dayName(nowS) ? "" : " tomorrow"}`;
}

/** This solar day's sunrise and sunset, to two minutes, or null if there are none. */
export function daylight(latitude, longitude, nowS) {
  const meanNoonS =
    Math.floor((nowS + 240 * longitude) / DAY_S) * DAY_S + DAY_S / 2 - 240 * longitude;
  // The Astronomical Almanac's low-precision sun, in days from noon on 1 January 2000.
  const days = meanNoonS / DAY_S - 10957.5;
  const anomaly = radians(357.528 + 0.9856003 * days);
  const centreDeg = 1.915 * Math.sin(anomaly) + 0.02 * Math.sin(2 * anomaly);
  const ecliptic = radians(280.46 + 0.9856474 * days + centreDeg);
  const noonS = meanNoonS + 240 * (centreDeg - 2.466 * Math.sin(2 * ecliptic));
  const declination = Math.asin(0.3978 * Math.sin(ecliptic));
  const height = Math.sin(radians(-0.833)) - Math.sin(radians(latitude)) * Math.sin(declination);
  const halfS =
    (Math.acos(height / Math.cos(radians(latitude)) / Math.cos(declination)) * DAY_S) /
    (2 * Math.PI);
  return halfS ? [noonS - halfS, noonS + halfS] : null;
}
