// The site sheet: one case on two pages, which fit both A4 and US Letter.

import { cheaperThan, lcoeAgainstCapacity, supplyOf } from "../charts/capacity.js";
import { energyFall } from "../charts/energy.js";
import { show } from "../charts/figure.js";
import { cashFlow, debtAndCover, lcoeBreakdown } from "../charts/money.js";
import { tornado } from "../charts/tornado.js";
import { DEVICES, data, deviceOf, PLOTS, plotOf, SCENARIOS, scenarioOf } from "../core/data.js";
import { detailOf } from "../core/details.js";
import { byId, h } from "../core/dom.js";
import { button, card, remark, table } from "../core/parts.js";
import { aboutSetting, fixed, termsOf, valueText } from "../core/words.js";
import { figureLines, headline, lendersRisk } from "./figures.js";
import { mapFigures } from "./maps.js";
import { notes, pValues, revenue } from "./tables.js";
import { whatIsMissing } from "./view.js";

/** @typedef {import("../charts/capacity.js").Supply} Supply */

const PAPER_PX = 960; // the height of US Letter within its margins
const MOST_FILES = 12;

/** @type {(title: string, lines: Child[][], ...more: Child[]) => Child} */
const listed = (title, lines, ...more) => lines.length > 0 && card(title, table([], lines, 1, "whole"), ...more);

/** @type {(detail: Detail, supply: Supply) => HTMLElement} */
function title({ id, result }, supply) {
  const cheaper = cheaperThan(supply, result.lcoe);
  const isRanked = supply.lcoe.length > 1 && supply.lcoe[cheaper] === result.lcoe;
  const facts = [
    result.country,
    `${fixed(result.units, 0)} × ${DEVICES[deviceOf(id)]}`,
    SCENARIOS.length > 1 && `scenario ${SCENARIOS[scenarioOf(id)]}`,
    isRanked && `number ${fixed(cheaper + 1, 0)} of ${fixed(supply.lcoe.length, 0)} plots by LCOE`,
  ];
  return h(
    "div",
    { class: "sheet-title" },
    h("div", {}, h("h2", {}, PLOTS[plotOf(id)]), h("p", {}, facts.filter(Boolean).join(" · "))),
    h("p", {}, `Site sheet from the study ${data.name}`),
  );
}

/** @param {Detail} detail */
function assumptions(detail) {
  const settings = termsOf(detail.result)?.settings ?? [];
  const stated = settings.map(([address, value]) => `${aboutSetting(address).label}: ${valueText(address, value)}`);
  const devices = data.devices.filter((device) => device.device === DEVICES[deviceOf(detail.id)] && device.source);
  const files = data.files.slice(0, MOST_FILES).map(([name]) => name);
  if (data.files.length > MOST_FILES) files.push(`and ${data.files.length - MOST_FILES} more`);
  const credits = data.credits.map(([, credit, licence]) => `${credit} (${licence})`);
  return card(
    "Assumptions and sources",
    stated.length > 0 && remark(`${stated.join(". ")}.`),
    notes(detail, ["assumption"]),
    devices.map((device) => remark(`${device.part}: ${device.source}`)),
    credits.length
      ? remark(`Public data: ${credits.join("; ")}.`)
      : files.length > 0 && remark(`Files: ${files.join(", ")}.`),
    remark(`A screening estimate, not a bankable assessment. Made with screening ${data.versions.screening}.`),
  );
}

/** @type {(detail: Detail, supply: Supply) => {pages: HTMLElement[], drawn: Promise<unknown>}} */
function sheet(detail, supply) {
  const { result } = detail;
  const maps = mapFigures(detail);
  const noP90 = remark("The study names no uncertainty of this energy, so it has no P-values.");
  const first = [
    maps.figures,
    listed("Site and design", figureLines(result, "site")),
    card("Energy", pValues(detail) || noP90, table([], figureLines(result, "energy"), 1, "whole")),
    energyFall(detail),
    lcoeBreakdown(detail),
  ];
  const hasDebt = result.debt > 0;
  const funding = [...figureLines(result, "funding"), ...lendersRisk(detail)];
  const second = [
    listed("Costs and price", figureLines(result, "money"), hasDebt && revenue(detail)),
    listed("Debt and equity", funding, !hasDebt && [remark("This case has no loans."), revenue(detail)]),
    cashFlow(detail),
    debtAndCover(detail),
    tornado(detail),
    lcoeAgainstCapacity(detail, supply),
  ];
  const pages = [
    [title(detail, supply), headline(result), notes(detail, ["warning"]), h("div", { class: "grid" }, first)],
    [h("div", { class: "grid" }, second), assumptions(detail)],
  ];
  return { pages: pages.map((content) => h("article", { class: "sheet" }, content)), drawn: maps.drawn };
}

/** @param {HTMLElement} page One with many notes is scaled down, and does not run on to a third. */
function fitToPaper(page) {
  const content = page.clientHeight - 2 * Number.parseFloat(getComputedStyle(page).paddingTop);
  page.style.zoom = String(Math.min(PAPER_PX / content, 1));
}

function closeSheets() {
  byId("sheets").hidden = true;
  document.body.classList.remove("has-sheet");
  byId("case").scrollIntoView();
  byId("case").focus({ preventScroll: true });
}

/** @param {number[]} ids Shows their sheets in place of the report. */
export async function showSheets(ids) {
  const details = await Promise.all(ids.map(detailOf));
  const supplies = await Promise.all(ids.map(supplyOf));
  const sheets = details.map((detail, i) => sheet(detail, supplies[i]));
  const controls = [button("Print", () => print()), !data.sheets && button("Back to the report", closeSheets)];
  document.body.classList.add("has-sheet");
  const bar = h("div", { class: "controls" }, controls, details.map(whatIsMissing));
  const shown = show(byId("sheets"), bar, ...sheets.map(({ pages }) => pages));
  scrollTo(0, 0);
  byId("sheets").focus({ preventScroll: true });
  await Promise.all([shown, ...sheets.map(({ drawn }) => drawn)]);
  sheets.flatMap(({ pages }) => pages).forEach(fitToPaper);
}
