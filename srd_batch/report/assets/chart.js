// The measure or the loss against the budget; and a bar for each assumption.

const BLUES = ["#9cc3e0", "#7aadd4", "#5b97c6", "#4180b6", "#2c69a3", "#1c528b", "#113c6e", "#0a284d"];

function drawChart(frame) {
  const [{ lines, chosen: name, at, titles, reach, ticks }, isLog] = frame.shows;
  const curves = lines.map((own, i) => {
    const color = own.name === name ? ACCENT : BLUES[Math.round(((i + 1) / lines.length) * (BLUES.length - 1))];
    const isExact = own.shape !== "points";
    return {
      name: own.name, x: own.x, y: own.y, customdata: own.tips.map((tip) => `${own.name}, ${tip}`), zorder: +(own.name === name),
      mode: isExact ? "lines" : "lines+markers", marker: { size: 6, color },
      line: { color, width: own.name === name ? 3 : 1.8, shape: isExact ? own.shape : "linear", dash: isExact ? "solid" : "dot" },
    };
  });
  const axis = (text) => ({ title: { text: plain(text), standoff: 10 }, gridcolor: "#edf0f4", zeroline: false, automargin: true, exponentformat: "none", separatethousands: true });
  const scale = isLog ? { type: "log", range: reach.map(Math.log10), tickvals: ticks.map(([, x]) => x), ticktext: ticks.map(([text]) => text) } : { range: [0, reach[1]] };
  frame.box.ariaLabel = `A chart of ${titles[1]} against ${titles[0]}`;
  plot(frame, curves, {
    xaxis: { ...axis(titles[0]), ...scale }, yaxis: axis(titles[1]), height: isPrinted() ? 320 : 400, margin: { l: 10, r: 10, t: 10, b: 10 }, dragmode: false,
    shapes: at ? [{ type: "line", x0: at, x1: at, yref: "paper", y0: 0, y1: 1, line: { color: QUIET, width: 1, dash: "dot" } }] : [],
    showlegend: true, legend: { orientation: "h", y: 1.02, yanchor: "bottom", traceorder: "normal", font: { size: 12 } },
  });
}

function chartOf(chart, redraw) {
  const isLog = Boolean(chosen("log"));
  const box = element("input", { id: chart.key.replace("chart", "log"), type: "checkbox", checked: isLog, onchange: () => redraw({ log: isLog ? "" : "yes" }) });
  return element("figure", {}, figureFor(chart.key, [chart, isLog], drawChart), element("label", { className: "on-screen" }, box, " Logarithmic budgets"));
}

function drawBars(frame) {
  const [{ names, low, high, tips, title, at }] = frame.shows;
  const y = names.map((_, i) => -i);
  const bars = { type: "bar", orientation: "h", y, base: low, x: high.map((x, i) => x - low[i]), width: 0.6, marker: { color: BLUES[3] } };
  const ends = { mode: "markers", x: [...low, ...high], y: [...y, ...y], customdata: [...tips, ...tips], marker: { symbol: "line-ns", size: 18, line: { color: INK, width: 2 } } };
  frame.box.ariaLabel = `A chart of how far each assumption moves the answer: ${tips.join("; ")}`;
  plot(frame, [bars, ends], {
    xaxis: { title: { text: plain(title), standoff: 10 }, gridcolor: "#edf0f4", zeroline: false, automargin: true, exponentformat: "none", separatethousands: true },
    yaxis: { tickvals: y, ticktext: names.map((name) => `${plain(name)} `), range: [-names.length + 0.4, 0.6], showgrid: false, zeroline: false, automargin: true },
    shapes: at === undefined ? [] : [{ type: "line", x0: at, x1: at, yref: "paper", y0: 0, y1: 1, line: { color: ACCENT, width: 2 } }],
    annotations: at === undefined ? [] : [{ x: at, yref: "paper", y: 1, yanchor: "bottom", text: "as given", showarrow: false, font: { color: ACCENT } }],
    height: 90 + 38 * names.length, margin: { l: 10, r: 30, t: 26, b: 10 }, dragmode: false, showlegend: false,
  });
}
