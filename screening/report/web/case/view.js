// One case in full.

import { lcoeAgainstCapacity, supplyOf } from "../charts/capacity.js";
import { energyFall } from "../charts/energy.js";
import { show } from "../charts/figure.js";
import { cashFlow, debtAndCover, lcoeBreakdown } from "../charts/money.js";
import { resourceCharts } from "../charts/resource.js";
import { riskHistogram } from "../charts/risk.js";
import { tornado } from "../charts/tornado.js";
import {
  caseAt,
  DEVICES,
  data,
  deviceOf,
  isBuilt,
  nameOf,
  plotOf,
  reasonOf,
  SCENARIOS,
  scenarioOf,
} from "../core/data.js";
import { detailOf } from "../core/details.js";
import { byId, choices, h, numbered } from "../core/dom.js";
import { button, card, remark } from "../core/parts.js";
import { request, state } from "../core/state.js";
import { plural } from "../core/words.js";
import { markOnMap } from "../map/index.js";
import { headline, keyFigures } from "./figures.js";
import { mapFigures } from "./maps.js";
import { sliders } from "./sliders.js";
import { choicesMade, costs, notes, pValues, revenue, statements, uncertainties } from "./tables.js";

/** @type {(title: string, ...content: Child[]) => Child} No card is shown empty. */
const cardOf = (title, ...content) => content.some(Boolean) && card(title, ...content);

/** @type {(label: string, names: string[], chosen: number, idFor: (place: number) => number) => Child} */
function picker(label, names, chosen, idFor) {
  const select = choices(h("select", { name: label }), numbered(names), chosen, async (place) => {
    await request("open", idFor(Number(place)));
    document.getElementsByName(label)[0].focus({ preventScroll: true });
  });
  return names.length > 1 && h("label", {}, `${label} `, select);
}

/** @param {number} id */
function titleBar(id) {
  const [plot, device, scenario] = [plotOf(id), deviceOf(id), scenarioOf(id)];
  const controls = [
    picker("Device", DEVICES, device, (other) => caseAt(plot, other, scenario)),
    picker("Scenario", SCENARIOS, scenario, (other) => caseAt(plot, device, other)),
    isBuilt(id) && button("Site sheet", () => request("sheet", id)),
    isBuilt(id) &&
      button("Compare", async () => {
        await request("compare", id);
        byId("comparison").scrollIntoView();
      }),
    button("Close", () => request("close", id)),
  ];
  const title = nameOf(id) + (SCENARIOS.length > 1 ? `, ${SCENARIOS[scenario]}` : "");
  return h("div", { class: "bar" }, h("h2", {}, title), h("div", { class: "controls" }, controls));
}

/** @param {Detail} detail Says what the file leaves out of the case, and where to get it. */
export function whatIsMissing({ isFull, rows }) {
  if (isFull) return null;
  const full = `the best ${plural(data.isFull.filter(Boolean).length, "plot")}`;
  const lacks = rows("results").length
    ? `This file has layouts, cash flows and sliders for ${full}.`
    : `This file has the losses and costs of each plot's best cases, and of all cases for ${full}.`;
  return remark(
    lacks,
    " ",
    h("code", {}, "screening export --to sheet.html --case PLOT,DEVICE"),
    " gives any case's site sheet.",
  );
}

/** @param {Detail} detail */
async function contentOf(detail) {
  const supply = await supplyOf(detail.id);
  const devices = data.devices.filter((device) => detail.isFull && device.device === DEVICES[deviceOf(detail.id)]);
  const maps = mapFigures(detail);
  const cards = [
    maps.figures,
    devices.map((device) => resourceCharts(detail, device)),
    energyFall(detail),
    cardOf("How sure the energy is", pValues(detail), uncertainties(detail)),
    lcoeBreakdown(detail),
    cardOf("Costs", costs(detail)),
    cardOf("Revenue and choices", revenue(detail), choicesMade(detail)),
    cashFlow(detail),
    debtAndCover(detail),
    tornado(detail),
    riskHistogram(detail),
    lcoeAgainstCapacity(detail, supply),
    sliders(detail),
    keyFigures(detail),
  ];
  const content = [
    headline(detail.result),
    notes(detail, ["warning"]),
    h("div", { class: "cards" }, cards),
    statements(detail),
    notes(detail, ["assumption", "information"]),
    whatIsMissing(detail),
  ];
  return { content, drawn: maps.drawn };
}

/** @param {number} id */
export async function openCase(id) {
  state.open = id;
  const detail = await detailOf(id);
  if (state.open !== id) return;
  const { content, drawn } = isBuilt(id)
    ? await contentOf(detail)
    : { content: h("p", { class: "warning" }, `Excluded: ${reasonOf(id)}.`), drawn: null };
  const shown = show(byId("case"), titleBar(id), content);
  document.body.classList.add("has-case");
  byId("case").scrollIntoView();
  byId("case").focus({ preventScroll: true });
  await Promise.all([shown, drawn, markOnMap(id, detail)]);
}

export function closeCase() {
  state.open = null;
  byId("case").hidden = true;
  document.body.classList.remove("has-case");
  markOnMap(null, null);
  byId("search").focus();
}
