// Pictures of the mount and the sky. Each is an <svg> whose middle is at 0, 0.

import { h } from "./dom.js";
import { capital, radians } from "./format.js";
import { waysOf } from "./mount.js";
import { state } from "./state.js";

const RADIUS = 96;

const picture = (label, viewBox, ...shapes) =>
  h("svg.picture", { role: "img", "aria-label": label, viewBox }, shapes);
const shownSun = ({ sun }) => sun?.[1] > -1 && sun;
const sunDisc = ([cx, cy]) => [
  h("circle.halo", { cx, cy, r: 13 }),
  h("circle.sun", { cx, cy, r: 8 }),
];

// As on a map: north is up and the zenith in the middle. What is below the horizon lies on it.
function onChart([azimuth, elevation], distance = RADIUS * (1 - Math.max(elevation, 0) / 90)) {
  return [distance * Math.sin(radians(azimuth)), -distance * Math.cos(radians(azimuth))].map(
    (x) => +x.toFixed(1),
  );
}

function inPairs(flat) {
  return flat.flatMap((azimuth, index) => (index % 2 ? [] : [[azimuth, flat[index + 1]]]));
}

/** One path through those of these runs of directions that are at least partly above the horizon. */
function outline(kind, runs, ending = "") {
  const seen = runs.filter((run) => run.some(([, elevation]) => elevation > 0));
  return h(`path.${kind}`, {
    d: seen.map((run) => `M${run.map((way) => onChart(way)).join("L")}${ending}`).join(""),
  });
}

const segments = (line) => line.slice(1).map((to, index) => [line[index], to]);

// One axis reaches a line. Two reach the cells between their lines.
function reachShape(lines) {
  if (lines.length === 1) return outline("reach-line", segments(lines[0]));
  const cells = segments(lines).map(([low, high]) =>
    segments(low).map((edge, column) => [...edge, high[column + 1], high[column]]),
  );
  return cells.map((ring) => outline("reach", ring, "Z"));
}

function marker(kind, way, shape) {
  return way && h(`path.${kind}`, { d: `M${onChart(way)}${shape}` });
}

export function skyChart({ report, sky }) {
  const path = inPairs(sky?.path ?? []);
  const letter = (name, quarter) => {
    const [x, y] = onChart([90 * quarter], RADIUS + 11);
    return h("text", { x, y: y + 4 }, name);
  };
  const keys = [
    ["sun", "Sun"],
    ["aim", "Facing"],
    report.target && ["target", "Target"],
    report.beam && ["beam", "Beam"],
  ];
  return [
    picture(
      "The sky from above, with the sun's path and where the mount faces",
      "-116 -116 232 232",
      h("circle.sky", { r: RADIUS }),
      h("g", reachShape((sky?.reach ?? []).map(inPairs))),
      [1, 2 / 3, 1 / 3].map((share) => h("circle.grid", { r: RADIUS * share })),
      [..."NESW"].map(letter),
      outline("path", segments([...path, ...path.slice(0, 1)])),
      h("g", shownSun(report) && sunDisc(onChart(report.sun))),
      marker("target", report.target, "m0,-11l11,11-11,11-11,-11z"),
      marker("beam", report.beam, "h0"),
      marker("aim", report.pointing, "m-14,0h9m10,0h9m-14,-14v9m0,10v9"),
    ),
    legend([...keys, ["reach", "Within reach"]]),
  ];
}

export function legend(keys) {
  return h(
    "p.legend",
    keys.map((key) => key && h("span", h("i", { class: key[0] }), key[1])),
  );
}

/** A single axis, seen along it. */
export function panelChart({ report }) {
  const [axis] = state.build.axes;
  const at = (rollDeg, distance) => onChart([rollDeg], distance);
  const [azimuth, elevation] = (shownSun(report) || []).map(radians);
  const across = Math.cos(elevation) * Math.sin(azimuth - radians(state.build.facing_deg));
  const sunDeg = (Math.atan2(across, Math.sin(elevation)) * 180) / Math.PI;
  return [
    picture(
      "The panel and the sun, seen along the axis",
      "-116 -112 232 176",
      h("path.sky", { d: "M-110,44V0a110,110 0 0 1 220,0V44z" }),
      h("path.reach-line", {
        d: `M${at(axis.min_deg, 66)}A66,66 0 0 1 ${at(0, 66)}A66,66 0 0 1 ${at(axis.max_deg, 66)}`,
      }),
      h("g", shownSun(report) && sunDisc(at(sunDeg, 92))),
      h("path.post", { d: "M0,0V44M-110,44H110" }),
      report.axis_deg &&
        h(
          "g",
          { transform: `rotate(${report.axis_deg[0]})` },
          h("path.normal", { d: "M0,-6V-72" }),
          h("rect.panel", { x: -46, y: -7, width: 92, height: 7, rx: 2 }),
        ),
      waysOf(0).map((way, side) => h("text", { x: 170 * side - 85, y: 60 }, capital(way))),
    ),
    legend([
      ["sun", "Sun"],
      ["reach", "Travel"],
    ]),
  ];
}
