// The pieces that every screen is made of.

import { h } from "./dom.js";
import { isStale } from "./feeds.js";
import { isUnlocked, situation, state, update } from "./state.js";
import { answerWords } from "./words.js";

const NOTICE_MS = 20000;

export const mayAct = () => isUnlocked() && !isStale() && !state.stopping && !state.busy;
export const icon = (path) =>
  h("svg.icon", { viewBox: "0 0 24 24", "aria-hidden": true }, h("path", { d: path }));
export const note = (...words) => h("p.note", words);
export const buttonRow = (...buttons) => h("div.row", buttons);
export const badge = (words, tone) => h("span.badge", { class: tone }, words);

/** A button that is unavailable keeps its place in the order of focus. */
export function button(label, press, { enabled = true, ...props } = {}) {
  const onclick = () => enabled && press();
  return h(
    "button",
    { type: "button", key: String(label), "aria-disabled": !enabled, onclick, ...props },
    label,
  );
}

/** A button that gives the tracker a command. */
export const action = (label, press, props) =>
  button(label, press, { enabled: mayAct(), ...props });
export const mainAction = (label, press) => action(label, press, { class: "primary" });

export function choice(label, options, chosen, choose) {
  const option = ([value, words]) =>
    button(words, () => choose(value), { "aria-pressed": value === chosen });
  return h("div.choice", { role: "group", "aria-label": label }, options.map(option));
}

/** The last answer, if it belongs here and still holds. One about what was typed stays with that. */
export function noticeAt(place) {
  const { notice } = state;
  if (notice?.place !== place) return null;
  if (notice.situation && notice.situation !== situation()) return null;
  const { reply } = notice;
  const words =
    (reply.outcome === "invalid" || Date.now() - notice.at < NOTICE_MS) && answerWords(reply);
  const close = button("×", () => update({ notice: null }), {
    "aria-label": "Close this message",
  });
  return (
    words &&
    h("div.notice", { class: reply.ok && "good" }, h("p", { role: "alert" }, words), close)
  );
}

export function card(place, title, ...children) {
  const [name, ...classes] = place.split(".");
  const props = { key: name, "data-place": name, class: classes.join(" ") };
  return h(
    "section.card",
    props,
    title && h("h2", title),
    h("div.stack", children),
    noticeAt(name),
  );
}

/** A card that opens. Its contents are worked out only then. */
export function foldedCard(place, title, contents) {
  const open = Boolean(state.opened[place]);
  const toggle = () => update({ opened: { ...state.opened, [place]: !open } });
  return card(
    `${place}.folded`,
    button(title, toggle, { "aria-expanded": open }),
    open && contents(),
  );
}

export function factList(facts) {
  const known = facts.filter(([, words]) => words);
  return h(
    "dl",
    known.map(([title, words]) => h("div", h("dt", title), h("dd", words))),
  );
}

export function meter(share, tone) {
  return h("div.meter", h("i", { class: tone, style: `width:${100 * Math.min(share, 1)}%` }));
}

export function setDraft(id, text) {
  update({ drafts: { ...state.drafts, [id]: text } });
}

/** An input whose text is kept in the state until it is sent. */
export function input(id, shown = "", props = {}) {
  const oninput = ({ target }) => setDraft(id, target.value);
  const plain = { autocomplete: "off", autocapitalize: "off", spellcheck: "false" };
  return h("input", { id, value: state.drafts[id] ?? shown, oninput, ...plain, ...props });
}

export function field(id, label, props) {
  return h(
    "div.field",
    h("label", { for: id }, label),
    input(id, "", { required: true, ...props }),
  );
}

export function form(submit, ...children) {
  const onsubmit = (event) => {
    event.preventDefault();
    submit();
  };
  return h("form.stack", { onsubmit }, children);
}

export const submitButton = (label, props) =>
  h("button.primary", { "aria-disabled": !mayAct(), ...props }, label);

/** What stands in for a feed that has yet to come. */
export function awaited(feed) {
  const problem = state.problems[feed];
  return note(problem?.status ? answerWords(problem) : "Asking the tracker…");
}
