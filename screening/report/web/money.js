// Charts and tables of one case's money and risk.

function lcoeBreakdown(rows) {
  const all = rows("cost_lines").filter((line) => line.per_mwh).sort((a, b) => Math.abs(b.per_mwh) - Math.abs(a.per_mwh));
  if (!all.length) return null;
  const lines = all.length > 13 ? [...all.slice(0, 12), { line: `${all.length - 12} other lines`, phase: "other", per_mwh: sum(column(all.slice(12), "per_mwh")) }] : all;
  const traces = ["capex", "opex", "devex", "abex", "salvage", "other"].map((phase, i) => {
    const own = lines.filter((line) => line.phase === phase);
    return {
      type: "bar", orientation: "h", name: phase, x: column(own, "per_mwh"), y: own.map((line) => lines.indexOf(line)), width: Math.min(0.8, lines.length / 6),
      marker: { color: phase === "other" ? GREY : PALETTE[i] }, texttemplate: "%{x:.1f}", textposition: "auto", textangle: 0, hoverinfo: "skip",
    };
  });
  const layout = { showlegend: true, barmode: "overlay", xaxis: axis(titled("lcoe")), yaxis: downward(lines.map((line) => spaced(line.line))) };
  return figure("What makes the LCOE", traces, layout);
}

function cashCharts(rows) {
  const years = rows("cash_flows");
  if (years[0]?.project_cash_flow == null) return [];
  const series = (key, name, more) => ({ x: column(years, "year"), y: column(years, key, 1e-6), name, hovertemplate: "Year %{x}: %{y:,.1f}", ...more });
  const layout = () => ({ showlegend: true, barmode: "stack", xaxis: axis("Year (0 ends construction)"), yaxis: axis(`Money of the day (${MILLIONS})`) });
  const levered = years.some((year) => year.debt > 0);
  return [
    figure("Cash flow after tax", [series("project_cash_flow", "Project", { type: "bar" }), ...(levered ? [series("equity_cash_flow", "Owner", { mode: "lines" })] : [])], layout()),
    levered && figure("Debt", [series("principal", "Repaid", { type: "bar" }), series("interest", "Interest", { type: "bar" }), series("debt", "Owed", { mode: "lines" })], layout()),
  ];
}

const STATEMENTS = {
  "Cash flow": "revenue sales_tax opex devex capex replacement abex salvage project_tax project_cash_flow debt_drawn loan_fees interest principal interest_earned to_reserves tax equity_cash_flow",
  "Profit and loss": "revenue ebitda prepaid_expense book_depreciation abex salvage loan_fees interest interest_accrued interest_earned tax profit",
  "Balance sheet": "fixed_assets cash reserves debt equity",
};

function statements(rows) {
  const years = rows("cash_flows");
  return Object.entries(STATEMENTS).map(([title, names]) => {
    const keys = names.split(" ").filter((key) => years.some((year) => Math.abs(year[key]) > 0.5));
    const lines = years.map((year) => [String(year.year), ...keys.map((key) => fixed(year[key] / 1e6, 1))]);
    return keys.length > 0 && folded(`${title} (${MILLIONS})`, table(["year", ...keys.map(spaced)], lines, 1, "whole"));
  });
}

const preferNpv = (rows) => rows.filter((row) => row.metric === (rows.some((each) => each.metric === "npv") ? "npv" : rows[0].metric));

function tornado(rows) {
  if (!rows("sensitivity").length) return null;
  const points = preferNpv(rows("sensitivity")).filter((point) => point.change != null);
  if (!points.length) return null;
  const key = points[0].metric;
  const ends = [...Map.groupBy(points, (point) => point.address).values()]
    .map((own) => own.toSorted((a, b) => a.change - b.change))
    .map((own) => [own[0], own.at(-1)])
    .sort((a, b) => b[1].change - b[0].change - (a[1].change - a[0].change));
  const traces = [ORANGE, BLUE].map((color, side) => ({
    type: "bar", orientation: "h", y: ends.map((_, i) => i), x: ends.map((pair) => pair[side].change * about(key).scale), marker: { color },
    text: ends.map((pair) => short(pair[side].setting)), textangle: 0, constraintext: "none", hovertemplate: "%{x:,.1f}<extra></extra>",
  }));
  return figure(`What moves the ${about(key).label}`, traces, { barmode: "overlay", xaxis: axis(`Change in ${titled(key)}`), yaxis: downward(ends.map((pair) => pair[0].address)) });
}

function riskHistogram(rows) {
  if (!rows("risk_histograms").length) return null;
  const bins = preferNpv(rows("risk_histograms"));
  const { metric: key } = bins[0];
  const x = bins.map((bin) => ((bin.low + bin.high) / 2) * about(key).scale);
  const chance = key.includes("npv") ? `: ${fixed(100 * preferNpv(rows("risk"))[0].loss_chance, 0)} % chance of a loss` : "";
  const trace = { type: "bar", x, y: column(bins, "share", 100), marker: { color: x.map((value) => (value < 0 ? ORANGE : BLUE)) } };
  return figure(`Spread of ${about(key).label}${chance}`, [trace], { bargap: 0.05, xaxis: axis(titled(key)), yaxis: axis("Draws (%)") });
}

// Each position is a run of the engine; nothing is interpolated.
function sliders(rows) {
  const points = rows("what_if");
  if (!points.length) return null;
  const signed = (percent, unit) => (Math.abs(percent) < 1e-6 ? "as in the study" : `${percent > 0 ? "+" : ""}${fixed(percent, 0)} ${unit}`);
  const percent = (factor) => signed(100 * (factor - 1), "%");
  const results = h("div", { class: "tiles", "aria-live": "polite" });
  const controls = [["price_factor", "Price", percent], ["capex_factor", "Investment", percent], ["rate_shift", "Discount rate", (shift) => signed(100 * shift, "points")]].map(([key, label, words]) => {
    const steps = [...new Set(column(points, key))];
    const input = h("input", { type: "range", name: key, min: 0, max: steps.length - 1, value: (steps.length - 1) / 2, oninput: () => update() });
    const output = h("strong");
    return { key, words, input, output, value: () => steps[input.value], element: h("label", {}, `${label}: `, output, input) };
  });
  function update() {
    for (const control of controls) control.input.ariaValueText = control.output.textContent = control.words(control.value());
    const point = points.find((each) => controls.every((control) => each[control.key] === control.value()));
    fill(results, ["lcoe", "npv", "irr", "equity_irr"].filter(has).map((key) => metricTile(key, point[key])));
  }
  update();
  return h("div", { class: "card sliders wide" }, h("h2", {}, "What if"), h("div", { class: "grid three" }, controls.map((control) => control.element)), results);
}
