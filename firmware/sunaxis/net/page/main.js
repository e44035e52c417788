// Starts the page.

import { unlock } from "./commands.js";
import { patch } from "./dom.js";
import { pollFeeds, pollReport, refresh } from "./feeds.js";
import { frame } from "./frame.js";
import { lock } from "./link.js";
import { watchTrial } from "./setup.js";
import { chooseTab, drawWith, session, state, update } from "./state.js";

let focusBeforeQuestion = null;

function drawPage() {
  if (state.report && !state.tab) {
    return chooseTab(session.tab ?? (state.report.order === "new" ? "setup" : "now"));
  }
  watchTrial();
  const focused = document.activeElement;
  patch(document.getElementById("page"), frame());
  document.title = state.about?.name ?? "sunaxis";
  keepFocus(focused);
}

// A question takes the focus and gives it back. If the focused button has gone, its card takes it.
function keepFocus(focused) {
  const cancel = document.getElementById("cancel");
  const wanted = cancel ? focused : (focusBeforeQuestion ?? focused);
  if (cancel && !focusBeforeQuestion) {
    focusBeforeQuestion = wanted;
    cancel.focus();
  } else if (!cancel) {
    focusBeforeQuestion = null;
    if (wanted === document.activeElement) return;
    const fallback =
      document.querySelector(`[data-place="${state.place}"]`) ?? document.querySelector("main");
    if (!wanted?.isConnected) fallback.tabIndex = -1;
    (wanted?.isConnected ? wanted : fallback).focus({ preventScroll: true });
  }
}

function notePlace({ target }) {
  state.place = target.closest("[data-place]")?.dataset.place ?? state.place;
}

// `sunaxis serve --new-password` puts its password in the link.
if (location.hash) {
  lock();
  state.password = location.hash.slice(1);
  history.replaceState(null, "", location.pathname);
}
for (const event of ["click", "submit"]) document.addEventListener(event, notePlace, true);
document.addEventListener(
  "keydown",
  ({ key }) => key === "Escape" && state.question?.answer(false),
);
// Drawn at once on waking, so that old figures never pass for live ones.
document.addEventListener("visibilitychange", () => {
  update();
  if (!document.hidden) refresh();
});
drawWith(drawPage);
update();
pollReport(unlock);
pollFeeds();
