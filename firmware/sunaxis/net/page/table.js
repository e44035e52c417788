// The firmware's table of settings, which is written into the page as it is packed.

import { capital } from "./format.js";

export const SETTING_ROWS = JSON.parse(document.getElementById("settings-table").textContent);

// Where a key does not read well as it is.
const LABELS = {
  min_deg: "Lower limit",
  max_deg: "Upper limit",
  home_deg: "Home angle",
  night_deg: "Night angle",
  stow_deg: "Wind angle",
  snow_deg: "Snow angle",
  park_deg: "Service angle",
  max_rate_deg_s: "Top speed",
  max_angle_deg: "Travel each way",
  target_azimuth_deg: "Bearing",
  target_elevation_deg: "Height",
  min_beam_deg: "Lowest beam",
  min_elevation_deg: "Lowest sun",
  gust_m_s: "Stow at a gust of",
  hold_off_s: "Stay stowed for",
  m_s_per_hz: "Anemometer factor",
  m_s_per_v: "Wind per volt",
  pulses_per_mm: "Pulse rate",
  pulses_per_deg: "Pulse rate",
  low_v: "Rest below",
  resume_v: "Resume above",
  ssid: "name",
  "network.name": "Tracker's name",
  "wind.source": "Wind from another tracker",
  ut1_minus_utc_s: "UT1 − UTC",
  tt_minus_utc_s: "TT − UTC",
  check_days: "Check the switches every",
  "faults.retry": "Retry after a fault",
  "wind.enabled": "Anemometer",
  "battery.enabled": "Battery watch",
  "ntp.enabled": "Time from the network",
};
const UNIT_ENDING = /_(deg|mm|m|ms|us|ma|v|c|hpa|percent|ohms|s)(_s2?)?$/;
const GROUP_NAMES = {
  wifi: "Wi-Fi",
  mqtt: "MQTT",
  ntp: "NTP",
  gps: "GPS",
  led: "LED",
  tilt: "Tilt sensor",
  clock: "Clock",
  driver: "Driver",
  buttons: "Buttons",
  network: "Page",
};

export function labelOf(key) {
  const [group, name] = key.split(".");
  const words = LABELS[name] ?? name.replace(UNIT_ENDING, "").replace(/_/g, " ");
  const prefixed = GROUP_NAMES[group] && words === words.toLowerCase();
  return LABELS[key] ?? (prefixed ? `${GROUP_NAMES[group]} ${words}` : capital(words));
}

/** The tracker's words, with each setting under the name that the form gives it. */
export function withLabels(words) {
  return words.replace(/\b[a-z]\w*\.[a-z]\w+|\b[a-z]+(_[a-z]+)+\b/g, (name) => {
    const row = SETTING_ROWS.find(({ key }) => key === name || key.endsWith(`.${name}`));
    const axis = /^axis(\d)/.exec(name)?.[1];
    return row ? `“${labelOf(row.key)}”${axis ? ` of axis ${axis}` : ""}` : name;
  });
}
