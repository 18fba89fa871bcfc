// The run's notes, settings and sources.

import { data } from "../core/data.js";
import { byId, fill, h } from "../core/dom.js";
import { folded, remark, table, withCode } from "../core/parts.js";
import { aboutSetting, fixed, valueText } from "../core/words.js";

const madeWith = () =>
  `Made with ${Object.entries(data.versions)
    .map((pair) => pair.join(" "))
    .join(", ")}.`;

/** @param {[string, unknown]} setting */
const settingRow = ([address, value]) => [
  aboutSetting(address).label,
  valueText(address, value),
  h("code", {}, address),
];

export function drawAssumptions() {
  const notes = data.notes.map(([note, cases]) => [withCode(note), fixed(cases, 0)]);
  const sources = [...new Map(data.devices.map((device) => [device.part, device.source || "the study's own"]))];
  fill(
    byId("assumptions"),
    h("h2", {}, "Assumptions and sources"),
    notes.length > 0 && folded("Notes on the results", true, table(["Note", "Cases"], notes, 1)),
    folded("Settings", false, table(["Setting", "Value", "In the study file"], data.settings.map(settingRow))),
    sources.length > 0 && folded("Devices", false, table(["Device", "Source"], sources)),
    data.credits.length > 0 &&
      folded("Public data", true, table(["Input", "Credit", "Licence", "Files"], data.credits)),
    data.files.length > 0 && folded("Input files", false, table(["File", "Start of its SHA-256"], data.files)),
    remark(data.shared.length > 0 && "Totals count sea that plots share once. ", madeWith()),
  );
}
