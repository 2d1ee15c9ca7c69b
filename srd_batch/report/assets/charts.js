"use strict";
// Each function turns the reader's choice { tree, norm, series, plan, log } into a Plotly figure,
// or into a sentence that says why there is none.

const byId = (id) => document.getElementById(id);
const report = JSON.parse(byId("data").textContent);
const words = report.words;
const SIGN = words.change === "rise" ? 1 : -1;
const isNarrow = () => document.body.clientWidth < 600;
const membersOf = (tree, position) => tree.members?.[position] ?? [position];

// No meaning rests on red against green. Where two colours meet, one is far lighter, so that they differ in grey too.
const ACCENT = "#b5330f";
const SKY = "#45a5e8";
const SHIELD = "#f5c518";
const INK = "#1d2733";
const QUIET = "#5a6675";
const BLUES = ["#9cc3e0", "#7aadd4", "#5b97c6", "#4180b6", "#2c69a3", "#1c528b", "#113c6e", "#0a284d"];

const number = (x) =>
  Math.abs(x) >= 1000
    ? x.toLocaleString("en", { maximumFractionDigits: 0 })
    : x.toLocaleString("en", { maximumSignificantDigits: 4 });
const percent = (share) =>
  share > 0 && share < 0.005 ? "<1%" : share >= 0.995 && share < 1 - 1e-8 ? ">99%" : `${Math.round(100 * share)}%`;
const level = (x) => `${number(x)} ${words.length}`.trim();
const levelTitle = (title) => (words.length ? `${title}, in ${plain(words.length)}` : title);
const budgetTitle = (title) => (words.money ? `${title}, in ${plain(words.money)}` : title);

// A budget that can be copied: with every digit where prices are steps, and otherwise rounded up.
function budgetText(value, { stepwise }) {
  const step = 10 ** (Math.floor(Math.log10(value || 1)) - 3);
  const short = +value.toPrecision(7);
  const shown = stepwise ? value : Math.abs(short - value) <= 1e-13 * value ? short : +(Math.ceil(value / step - 1e-9) * step).toPrecision(5);
  return shown.toLocaleString("en", { maximumSignificantDigits: 17, useGrouping: shown % 1 > 0 });
}
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

// Plotly reads tags and %{…} in text. Names from users' files must stay text.
const plain = (text) => text.replace(/[&<>%]/g, (c) => `&#${c.charCodeAt(0)};`);

const axis = (title, more = {}) => ({
  title: { text: title, standoff: 10 },
  gridcolor: "#edf0f4",
  zeroline: false,
  automargin: true,
  exponentformat: "none",
  separatethousands: true,
  ...more,
});

function budgetAxis({ norm, log }, name = "Budget K") {
  const title = budgetTitle(name);
  if (log) return axis(title, { type: "log", dtick: "D2" });
  const last = Math.max(...norm.series.map((s) => (s.exact ? Infinity : 1.02 * (s.curve?.K.at(-1) ?? Infinity))));
  return axis(title, norm.lastBudget ? { range: [0, Math.min(norm.lastBudget, last)] } : { rangemode: "tozero" });
}

function lineOf({ norm, series }, other) {
  const shade = Math.round(((norm.series.indexOf(other) + 1) / norm.series.length) * (BLUES.length - 1));
  const chosen = other === series;
  const color = chosen ? ACCENT : BLUES[shade];
  return {
    name: `N = ${other.name}`,
    zorder: chosen ? 1 : 0,
    mode: other.exact || other.curve?.K.length > 60 ? "lines" : "lines+markers",
    marker: { size: 5, color },
    line: { color, width: chosen ? 3 : 1.8, shape: "linear" },
  };
}

const rule = (x) => ({
  type: "line", x0: x, x1: x, yref: "paper", y0: 0, y1: 1, line: { color: QUIET, width: 1, dash: "dot" },
});

function srdChart(choice) {
  const { norm, plan } = choice;
  const drawn = norm.series.filter((series) => series.curve);
  if (!drawn.length) return norm.missing.K;
  const end = Math.max(norm.lastBudget ?? 0, ...drawn.map((series) => series.curve.K.at(-1)));
  const data = drawn.map((series) => {
    const { K, srd } = series.curve;
    const trace = { ...lineOf(choice, series), x: K, y: srd };
    if (series.exact) Object.assign(trace, { x: [...K, end], y: [...srd, srd.at(-1)] });
    if (series.stepped) trace.line.shape = "hv";
    return { ...trace, text: trace.x.map((x) => budgetText(x, norm)), hovertemplate: `Budget %{text}<br>${words.Measure} %{y:,.6~r}` };
  });
  const layout = { xaxis: budgetAxis(choice), yaxis: axis(levelTitle(`${words.Extreme} ${words.measure}`)), shapes: plan ? [rule(plan.K)] : [] };
  return { data, layout: { ...layout, showlegend: true } };
}

function costChart(choice) {
  const { tree, norm, series: chosen } = choice;
  const drawn = norm.series.filter((series) => series.costs);
  if (!drawn.length) return norm.missing.D;
  const yaxis = choice.log ? budgetAxis(choice, "Least budget") : axis(budgetTitle("Least budget"), { rangemode: "tozero" });
  const data = drawn.flatMap((series) => {
    const { K, srd } = series.costs;
    const line = { ...lineOf(choice, series), x: srd, y: K, legendgroup: series.name };
    if (series.stepped) line.line.shape = "vh";
    const cross = {
      ...line, x: [series.reachBound], y: [series.exact ? K.at(-1) : 0], mode: "markers", showlegend: false, cliponaxis: false,
      marker: { symbol: "x", size: 9, color: line.line.color },
      hovertemplate: "Out of reach beyond %{x:,.6~r}",
    };
    return [{ ...line, text: K.map((x) => budgetText(x, norm)), hovertemplate: "Target %{x:,.6~r}<br>Budget %{text}" }, cross];
  });
  const end = tree.baseline + SIGN * 1.15 * (Math.max(...norm.series.map((s) => SIGN * ((s.reachBound ?? tree.baseline) - tree.baseline))) || 1);
  const beyond = {
    type: "rect", layer: "below", x0: chosen.reachBound ?? tree.baseline, x1: end, yref: "paper", y0: 0, y1: 1,
    fillcolor: "rgba(200, 64, 30, 0.07)", line: { width: 0 },
  };
  const label = {
    text: `Shaded: infeasible with N = ${chosen.name}`, x: end, xanchor: "right", yref: "paper", y: 1,
    yanchor: "bottom", showarrow: false, font: { color: ACCENT },
  };
  const xaxis = axis(levelTitle(`Target ${words.measure}`), { range: [tree.baseline, end] });
  return { data, layout: { xaxis, yaxis, shapes: [beyond], annotations: [label], showlegend: true } };
}

function heatChart({ tree, norm }) {
  if (!norm.heat) return norm.missing.K;
  const { K, N, gain } = norm.heat;
  const whole = Math.abs(tree.upper - tree.baseline) || 1;
  const ticks = (names, every = 1) =>
    ({ tickvals: names.map((_, i) => i), ticktext: names.map((name, i) => (i % every ? "" : name)), showgrid: false });
  const map = {
    type: "heatmap",
    z: gain.map((row) => row.map((value) => (value === null ? null : (100 * value) / whole))),
    text: N.map((limit) => K.map((budget) => `N = ${limit}, budget ${budgetText(budget, norm)}`)),
    hovertemplate: `%{text}<br>%{z:.1f}% of the largest ${words.change}<extra></extra>`,
    texttemplate: isNarrow() ? "" : "%{z:.0f}", textfont: { size: 11 },
    zmin: 0, xgap: 1, ygap: 1, hoverongaps: false,
    colorscale: [[0, "#f4f8fc"], [0.5, "#6aa3cf"], [1, "#0f3866"]],
    colorbar: { ticksuffix: "%", thickness: 12, outlinewidth: 0 },
  };
  const brief = (text, budget) => (text.length > 12 ? `≈ ${number(budget)}` : text);
  const xaxis = axis(budgetTitle("Budget K"), ticks(K.map((budget) => brief(budgetText(budget, norm), budget)), isNarrow() ? 3 : 1));
  return { data: [map], layout: { xaxis, yaxis: axis(`${words.Item} limit N`, ticks(N)), height: 130 + 30 * N.length } };
}

function edgeAxis(tree, positions) {
  const room = Math.floor(document.body.clientWidth / 19);
  const short = (text) => (text.length > room ? `${text.slice(0, room - 1)}…` : text);
  return axis("", {
    tickvals: positions.map((_, i) => i),
    ticktext: positions.map((position) => `${plain(short(tree.titles[position].title))} `),
    range: [positions.length - 0.4, -0.6], showgrid: false, fixedrange: true,
  });
}

const titleCells = ({ title, ends, labels }) => [title, ends, labels];
const describe = (tree, position) => titleCells(tree.titles[position]).filter(Boolean).map(plain).join("<br>");

function criticalChart(choice) {
  const { tree, norm, series, plan, log } = choice;
  const edges = series.critical;
  if (!edges.length) return series.missingPlans;
  const marks = [plan.K, ...edges.flatMap((edge) => [edge.enter, edge.leave])].filter((K) => K > 0);
  const end = Math.max(norm.lastBudget ?? 0, 1.1 * Math.max(...marks));
  const start = log ? Math.min(...marks, series.plans[0].K) / 2 : 0;
  const now = (edge) => edge.enter <= plan.K && (edge.leave === null || plan.K < edge.leave);
  const data = edges.map((edge, row) => {
    const style = { text: describe(tree, edge.position), hoverinfo: "text" };
    if (series.intervals) {
      const line = { width: 13, color: now(edge) ? ACCENT : BLUES[1] };
      return { ...style, x: [Math.max(edge.enter, start), edge.leave ?? end], y: [row, row], mode: "lines", line };
    }
    const x = series.plans.filter((p) => p.edges.some(([at]) => at === edge.position)).map((p) => p.K);
    const color = x.map((K) => (K === plan.K ? ACCENT : BLUES[1]));
    return { ...style, x, y: x.map(() => row), mode: "markers", marker: { size: 11, color } };
  });
  const xaxis = log ? budgetAxis(choice) : axis(budgetTitle("Budget K"), { range: [0, end] });
  const yaxis = edgeAxis(tree, edges.map((edge) => edge.position));
  return { data, layout: { xaxis, yaxis, shapes: [rule(plan.K)], height: 90 + 24 * edges.length } };
}

function bandTraces(band) {
  const known = band.x.map((_, i) => i).filter((i) => band.p5[i] !== null);
  const pick = (values) => known.map((i) => values[i]);
  // Where the 95th percentile is infeasible, the band is open at the top.
  const top = 1.1 * Math.max(...band.p5, ...band.median, ...band.p95, ...band.nominal);
  const edge = { x: pick(band.x), mode: "lines", line: { width: 0 }, hoverinfo: "skip" };
  return [
    { ...edge, y: pick(band.p5), showlegend: false },
    { ...edge, y: pick(band.p95).map((y) => y ?? top), name: "Nine in ten", fill: "tonexty", fillcolor: "#d3e3f2" },
    { x: band.x, y: band.median, name: "Median", mode: "lines", line: { color: BLUES[5], width: 2 } },
    { x: band.x, y: band.nominal, name: "As given", mode: "lines", line: { color: ACCENT, width: 2, dash: "dot" } },
  ];
}

const LEGEND_ON_TOP = { showlegend: true, legend: { orientation: "h", y: 1.02, yanchor: "bottom", font: { size: 12 } } };

function srdBandChart(choice) {
  const band = choice.series.srdBand;
  if (!band) return choice.norm.missing.K;
  return { data: bandTraces(band), layout: { xaxis: budgetAxis(choice), yaxis: axis(levelTitle(`${words.Extreme} ${words.measure}`)), ...LEGEND_ON_TOP } };
}

function costBandChart({ norm, series }) {
  const band = series.costBand;
  if (!band) return norm.missing.D;
  const feasible = {
    x: band.x, y: band.share_feasible, name: "Feasible", yaxis: "y2", mode: "lines", line: { color: QUIET, width: 1 },
  };
  const yaxis2 = axis("Samples that reach it", {
    overlaying: "y", side: "right", range: [0, 1.03], tickformat: ".0%", tickmode: "linear", dtick: 0.25, showgrid: false,
  });
  const yaxis = axis(budgetTitle("Least budget"), { rangemode: "tozero" });
  return { data: [...bandTraces(band), feasible], layout: { xaxis: axis(levelTitle(`Target ${words.measure}`)), yaxis, yaxis2, ...LEGEND_ON_TOP } };
}

function steadyChart({ tree, series, plan }) {
  if (!plan?.steady?.length) return series.missingFrequencies;
  const positions = plan.steady.map(([position]) => position);
  const shares = plan.steady.map(([, share]) => share);
  const bars = {
    type: "bar", orientation: "h", x: shares, y: positions.map((_, i) => i),
    marker: { color: shares.map((share) => (share >= 0.9 ? BLUES[5] : BLUES[1])) },
    text: shares.map((share) => plain(percent(share))), textposition: "auto",
    hovertext: positions.map((position) => describe(tree, position)), hoverinfo: "text",
  };
  const xaxis = axis("Share of the samples", { range: [0, 1], tickformat: ".0%" });
  return { data: [bars], layout: { xaxis, yaxis: edgeAxis(tree, positions), height: 90 + 24 * positions.length } };
}

// The protected items of a plan, at the points that `placeOf` gives.
function shields(tree, plan, placeOf) {
  const marks = (plan?.defence ?? []).map((position) => ({ position, at: placeOf(position) })).filter(({ at }) => at);
  return {
    x: marks.map(({ at }) => at[0]), y: marks.map(({ at }) => at[1]), name: "Protected", mode: "markers",
    marker: { color: SHIELD, size: 15, symbol: "diamond", line: { color: INK, width: 2 } },
    text: marks.map(({ position }) => `Protected: ${describe(tree, position)}`), hoverinfo: "text",
  };
}

function planChart({ tree, plan }) {
  const { position, above, x, y, rootY } = tree.outline;
  const from = (i) => (above[i] < 0 ? [0, rootY] : [x[above[i]], y[above[i]]]);
  const path = (indices) => ({
    x: indices.flatMap((i) => [from(i)[0], from(i)[0], x[i], null]),
    y: indices.flatMap((i) => [from(i)[1], y[i], y[i], null]),
    mode: "lines", hoverinfo: "skip", showlegend: false,
  });
  const raised = (plan?.edges ?? [])
    .map(([edge, gain]) => ({ edge, gain, all: membersOf(tree, edge).map((at) => position.indexOf(at)).filter((i) => i >= 0) }))
    .filter(({ all }) => all.length)
    .map((item) => ({ ...item, i: item.all[0] }));
  const dots = {
    x: raised.map(({ i }) => (from(i)[0] + x[i]) / 2), y: raised.map(({ i }) => y[i]), mode: "markers",
    marker: {
      color: ACCENT, opacity: 0.75, line: { color: "#fff", width: 1 },
      size: raised.map(({ gain }) => 7 + 15 * Math.sqrt(gain / raised[0].gain || 0)),
    },
    text: raised.map(({ edge, gain }) => `${describe(tree, edge)}<br>${words.adds} ${number(gain)}`), hoverinfo: "text",
  };
  const data = [
    { ...path(position.map((_, i) => i)), line: { color: "#aab4c0", width: 1 } },
    { ...path(raised.flatMap(({ all }) => all)), line: { color: ACCENT, width: 2.5 } },
    { ...dots, name: words.Marked, showlegend: true },
    shields(tree, plan, (at) => {
      const i = membersOf(tree, at).map((edge) => position.indexOf(edge)).find((found) => found >= 0);
      return i === undefined ? null : [(from(i)[0] + x[i]) / 2, y[i]];
    }),
    { x: [0], y: [rootY], name: "Root", mode: "markers", marker: { color: INK, size: 9, symbol: "square" },
      text: `Root ${plain(tree.roots.join(", "))}`, hoverinfo: "text" },
  ];
  const lines = Math.max(...y) + 1;
  const annotations = [];
  raised.slice(0, 6).forEach(({ edge }, k) => {
    const crowded = annotations.some((other) => Math.abs(other.y - dots.y[k]) < lines / 25);
    if (crowded) return;
    annotations.push({
      x: dots.x[k], y: dots.y[k], text: plain(tree.titles[edge].street || tree.titles[edge].title), ax: 24, ay: -20, xanchor: "left",
      arrowhead: 0, arrowwidth: 1, arrowcolor: QUIET, bgcolor: "rgba(255,255,255,0.9)", font: { size: 12 },
    });
  });
  const yaxis = { visible: false, autorange: "reversed" };
  const height = Math.min(isNarrow() ? 380 : 540, 180 + 22 * lines);
  return { data, layout: { xaxis: axis(levelTitle("Distance from the root"), { showgrid: false }), yaxis, annotations, height, ...LEGEND_ON_TOP } };
}
