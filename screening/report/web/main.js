// Unpacks the figures, wires the controls and draws the page.

function control(key, labels, read = (value) => value) {
  const select = choices(byId(key), labels, state[key], (value) => {
    state[key] = read(value);
    if (key === "metric") state.sort = null;
    drawOverview();
  });
  select.parentElement.hidden = labels.length < (key === "device" || key === "country" ? 3 : 2);
}

function resizeCharts() {
  for (const chart of document.querySelectorAll("section:not([hidden]) .chart")) {
    if (chart.offsetWidth) Plotly.relayout(chart, { autosize: true });
  }
}

async function start() {
  for (const [key, text] of Object.entries(data.packed)) values[key] = await unpackFloats(text);
  state.metric = mainMetric();
  const numbered = (names) => names.map((name, i) => [i, name]);
  const countries = [...new Set(data.plots.country)].filter(Boolean).sort();
  control("metric", Object.keys(METRICS).filter((key) => key === state.metric || has(key)).map((key) => [key, about(key).label]));
  control("device", [[-1, "Best on each plot"], ...numbered(DEVICES)], Number);
  control("scenario", numbered(SCENARIOS), Number);
  control("country", [["", "All"], ...countries.map((name) => [name, name])]);
  byId("search").oninput = (event) => {
    state.search = event.target.value;
    drawRanking(chosenCases());
  };
  addEventListener("beforeprint", () => document.querySelectorAll("#case details").forEach((part) => (part.open = true)));
  matchMedia("print").onchange = resizeCharts;
  drawOverview();
  drawAssumptions();
  const [only, ...others] = chosenCases();
  if (only != null && !others.length) await openCase(only).then(() => scrollTo(0, 0));
  document.body.dataset.ready = "true";
}

start();
