// The calibration guide. The tracker says what is needed next, and this shows it.

import { command, commandsInTurn } from "./commands.js";
import { h } from "./dom.js";
import { dayName, degrees, plural, roughDegrees, timeOfDay, upcoming } from "./format.js";
import { targetForm } from "./forms.js";
import { jogPad } from "./jog.js";
import { hasOneAxis, isMirror } from "./mount.js";
import {
  action,
  awaited,
  badge,
  buttonRow,
  card,
  foldedCard,
  mainAction,
  meter,
  note,
} from "./parts.js";
import { extras, state } from "./state.js";
import { BEAM_WAITS } from "./words.js";

const WHY_NOT = {
  fault: "Fix the fault first.",
  stowed: "The mount is stowed.",
  "not-tracking": "A mark is made while the mount tracks.",
  busy: "The mount is on its way. Wait until it has arrived.",
  night: "It is night.",
  "sun-low": "The sun is too low.",
  "beam-waits": BEAM_WAITS,
  "beyond-travel": "The sun is beyond the travel, so a mark now would be false.",
  "new-target": "The target is new, so a mark on it could be false.",
  "marks-full": "There is no room for more marks. Drop one first.",
};
const PIN =
  "Stand a pin perpendicular to the panel or mirror, and never look at the sun. Move the mount until the pin's shadow";
const CENTRING = {
  shadow: `${PIN} vanishes.`,
  line: `${PIN} falls to neither side.`,
  spot: "Move the mirror until its spot of light is on the target.",
};
const DOUBTS = {
  "cannot-tell":
    "The marks disagree, and it cannot tell yet which is wrong. If you know, drop it. Otherwise another mark will show.",
  implausible:
    "These marks need a mount that is far more crooked than is likely. One may be wrong: make another, or drop it.",
  outlier: "One of the marks disagrees with the rest, and is left out.",
};

/** The guide, at the top, then says what is next. */
async function markAndFit() {
  const count = state.report.sightings;
  await commandsInTurn(["mark"], ["fit"]);
  if (state.report.sightings !== count) scrollTo(0, 0);
}

function waitWords({ why_not, next_s, come_back_s, now_s }) {
  const atS = next_s > now_s ? next_s : come_back_s;
  if (!atS && ["night", "sun-low", "beyond-travel"].includes(why_not)) {
    return ["Wait", "The sun stays too low, or out of reach, for the next 24 hours."];
  }
  const why = WHY_NOT[why_not] ?? "Another mark helps only once the sun has moved on.";
  return [
    atS ? `Come back at ${upcoming(atS, now_s)}` : "Wait",
    why,
    atS && extras.skipButton?.(atS),
  ];
}

function reviewStep(guide) {
  const warning = () =>
    "Use these marks only if the mount really stands that far from level, or from its direction.";
  const accept = () => command("fit", { accept: true }, { warning, yes: "Use them" });
  const [later, , skip] = guide.next_s > guide.now_s ? waitWords(guide) : [];
  const buttons = [
    skip,
    guide.doubt === "implausible" && action("It really is that crooked", accept),
  ];
  return ["Check the marks", later && `${later} for another mark.`, buttons];
}

function faceSunButton(label, on) {
  const warning = () =>
    `The beam will sweep to the ${on ? "sun" : "target"}. Is everyone clear of its way?`;
  return mainAction(label, () => command("face_sun", { on }, { warning }));
}

function doneStep({ good_enough }) {
  if (good_enough) return ["Calibrated", "It is as good as this drive allows, and it is saved."];
  return [
    "Calibrated",
    "It is saved, but misses the goal, and more marks would not help. Look for play or a loose part.",
  ];
}

// Each gives a title, some words, and any buttons.
const GUIDE_STEPS = {
  track: ({ why_not }) => [
    "Start tracking first",
    WHY_NOT[why_not],
    state.report.order !== "track" && mainAction("Track", () => command("track")),
  ],
  wait: waitWords,
  mark: ({ marks, centre }) => [`Make mark ${marks + 1}`, `${CENTRING[centre]} Then press Mark.`],
  fit: () => [
    "Use the new marks",
    "The calibration has yet to take them in.",
    mainAction("Fit", () => command("fit")),
  ],
  review: reviewStep,
  save: () => [
    "Save the calibration",
    "It is in use, but a power cut would lose it.",
    buttonRow(
      mainAction("Save", () => command("save")),
      action("Undo", () => command("undo")),
    ),
  ],
  "face-sun": () => [
    "Calibrate on the sun first",
    "A mark on a new target would blame the mount for any error in the target. Calibrate facing the sun, and then teach the target.",
    faceSunButton("Face the sun", true),
  ],
  "face-target": () => [
    "Go back to the target",
    "The mount is calibrated. If the spot then misses the target, move it there and teach it.",
    faceSunButton("Aim at the target", false),
  ],
  done: doneStep,
};

function guideCard(guide) {
  const [title, words, buttons] = GUIDE_STEPS[guide.step](guide);
  const { expected_deg, good_deg } = guide;
  const expected = expected_deg
    ? `Expected error ${roughDegrees(expected_deg)}`
    : "Error not known yet";
  return card(
    "guide",
    [h("small", "Calibration"), h("span", { role: "status" }, title)],
    state.problems.guide?.status >= 500 &&
      h("p.caution", "The board could not work this out afresh, so it may be out of date."),
    guide.by_sensor && note("The sun sensor calibrates this mount by itself. Marks are optional."),
    guide.doubt && h(guide.doubt === "outlier" ? "p.note" : "p.caution", DOUBTS[guide.doubt]),
    h("p", words),
    buttons,
    expected_deg &&
      expected_deg <= good_deg &&
      !guide.good_enough &&
      note("It needs more marks to be sure of this figure."),
    meter(expected_deg ? good_deg / expected_deg : 0, guide.good_enough && "good"),
    note(
      `${expected}; the goal is ${roughDegrees(good_deg)}. ${plural(guide.marks, "mark")} so far.`,
    ),
  );
}

function centringCard(guide) {
  const props = {
    class: guide.step === "mark" && "primary in-view",
    ...(!guide.can_mark && { enabled: false }),
  };
  const working = state.busy === "mark";
  return card(
    "centre",
    null,
    jogPad(),
    action(working ? "Working it out…" : "Mark", markAndFit, props),
  );
}

function markItem(mark, worstDeg) {
  const missDeg = Math.hypot(mark.right_deg, mark.up_deg);
  const when = `${dayName(mark.seconds)}, ${timeOfDay(mark.seconds)}`;
  const flag = mark.outlier ? badge("Left out", "fault") : !mark.used && badge("Not used yet");
  return h(
    "li",
    { key: mark.id },
    h(
      "div",
      h("b", when),
      flag,
      note(`Off by ${degrees(missDeg, 2)}`),
      meter(missDeg / worstDeg, mark.outlier && "fault"),
    ),
    action("Drop", () => command("drop", { mark: mark.id }), {
      "aria-label": `Drop the mark of ${when}`,
    }),
  );
}

function droppedItem({ id, time_utc }) {
  const seconds = Date.parse(time_utc) / 1000;
  const when = `${dayName(seconds)}, ${timeOfDay(seconds)}`;
  const restore = () => command("restore", { mark: id });
  const props = { "aria-label": `Bring back the mark of ${when}` };
  return h(
    "li",
    { key: `dropped ${id}` },
    h("div", when, badge("Dropped")),
    action("Bring back", restore, props),
  );
}

function marksCard({ marks, guide }) {
  if (!marks) return card("marks", "Marks", awaited("marks"));
  const missesDeg = marks.rows.map((mark) => Math.hypot(mark.right_deg, mark.up_deg));
  const worstDeg = Math.max(2 * guide.good_deg, ...missesDeg);
  const warning = () => "Forget the calibration and every mark? Do this after moving the mount.";
  return card(
    "marks",
    "Marks",
    note(
      marks.rows.length
        ? "Each bar shows how far a mark lies from the calibration in use."
        : "A mark tells the tracker that the mount is aimed truly. From a few, spread over a day, it works out how the mount stands.",
    ),
    h(
      "ul.items",
      marks.rows.map((mark) => markItem(mark, worstDeg)),
      marks.dropped.map(droppedItem),
    ),
    (marks.rows.length > 0 || state.report.model) &&
      action("Start afresh", () => command("forget", {}, { warning, yes: "Forget them" }), {
        class: "link",
      }),
  );
}

function teachingParts() {
  const warning = ({ model }) =>
    `The place where the spot is now becomes the target.${model ? "" : " The mount is not calibrated, so the spot will wander from it."}`;
  return [
    h(
      "p",
      "Once it is calibrated, move the spot of light onto a new target with the arrows, and teach it. The spot moves twice as far as the mirror. Do not mark.",
    ),
    action("Teach this target", () =>
      commandsInTurn(["teach", {}, { warning, yes: "Teach it" }], ["save"]),
    ),
    targetForm(),
  ];
}

export function calibrateScreen() {
  const { guide } = state;
  if (!guide) return h("div.column", card("guide", "Calibration", awaited("guide")));
  const mayReflect = !hasOneAxis() && !state.report.sensor;
  return [
    h("div.column", guideCard(guide), centringCard(guide)),
    h(
      "div.column",
      marksCard(state),
      isMirror()
        ? card("teach", "Target", teachingParts())
        : mayReflect && foldedCard("teach", "Use it as a heliostat", teachingParts),
    ),
  ];
}
