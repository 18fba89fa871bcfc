// Several cases side by side.

import { nameOf, SCENARIOS, scenarioOf } from "../core/data.js";
import { detailOf } from "../core/details.js";
import { byId, fill, h } from "../core/dom.js";
import { button, card, caseButton, table } from "../core/parts.js";
import { request, state } from "../core/state.js";
import { about, unitOf } from "../core/words.js";
import { ALL_FIGURES, figureText, known, labelled } from "./figures.js";

const MOST_COMPARED = 5;

/** @param {number} id */
const head = (id) => [
  caseButton(id, nameOf(id)),
  h("small", {}, SCENARIOS[scenarioOf(id)]),
  button("Remove", () => request("uncompare", id)),
];

/** @param {number[]} ids */
async function showComparison(ids) {
  state.compared = ids;
  const results = (await Promise.all(ids.map(detailOf))).map((detail) => detail.result);
  if (ids !== state.compared) return;
  const lines = known(ALL_FIGURES, results).map((key) => [
    labelled(about(key).label, unitOf(about(key))),
    ...results.map((result) => figureText(key, result)),
  ]);
  const content = ids.length > 1 && table(["", ...ids.map(head)], lines, 1, "whole");
  fill(byId("comparison"), card("Side by side", content || h("p", {}, "Pick a second case to compare.")));
  byId("comparison").hidden = !ids.length;
}

/** @param {number} id */
const without = (id) => state.compared.filter((other) => other !== id);

/** @param {number} id A sixth takes the place of the first. */
export const compare = (id) => showComparison([...without(id), id].slice(-MOST_COMPARED));

/** @param {number} id */
export const uncompare = (id) => showComparison(without(id));
