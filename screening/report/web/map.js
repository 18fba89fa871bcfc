// The map of the plots, or a bar for each where they have no position.

// Without the outliers, which would leave one colour for all the rest.
function colourRange(numbers) {
  const sorted = numbers.filter(Number.isFinite).sort((a, b) => a - b);
  const skip = sorted.length > 20 ? Math.floor(sorted.length * 0.05) : 0;
  const [low = 0, high = 1] = [sorted[skip], sorted.at(-1 - skip)];
  return high > low ? [low, high] : [low - 0.5, high + 0.5];
}

const hoverText = (id) => `${safe(nameOf(id))}<br>${safe(about(state.metric).label)} ${shown(state.metric, valueOf(state.metric, id))} ${safe(about(state.metric).unit)}`;

function drawBars(cases) {
  const best = cases.toSorted(byMetric(state.metric)).slice(0, 25);
  const x = best.map((id) => valueOf(state.metric, id) * about(state.metric).scale);
  const bars = {
    type: "bar", orientation: "h", x, y: best.map((_, i) => i), width: Math.min(0.75, best.length / 8), marker: { color: BLUE },
    text: best.map((id) => shown(state.metric, valueOf(state.metric, id))), hovertext: best.map(hoverText), hoverinfo: "text",
  };
  const layout = { xaxis: axis(titled(state.metric)), yaxis: downward(best.map((id) => PLOTS[plotOf(id)])) };
  draw(byId("map"), [bars], layout, (point) => openCase(best[point.pointIndex]));
}

function extent(plots, key, i) {
  const numbers = plots.flatMap((plot) => [data.plots[key][plot], ...data.outlines[plot].flatMap((ring) => ring[i])]);
  const [low, high] = [Math.min, Math.max].map((pick) => numbers.reduce((a, b) => pick(a, b)));
  const margin = Math.max((high - low) * 0.07, plots.length > 2 ? 0.1 : 0.6);
  return [low - margin, high + margin];
}

function drawMap(plots, cases) {
  const { lon, lat } = data.plots;
  const placed = plots.filter((plot) => lon[plot] != null && lat[plot] != null);
  byId("map-title").textContent = `${titled(state.metric)} by plot`;
  if (!placed.length) return drawBars(cases);
  const built = cases.filter((id) => lon[plotOf(id)] != null && Number.isFinite(valueOf(state.metric, id)));
  const numbers = built.map((id) => valueOf(state.metric, id) * about(state.metric).scale);
  const [[cmin, cmax], colours] = [colourRange(numbers), coloursFor(state.metric)];
  const shade = (number) => Math.round(Math.min(Math.max((number - cmin) / (cmax - cmin), 0), 1) * (colours.length - 1));
  const coloured = new Set(built.map(plotOf));
  const others = placed.filter((plot) => !coloured.has(plot));
  const size = placed.length > 2000 ? 3 : placed.length > 60 ? 6 : 9;
  const dots = (some, more) => ({
    x: some.map((plot) => lon[plot]), y: some.map((plot) => lat[plot]), hoverinfo: "text", textposition: "top center", textfont: { size: 11 },
    mode: placed.length > 30 || NARROW ? "markers" : "markers+text", text: some.map((plot) => `${short(PLOTS[plot], 16)}<br> `), ...more,
  });
  const fallback = (plot) => caseAt(plot, Math.max(state.device, 0), state.scenario);
  const traces = [
    area(data.land, "#ece9e1", "#b9b4a6"),
    area(others.flatMap((plot) => data.outlines[plot]), "#d5dade", GREY),
    ...colours.map((colour, i) => area(built.filter((_, n) => shade(numbers[n]) === i).flatMap((id) => data.outlines[plotOf(id)]), `${colour}cc`, colour)),
    dots(others, {
      marker: { size, color: "#fff", line: { width: 1, color: GREY } }, customdata: others.map(fallback),
      hovertext: others.map((plot) => `${safe(PLOTS[plot])}<br>${safe(data.reasons[values.reason[fallback(plot)]] || "no value")}`),
    }),
    dots(built.map(plotOf), {
      customdata: built, hovertext: built.map(hoverText),
      marker: { size, color: numbers, cmin, cmax, colorscale: scaleOf(colours), colorbar: colourBar(titled(state.metric)), line: { width: size > 3 ? 0.6 : 0, color: "#fff" } },
    }),
  ];
  const [x, y] = [extent(placed, "lon", 0), extent(placed, "lat", 1)];
  const stretch = 1 / Math.cos(((y[0] + y[1]) / 2) * (Math.PI / 180));
  // Fitting the margins would draw every dot a second and a third time.
  const fixed = placed.length > 2000 && !NARROW ? { margin: { l: 60, r: 95, t: 24, b: 50, autoexpand: false } } : {};
  draw(byId("map"), traces, {
    ...fixed, plot_bgcolor: "#eaf3f9", dragmode: "pan", hovermode: "closest", hoverdistance: 60, uirevision: `view of ${state.country}`,
    xaxis: axis("Longitude (°E)", { range: x, showgrid: false, zeroline: false }),
    yaxis: axis("Latitude (°N)", { range: y, showgrid: false, zeroline: false, scaleanchor: "x", scaleratio: stretch }),
  }, (point) => openCase(point.customdata));
}
