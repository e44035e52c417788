// Keeps the state fresh: the report once a second, and the rest while it is in view.

import { look, noteDelay, patienceMs, pause, SLOWEST_MS, send } from "./link.js";
import { extras, isUnlocked, reportedS, state, update } from "./state.js";

const POLL_MS = 1000;
const FEED_POLL_MS = 100;

const onTab = (tab) => state.tab === tab;
const learning = ({ sightings, unsaved, model, target }) => [sightings, unsaved, model, target];
const doing = (report) => [report.order_id, report.state, report.fault, report.unsaved];

// Each is asked for again when what it `dependsOn` changes, after a command, and at its age.
const FEEDS = {
  build: { wanted: () => true, ageS: () => (state.trial?.watching ? 0.2 : 5), dependsOn: doing },
  sky: {
    wanted: () => onTab("now"),
    ageS: () => 600,
    dependsOn: (report) => [report.latitude, report.longitude, report.fault, report.model],
  },
  guide: {
    wanted: () => onTab("calibrate"),
    ageS: () => 15,
    dependsOn: (report) => [doing(report), learning(report)],
  },
  marks: { wanted: () => onTab("calibrate"), ageS: () => 60, dependsOn: learning },
  log: {
    wanted: () => onTab("history"),
    ageS: () => 5,
    dependsOn: (report) => [doing(report), state.eventsSkipped],
    ask: () => look(`log?skip=${state.eventsSkipped}`),
  },
  daily: { wanted: () => onTab("history"), ageS: () => 60, dependsOn: doing },
  settings: {
    wanted: () => onTab("settings") && state.section && isUnlocked(),
    ageS: () => 15,
    dependsOn: () => [state.section.title, state.build?.unsaved],
    ask: () => askSettings(state.section),
  },
};

const lastAsked = {};
let shownAskedAt = 0;

/** A group at a time, as a small heap cannot hold them all. */
async function askSettings({ title, groups, needs = [] }) {
  const values = {};
  for (const key of [...groups, ...needs]) {
    const reply = await send("get", { key });
    if (!reply.ok) return reply;
    Object.assign(values, Object.fromEntries(reply.pairs));
  }
  return { ok: true, title, values };
}

/** Whether the figures are too old to pass for live, as after the phone has slept. */
export const isStale = () => state.lost || Date.now() - state.heardAt > POLL_MS + 2 * patienceMs();

/** A status may be half a second old, and a report is worked out afresh. Returns it, if it came. */
export async function refresh(route = "status") {
  // Once the link shows as lost, even a slow answer is worth waiting for.
  const limitMs = state.lost ? SLOWEST_MS : patienceMs();
  const about = state.about ?? (await look("about", limitMs));
  const askedAt = performance.now();
  const report = about.ok ? await look(route, limitMs) : about;
  if (report.ok) noteDelay(performance.now() - askedAt);
  await extras.refresh?.();
  // A poll may be overtaken by the look that follows a command.
  if (askedAt >= shownAskedAt) {
    if (report.ok) shownAskedAt = askedAt;
    update(report.ok ? { about, report, heardAt: Date.now(), lost: false } : { lost: true });
  }
  return report.ok ? report : null;
}

async function refreshFeed(name, { wanted, ageS, dependsOn, ask = () => look(name) }) {
  if (!wanted()) return;
  const stamp = JSON.stringify([dependsOn(state.report), state.commandCount]);
  const now = { stamp, ms: Date.now(), trackerS: reportedS() };
  const last = lastAsked[name];
  const waitedS =
    last && Math.max((now.ms - last.ms) / 1000, Math.abs(now.trackerS - last.trackerS));
  if (last?.stamp === stamp && waitedS < (last.failed ? 2 : ageS())) return;
  lastAsked[name] = now;
  const reply = await ask();
  now.failed = !reply.ok;
  // An answer that was asked for before a later one must not replace it.
  if (lastAsked[name] !== now) return;
  const problems = { ...state.problems, [name]: !reply.ok && reply };
  update(reply.ok ? { [name]: reply, problems } : { problems });
}

/** One at a time, as a board has few sockets. */
export async function refreshFeeds() {
  for (const [name, feed] of Object.entries(FEEDS)) {
    if (state.report && !state.lost) await refreshFeed(name, feed);
  }
}

export async function pollReport(afterEach) {
  for (;;) {
    if (!document.hidden && (await refresh())) await afterEach();
    await pause(POLL_MS);
  }
}

/** Not during a command, when the board is busy and the guide would change under the finger. */
export async function pollFeeds() {
  for (;;) {
    if (!document.hidden && !state.busy) await refreshFeeds();
    await pause(FEED_POLL_MS);
  }
}
