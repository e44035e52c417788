// The page's sentences for the tracker's states and answers, made from their codes and values.

import { capital, degrees, duration, roughDegrees, upcoming } from "./format.js";
import { reportedS } from "./state.js";
import { withLabels } from "./table.js";
import { quantity } from "./units.js";

export const STOW_CAUSES = {
  wind: "strong wind",
  contact: "the stow contact",
  silence: "the lack of word from the tracker that measures the wind",
  battery: "a low battery",
};
export const BEAM_WAITS =
  "The move could take the beam below its limit, so it waits for a safe way, or for the night.";
const UNSURE = "No answer came. Look at the state before you try again.";
const NOT_STORED = "It could not be stored, so a restart may undo it.";

export const comeBack = (unixS) => (unixS ? ` Come back at ${upcoming(unixS, reportedS())}.` : "");

// A success that is not here needs no words: the state shows it.
const ANSWERS = {
  "no-answer": UNSURE,
  "no-tracker": UNSURE,
  "too-long": UNSURE,
  "not-sent": "Not sent: the tracker did not answer in time. Try again.",
  "short-of-memory": "The board is short of memory. Look at the state, and try again.",
  "no-command": "The board's firmware is older than this page. Flash it again, by cable.",
  "stop-locked": "Stop needs the password.",
  "no-password": "This page only shows. It needs the cable to set a password.",
  "order-changed": "Not done: someone else gave an order first. Look at the state, and try again.",
  "at-the-mount": "That needs the USB cable, at the mount.",
  "shut-down": "The tracker has been shut down. Switch it off and on.",
  stopped: "Stop confirmed.",
  busy: ({ state }) =>
    state
      ? `The mount is ${state}. Wait until it has finished.`
      : "The tracker is busy. Try again.",
  fault: "Not done: fix the fault first.",
  unsaved: "Not saved: fix the storage fault first.",
  lost: "The tracker does not know where the mount is. Give it the position, under Set-up in Settings.",
  "no-clock": "The clock chip does not answer. Check its wires.",
  storm: ({ cause }) => `Not done: it stays stowed because of ${STOW_CAUSES[cause] ?? cause}.`,
  moving: "The mount is moving. Press Stop first.",
  pressed: "The emergency stop is still pressed.",
  beyond: ({ axis, lowest, highest }) =>
    `That is beyond axis ${axis}'s travel, ${lowest}° to ${highest}°. If you were centring it, make the mark later.`,
  "out-of-reach": "The sun is beyond the travel, so there is no aim to shift.",
  "beam-by-day":
    "That could take the beam too low. Wait for the night, or cover the mirror and clear “Lowest beam” in Settings.",
  "beam-waits": BEAM_WAITS,
  "homing-tonight": "Homing waits for the night, to keep the beam safe.",
  "still-faulty": "The fault is still there.",
  "stop-unseen":
    "No press was seen. Check the emergency stop's wires. Its pin and polarity need the cable.",
  saved: "Saved.",
  "clock-right": "The clock now agrees with this phone.",
  "clock-unsure": ({ off_s }) =>
    `The link is slow, and the clock is still ${duration(off_s)} out. Try again.`,
  "marks-full": "There is no room for more marks. Drop one first.",
  "mark-far": ({ away_deg }) =>
    `No mark: the mount is ${degrees(away_deg)} from where the sun should be. Check the time and the site. If the mount has been moved, start afresh.`,
  "mark-at-limit": ({ come_back_s }) =>
    `No mark: the sun is beyond the travel.${comeBack(come_back_s)}`,
  "target-off": ({ away_deg }) =>
    `No mark: the target is ${degrees(away_deg, 1)} from where it was set. Teach it instead.`,
  "sun-low": "The sun is too low. If it is not, check the time and the site.",
  "not-homed": "The mount has yet to find its position. Press Track first.",
  unsettled: "The mount was still moving. Look again, and then mark.",
  "marks-disagree": ({ rms_deg }) =>
    `The marks disagree by ${roughDegrees(rms_deg)}, so the calibration is as it was.`,
  "fit-implausible": ({ lean_deg, zero_deg }) =>
    `These marks need a lean of ${degrees(lean_deg ?? 0)} and a zero point ${degrees(zero_deg ?? 0)} off.`,
  "nothing-to-fit": "There are no marks yet.",
  "nothing-to-undo": "There is no fit to undo.",
  "teach-facing-sun": "The mirror faces the sun. Turn it to the target first.",
  "mirror-unlit": "The sun is not on the mirror's face.",
};
const CAUTIONS = {
  unstored: NOT_STORED,
  "no-memory-to-store": NOT_STORED,
  "new-geometry": "The position is now unknown, so the mount waits for your next order.",
};

/** For a code that the page does not know: the tracker's own words, less any that are for the REPL. */
export function withoutCode(message = "") {
  const sentences = message.replace(/^Refused: /, "").split(/\.\s+|\.$/);
  const kept = sentences.filter((sentence) => sentence && !/tracker\.\w|`/.test(sentence));
  const ranged = (_, low, high, unit) =>
    `from ${quantity(+low, unit, 3)} to ${quantity(+high, unit, 3)}`;
  const words = kept.map((sentence) => `${capital(withLabels(sentence))}.`).join(" ");
  return words.replace(
    /from (-?[\d.]+) to (-?[\d.]+) (m\/s|mm\/s|mm|m|C|deg)(?=[ ,.])(, as in [\d.]*\d)?/,
    ranged,
  );
}

export function answerWords(reply) {
  const known = ANSWERS[reply.code];
  const words =
    (known?.call ? known(reply) : known) ??
    (reply.ok ? "" : withoutCode(reply.message) || "Not done.");
  return [words, ...(reply.cautions ?? []).map((code) => CAUTIONS[code])]
    .filter(Boolean)
    .join(" ");
}

/** Why the mount is being kept still, if it is. */
export function heldReason({ order, state, barred_axes }) {
  if (order === "new") return "This mount has never been started.";
  if (order === "stop") return "This mount was stopped.";
  if (order === "park") return "This mount was parked.";
  if (order !== "manual") return null;
  if (state === "manual") return "This mount was being moved by hand.";
  return barred_axes.length
    ? `Axis ${barred_axes.join(" and ")} has been held since a fault or a change of its settings.`
    : "This mount has waited since a move was cut short, or its position or settings changed.";
}
