// The first screen: what the mount is doing and why, and the everyday orders.

import { panelChart, skyChart } from "./charts.js";
import { command } from "./commands.js";
import { h } from "./dom.js";
import { bearing, capital, degrees, duration, roughDegrees } from "./format.js";
import { clockIsOff, daylightWords, siteWords, targetForm, timeForm } from "./forms.js";
import { jogPad } from "./jog.js";
import { isMirror, mountType, positionWords } from "./mount.js";
import {
  action,
  button,
  card,
  factList,
  foldedCard,
  icon,
  mainAction,
  meter,
  note,
} from "./parts.js";
import { chooseTab, state } from "./state.js";
import { MENDED_BY_SETUP } from "./troubles.js";
import { quantity } from "./units.js";
import { BEAM_WAITS, heldReason, STOW_CAUSES, withoutCode } from "./words.js";

const UNTIL_TRACK = "until you press Track.";
const STATES = {
  new: ["New", "Nothing moves until it has been set up and started."],
  starting: ["Starting", "It is reading its clock and the wind."],
  homing: ["Homing", "It is finding its position. Stand clear."],
  slewing: ["Moving", "It is on its way. Stand clear."],
  searching: ["Searching", "The sensor is looking for the sun."],
  learning: ["Learning", "The mount nods, to learn or check its sensor."],
  waiting: [
    "Waiting",
    "The sun is beyond the mount's travel. It goes on when the sun is back in reach.",
  ],
  night: ["Night", "It is waiting for sunrise."],
  parked: ["Parked", `It stays at its service position, even in wind, ${UNTIL_TRACK}`],
  manual: ["Moved by hand", `It stays where it was sent ${UNTIL_TRACK}`],
  fault: ["Fault", "It is not tracking, because of the fault."],
};
// Each is a label, an icon, its order, and what it is for.
const ORDERS = [
  ["Track", "M8 5v14l11-7z", ["track"], "Follow the sun"],
  ["Stow", "M3 9h11a3 3 0 1 0-3-3M3 14h15a3 3 0 1 1-3 3", ["stow"], "Safe in wind"],
  [
    "Snow",
    "M12 3v18M4 7.5l16 9M20 7.5l-16 9",
    ["stow", { position: "snow" }],
    "Steep, to shed it",
  ],
  ["Park", "M8 20V4h6a4.5 4.5 0 0 1 0 9H8", ["park"], "For service"],
];

function stowWords({ order, stow_cause, stow_position }, { settings, position, hold_s }) {
  if (!stow_cause) return `It stays at its ${stow_position ?? "wind"} position ${UNTIL_TRACK}`;
  const until = {
    wind: hold_s && `, for ${duration(hold_s)} more if no gust comes`,
    battery: `, until that is above ${quantity(settings["battery.resume_v"], "V", 3)}`,
  };
  const next =
    order === "stow" ? `keeps to its ${position} position ${UNTIL_TRACK}` : "tracks again.";
  return `It stows because of ${STOW_CAUSES[stow_cause] ?? stow_cause}${until[stow_cause] || ""}. Then it ${next}`;
}

function trackingWords({ target, facing_sun, axis_deg, sun }, { settings }) {
  if (facing_sun) return "It faces the sun, and not its target, while it is being calibrated.";
  if (target) return "It keeps the sun's reflection on its target.";
  const isSingle = mountType() === "single-axis";
  if (isSingle && Math.abs(axis_deg?.[0]) > settings["mount.max_angle_deg"] - 1) {
    return "The sun is beyond the travel, so the panel is as near to it as it can be.";
  }
  const backtracks =
    isSingle && settings["mount.ground_cover_ratio"] > Math.sin((sun?.[1] * Math.PI) / 180);
  return backtracks
    ? "While the sun is low, it turns back so as not to shade the next row."
    : "It is following the sun.";
}

/** The state's name, and why the mount is where it is. */
export function headline({ report, build }) {
  const stowing = report.order === "stow" || (report.stow_cause && report.order === "track");
  if (report.order === "new" && MENDED_BY_SETUP.includes(report.fault)) return STATES.new;
  if (report.shut_down) return ["Shut down", "Switch it off and on to start it again."];
  if (report.waits_for_beam) return ["Waiting", BEAM_WAITS];
  if (report.state === "stowed")
    return [
      report.stow_position === "snow" ? "Snow stow" : "Stowed",
      build && stowWords(report, build),
    ];
  if (report.state === "slewing" && stowing) return ["Stowing", build && stowWords(report, build)];
  if (report.state === "tracking") return ["Tracking", build && trackingWords(report, build)];
  if (report.state === "fault" && report.order === "stop")
    return ["Stopped", `It stays here, even in wind, ${UNTIL_TRACK}`];
  if (report.state !== "stopped") return STATES[report.state] ?? [capital(report.state), ""];
  if (report.order === "stop") return ["Stopped", `It stays here, even in wind, ${UNTIL_TRACK}`];
  return [
    "Stopped",
    `${heldReason(report) ?? "It did not reach its stow position."} It waits for your next order.`,
  ];
}

function orderButtons({ report: { order }, build: { position } }) {
  const orderButton = ([label, path, [name, values], use]) => {
    const inForce =
      order === name && (name !== "stow" || (position === "snow") === Boolean(values));
    const props = { "aria-pressed": inForce, "aria-describedby": label };
    const pressed = action([icon(path), label], () => command(name, values), props);
    return h("div", pressed, h("small", { id: label }, use));
  };
  return h("div.orders", ORDERS.map(orderButton));
}

function tile(title, value, ...more) {
  return h("div.tile", h("h3", title), h("b", value), more);
}

function tiles({ report, build: { settings } }) {
  const { wind_m_s, battery_v, expected_error_deg, sun, target, beam } = report;
  const gust = settings["wind.gust_m_s"];
  const unknownError = report.model ? "Not known" : "Not calibrated";
  return h(
    "div.tiles",
    tile(mountType() === "single-axis" ? "Panel" : "Facing", positionWords(report)),
    target &&
      tile(
        "Beam",
        beam ? bearing(beam) : "None",
        note(`Target: ${bearing(target).toLowerCase()}`),
      ),
    wind_m_s !== null &&
      tile(
        "Wind",
        quantity(+wind_m_s.toFixed(1), "m/s", 3),
        meter(wind_m_s / gust, wind_m_s >= gust && "fault"),
        note(`Stows at ${quantity(gust, "m/s", 3)}`),
      ),
    report.warnings.includes("anemometer-silent") &&
      wind_m_s === null &&
      tile("Wind", "Not known"),
    Number.isFinite(battery_v) &&
      tile(
        "Battery",
        `${battery_v.toFixed(1)} V`,
        note(`Rests below ${quantity(settings["battery.low_v"], "V", 3)}`),
      ),
    sun && tile("Sun", sun[1] > -1 ? bearing(sun) : "Down", note(daylightWords(report))),
    tile(
      "Accuracy",
      expected_error_deg ? `Within ${roughDegrees(expected_error_deg)}` : unknownError,
      expected_error_deg
        ? note("Expected, 95% of the time")
        : button("Calibrate it", () => chooseTab("calibrate"), { class: "link" }),
    ),
  );
}

function detailFacts({ report }) {
  const { sensor } = report;
  return [
    factList([
      ["Axes", report.axis_deg?.map((angleDeg) => degrees(angleDeg, 2)).join(", ")],
      ["Facing", report.pointing && bearing(report.pointing, 2)],
      ["Sun", report.sun && bearing(report.sun, 2)],
      ["Site", siteWords(report)],
      [
        "Sun sensor",
        sensor && capital(sensor.failed ? `failed (${sensor.failed})` : sensor.condition),
      ],
      ["Clock chip", report.rtc_silent && "Silent"],
      ...Object.entries(report.network).map(([link, words]) => [link, withoutCode(words)]),
      ["Firmware", report.version],
    ]),
    state.build.axes.some((axis) => axis.homes) &&
      action("Find the home position again", () => command("home")),
  ];
}

export function nowScreen() {
  const { report } = state;
  const isNew = report.order === "new";
  return [
    h(
      "div.column",
      report.time_utc &&
        clockIsOff() &&
        card("clock-differs.warning", "The tracker's clock and this phone differ", timeForm()),
      card(
        "orders",
        null,
        h("p.lead", headline(state)[1]),
        isNew && mainAction("Set it up", () => chooseTab("setup")),
        orderButtons(state),
      ),
      card("sky", null, (mountType() === "single-axis" ? panelChart : skyChart)(state)),
    ),
    h(
      "div.column",
      card("figures.bare", null, h("h2.unseen", "Readings"), tiles(state)),
      isMirror() &&
        foldedCard("target", "Target", () => [
          targetForm(),
          button("Teach it instead", () => chooseTab("calibrate")),
        ]),
      foldedCard("by-hand", "Move by hand", jogPad),
      foldedCard("clock", "Clock", timeForm),
      foldedCard("details", "Details", () => detailFacts(state)),
    ),
  ];
}
