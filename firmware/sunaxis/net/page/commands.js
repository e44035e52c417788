// Gives the tracker commands: asks first where someone could be hurt, and lets Stop beat them all.

import { refresh, refreshFeeds } from "./feeds.js";
import { patienceMs, pause, send } from "./link.js";
import { isUnlocked, session, situation, state, update } from "./state.js";
import { heldReason } from "./words.js";

const TRY_AGAIN = [408, 429];
const MOVES = ["track", "stow", "park", "home", "jog", "nudge", "teach", "face_sun"];
// How long the slow commands are given. A lost answer keeps the buttons waiting for as long.
const SLOW_S = { fit: 120, drop: 120, restore: 120, test_stop: 70, nudge: 40, wait: 30 };
// These may end a fault, and the order that it held back is then carried out.
const MAY_START = ["reset", "set_time", "set_site"];
const CLEAR = "Is everyone clear of it?";

// Stop aborts this, and so cancels every command that was begun before it.
let underWay = new AbortController();

/** Shows an answer where it was asked for, until the situation changes. */
export function tell(reply, place = state.place) {
  const saidIn = state.report && situation();
  update({ notice: { reply, place, situation: saidIn, at: Date.now() } });
}

export function ask(words, yes = "All clear") {
  return new Promise((answered) => {
    const answer = (agreed) => {
      update({ question: null });
      answered(agreed);
    };
    update({ question: { words, yes, answer } });
  });
}

/** Runs a task of one or more commands, during which the page offers no other. */
export async function whileBusy(name, task) {
  const job = { cancelled: underWay.signal, place: state.place };
  update({ busy: name, notice: null });
  try {
    return await task(job);
  } finally {
    state.commandCount += name !== "jog";
    await refreshFeeds();
    update({ busy: null });
  }
}

/**
 * One command of a task. `values` may be a function, which is called at the last moment.
 * `warning(report)` may give a question to ask in place of the usual one.
 */
export async function give(job, name, values, { warning, yes, limitMs } = {}) {
  const finish = (reply) => {
    if (job.cancelled.aborted) return {};
    tell(reply, job.place);
    return reply;
  };
  // A stow may be urgent, and `if_order` makes an old report safe to act on.
  const seen = MOVES.includes(name)
    ? ((await refresh("report")) ?? (name === "stow" && state.report))
    : state.report;
  if (!seen || job.cancelled.aborted) return finish({ code: "not-sent" });
  const question = warning?.(seen) ?? usualQuestion(name, seen);
  if (question && !(await ask(question, yes))) return {};
  const waitMs = 1000 * SLOW_S[name] || limitMs;
  const given = values?.call ? values() : values;
  const reply = await send(name, { ...given, if_order: seen.order_id }, waitMs, job.cancelled);
  if (reply.ok && name === "jog")
    await send("wait", { if_order: reply.order_id }, 1000 * SLOW_S.wait, job.cancelled);
  await refresh("report");
  return finish(reply);
}

export const command = (name, values, options) =>
  whileBusy(name, (job) => give(job, name, values, options));

/** Gives the commands in turn, each a name and its values, for as long as they succeed. */
export function commandsInTurn(...commands) {
  return whileBusy(commands[0][0], async (job) => {
    for (const each of commands) if (!(await give(job, ...each)).ok) return false;
    return true;
  });
}

// Whoever stopped or parked the mount may be standing in its way.
function usualQuestion(name, report) {
  if (MAY_START.includes(name) && report.fault && ["track", "stow"].includes(report.order)) {
    return `The mount may then start to move. ${CLEAR}`;
  }
  const reason = MOVES.includes(name) && heldReason(report);
  const goesOnByHand = report.state === "manual" && ["jog", "teach"].includes(name);
  return reason && !goesOnByHand && `${reason} ${CLEAR}`;
}

export async function stop() {
  underWay.abort();
  underWay = new AbortController();
  state.question?.answer(false);
  update({ jogsLeft: [0, 0], notice: null, trial: null });
  if (state.about?.has_password && !state.password) {
    tell({ code: "stop-locked" }, "header");
    return document.getElementById("password")?.focus();
  }
  if (state.stopping) return;
  update({ stopping: true });
  const answer = await stopUntilAnswered();
  const reply = answer.status === 401 ? { code: "stop-locked" } : answer;
  update({ stopping: false });
  tell(reply, "header");
  await refresh("report");
  if (state.notice?.reply === reply) tell(reply, "header");
}

// Patient tries are for a slow link. Quick ones, beside them, are for a connection that was lost.
function stopUntilAnswered() {
  const answered = new AbortController();
  const quickMs = patienceMs() / 4;
  const repeat = async (limitMs) => {
    while (!answered.signal.aborted) {
      const paced = pause(quickMs);
      const reply = await send("stop", {}, limitMs, answered.signal);
      if (reply.status < 500 && !TRY_AGAIN.includes(reply.status)) return reply;
      await paced;
    }
  };
  const tries = [repeat(4 * patienceMs()), pause(quickMs).then(() => repeat(quickMs))];
  return Promise.race(tries).finally(() => answered.abort());
}

/** Only a wrong password is forgotten. After a lost reply, or a 429, it is tried again. */
export async function unlock(password = state.password) {
  if (!password || isUnlocked()) return;
  session.password = password;
  update({ password });
  const reply = await send("about");
  // With the token, this page never waits for the wrong passwords of others.
  if (reply.ok) session.token = reply.token;
  if (reply.ok) update({ notice: null, drafts: { ...state.drafts, password: "" } });
  else tell(reply, "unlock");
}
