// All that the page knows. Every change goes through update(), which draws the whole page again.

/** A browser may forbid storage. What it would have kept then lasts until a reload. */
function storageOf(name) {
  try {
    return window[name] ?? {};
  } catch {
    return {};
  }
}

export const session = storageOf("sessionStorage");
export const preferences = storageOf("localStorage");

export const state = {
  // The tracker's latest answers, by route. `settings` has the values of the groups in view.
  about: null,
  report: null,
  build: null,
  sky: null,
  guide: null,
  marks: null,
  daily: null,
  log: null,
  settings: null,
  // For each of those, the refusal that came in place of its latest answer, if one did.
  problems: {},

  // The link.
  heardAt: 0,
  lost: false,
  password: session.password ?? "",

  // What this page is doing.
  busy: null,
  stopping: false,
  jogsLeft: [0, 0],
  question: null,
  notice: null,
  commandCount: 0,

  // Where its user is. `place` is the card or field last used, in which an answer is shown.
  tab: null,
  place: null,
  drafts: {},
  opened: {},
  stepDeg: 1,
  section: null,
  eventsSkipped: 0,
  setupStep: null,
  checks: JSON.parse(session.checks ?? "{}"),
  trial: null,
};

/** What the demo adds. A real tracker's page has none of it. */
export const extras = {};

let draw = () => {};

export function drawWith(drawing) {
  draw = drawing;
}

export function update(changes) {
  Object.assign(state, changes);
  draw();
}

// The screens that the browser's Back and Forward can return to.
const visited = [];

function showScreen([tab, section]) {
  session.tab = tab;
  // The answer to a Stop may come before the first screen does.
  const notice = state.tab ? null : state.notice;
  update({ tab, section, notice, drafts: {}, eventsSkipped: 0, trial: null });
  scrollTo(0, 0);
}

export function chooseTab(tab, section = null) {
  history[visited.length ? "pushState" : "replaceState"](visited.length, "");
  visited.push([tab, section]);
  showScreen([tab, section]);
}

window.onpopstate = (event) => visited[event.state] && showScreen(visited[event.state]);

/** An answer holds only for as long as this stays the same. */
export function situation() {
  const { order_id, fault, stow_cause } = state.report ?? {};
  return [order_id, fault, stow_cause].join();
}

export const isUnlocked = () => Boolean(state.password && session.token);
export const phoneMs = () => extras.nowMs?.() ?? Date.now();
export const reportedS = () => Date.parse(state.report?.time_utc) / 1000 || null;
