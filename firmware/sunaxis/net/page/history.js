// The days as a chart, and the stored events in plain words, a page at a time.

import { legend } from "./charts.js";
import { h } from "./dom.js";
import { capital, DAY_S, dayName, roughDegrees, timeOfDay } from "./format.js";
import { awaited, button, buttonRow, card, note } from "./parts.js";
import { state, update } from "./state.js";
import { troubleTitle } from "./troubles.js";
import { STOW_CAUSES } from "./words.js";

const EVENTS_A_PAGE = 20;
const DAY_PARTS = [
  ["good", "Tracking"],
  ["stowed", "Stowed"],
  ["fault", "Fault"],
];

const ORDER_WORDS = {
  "stow snow": "shed snow",
  manual: "move or wait",
  new: "rest",
  HTTP: "the page",
  "the REPL": "the cable",
};

const inBrackets = (detail) => (detail ? ` (${detail})` : "");
const causeWords = (cause) => (STOW_CAUSES[cause] ? `, because of ${STOW_CAUSES[cause]}` : "");

function troubleEvent(prefix) {
  return (text) => {
    const [name, detail] = text.split(/: (.*)/);
    return name
      ? `${prefix}: ${troubleTitle(name).replace(/^./, (first) => first.toLowerCase())}${inBrackets(detail)}`
      : prefix;
  };
}

// A function is given the event's detail. After a string, the detail follows in brackets.
const EVENTS = {
  boot: (detail) => (detail.startsWith("power-up") ? "The power came on" : "The board restarted"),
  order: (detail) =>
    `Order: ${detail.replace(/^stow snow|^\w+|HTTP|the REPL/g, (word) => ORDER_WORDS[word] ?? word)}`,
  stow: (cause) => `A stow was called for${causeWords(cause)}`,
  stowed: () => "It reached its stow position",
  "stow-over": () => "The cause of the stow ended",
  fault: troubleEvent("Fault"),
  "fault-over": troubleEvent("Fault ended"),
  warning: troubleEvent("Warning"),
  "warning-over": troubleEvent("Warning ended"),
  homed: (axis) => `${capital(axis)} found its home position`,
  "lost-steps": "Homing corrected the position",
  slip: "An axis slipped",
  held: "It waited for an order after a restart",
  recovered: "A damaged record was repaired",
  repeats: "Repeated events were left out",
  "clock-set": "The clock was set",
  "site-set": "The site was set",
  "beam-wait": () => "A move waited, to keep the beam high enough",
  "mount-moved": "The mount seems to have been moved",
  "short-of-memory": "The board ran short of memory",
  "sensor-learnt": "A sensor was calibrated",
  "sensor-not-learnt": "A position sensor could not be calibrated",
  "sensor-unlearnt": "The sun sensor could not be calibrated",
  "sensor-failed": "The sun sensor failed",
  "sensor-good": "The sun sensor works again",
};

function eventWords(name, detail) {
  const words = EVENTS[name] ?? capital(name.replace(/-/g, " "));
  return words.call ? words(detail) : words + inBrackets(detail);
}

function eventItems(rows) {
  const dayOf = (row) => row && (row[0] ? dayName(row[0]) : "Time not known");
  return rows.map((row, index) => {
    const [seconds, name, detail] = row;
    const tone = ["fault", "warning"].includes(name) && name;
    return [
      dayOf(row) !== dayOf(rows[index - 1]) && h("h3", dayOf(row)),
      h(
        "p.event",
        { class: tone },
        h("time", seconds ? timeOfDay(seconds) : "–"),
        h("span", eventWords(name, detail)),
      ),
    ];
  });
}

function eventsCard({ log, eventsSkipped }) {
  const turnPage = (label, count, enabled) =>
    button(label, () => update({ eventsSkipped: eventsSkipped + count }), { enabled });
  if (!log) return card("events", "Events", awaited("log"));
  return card(
    "events",
    "Events",
    log.rows.length ? h("div", eventItems([...log.rows].reverse())) : note("None yet."),
    buttonRow(
      turnPage("Newer", -EVENTS_A_PAGE, eventsSkipped > 0),
      turnPage("Older", EVENTS_A_PAGE, log.more),
    ),
  );
}

function dayItem(name, partsS, errorWords) {
  const hours = (seconds, index) =>
    seconds >= 180 && `${(seconds / 3600).toFixed(1)} h ${DAY_PARTS[index][1].toLowerCase()}`;
  const bar = (seconds, index) =>
    h("i", { class: DAY_PARTS[index][0], style: `width:${(100 * seconds) / DAY_S}%` });
  const words = [...partsS.map(hours), errorWords].filter(Boolean).join(", ");
  return h(
    "li",
    h("div", h("b", name), h("div.meter.day", partsS.map(bar)), note(words || "No tracking")),
  );
}

function daysCard({ daily }) {
  if (!daily) return card("days", "Days", awaited("daily"));
  const { tracking, stowed, fault } = daily.today;
  const pastDay = ([start, ...columns]) => {
    const [measuredDeg, expectedDeg] = [columns[4], columns[8]];
    const measured = measuredDeg && `typical error ${roughDegrees(measuredDeg)}`;
    const errorWords = measured || (expectedDeg && `expected within ${roughDegrees(expectedDeg)}`);
    return dayItem(dayName(start + DAY_S / 2), columns.slice(0, 3), errorWords);
  };
  return card(
    "days",
    "Days",
    legend(DAY_PARTS),
    h(
      "ul.items",
      dayItem("Today, so far", [tracking, stowed, fault]),
      [...daily.rows].reverse().map(pastDay),
    ),
    note("Each bar adds up the hours, out of 24."),
  );
}

export function historyScreen() {
  return [h("div.column", daysCard(state)), h("div.column", eventsCard(state))];
}
