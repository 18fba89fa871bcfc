// The run's notes, settings and sources.

import { data } from "../core/data.js";
import { byId, fill, h } from "../core/dom.js";
import { folded, remark, table } from "../core/parts.js";
import { aboutSetting, fixed, settingText } from "../core/words.js";

export const madeWith = () =>
  `Made with ${Object.entries(data.versions)
    .map((pair) => pair.join(" "))
    .join(", ")}.`;

/** @param {[string, unknown]} setting */
function settingRow([address, value]) {
  const words = aboutSetting(address);
  return [words.label, typeof value === "number" ? settingText(words, value) : String(value), h("code", {}, address)];
}

export function drawAssumptions() {
  const notes = data.notes.map(([note, cases]) => [note, fixed(cases, 0)]);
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
