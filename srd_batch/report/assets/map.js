// A scene on a network's drawing. On a map, one step east is as long as one step north.

const line = (color, width, dash) => ({ line: { color, width, dash } });
const mark = (symbol, size, color, edge = "#fff", width = 1) => ({ marker: { symbol, size, color, line: { color: edge, width } } });
const STYLES = {
  place: mark("circle", 5, QUIET, QUIET, 0), root: mark("square", 12, INK), loser: mark("circle-open", 13, INK, INK, 2),
  delays: line(SKY), cuts: line(ACCENT), moved: line(ACCENT, 5), movedMark: mark("circle", 11, ACCENT),
  protected: line(INK, 4), protectedMark: mark("diamond", 15, "#f5c518", INK, 2),
  detour: line(SKY, 3), dropped: line(QUIET, 2.2, "2px,2px"), new: line(INK, 4), cutMark: mark("diamond-open", 20, INK, INK, 2),
  oneWay: line("#2c69a3", 1.4), unreached: line("#e8890c", 3), noWayBack: line(ACCENT, 3, "4px,2px"),
  piece0: line(SKY, 3), piece1: line(INK, 3), piece2: line("#7a3fa3", 3),
  arrow: { ...mark("arrow", 7, "#2c69a3", "#2c69a3", 0), turn: 0 }, arrowBack: { ...mark("arrow", 7, "#2c69a3", "#2c69a3", 0), turn: 180 },
  crossings: mark("circle-open", 11, INK), gaps: mark("diamond-open", 13, ACCENT, ACCENT, 2), lost: mark("x", 9, ACCENT),
  found: line("rgba(245, 197, 24, 0.75)", 16), foundMark: mark("circle", 28, "rgba(245, 197, 24, 0.75)"),
};
const MOST_MARKS = 2500;
const decoded = new WeakMap();

// Each link's points, with null after each part of its line; and each marked node's point.
function shapesOf(drawing) {
  if (decoded.has(drawing)) return decoded.get(drawing);
  let [link, row, at, x, y] = [0, 0, 0, 0, 0];
  const rows = drawing.link_steps.map((step, i) => {
    const ends = drawing.ends.map((end) => drawing.nodes[end[i]]).join(" → ");
    return { link: (link += step), x: [], y: [], tip: [drawing.words[drawing.word[i]], ends].filter(Boolean).join("\n") };
  });
  drawing.sizes.forEach((size, part) => {
    const shape = rows[(row += drawing.row_steps[part])];
    for (let i = 0; i <= size; i++) {
      shape.x.push(i < size ? (x += drawing.steps[at++]) : null);
      shape.y.push(i < size ? (y += drawing.steps[at++]) : null);
    }
  });
  const nodes = new Map(drawing.layers.flatMap(({ marks }) => marks.map((own) => [own.node, [own.x, own.y]])));
  const base = { x: rows.flatMap(({ x }) => x), y: rows.flatMap(({ y }) => y), mode: "lines", showlegend: false };
  base.line = { color: "#aab4c0", width: rows.length > 5000 ? 0.6 : 1.2 };
  // Nothing is drawn for these points. They give each link its name under the pointer.
  const points = rows.flatMap((shape) => along(shape, rows.length > 5000 ? 5000 : 1500).map(([x, y]) => [x, y, shape]));
  return decoded.set(drawing, { links: new Map(rows.map((shape) => [shape.link, shape])), nodes, base, points }).get(drawing);
}

// Evenly spaced points along a line, each with its heading. The first is its middle.
function along({ x, y }, spacing = Infinity) {
  const pieces = x.map((_, i) => (i && x[i] !== null && x[i - 1] !== null ? Math.hypot(x[i] - x[i - 1], y[i] - y[i - 1]) : 0));
  const length = pieces.reduce((a, b) => a + b, 0);
  const count = 2 * Math.floor(length / spacing / 2) + 1;
  return Array.from({ length: count }, (_, k) => {
    let [left, i] = [(((k + count / 2) % count) / count) * length, 0];
    while (i < x.length - 2 && left >= pieces[i]) left -= pieces[i++];
    if (!pieces[i]) return [x[0], y[0], 0];
    const [east, north] = [x[i] - x[i - 1], y[i] - y[i - 1]];
    return [x[i - 1] + (left / pieces[i]) * east, y[i - 1] + (left / pieces[i]) * north, (Math.atan2(east, north) * 180) / Math.PI];
  });
}

const drawnOf = (drawing, links = []) => links.map((link) => shapesOf(drawing).links.get(link)).filter(Boolean);
const coordinates = (points) => ({ x: points.map(([x]) => x), y: points.map(([, y]) => y) });

// For a pin, or for a row of a table: its node, or the middle one of its links.
function pointOf(drawing, { links, node }) {
  if (node !== undefined) return shapesOf(drawing).nodes.get(node);
  const middles = drawnOf(drawing, links).map((shape) => along(shape)[0]);
  const mean = [0, 1].map((axis) => middles.reduce((sum, point) => sum + point[axis], 0) / middles.length);
  const away = ([x, y]) => Math.hypot(x - mean[0], y - mean[1]);
  return middles.reduce((best, point) => (away(point) < away(best) ? point : best), middles[0]);
}

function traceOf(drawing, { style, name, links, marks = [], tips = [], width }) {
  const { line: stroke, marker, turn } = STYLES[style];
  const shapes = drawnOf(drawing, links);
  const about = { name: plain(name ?? ""), legendgroup: name, showlegend: Boolean(name), meta: style };
  if (stroke) return { ...about, x: shapes.flatMap(({ x }) => x), y: shapes.flatMap(({ y }) => y), mode: "lines", line: { ...stroke, width: width ?? stroke.width } };
  const middles = shapes.filter((_, i) => i % Math.ceil(shapes.length / MOST_MARKS) === 0).map((shape) => along(shape)[0]);
  const own = { ...marker, size: marks.length > 400 ? 0.6 * marker.size : marker.size };
  if (turn !== undefined) own.angle = middles.map(([, , heading]) => heading + turn);
  const points = marks.map((x, i) => (x.tip ? [x.x, x.y, x.tip] : pointOf(drawing, x)?.slice(0, 2).concat(tips[i]))).filter(Boolean);
  return { ...about, ...coordinates([...middles, ...points]), mode: "markers", marker: own, customdata: points[0]?.[2] && points.map(([, , tip]) => tip) };
}

function tracesOf(drawing, scene, found) {
  const lit = [{ style: "found", links: found?.links }, { style: "foundMark", marks: found?.node === undefined ? [] : [found] }];
  const layers = [...lit, ...drawing.layers.slice(0, -1), ...scene.layers, drawing.layers.at(-1)]; // the roots lie on top
  const seen = new Set();
  return [
    shapesOf(drawing).base,
    ...layers.map((layer) => traceOf(drawing, layer)).filter(({ x }) => x.length)
      .map((trace) => ({ ...trace, showlegend: trace.showlegend && !seen.has(trace.name) && Boolean(seen.add(trace.name)) })),
  ];
}

function scaleBar(metres, [left, right], [low, high]) {
  const most = (metres * (right - left)) / 5;
  const length = [5, 2, 1].map((k) => k * 10 ** Math.floor(Math.log10(most))).find((x) => x <= most);
  const [x0, y] = [left + (right - left) / 50, low + (high - low) / 40];
  const text = length >= 1000 ? `${length / 1000} km` : `${length} m`;
  return {
    shapes: [{ type: "line", x0, x1: x0 + length / metres, y0: y, y1: y, line: { color: QUIET, width: 2 } }],
    labels: [{ x: x0 + length / metres, y, text, xanchor: "left", xshift: 4, showarrow: false, font: { size: 12, color: QUIET } }],
  };
}

// `frame.view` has the middle of what is in view, and how far that is zoomed in.
function drawMap(frame) {
  const [drawing, scene] = frame.shows;
  const [x0, y0, x1, y1] = drawing.box;
  const [across, pad] = [frame.clientWidth, 0.04 * Math.max(x1 - x0, y1 - y0, 1)];
  const [wide, tall] = [x1 - x0 + 2 * pad, y1 - y0 + 2 * pad];
  const tallest = isPrinted() ? 340 : across < 400 ? 400 : Math.max(380, Math.min(680, window.innerHeight - 250));
  const down = Math.max(240, Math.min(tallest, drawing.rows ? 120 + 22 * drawing.rows : (across * tall) / wide));
  const fit = Math.max(wide / across, tall / down);
  frame.whole = drawing.rows ? [wide, tall] : [fit * across, fit * down];
  if (drawing !== frame.shown[0] || scene !== frame.shown[1]) Object.assign(frame, { view: null, found: null });
  frame.view ??= { middle: [(x0 + x1) / 2, (y0 + y1) / 2], zoom: 1 };
  const { middle, zoom } = frame.view;
  const [xs, ys] = middle.map((at, axis) => [-0.5, 0.5].map((side) => at + (side * frame.whole[axis]) / zoom));
  const pins = scene.pins.map((pin) => ({ ...pin, at: pointOf(drawing, pin) })).filter(({ at }) => at)
    .map((pin) => ({ ...pin, pixels: [(across * (pin.at[0] - xs[0])) / (xs[1] - xs[0]), (down * (ys[1] - pin.at[1])) / (ys[1] - ys[0])] }));
  const { shapes = [], labels = [] } = drawing.scale ? scaleBar(drawing.scale, xs, ys) : {};
  const traces = tracesOf(drawing, scene, frame.found);
  const entries = traces.filter(({ showlegend }) => showlegend).map(({ name }) => 48 + 7 * name.length);
  const isOneRow = entries.reduce((a, b) => a + b, 0) < across;
  const legend = 12 + 20 * (isOneRow ? 1 : Math.ceil(entries.length / Math.max(1, Math.floor(across / Math.max(...entries)))));
  frame.box.ariaLabel = `A map. ${scene.says}`;
  const isNew = !frame.box.data;
  frame.points = shapesOf(drawing).points;
  frame.tipOf = ({ link, tip }) => [tip, scene.tips.find(([links]) => links.includes(link))?.[1]].filter(Boolean).join("\n");
  plot(frame, traces, {
    xaxis: { visible: false, range: xs }, yaxis: { visible: false, range: ys }, shapes, annotations: [...labels, ...placePins(pins, across, down)],
    height: down + legend, margin: { l: 0, r: 0, t: 0, b: legend, autoexpand: false }, showlegend: true,
    dragmode: zoom > 1 && "pan", // a finger scrolls the page until the map is zoomed in
    legend: { orientation: "h", x: 0.5, xanchor: "center", y: 0, yanchor: "top", font: { size: 12 }, itemsizing: "constant", tracegroupgap: 0 },
  });
  if (isNew) addControls(frame);
}

function look(frame, view, found = frame.found) {
  Object.assign(frame, { view, found });
  drawMap(frame);
}

const MOVES = { "+": [2, 0, 0], "=": [2, 0, 0], "-": [0.5, 0, 0], ArrowLeft: [1, -1, 0], ArrowRight: [1, 1, 0], ArrowUp: [1, 0, 1], ArrowDown: [1, 0, -1] };

function addControls(frame) {
  const move = ([factor, ...steps]) => {
    const { middle, zoom } = frame.view;
    look(frame, zoom * factor < 1 ? null : { middle: middle.map((at, axis) => at + (steps[axis] * frame.whole[axis]) / zoom / 4), zoom: zoom * factor });
  };
  const button = (text, label, onclick) => element("button", { type: "button", title: label, ariaLabel: label, onclick }, text);
  const onkeydown = (event) => {
    if (!(event.key in MOVES) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    move(MOVES[event.key]);
  };
  frame.append(element("div", { className: "zoom", onkeydown }, button("+", "Zoom in", () => move(MOVES["+"])),
    button("−", "Zoom out", () => move(MOVES["-"])), button("⌂", "Show the whole map", () => look(frame, null, null))));
  frame.box.on("plotly_relayout", (changes) => {
    if (!Object.keys(changes).some((key) => key.includes("range"))) return; // a tap is no drag
    const middle = [frame.box.layout.xaxis, frame.box.layout.yaxis].map(({ range }) => (range[0] + range[1]) / 2);
    look(frame, { ...frame.view, middle });
  });
}

// Lights up a row's links or its node, and zooms in on them.
function find(frame, spot) {
  const [drawing] = frame.shows;
  const points = drawnOf(drawing, spot.links).flatMap(({ x, y }) => x.flatMap((_, i) => (x[i] === null ? [] : [[x[i], y[i]]])));
  const { x, y } = coordinates([...points, pointOf(drawing, spot)]);
  const ranges = [x, y].map((values) => [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))]);
  const fits = ranges.map(([low, high], axis) => frame.whole[axis] / (2 * (high - low)));
  const zoom = Math.max(1, Math.min(...fits, Math.max(3, Math.sqrt(shapesOf(drawing).links.size) / 15)));
  look(frame, zoom > 1 ? { middle: ranges.map(([low, high]) => (low + high) / 2), zoom } : null, spot);
  frame.scrollIntoView({ block: "nearest" });
}

function mapOf(id, drawing, scene) {
  const frame = figureFor(id, [drawing, scene], drawMap);
  return Object.assign(element("figure", {}, frame, quiet(`${scene.note} ${drawing.note}`.trim())), { frame });
}
