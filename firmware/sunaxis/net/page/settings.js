// The settings form. It is built from the firmware's table, and shows only what this build uses.

import { give, tell, whileBusy } from "./commands.js";
import { h } from "./dom.js";
import { duration } from "./format.js";
import { siteForm, targetForm } from "./forms.js";
import { hasOneAxis } from "./mount.js";
import {
  awaited,
  badge,
  button,
  card,
  form,
  input,
  mayAct,
  note,
  noticeAt,
  setDraft,
  submitButton,
} from "./parts.js";
import { chooseTab, isUnlocked, preferences, state, update } from "./state.js";
import { labelOf, SETTING_ROWS, withLabels } from "./table.js";
import { inOwnUnit, inTrackerUnit, quantity, UNIT_SYSTEMS, unitName } from "./units.js";

const AXES = ["axis1", "axis2"];
const SECTIONS = [
  { title: "Site", groups: ["site"], form: siteForm },
  { title: "Wind", groups: ["wind"] },
  { title: "Battery", groups: ["battery"] },
  { title: "Tracking", groups: ["tracking", "homing", "faults"] },
  { title: "Mount", groups: ["mount"] },
  { title: "Axis 1", groups: ["axis1"], needs: ["driver"] },
  { title: "Axis 2", groups: ["axis2"], needs: ["driver"], twoAxes: true },
  { title: "Heliostat", groups: ["heliostat"], form: targetForm, twoAxes: true },
  { title: "Sun sensor", groups: ["sensor"] },
  { title: "Safety and switches", groups: ["safety", "buttons", "switches"] },
  { title: "Network", groups: ["network", "wifi", "ntp", "mqtt"] },
];
const groupOf = (key) => key.split(".")[0];
const otherGroups = SETTING_ROWS.map(({ key }) => groupOf(key)).filter(
  (group) => !SECTIONS.some(({ groups }) => groups.includes(group)),
);
SECTIONS.push({ title: "Electronics", groups: [...new Set(otherGroups)], needs: AXES });

const anyAxis = (is, name, ...values) =>
  AXES.slice(0, state.build.axes.length).some((axis) => is(`${axis}.${name}`, ...values));
const isStepper = (is) => is("drive", "step-dir", "four-wire");
const isCounted = (is) => is("feedback", "pulses", "quadrature");
const hasArms = (is) => is("linkage", "triangle") && !is("stroke_s");

// A row is shown if every rule that matches its key holds. is(name, ...values) says whether a
// setting, by default of the same group, has one of these values, or else any.
const USED_IF = [
  [/latitude|longitude|heliostat\.target/, () => false],
  [/axis_tilt/, (is) => is("type", "single-axis", "tilt-roll")],
  [/max_angle|ground_cover/, (is) => is("type", "single-axis")],
  [/mount\.slope/, (is) => is("type", "vertical-axis")],
  [/^homing/, () => state.build.axes.some((axis) => axis.homes)],
  [/^sensor\.(?!type)/, (is) => !is("type", "none")],
  [/^sensor\.address/, (is) => is("converter", "ads1115")],
  [/^(battery|gps|ntp)\.(?!enabled)/, (is) => is("enabled")],
  [/^wind\.(type|zero|m_s|gust)/, (is) => is("enabled")],
  [/hold_off/, (is) => is("enabled") || is("source")],
  [/zero_v|m_s_per_v/, (is) => is("type", "voltage")],
  [/m_s_per_hz/, (is) => is("type", "pulses")],
  [/stow_if_silent/, (is) => is("source")],
  [/^mqtt\.(?!host)/, (is) => is("host")],
  [/stop_normally/, (is) => is("safety.emergency_stop")],
  [/stow_normally/, (is) => is("safety.stow_contact")],
  [/home_normally/, () => state.build.axes.some((axis) => axis.home_switch !== null)],
  [/limit_normally/, () => state.build.axes.some((axis) => axis.limit_switch !== null)],
  [/^driver/, (is) => anyAxis(is, "drive", "step-dir")],
  [/^tilt/, (is) => anyAxis(is, "feedback", "tilt")],
  [/sense_ohms|current_ma|uart_address/, (is) => is("driver.type", "tmc2209-uart")],
  [/motor_steps|microsteps|gear_ratio/, isStepper],
  [/hold_percent|acceleration/, (is) => !is("drive", "dc")],
  [/bridge|duty_percent|lag_ms|stroke_s|speed_mm_s/, (is) => is("drive", "dc")],
  [/\.arm_|speed_mm_s/, hasArms],
  [/lead_mm/, (is) => isStepper(is) && hasArms(is)],
  [/pulses_per_mm/, (is) => isCounted(is) && is("linkage", "triangle")],
  [/pulses_per_deg/, (is) => isCounted(is) && is("linkage", "rotary")],
  [/\.pot_/, (is) => is("feedback", "potentiometer")],
  [/\.servo_/, (is) => is("drive", "servo")],
  [/\.(feedback|linkage|home_switch|home_deg|overtravel_deg)/, (is) => !is("drive", "servo")],
];

function isUsed({ key }, values) {
  const is = (name, ...wanted) => {
    const value = values[name.includes(".") ? name : `${groupOf(key)}.${name}`];
    return wanted.length ? wanted.includes(value) : Boolean(value);
  };
  return USED_IF.every(([pattern, holds]) => !pattern.test(key) || holds(is));
}

export function openSection(group) {
  chooseTab(
    "settings",
    SECTIONS.find(({ groups }) => groups.includes(group)),
  );
}

/** A refusal quotes the value in the tracker's unit, so that gives way to what was typed. */
async function applyDraft(job, { key, unit }) {
  const draft = state.drafts[key];
  const reply = await give(job, "set", { key, value: draft ? inTrackerUnit(draft, unit) : null });
  if (reply.ok) setDraft(key, undefined);
  else if (reply.message?.includes(`${key} is `)) {
    tell(
      { ...reply, message: reply.message.replace(/ is .*?, but/, () => ` is “${draft}”, but`) },
      job.place,
    );
  }
  return reply.ok;
}

const isEdited = (row) =>
  state.drafts[row.key] !== undefined &&
  state.drafts[row.key] !== shownValue(row, state.settings?.values[row.key]);

/** What has been typed but not yet applied is saved too. */
export function saveAll() {
  return whileBusy("save", async (job) => {
    for (const row of SETTING_ROWS.filter(isEdited)) if (!(await applyDraft(job, row))) return;
    await give({ ...job, place: "header" }, "save");
  });
}

function selectBox(id, options, value, choose, props) {
  const onchange = ({ target }) => choose(target.value);
  return h(
    "select",
    { id, value, onchange, ...props },
    options.map((option) => h("option", option)),
  );
}

function shownValue({ unit, secret }, value) {
  if (value === null || secret) return "";
  if (typeof value === "boolean") return value ? "Yes" : "No";
  return String(typeof value === "number" ? inOwnUnit(value, unit) : value);
}

function settingControl(row, value) {
  const { key, choices, secret } = row;
  const shown = shownValue(row, value);
  const props = { "aria-describedby": `${key}-help`, disabled: row.needs_cable };
  if (choices)
    return selectBox(
      key,
      choices,
      state.drafts[key] ?? shown,
      (text) => setDraft(key, text),
      props,
    );
  const hidden = secret && { type: "password", autocomplete: "new-password" };
  return input(key, shown, {
    placeholder: value === null ? "Unset" : secret && "Hidden",
    ...hidden,
    ...props,
  });
}

function settingField(row, value) {
  const { key, unit, range } = row;
  const apply = () => isEdited(row) && mayAct() && whileBusy("set", (job) => applyDraft(job, row));
  const limits =
    range && ` From ${inOwnUnit(range[0], unit, 3)} to ${quantity(range[1], unit, 3)}.`;
  const meaning = unit === "s" && value >= 120 && !isEdited(row) && `That is ${duration(value)}. `;
  const when = row.needs_cable
    ? " Changing it needs the USB cable."
    : row.needs_restart && " Takes effect after a restart.";
  return h(
    "div.setting",
    { key, "data-place": key },
    form(
      apply,
      h(
        "div",
        h("label", { for: key }, labelOf(key)),
        state.build.unsaved.includes(key) && badge("Unsaved", "warning"),
      ),
      h(
        "div.entry",
        settingControl(row, value),
        unit && h("span", unitName(unit)),
        isEdited(row) && submitButton("Apply"),
      ),
      h("p.note", { id: `${key}-help` }, meaning, withLabels(row.help), limits, when),
    ),
    noticeAt(key),
  );
}

function sectionCard({ section, settings }) {
  const values = settings?.title === section.title && settings.values;
  const rows = SETTING_ROWS.filter(
    (row) => values && section.groups.includes(groupOf(row.key)) && row.key in values,
  );
  // What an owner tunes comes before what describes the hardware.
  rows.sort((one, other) => Boolean(one.needs_restart) - Boolean(other.needs_restart));
  const waiting = isUnlocked()
    ? awaited("settings")
    : note("Unlock the page to see the settings.");
  return card(
    "section",
    [button("‹ All settings", () => chooseTab("settings"), { class: "link back" }), section.title],
    section.form?.(),
    !values && waiting,
    h(
      "div.fields",
      rows.filter((row) => isUsed(row, values)).map((row) => settingField(row, values[row.key])),
    ),
  );
}

export function settingsScreen() {
  const { section, build } = state;
  const listed = (each) => {
    const isUnsaved = build.unsaved.some((key) => each.groups.includes(groupOf(key)));
    const label = [h("span", each.title), isUnsaved && badge("Unsaved", "warning")];
    return h(
      "li",
      button(label, () => openSection(each.groups[0]), { "aria-current": each === section }),
    );
  };
  const chooseUnits = (units) => {
    preferences.units = units;
    update({ drafts: {} });
  };
  const systems = Object.keys(UNIT_SYSTEMS);
  return [
    h(
      "div.column.narrow",
      { class: section && "wide-only" },
      card(
        "sections",
        "Settings",
        h(
          "ul.menu",
          SECTIONS.filter(({ twoAxes }) => !(twoAxes && hasOneAxis())).map(listed),
          h(
            "li",
            button(h("span", "Set-up and checks"), () => chooseTab("setup")),
          ),
        ),
      ),
    ),
    h(
      "div.column",
      section
        ? sectionCard(state)
        : card(
            "units",
            h("label", { for: "units" }, "Units on this phone"),
            selectBox("units", systems, preferences.units ?? systems[0], chooseUnits),
            note(
              "A field also takes a unit that you type, such as 35 mph, 12 in or 15 min. An empty one goes back to its value at installation. Pins are set from a computer, over the USB cable.",
            ),
          ),
    ),
  ];
}
