// Leads a new installation to tracking: site, time, each switch and motor, and then Track.

import { command, commandsInTurn, give, whileBusy } from "./commands.js";
import { h } from "./dom.js";
import { clockIsOff, positionForm, siteForm, siteIsFar, siteWords, timeForm } from "./forms.js";
import { send } from "./link.js";
import { findsItself, hasOneAxis, turnWords } from "./mount.js";
import { action, button, buttonRow, card, mainAction, note } from "./parts.js";
import { chooseTab, session, state, update } from "./state.js";

const NUDGE_DEG = 3;
const WIND_PULSES = 3;
const NEEDS_CABLE =
  "Its pin and polarity can be changed only from a computer, over the USB cable.";

const resultOf = (step) => (step.done ? "passed" : state.checks[step.id]);
const axisName = (index) => (hasOneAxis() ? "the mount" : `axis ${index + 1}`);

function recordCheck(id, result) {
  const checks = { ...state.checks, [id]: result };
  session.checks = JSON.stringify(checks);
  update({ checks, trial: null, setupStep: null });
}

/** Passes the input under trial once it has been seen to work. Called before each drawing. */
export function watchTrial() {
  const { trial } = state;
  if (!trial?.watching) return;
  const reading = trial.watching(state.build);
  if (Number.isInteger(reading)) {
    if (Math.abs(reading - trial.first) >= WIND_PULSES) recordCheck(trial.id, "passed");
  } else {
    trial.changed ||= reading !== trial.first;
    if (trial.changed && !reading) recordCheck(trial.id, "passed");
  }
}

function inputStep(id, title, read, task) {
  const body = () => {
    const reading = read(state.build);
    if (state.trial?.id !== id) {
      const begin = () => update({ trial: { id, watching: read, first: reading } });
      return [
        h("p", "You work it by hand, and the page watches. Nothing moves."),
        mainAction("Begin the check", begin),
      ];
    }
    const freeIt = "It reads closed. Free it, if the mount is resting on it.";
    const words = state.trial.changed ? "It works. Let go." : reading === true ? freeIt : task;
    return [
      h("p.lead", { role: "status" }, words),
      note(`If nothing changes, check its wires. ${NEEDS_CABLE}`),
    ];
  };
  return read(state.build) !== null && { id, title, body };
}

function siteBody() {
  const isDoubted = siteIsFar(state.report) && !state.checks.site;
  return [
    siteForm(),
    isDoubted && button("The site is right", () => recordCheck("site", "passed")),
  ];
}

function emergencyStopBody() {
  const check = async () => (await command("test_stop")).ok && recordCheck("stop", "passed");
  if (state.busy === "test_stop")
    return h("p.lead", { role: "status" }, "Press the emergency stop now, and release it.");
  return [
    h(
      "p",
      "After you begin, you have 30 seconds to press the emergency stop on the mount, and release it. A later press can be cleared only from a computer, over the USB cable.",
    ),
    mainAction("Begin the check", check),
  ];
}

async function nudgeAxis(id, index, turn_deg) {
  const jumps = state.build.axes.some((axis) => axis.jumps) && !state.report.axis_deg;
  const move = jumps ? "The servos will jump to the middle as they wake. Then" : "Now";
  const warning = () =>
    `${move} ${axisName(index)} will turn by ${NUDGE_DEG}°. Is everyone clear of the mount?`;
  update({ trial: null });
  const reply = await command("nudge", { axis: index + 1, turn_deg }, { warning });
  if (reply.ok) update({ trial: { id, turnDeg: reply.turn_deg } });
}

function reverseAxis(index) {
  const key = `axis${index + 1}.reversed`;
  return whileBusy("set", async (job) => {
    const { pairs } = await send("get", { key });
    const changed = pairs && (await give(job, "set", { key, value: !pairs[0][1] })).ok;
    if (changed && (await give(job, "save")).ok)
      update({ trial: { id: `motor${index}`, reversed: true } });
  });
}

function motorBody(id, index) {
  const trial = state.trial?.id === id ? state.trial : {};
  const turn = (label, turnDeg) => mainAction(label, () => nudgeAxis(id, index, turnDeg));
  if (state.busy === "nudge") return h("p.lead", { role: "status" }, `Watch ${axisName(index)}…`);
  if (trial.stillAfterDeg) {
    return [
      h(
        "p",
        "An actuator may be against its end switch, so try the other way. Otherwise check the motor's supply and wires.",
      ),
      turn("Try the other way", -trial.stillAfterDeg),
    ];
  }
  if (!trial.turnDeg) {
    const words = trial.reversed
      ? "Its direction is now reversed. Try it again."
      : "Watch which way it turns.";
    return [h("p", words), turn(`Turn it ${NUDGE_DEG}°`, NUDGE_DEG)];
  }
  return [
    h("p.lead", { role: "status" }, `Did its face turn ${turnWords(index, trial.turnDeg)}?`),
    buttonRow(
      mainAction("Yes", () => recordCheck(id, "passed")),
      action("The other way", () => reverseAxis(index)),
      action("It did not move", () => update({ trial: { id, stillAfterDeg: trial.turnDeg } })),
    ),
    action("Show me again", () => nudgeAxis(id, index, trial.turnDeg)),
  ];
}

function startBody(steps) {
  const unproved = steps.filter((step) => step.id !== "start" && resultOf(step) !== "passed");
  const doubt =
    unproved.length > 0 && `Not yet checked: ${unproved.map(({ title }) => title).join("; ")}.`;
  const homes = !state.report.axis_deg && state.build.axes.some((axis) => axis.homes);
  const move = homes ? "run to its home position, and then turn to the sun" : "turn to the sun";
  const start = async () => {
    const warning = () => `${doubt || ""} The mount will ${move}. Is everyone clear of it?`;
    if (await commandsInTurn(["track", {}, { warning }])) chooseTab("now");
  };
  return [
    h("p", `The mount will ${move}. It then tracks by itself, also after a power cut.`),
    doubt && h("p.caution", doubt),
    mainAction("Start tracking", start),
  ];
}

// The switches come before any move, as homing on a dead one would run into the hard stop. The
// anemometer comes after, as brisk spinning counts as a gust.
function setupSteps({ report, build }) {
  const switchSteps = (_, index) =>
    ["home", "limit"].map((kind) => {
      const read = ({ axes }) => axes[index][`${kind}_switch`];
      return inputStep(
        kind + index,
        `Axis ${index + 1}'s ${kind} switch`,
        read,
        "Press the switch, and hold it.",
      );
    });
  const motorStep = (_, index) => {
    const id = `motor${index}`;
    const title = hasOneAxis() ? "The motor's direction" : `Axis ${index + 1}'s direction`;
    return { id, title, body: () => motorBody(id, index) };
  };
  const positionBody = () => [
    h("p", "This mount cannot find its own position. Measure its angles."),
    positionForm(),
  ];
  return [
    { id: "site", title: "Site", done: siteWords(report) && !siteIsFar(report), body: siteBody },
    { id: "time", title: "Time", done: !clockIsOff(), body: timeForm },
    build.emergency_stop !== null && {
      id: "stop",
      title: "Emergency stop",
      body: emergencyStopBody,
    },
    ...build.axes.flatMap(switchSteps),
    inputStep(
      "contact",
      "Stow contact",
      (now) => now.stow_contact,
      "Close the contact, and hold it.",
    ),
    ...build.axes.map(motorStep),
    !findsItself() && {
      id: "position",
      title: "Position",
      done: Boolean(report.axis_deg),
      body: positionBody,
    },
    inputStep("wind", "Anemometer", (now) => now.wind_pulses, "Give the cups a few slow turns."),
    { id: "start", title: "Start", done: false, body: startBody },
  ].filter(Boolean);
}

export function setupScreen() {
  const steps = setupSteps(state);
  const current =
    steps.find(({ id }) => id === state.setupStep) ?? steps.find((step) => !resultOf(step));
  const maySkip = !["site", "start"].includes(current.id) && !resultOf(current) && !state.busy;
  const listed = (step, index) => {
    const result = resultOf(step);
    const number = h(
      "i",
      { class: result, "aria-hidden": true },
      result === "passed" ? "✓" : index + 1,
    );
    const words = { passed: "done" in step ? doneWords(step) : "Works", skipped: "Skipped" }[
      result
    ];
    const open = () => update({ setupStep: step.id, trial: null, notice: null });
    return h(
      "li",
      button([number, h("span", step.title), h("small", words)], open, {
        "aria-current": step === current,
      }),
    );
  };
  return [
    h(
      "div.column",
      card(
        "step",
        [
          h("small", `Set-up, step ${steps.indexOf(current) + 1} of ${steps.length}`),
          current.title,
        ],
        current.body(steps),
        maySkip &&
          button("Skip this step", () => recordCheck(current.id, "skipped"), { class: "link" }),
        resultOf(current) && button("Go on", () => update({ setupStep: null, trial: null })),
      ),
    ),
    h("div.column", card("steps", "All steps", h("ol.menu", steps.map(listed)))),
  ];
}

const doneWords = ({ id }) => (id === "site" ? siteWords(state.report) : "Set");
