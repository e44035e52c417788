// The owner's units. The tracker has only its own, so both ways of converting are done here.

import { preferences } from "./state.js";

const INCH_MM = 25.4;
const FAHRENHEIT = [5 / 9, -160 / 9];

// For each of the tracker's units, the others: the size of one, and any offset.
const OTHER_UNITS = {
  "m/s": {
    "km/h": [1 / 3.6],
    kph: [1 / 3.6],
    mph: [0.44704],
    knots: [1852 / 3600],
    kn: [1852 / 3600],
    kt: [1852 / 3600],
  },
  m: { ft: [0.3048], feet: [0.3048] },
  mm: { in: [INCH_MM], inch: [INCH_MM], inches: [INCH_MM], '"': [INCH_MM], cm: [10], m: [1000] },
  "mm/s": { "in/s": [INCH_MM] },
  "pulses/mm": { "pulses/in": [1 / INCH_MM], "pulses/inch": [1 / INCH_MM] },
  C: { "°F": FAHRENHEIT, F: FAHRENHEIT },
  s: {
    min: [60],
    mins: [60],
    minute: [60],
    minutes: [60],
    h: [3600],
    hour: [3600],
    hours: [3600],
  },
};
const SYMBOLS = { deg: "°", "deg/s": "°/s", "deg/s2": "°/s²", C: "°C" };

export const UNIT_SYSTEMS = {
  "Metric, wind in m/s": {},
  "Metric, wind in km/h": { "m/s": "km/h" },
  "Metric, wind in knots": { "m/s": "knots" },
  "Metric, wind in mph": { "m/s": "mph" },
  "US: mph, feet, inches": {
    "m/s": "mph",
    m: "ft",
    mm: "in",
    "mm/s": "in/s",
    "pulses/mm": "pulses/in",
    C: "°F",
  },
};

const chosenUnit = (unit) => UNIT_SYSTEMS[preferences.units]?.[unit];
export const unitName = (unit) => chosenUnit(unit) ?? SYMBOLS[unit] ?? unit ?? "";

export function inOwnUnit(value, unit, digits = 6) {
  const [size, offset = 0] = OTHER_UNITS[unit]?.[chosenUnit(unit)] ?? [1];
  return Number(((value - offset) / size).toPrecision(size === 1 ? 6 : Math.min(digits, 4)));
}

export function quantity(value, unit, digits = 6) {
  const name = unitName(unit);
  return `${inOwnUnit(value, unit, digits)}${name.startsWith("°") ? "" : " "}${name}`.trim();
}

/** What to send for this text. A bare number is in the unit shown. The tracker reads any other form. */
export function inTrackerUnit(typed, unit) {
  const [, number, named] =
    /^([-+]?(?:\d+\.?\d*|\.\d+|\d+,\d\d?))\s*([^\d,.]*)$/.exec(typed.trim()) ?? [];
  const wanted = (named || chosenUnit(unit))?.toLowerCase();
  const found = Object.entries(OTHER_UNITS[unit] ?? {}).find(
    ([name]) => name.toLowerCase() === wanted,
  );
  if (!number)
    return chosenUnit(unit) && /^[-+\d., ]+$/.test(typed) ? `${typed} ${chosenUnit(unit)}` : typed;
  if (!found) return typed;
  const [size, offset = 0] = found[1];
  return Number((number.replace(",", ".") * size + offset).toPrecision(6));
}
