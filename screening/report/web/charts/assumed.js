// Makes what is assumed look assumed: hatched or dashed, under a badge, and with the reason below it.

import { h } from "../core/dom.js";
import { remark, withCode } from "../core/parts.js";
import { sentence } from "../core/words.js";

/** For each thing that is drawn: the codes of the notes that make it a stand-in, some with their subject. */
const STAND_INS = {
  rose: ["uniform_rose", "sectors_missing", "stand_in wind rose", "beyond_atlas wind rose", "data_moved wind"],
  speeds: [
    ...["weibull_shape", "stand_in Weibull shape", "beyond_atlas Weibull shape", "stand_in mean wind"],
    "data_moved wind",
  ],
  currents: ["current_at_hub", "data_moved tidal"],
  waves: ["wave_means", "period_converted", "data_moved wave"],
  route: ["route_to_shore", "route_abroad", "data_moved depth"],
  layout: ["stand_in_lattice"],
};

/** @type {(detail: Detail, drawn: keyof typeof STAND_INS) => Row[]} */
export function standIns(detail, drawn) {
  const codes = STAND_INS[drawn];
  return detail
    .rows("notes")
    .filter(({ code, subject }) => codes.includes(code) || codes.includes(`${code} ${subject}`));
}

/** @type {(detail: Detail, part: string) => Row[]} */
export const genericCurves = (detail, part) =>
  detail.rows("notes").filter(({ code, subject }) => code === "generic_curves" && subject === part);

/** @type {(colour: string, notes: Row[]) => Options} The marker of a bar. */
export function bars(colour, notes) {
  if (!notes.length) return { color: colour };
  const pattern = { shape: "/", fgcolor: colour, bgcolor: "#fff", size: 6, solidity: 0.3 };
  return { color: colour, pattern, line: { color: colour, width: 1 } };
}

/** @type {(figure: HTMLElement, notes: Row[], badge?: string) => HTMLElement} */
export function marked(figure, notes, badge = "Assumed") {
  if (notes.length) {
    figure.classList.add("assumed");
    figure.querySelector("figcaption")?.append(" ", h("span", { class: "badge" }, badge));
    figure.append(remark(withCode(notes.map(({ note }) => sentence(note)).join(" "))));
  }
  return figure;
}
