// Each fault and warning in the owner's words, with the action that fixes it.

import { command, commandsInTurn } from "./commands.js";
import { h } from "./dom.js";
import { capital, duration } from "./format.js";
import { positionForm, siteForm, timeForm } from "./forms.js";
import { action, button, buttonRow, card, mainAction, note } from "./parts.js";
import { openSection } from "./settings.js";
import { chooseTab, state, update } from "./state.js";
import { withoutCode } from "./words.js";

const BRIEF_CHARS = 24;
// These end once the set-up has been followed, so that screen does not repeat them.
export const MENDED_BY_SETUP = ["site-unset", "clock-unset", "position-unknown"];

const settingsButton = (group) => button("Open the settings", () => openSection(group));
const historyButton = () => button("Open the history", () => chooseTab("history"));
const calibrateButton = () => button("Check the calibration", () => chooseTab("calibrate"));
const homeButton = () =>
  state.build.axes.some((axis) => axis.homes) && action("Home it now", () => command("home"));
const axisSettings = (detail) => settingsButton(/axis 2/.test(detail) ? "axis2" : "axis1");

/** A fault that is tried again by itself goes on at the next order. Any other needs a reset. */
function resetButton() {
  const { retry_in_s, order, stow_position } = state.report;
  if (retry_in_s === null || !["track", "stow"].includes(order))
    return mainAction("Reset", () => command("reset"));
  const values = order === "stow" ? { position: stow_position ?? "wind" } : {};
  return mainAction("Try again now", () => command(order, values));
}

function openChecks() {
  update({ checks: {}, setupStep: null });
  chooseTab("setup");
}

function resetOrCheck() {
  const check = async () => (await commandsInTurn(["stop"], ["reset"])) && openChecks();
  return buttonRow(resetButton(), action("Stop and check", check));
}

function giveUpRecords() {
  const { damaged } = state.build;
  const what = `the damaged ${damaged.join(" and ")} record`;
  const warning = () =>
    `Give up ${what} for good? The mount may then start to move. Is everyone clear of it?`;
  return damaged.length
    ? action(`Give up ${what}`, () => command("reset", {}, { warning, yes: "Give it up" }))
    : null;
}

function jumpedClock() {
  return [timeForm(), action("The tracker's time is right", () => command("reset"))];
}

// Each has a title, what to do, and any controls for that, which are given the detail.
const TROUBLES = {
  "clock-unset": [
    "The clock has no time",
    "Give it the time. If this comes back after each power cut, change its battery.",
    timeForm,
  ],
  "clock-missing": [
    "The clock chip does not answer",
    "Check its wires, and that the right chip is set. This clears once it answers.",
    () => settingsButton("clock"),
  ],
  "clock-jump": ["The clock's time jumped", "Which of these is right?", jumpedClock],
  "site-unset": [
    "The site is not set",
    "It needs its place on Earth to know where the sun is.",
    siteForm,
  ],
  "position-unknown": [
    "The position is not known",
    "Move the mount to angles that you can measure, and type them in. Then press Track.",
    positionForm,
  ],
  "switch-not-reached": [
    "A home switch never closed",
    "Check the switch, the motor's power and its direction.",
    resetOrCheck,
  ],
  "switch-not-released": [
    "A home switch stayed closed",
    "Check the switch and the motor. Changing the switch's polarity needs the cable.",
    resetOrCheck,
  ],
  "limit-hit": [
    "A switch closed too early",
    "Steps were lost. Look for an obstacle, or too weak a motor current.",
    resetButton,
  ],
  "emergency-stop": [
    "The emergency stop was pressed",
    "Clearing it needs the cable, so that someone is at the mount. Release the stop, connect a computer by USB, and reset it there.",
  ],
  "storage-full": [
    "The storage is full",
    "This needs the cable: delete your own files from the board. It tries again every minute.",
  ],
  "storage-corrupt": [
    "A stored record is damaged",
    "Restoring a backup needs the cable. Or go on without that record.",
    giveUpRecords,
  ],
  "settings-invalid": [
    "A setting breaks a rule",
    "Fix it, save it, and switch the tracker off and on. A pin or a safety setting needs the cable.",
    (detail) => settingsButton(/(\w+)\.[a-z]/.exec(detail)?.[1]),
  ],
  "boot-loop": ["The board keeps restarting", "Check its power supply.", resetButton],
  "internal-error": [
    "The firmware met an error",
    "Please report it, with the history.",
    () => buttonRow(resetButton(), historyButton()),
  ],
  "driver-fault": [
    "A motor's driver does not answer",
    "Check the motor supply and the wiring. This clears once it answers. Setting its pins needs the cable.",
  ],
  "motor-stalled": [
    "A motor is stuck",
    "Look for ice, a jam, a cut wire or a dead supply.",
    resetButton,
  ],
  "motor-runaway": [
    "An axis moved with its motor off",
    "Cut the motor's supply, and look for a stuck relay or a slipping load.",
    resetButton,
  ],
  "feedback-reversed": [
    "A position sensor counts backwards",
    "Swap its two channels, or the potentiometer's ends. Then check the motor's direction.",
    resetOrCheck,
  ],
  "feedback-lost": ["A position sensor does not read", "Check its wires.", resetButton],

  "not-stowed": [
    "It should be stowed, and is not",
    "A stop, a park or a fault keeps it where it is.",
    () => mainAction("Stow it now", () => command("stow")),
  ],
  "anemometer-silent": [
    "The anemometer is silent",
    "A storm will not stow the mount. Spin the cups, and check their wires. This clears once it measures wind.",
  ],
  "battery-low": [
    "The battery is low",
    "The mount rests until the battery has been charged.",
    () => settingsButton("battery"),
  ],
  "battery-unknown": [
    "The battery cannot be read",
    "Check its wire, and its divider.",
    () => settingsButton("battery"),
  ],
  "button-stuck": ["A button is stuck", "It is ignored until it opens. Dry it, or replace it."],
  "count-drifts": [
    "The count of pulses drifts",
    "It homes more often meanwhile. Keep the sensor's wires away from the motor's.",
    homeButton,
  ],
  "end-short": [
    "An actuator stopped short",
    "Look for snow. If its own end switch stopped it, narrow the limits.",
    (detail) => buttonRow(homeButton(), axisSettings(detail)),
  ],
  "error-unknown": [
    "It cannot tell how well it points",
    "After a slip, a clean homing ends this. After a large change of the clock, check the time. Otherwise follow the calibration guide.",
    (cause) => [cause === "the clock" && timeForm(), buttonRow(homeButton(), calibrateButton())],
  ],
  "sensor-lost-sun": [
    "The sensor has not seen the sun",
    "Under cloud, do nothing. In sunshine, clean the sensor and check that the base has not moved.",
    calibrateButton,
  ],
  "position-sensor-failed": [
    "A position sensor has failed",
    "Check its wires and its fixing. This clears once it reads well again.",
  ],
  "magnet-weak": [
    "An encoder's magnet is weak",
    "Set it 0.5 to 3 mm from the chip, and centre it.",
  ],
  "magnet-missing": [
    "An encoder sees no magnet",
    "Fix the magnet back on the axis, over the chip.",
  ],
  "user-code-failed": [
    "Your own program failed",
    "The history gives the line. Mending it needs the cable.",
    historyButton,
  ],
};

export const troubleTitle = (name) => TROUBLES[name]?.[0] ?? capital(name.replace(/-/g, " "));

function troubleCard(kind, { name, detail, retry_in_s }) {
  const [, words = "See the manual.", controls] = TROUBLES[name] ?? [];
  const isInGuide = state.tab === "calibrate" && name === "error-unknown" && state.guide?.doubt;
  if (isInGuide || (state.tab === "setup" && MENDED_BY_SETUP.includes(name))) return null;
  const isBrief = detail && detail.length <= BRIEF_CHARS;
  const title = troubleTitle(name) + (isBrief ? ` (${detail})` : "");
  const when = retry_in_s ? `in ${duration(retry_in_s)}` : "now";
  return card(
    `${name}.${kind}`,
    [h("small", `${capital(kind)}: ${name}`), h("span", { role: "alert" }, title)],
    detail && !isBrief && h("p", h("b", withoutCode(detail))),
    h("p", words),
    Number.isFinite(retry_in_s) && state.report.order !== "stop"
      ? note(`It tries again by itself ${when}. Press Stop before you touch the mount.`)
      : retry_in_s !== undefined &&
          controls &&
          note("Once it is fixed, press Reset, and then Track."),
    // The settings screen must stay in view, and Now has the same controls.
    state.tab === "settings"
      ? button("Fix it", () => chooseTab("now"), { class: "link" })
      : controls?.(detail),
  );
}

/** Faults of one name, as on both axes, share a card. */
function currentFaults({ report, build }) {
  const [name, detail] = build.fault_text.split(/: (.*)/);
  const faults = new Map(
    report.fault && [
      [report.fault, { name: report.fault, detail: name === report.fault && detail }],
    ],
  );
  for (const fault of report.faults) {
    const details = report.faults
      .filter((each) => each.name === fault.name)
      .map((each) => each.detail);
    faults.set(fault.name, { ...fault, detail: details.join(", ") });
  }
  return [...faults.values()];
}

export function troubleCards() {
  const { warnings, warning_details } = state.report;
  return [
    currentFaults(state).map((fault) => troubleCard("fault", fault)),
    warnings.map((name) => troubleCard("warning", { name, detail: warning_details[name] })),
  ];
}
