// The forms that more than one screen needs: the site, the time, the position and a mirror's target.

import { ask, commandsInTurn, give, tell, whileBusy } from "./commands.js";
import { h } from "./dom.js";
import { bearing, daylight, degrees, duration, fullTime, timeOfDay } from "./format.js";
import { jogPad } from "./jog.js";
import { look, patienceMs } from "./link.js";
import { angleHint } from "./mount.js";
import {
  action,
  factList,
  field,
  form,
  mainAction,
  mayAct,
  note,
  setDraft,
  submitButton,
} from "./parts.js";
import { extras, phoneMs, reportedS, state } from "./state.js";

const SUSPECT_PHONE_S = 120;
const CLOSE_ENOUGH_S = 1;
const CLOCK_TRIES = 3;
const ZONE_SLACK_H = 4;
const NUMBER = "(-?\\d+(?:\\.\\d+)?)";
// In order of trust: a pin's place beats the middle of the map.
const SITE_FORMS = [
  `!3d${NUMBER}!4d${NUMBER}`,
  `mlat=${NUMBER}&mlon=${NUMBER}`,
  `(?:geo:|@|[?&](?:q|ll|query|coordinate)=)${NUMBER},[ +]*${NUMBER}`,
  `#map=[\\d.]+/${NUMBER}/${NUMBER}`,
  "^([^a-z]+[NS])[\\s,;]*([^a-z]+[EW])$",
  "^([NS][^a-z]+?)[\\s,;]*([EW][^a-z]+)$",
  "^([^;]+?)\\s*(?:;|,\\s)\\s*([^;]+)$",
  "^([^\\s,]+)\\s*,([^\\s,]+)$",
  "^(\\S+)\\s+(\\S+)$",
];

/** Sends a form's drafts, and clears them once the tracker has taken and saved them. */
function draftForm(ids, commandFor, ...children) {
  const submit = async () => {
    const given = mayAct() && commandFor(...ids.map((id) => state.drafts[id] ?? ""));
    if (given && (await commandsInTurn(...given))) for (const id of ids) setDraft(id, undefined);
  };
  return form(submit, children);
}

/** The two halves of a site as maps give it. The tracker reads each half, in any notation. */
function siteCommands(typed) {
  const text = typed.replace(/%2C/gi, ",").replace(/^[\s([]+|[\s)\]]+$/g, "");
  const [, latitude, longitude] =
    SITE_FORMS.map((each) => new RegExp(each, "i").exec(text)).find(Boolean) ?? [];
  if (latitude) return [["set_site", { latitude, longitude }], ["save"]];
  const message =
    "That has no latitude and longitude in it. In a map, press and hold your place, and copy the two numbers.";
  tell({ outcome: "invalid", message });
}

export function daylightWords({ latitude, longitude }) {
  const times = latitude !== null && reportedS() && daylight(latitude, longitude, reportedS());
  return times && `Rises\u00a0${timeOfDay(times[0])}, sets\u00a0${timeOfDay(times[1])}`;
}

export function siteWords({ latitude, longitude }) {
  const half = (angleDeg, letters) =>
    `${degrees(Math.abs(angleDeg), 4)} ${letters[Number(angleDeg < 0)]}`;
  return (
    latitude !== null && longitude !== null && `${half(latitude, "NS")}, ${half(longitude, "EW")}`
  );
}

/** Whether the site is so far from the phone's time zone that a sign may be missing. */
export function siteIsFar(report) {
  const apartH = Math.abs(report.longitude / 15 + new Date().getTimezoneOffset() / 60);
  return (
    siteWords(report) && !extras.nowMs && Math.min(apartH, Math.abs(24 - apartH)) > ZONE_SLACK_H
  );
}

export function siteForm() {
  const { report } = state;
  return [
    factList([
      ["Site", siteWords(report)],
      ["Sun", daylightWords(report)],
    ]),
    siteIsFar(report) &&
      h("p.caution", "That is far from this phone's time zone. West and south need a minus sign."),
    draftForm(
      ["site"],
      siteCommands,
      field("site", "Latitude and longitude", { placeholder: "48.858, 2.294" }),
      note("Type them, or paste them or a link from a map."),
      submitButton("Set the site", { class: siteWords(report) && "plain" }),
    ),
  ];
}

/** How far the tracker's clock is ahead of the phone's, and how unsure the link makes that. */
async function clockOffset() {
  const askedMs = phoneMs();
  const { clock } = await look("build", patienceMs());
  const unsureS = (phoneMs() - askedMs) / 2000;
  return clock && { offS: Math.abs(clock[0] + (clock[1] - askedMs) / 1000 - unsureS), unsureS };
}

// The request may be delayed or its answer lost, so the clock itself is read to see how it went.
async function takeTime(job) {
  const apartS = reportedS() && Math.abs(reportedS() - phoneMs() / 1000);
  const doubt = `The tracker trusts its clock, and this phone differs by ${duration(apartS)}. Is the phone right?`;
  if (apartS > SUSPECT_PHONE_S && !(await ask(doubt, "Use the phone's time"))) return;
  const values = () => ({ when: Math.floor(phoneMs() / 1000), ms: Math.floor(phoneMs() % 1000) });
  for (let tries = 1; !job.cancelled.aborted; tries++) {
    const reply = await give(job, "set_time", values, { limitMs: 2 * patienceMs() });
    if (!(reply.ok || ["no-answer", "too-long", "too-late"].includes(reply.code))) return;
    const { offS, unsureS } = (await clockOffset()) ?? {};
    const isRight = reportedS() && (extras.nowMs || offS < CLOSE_ENOUGH_S + unsureS);
    if (isRight) return tell({ ...reply, ok: true, code: "clock-right" }, job.place);
    if (tries === CLOCK_TRIES)
      return offS && tell({ code: "clock-unsure", off_s: offS }, job.place);
  }
}

/** Whether the tracker has no time, or had another than this phone's when it was last heard. */
export function clockIsOff() {
  return (
    !reportedS() ||
    (!extras.nowMs && Math.abs(reportedS() - state.heardAt / 1000) > SUSPECT_PHONE_S)
  );
}

export function timeForm() {
  const trackerS = reportedS() ?? state.build.doubted_s;
  return [
    factList([
      ["Tracker", trackerS ? fullTime(trackerS) : "No time"],
      ["This phone", fullTime(phoneMs() / 1000)],
    ]),
    (clockIsOff() ? mainAction : action)("Take the time from this phone", () =>
      whileBusy("set_time", takeTime),
    ),
  ];
}

export function positionForm() {
  const ids = state.build.axes.map((_, index) => `axis${index + 1}_deg`);
  return [
    jogPad(),
    draftForm(
      ids,
      (axis1_deg, axis2_deg) => [["set_position", { axis1_deg, axis2_deg }]],
      ids.map((id, index) => field(id, `Axis ${index + 1}, in degrees: ${angleHint(index)}`)),
      submitButton("Set the position"),
    ),
  ];
}

const angleBetween = (min, max) => ({ type: "number", step: "any", min, max });

export function targetForm() {
  const { target, beam } = state.report;
  const options = {
    warning: () => "The beam will sweep to the new target. Is everyone clear of its way?",
  };
  return [
    factList([
      [
        "Target",
        target
          ? bearing(target, 1)
          : state.report.facing_sun
            ? "Set aside: it faces the sun"
            : "None: it faces the sun",
      ],
      ["Beam", beam && bearing(beam, 1)],
    ]),
    draftForm(
      ["azimuth", "elevation"],
      (azimuth, elevation) => [["set_target", { azimuth, elevation }, options], ["save"]],
      h(
        "div.row",
        field("azimuth", "Bearing: 0 to 360°, from north", angleBetween(0, 360)),
        field("elevation", "Height: ° above level", angleBetween(-90, 90)),
      ),
      submitButton("Set the target", { class: "plain" }),
    ),
  ];
}
