// Before the report is printed it takes the paper's width, so that charts and maps can be drawn to it.

/** @type {L.LatLngBounds[]} */
let viewsBefore = [];

/** @param {boolean} isPrinting */
function layOut(isPrinting) {
  const maps = [...document.querySelectorAll("main .map")].filter((element) => element.clientWidth);
  /** @type {L.Map[]} */
  const leaflets = maps.map((element) => /** @type {any} */ (element).map).filter(Boolean);
  const views = leaflets.map((map) => map.getBounds());
  document.body.classList.toggle("printing", isPrinting);
  for (const [i, map] of leaflets.entries()) {
    map.invalidateSize({ animate: false });
    map.fitBounds((isPrinting ? views : viewsBefore)[i] ?? views[i], { animate: false });
  }
  viewsBefore = views;
  for (const chart of document.querySelectorAll("main .js-plotly-plot")) {
    if (chart.clientWidth) Plotly.relayout(chart, { autosize: true });
  }
}

export function fitToPaperWhenPrinted() {
  addEventListener("beforeprint", () => layOut(true));
  addEventListener("afterprint", () => layOut(false));
}
