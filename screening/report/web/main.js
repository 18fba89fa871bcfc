// Joins the parts of the page, and draws it.

import { compare, uncompare } from "./case/comparison.js";
import { showSheets } from "./case/sheet.js";
import { closeCase, openCase } from "./case/view.js";
import { chosenCases } from "./core/cases.js";
import { caseAt, data } from "./core/data.js";
import { onRequest } from "./core/state.js";
import { startOverview } from "./overview/index.js";
import { markRanking } from "./overview/ranking.js";
import { fitToPaperWhenPrinted } from "./printing.js";

/** @type {[import("./core/state.js").Request, (id: number) => unknown][]} */
const HANDLERS = [
  ["open", openCase],
  ["close", closeCase],
  ["compare", compare],
  ["uncompare", uncompare],
  ["sheet", (id) => showSheets([id])],
];

async function startReport() {
  for (const [name, handle] of HANDLERS) {
    onRequest(name, async (id) => {
      document.body.dataset.busy = "true";
      const done = handle(id);
      markRanking();
      await done;
      delete document.body.dataset.busy;
    });
  }
  fitToPaperWhenPrinted();
  await startOverview();
  const cases = chosenCases();
  if (cases.length === 1) {
    await openCase(cases[0]);
    scrollTo(0, 0);
  }
}

await (data.sheets ? showSheets(data.sheets.map((place) => caseAt(...place))) : startReport());
document.body.dataset.ready = "true";
