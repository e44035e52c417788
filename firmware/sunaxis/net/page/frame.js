// What surrounds every screen: the state and Stop, the lock, faults, the tabs and any question.

import { calibrateScreen } from "./calibrate.js";
import { stop, unlock } from "./commands.js";
import { h } from "./dom.js";
import { isStale } from "./feeds.js";
import { timeOfDay } from "./format.js";
import { historyScreen } from "./history.js";
import { lock } from "./link.js";
import { headline, nowScreen } from "./now.js";
import {
  awaited,
  button,
  buttonRow,
  card,
  form,
  icon,
  input,
  mainAction,
  note,
  noticeAt,
} from "./parts.js";
import { saveAll, settingsScreen } from "./settings.js";
import { setupScreen } from "./setup.js";
import { chooseTab, extras, isUnlocked, state } from "./state.js";
import { troubleCards } from "./troubles.js";

const SCREENS = {
  now: nowScreen,
  setup: setupScreen,
  calibrate: calibrateScreen,
  history: historyScreen,
  settings: settingsScreen,
};
const TABS = [
  [
    "now",
    "Now",
    "M12 8a4 4 0 1 0 .01 0M12 2v2m0 16v2M2 12h2m16 0h2M5 5l1.5 1.5m11 11L19 19M5 19l1.5-1.5m11-11L19 5",
  ],
  ["calibrate", "Calibrate", "M12 5a7 7 0 1 0 .01 0M12 2v6m0 8v6M2 12h6m8 0h6"],
  ["history", "History", "M5 20v-7m7 7V4m7 16V9"],
  ["settings", "Settings", "M3 7h18M3 17h18M9 4v6m6 4v6"],
];
const OPEN_LOCK = "M5 11h14v10H5zM8 11V7a4 4 0 0 1 7.5-2";

function stateTone({ fault, order, state: name, warnings }) {
  if (fault && order !== "new") return "fault";
  return ["tracking", "night"].includes(name) && !warnings?.length ? "good" : "warning";
}

function linkBanner({ stopping, report, heardAt, lost }) {
  const since = heardAt && !extras.nowMs ? ` since ${timeOfDay(heardAt / 1000)}` : "";
  if (stopping) return "Stop is on its way. It is not confirmed yet.";
  if (lost) return `No link${since}. The mount goes on by itself, if it has power.`;
  return report && isStale() && "These figures are old. Asking the tracker…";
}

function tabBar() {
  const isNew = state.report?.order === "new" || state.tab === "setup";
  const tab = ([name, label, path]) => {
    const [shown, words] = name === "now" && isNew ? ["setup", "Set-up"] : [name, label];
    const leads = shown === "setup" && state.report?.order !== "new" ? "now" : shown;
    const props = { "aria-current": state.tab === shown && "page", enabled: !state.question };
    return button([icon(path), leads === "now" ? "Now" : words], () => chooseTab(leads), props);
  };
  return h("nav", TABS.map(tab));
}

function pageHeader() {
  const { about, report } = state;
  const banner = linkBanner(state);
  const title = state.lost ? "No link" : report ? headline(state)[0] : "Connecting";
  return h(
    "header",
    h(
      "div.bar",
      h(
        "div.title",
        h("span", about?.name ?? "sunaxis"),
        h(
          "h1",
          { "aria-live": "polite" },
          h("i", { class: !isStale() && stateTone(report) }),
          title,
        ),
      ),
      tabBar(),
      isUnlocked() &&
        button([icon(OPEN_LOCK), h("small", "Lock")], lock, {
          class: "lock",
          "aria-label": "Unlocked. Lock the page",
        }),
      button("Stop", stop, { class: "stop" }),
    ),
    extras.bar?.(),
    banner && h("p.banner", { role: "alert" }, banner),
    noticeAt("header"),
    state.busy &&
      !state.question &&
      h("div.working", { role: "progressbar", "aria-label": "Working" }),
  );
}

function unlockCard() {
  if (!state.about.has_password) {
    return card(
      "unlock",
      null,
      note("This page only shows. Giving orders needs a password, which is set by cable."),
    );
  }
  const props = { type: "password", autocomplete: "current-password", required: true };
  return card(
    "unlock",
    null,
    form(
      () => unlock(state.drafts.password),
      h("label", { for: "password" }, "The password unlocks the buttons"),
      h("div.entry", input("password", "", props), h("button.primary", "Unlock")),
    ),
  );
}

function unsavedCard() {
  const words = h("p", "There are unsaved changes. A power cut would lose them.");
  return card(
    "unsaved.warning.floating",
    null,
    h("div.entry", words, mainAction("Save", saveAll)),
  );
}

function questionBox({ words, yes, answer }) {
  return h(
    "div.scrim",
    h(
      "div.card.stack",
      { role: "alertdialog", "aria-labelledby": "question" },
      h("p.lead", { id: "question" }, words),
      buttonRow(
        button("Cancel", () => answer(false), { id: "cancel" }),
        button(yes, () => answer(true), { class: "primary" }),
      ),
    ),
  );
}

function pageContents({ report, build, tab, busy }) {
  const guideSaves = tab === "calibrate" && !build?.unsaved.length;
  return [
    h("div.alerts", !isUnlocked() && unlockCard(), build && troubleCards()),
    h("div.screen", { key: tab, class: tab }, build ? SCREENS[tab]() : awaited("build")),
    report.unsaved && !guideSaves && (!busy || tab === "settings") && unsavedCard(),
  ];
}

export function frame() {
  const { report, question } = state;
  // Behind a question nothing can be reached but Stop.
  const contents = h(
    "fieldset",
    { disabled: Boolean(question), class: isStale() && "stale" },
    report && pageContents(state),
  );
  return [pageHeader(), h("main", contents, extras.panel?.()), question && questionBox(question)];
}
