// Moving the mount by hand. Each tap is one finite step, and quick taps add up.

import { give, whileBusy } from "./commands.js";
import { h } from "./dom.js";
import { capital, degrees, radians } from "./format.js";
import { hasOneAxis, isUpright, waysOf } from "./mount.js";
import { button, choice, icon, mayAct, note } from "./parts.js";
import { extras, state, update } from "./state.js";

const STEPS_DEG = [5, 1, 0.2, 0.05];
// The most that the tracker takes while it does not know its position.
const LONGEST_JOG_DEG = 10;
const WIDE_SWING_DEG = 20;
const ARROWS = {
  left: "M15 5l-7 7 7 7",
  right: "M9 5l7 7-7 7",
  up: "M5 15l7-7 7 7",
  down: "M5 9l7 7 7-7",
};

const sunIsBeyond = (report) =>
  report.order === "track" && report.state === "waiting" && !report.waits_for_beam;

function jogQuestion(report, rightDeg) {
  if (report.order !== "track") return null;
  if (report.state === "night")
    return "A jog at night ends tracking, until you press Track. Move it by hand?";
  const swingDeg =
    isUpright() && report.pointing && Math.abs(rightDeg) / Math.cos(radians(report.pointing[1]));
  if (report.state !== "tracking" || swingDeg < WIDE_SWING_DEG + Math.abs(rightDeg)) return null;
  return `It faces almost straight up, so this step swings it round by about ${degrees(Math.min(swingDeg, 180))}. Is everyone clear of it?`;
}

async function jogUntilDone(job) {
  while (state.jogsLeft.some(Boolean)) {
    const moves = state.jogsLeft.map((leftDeg) =>
      Math.max(-LONGEST_JOG_DEG, Math.min(leftDeg, LONGEST_JOG_DEG)),
    );
    const [right_deg, up_deg] = moves;
    const reply = await give(
      job,
      "jog",
      { right_deg, up_deg },
      { warning: (seen) => jogQuestion(seen, right_deg) },
    );
    const went = reply.ok && reply.code !== "beam-waits";
    update({
      jogsLeft: state.jogsLeft.map((leftDeg, index) =>
        went ? +(leftDeg - moves[index]).toFixed(3) : 0,
      ),
    });
  }
}

async function tapJog(index, byDeg) {
  update({
    jogsLeft: state.jogsLeft.map(
      (leftDeg, each) => +(leftDeg + byDeg * (each === index)).toFixed(3),
    ),
  });
  // A tap may come just as the last jog ends.
  while (!state.busy && state.jogsLeft.some(Boolean)) await whileBusy("jog", jogUntilDone);
}

function offsetWords(anglesDeg) {
  const words = (angleDeg, index) =>
    angleDeg && `${degrees(Math.abs(angleDeg), 2)} ${waysOf(index)[Number(angleDeg > 0)]}`;
  return anglesDeg.map(words).filter(Boolean).join(" and ");
}

function jogStatus({ report, jogsLeft }) {
  if (jogsLeft.some(Boolean)) return `Moving ${offsetWords(jogsLeft)}…`;
  if (sunIsBeyond(report))
    return "The sun is beyond the travel. To move the mount by hand, press Stop first.";
  if (report.jog_deg.some(Boolean))
    return `Shifted ${offsetWords(report.jog_deg)}. Track takes that back.`;
  return isUpright()
    ? "Left and right are as seen from behind the mount."
    : "Each tap is one step.";
}

export function jogPad() {
  const finestDeg = Math.max(...state.build.axes.map((axis) => axis.resolution_deg));
  const steps = STEPS_DEG.filter((stepDeg) => stepDeg >= Math.min(finestDeg / 2, 1));
  const stepDeg = Math.max(state.stepDeg, Math.min(...steps));
  const enabled = (mayAct() || state.busy === "jog") && !state.question;
  const arrow = (index, sign, side) => {
    const name = capital(waysOf(index)[Number(sign > 0)]);
    return button([icon(ARROWS[side]), name], () => tapJog(index, sign * stepDeg), {
      enabled,
      class: side,
    });
  };
  return [
    h(
      "div.pad",
      !hasOneAxis() && arrow(1, 1, "up"),
      arrow(0, -1, "left"),
      h("div.middle", extras.shadow?.() ?? `${stepDeg}°`),
      arrow(0, 1, "right"),
      !hasOneAxis() && arrow(1, -1, "down"),
    ),
    choice(
      "Size of a step",
      steps.map((size) => [size, `${size}°`]),
      stepDeg,
      (size) => update({ stepDeg: size }),
    ),
    h("div.under-pad", { role: "status" }, extras.shadowWords?.(), note(jogStatus(state))),
  ];
}
