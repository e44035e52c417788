// Requests to the tracker, and how long to wait for them.

import { session, state, update } from "./state.js";

const LOST_AFTER_MS = 2500;
export const SLOWEST_MS = 20000;

let patience = LOST_AFTER_MS;
// The tracker's ticks less this page's clock. It errs low, so a deadline errs early.
let ticksAheadMs;

export const pause = (ms) => new Promise((passed) => setTimeout(passed, ms));
export const patienceMs = () => patience;

/** A slow board or link is given more time for as long as it needs it. */
export function noteDelay(delayMs) {
  patience = Math.max(LOST_AFTER_MS, Math.min(2 * delayMs, SLOWEST_MS), 0.8 * patience);
}

function postOptions(values, limitMs) {
  const secret = String.fromCharCode(...new TextEncoder().encode(`page:${state.password}`));
  const headers = {
    Authorization: `Basic ${btoa(secret)}`,
    "Content-Type": "application/json",
    "Sunaxis-Token": session.token ?? "",
  };
  // The tracker drops a command once the page has given up on it.
  const deadline = Math.floor(performance.now() + ticksAheadMs + limitMs);
  if (deadline) headers["Sunaxis-Deadline"] = deadline;
  return { method: "POST", headers, body: JSON.stringify(values) };
}

async function request(route, values, limitMs, cancelled) {
  const ending = new AbortController();
  const end = () => ending.abort();
  const timer = setTimeout(end, limitMs);
  if (cancelled?.aborted) end();
  cancelled?.addEventListener("abort", end);
  try {
    const options = {
      credentials: "omit",
      signal: ending.signal,
      ...(values && postOptions(values, limitMs)),
    };
    const response = await fetch(`api/${route}`, options);
    const ticks = response.headers.get("Sunaxis-Ticks");
    if (ticks) ticksAheadMs = ticks - performance.now();
    const reply = await response.json().catch((error) => {
      if (response.ok) throw error;
      return { code: "busy" };
    });
    return { ...reply, ok: response.ok, status: response.status };
  } finally {
    clearTimeout(timer);
    cancelled?.removeEventListener("abort", end);
  }
}

/** A GET. Like send(), it never throws: without an answer, the reply's code is "no-answer". */
export function look(route, limitMs = SLOWEST_MS) {
  return send(route, null, limitMs);
}

export async function send(route, values = {}, limitMs = 4 * patience, cancelled = null) {
  const reply = await request(route, values, limitMs, cancelled).catch(() => ({
    code: "no-answer",
  }));
  if (reply.status === 401) lock();
  return reply;
}

export function lock() {
  delete session.password;
  delete session.token;
  update({ password: "", settings: null });
}
