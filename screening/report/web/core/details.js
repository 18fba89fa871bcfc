// The rows behind one case, from the bundles of report/details.py.

import { data, deviceOf, figureOf, plotOf, scenarioOf, values } from "./data.js";
import { byId } from "./dom.js";
import { unpackJson } from "./unpack.js";

const MOST_KEPT = 40;
/** @type {Map<number, Promise<Record<string, any>>>} */
const unpacked = new Map();

/** @param {number} number */
function bundle(number) {
  if (unpacked.size > MOST_KEPT) unpacked.clear();
  const tables = unpacked.get(number) ?? unpackJson(byId(`bundle-${number}`).textContent ?? "");
  unpacked.set(number, tables);
  return tables;
}

/** @type {(table: Record<string, any[]> | undefined, id: number) => Row[]} */
function rowsOf(table, id) {
  if (!table) return [];
  const columns = Object.entries(table);
  /** @param {number} i */
  const isOwn = (i) =>
    table.plot[i] === plotOf(id) &&
    table.scenario[i] === scenarioOf(id) &&
    (!table.device || table.device[i] === deviceOf(id));
  return [...table.plot.keys()]
    .filter(isOwn)
    .map((i) => Object.fromEntries(columns.map(([key, all]) => [key, all[i]])));
}

/** @param {number} plot Whether the file has its layouts and all its charts. */
export const hasFullDetail = (plot) => data.isFull[data.bundleOf[plot] ?? -1] ?? false;

/** @type {(id: number) => Promise<Detail>} A table that the file lacks for the case has no rows. */
export async function detailOf(id) {
  const number = data.bundleOf[plotOf(id)];
  const tables = number === null ? {} : await bundle(number);
  const keys = [...Object.keys(values), ...Object.keys(data.plots)];
  const figures = Object.fromEntries(keys.map((key) => [key, figureOf(key, id)]));
  return {
    id,
    isFull: hasFullDetail(plotOf(id)),
    result: { ...figures, ...rowsOf(tables.results, id)[0] },
    rows: (table) => rowsOf(tables[table], id),
    shapes: tables.shapes,
  };
}
