// The demo: the simulated mount as someone beside it would see it, its clock, and its weather.
// It is packed into the page only for a bench, and so takes no room on a board.

import { h } from "./dom.js";
import { refresh } from "./feeds.js";
import { dayName, degrees, radians, timeOfDay } from "./format.js";
import { look, patienceMs, send } from "./link.js";
import { hasOneAxis, waysOf } from "./mount.js";
import { button, card, choice, note } from "./parts.js";
import { extras, isUnlocked, state, update } from "./state.js";

const SPEEDS = [1, 60, 600, 3600];
const VIEW_DOWN = radians(20);
const SKY_RADIUS = 92;
const POST_HEIGHT = 38;

let bench = null;

function takeBench(reply) {
  if (!reply.ok) return;
  bench = reply;
  // The site is not where the browser is, so the times are the site's. These zones' signs are reversed.
  const hours = Math.round(bench.longitude / 15);
  extras.timeZone = `Etc/GMT${hours > 0 ? "-" : "+"}${Math.abs(hours)}`;
}

async function control(values) {
  update({ busy: "bench" });
  takeBench(await send("bench", values, 60000));
  await refresh("report");
  update({ busy: null, commandCount: state.commandCount + 1 });
}

const controlButton = (label, values, props) =>
  button(label, () => control(values), { enabled: isUnlocked() && !state.busy, ...props });

// The viewer stands on the equator's side, a little to the east. A vector is east, north and up.
function onScreen([east, north, up], scale = 1, down = VIEW_DOWN) {
  const turn = radians(bench.latitude < 0 ? 200 : 20);
  const right = east * Math.cos(turn) + north * Math.sin(turn);
  const away = north * Math.cos(turn) - east * Math.sin(turn);
  return [right * scale, -(up * Math.cos(down) + away * Math.sin(down)) * scale].map(
    (x) => +x.toFixed(1),
  );
}

// Seen from above, a low sun would seem to lie on the ground.
const inSky = (way, distance) => onScreen(way, distance, 0);

/** The sum of these vectors, each given with its factor. */
const combined = (...terms) =>
  [0, 1, 2].map((part) => terms.reduce((sum, [way, by]) => sum + way[part] * by, 0));
const dot = (one, other) => one.reduce((sum, part, index) => sum + part * other[index], 0);
const polyline = (points) => `M${points.map((point) => onScreen(point)).join("L")}`;

function payloadShapes() {
  const { sun, pose } = bench;
  const [normal, right, up] = pose;
  const top = [0, 0, POST_HEIGHT];
  const at = (across, along) => combined([top, 1], [right, 30 * across], [up, 22 * along]);
  const corners = [at(-1, -1), at(1, -1), at(1, 1), at(-1, 1)];
  const onGround = (point) => combined([point, 1], [sun, -point[2] / Math.max(sun[2], 0.45)]);
  const cells =
    [-0.5, 0, 0.5].map((x) => polyline([at(x, -1), at(x, 1)])).join("") +
    polyline([at(-1, 0), at(1, 0)]);
  const ray = (kind, way) =>
    h(`path.${kind}`, { d: `M${onScreen(top)}l${inSky(way, SKY_RADIUS - 10)}` });
  const isLit = sun[2] > 0 && dot(sun, normal) > 0;
  return [
    sun[2] > 0 && h("path.cast", { d: `${polyline(corners.map(onGround))}Z` }),
    h("path.post", { d: polyline([[0, 0, 0], top]) }),
    h("path.panel", { class: bench.ice && "iced", d: `${polyline(corners)}Z` }),
    h("path.cells", { d: cells }),
    ray("normal", normal),
    isLit &&
      state.report?.target &&
      ray("ray", combined([normal, 2 * dot(sun, normal)], [sun, -1])),
  ];
}

function mountPicture() {
  const { sun, storm } = bench;
  const [cx, height] = inSky(sun, SKY_RADIUS);
  const cy = onScreen([0, 0, POST_HEIGHT])[1] + height;
  const letter = (name, quarter) => {
    const [x, y] = onScreen(
      [Math.sin(radians(90 * quarter)), Math.cos(radians(90 * quarter)), 0],
      88,
    );
    return h("text", { x, y: y + 4 }, name);
  };
  return h(
    "svg.picture.scene",
    { role: "img", "aria-label": "The simulated mount", viewBox: "-116 -142 232 190" },
    h("rect.sky", {
      class: storm ? "stormy" : sun[2] < 0 && "dark",
      x: -116,
      y: -142,
      width: 232,
      height: 190,
      rx: 8,
    }),
    h("ellipse.ground", { rx: 106, ry: 106 * Math.sin(VIEW_DOWN) }),
    [..."NESW"].map(letter),
    h("g", sun[2] > 0 && [h("circle.halo", { cx, cy, r: 13 }), h("circle.sun", { cx, cy, r: 8 })]),
    h("g", payloadShapes()),
    storm && h("path.gusts", { d: "M-100,-110h50m-30,16h60m40,-24h60m-40,70h50m-180,0h36" }),
  );
}

function demoPanel() {
  return (
    bench &&
    h(
      "div.demo",
      card(
        "demo",
        [h("small", "Demo"), "The simulated mount"],
        mountPicture(),
        bench.powered &&
          state.report?.state === "tracking" &&
          note(`In truth it is ${degrees(bench.error_deg, 2)} off its aim.`),
        h(
          "div.row",
          controlButton("Storm", { storm: !bench.storm }, { "aria-pressed": bench.storm }),
          controlButton("Ice", { ice: !bench.ice }, { "aria-pressed": bench.ice }),
          controlButton("Power cut", { power_cut: true }),
        ),
        note(troubleHint(bench)),
      ),
    )
  );
}

function troubleHint({ powered, storm, ice, senses_wind }) {
  if (!powered) return "Its power is off, and comes back in a few seconds.";
  if (storm && !senses_wind) return "This build has no anemometer, so it cannot feel the storm.";
  if (storm) return "A gale is blowing. Press Storm again to end it.";
  if (ice)
    return "The motors are frozen. A drive with a sensor notices at its next move, and a plain stepper when it next homes. Press Ice again to thaw them.";
  return "Try some trouble, and see what the tracker does.";
}

function demoBar() {
  const speeds = SPEEDS.map((speed) => [speed, `${speed}×`]);
  const chooseSpeed = (speed) => isUnlocked() && control({ speed });
  return (
    bench &&
    h(
      "div.demo-bar",
      h("p", h("b", timeOfDay(bench.unix_s)), h("span", ` ${dayName(bench.unix_s)}, at the site`)),
      choice("Speed of the simulated time", speeds, bench.speed, chooseSpeed),
    )
  );
}

// A pin's shadow falls away from the sun. Small errors are drawn larger.
function shadowPicture() {
  const [right, up] = bench?.shadow_deg ?? [0, 0];
  const along = hasOneAxis() ? 0 : up;
  const size = Math.hypot(right, along) || 1;
  const scale = Math.min(13 * Math.log1p(3 * size), 42) / size;
  return h(
    "svg",
    { viewBox: "-50 -50 100 100", role: "img", "aria-label": "The pin's shadow" },
    h("circle.plate", { r: 48 }),
    h("path.shade", { d: `M0,0L${-right * scale},${along * scale}` }),
    h("circle.pin", { r: 5 }),
  );
}

function shadowWords() {
  const way = (angleDeg, index) =>
    `${degrees(Math.abs(angleDeg), 2)} ${waysOf(index)[Number(angleDeg >= 0)]}`;
  const ways = bench?.shadow_deg?.slice(0, state.build.axes.length).map(way);
  const seen = state.report.target ? "spot" : "shadow";
  return h("p", ways ? `The ${seen} calls for ${ways.join(" and ")}.` : "The sun is down.");
}

Object.assign(extras, {
  refresh: async () => takeBench(await look("bench", 2 * patienceMs())),
  nowMs: () => bench && 1000 * bench.unix_s,
  bar: demoBar,
  panel: demoPanel,
  shadow: shadowPicture,
  shadowWords,
  skipButton: (unixS) => controlButton("Skip to then", { skip_to: unixS }, { class: "primary" }),
});
