// What follows from the kind of mount: its ways of moving, and how to say where it is.

import { bearing, capital, compass, degrees } from "./format.js";
import { state } from "./state.js";

export const mountType = () => state.build.settings["mount.type"];
export const hasOneAxis = () => state.build.axes.length === 1;
export const isUpright = () => ["alt-az", "vertical-axis"].includes(mountType());
export const isMirror = () =>
  Boolean(state.report.target || state.report.facing_sun) ||
  state.build.settings["heliostat.min_beam_deg"] !== null;
export const findsItself = () => state.build.axes.every((axis) => axis.homes || axis.absolute);

/** The names of an axis's negative and positive ways. */
export function waysOf(index) {
  const facingDeg = state.build.facing_deg;
  if (isUpright()) return index ? ["down", "up"] : ["left", "right"];
  return (index ? [0, 180] : [-90, 90]).map((turnDeg) => compass(facingDeg + turnDeg));
}

/** The way in which an axis has just turned, for someone who watched it. */
export function turnWords(index, turnDeg) {
  const way = waysOf(index)[Number(turnDeg > 0)];
  const round = turnDeg > 0 ? "clockwise" : "anticlockwise";
  if (isUpright()) return index ? way : `${round}, seen from above`;
  // A polar mount may be facing the ground, and east and west are then no guide.
  if (mountType() !== "polar") return `towards the ${way}`;
  if (index) return `${turnDeg > 0 ? "towards" : "away from"} the raised end of the main axis`;
  return `${round}, seen from the raised end of the axis`;
}

export function positionWords({ axis_deg, pointing }) {
  if (!pointing) return "Not known";
  if (mountType() !== "single-axis") return bearing(pointing);
  const [rollDeg] = axis_deg;
  return Math.abs(rollDeg) < 0.5
    ? "Level"
    : `${degrees(Math.abs(rollDeg))} to the ${waysOf(0)[Number(rollDeg > 0)]}`;
}

/** How to measure an axis's angle. */
export function angleHint(index) {
  if (isUpright() && index) return "up from the horizon";
  if (isUpright()) return `clockwise from ${compass(state.build.facing_deg)}`;
  return `${capital(waysOf(index)[1])} is positive`.toLowerCase();
}
