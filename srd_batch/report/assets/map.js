// The network as a map. One step east is as long as one step north.

const STREET = "#b4bdc9";
// A cut of so few links would be hard to find, so each of them is marked.
const FEW_LINKS = 60;
const decoded = new WeakMap();

// Each link's points, with null between the parts of a broken line.
function linesOf(drawing) {
  if (!decoded.has(drawing)) {
    const lines = drawing.word.map(() => ({ x: [], y: [] }));
    let [at, link, x, y, width, height] = [0, 0, 0, 0, 1, 1];
    drawing.sizes.forEach((size, part) => {
      const line = lines[(link += drawing.linkOfPart[part])];
      for (let i = 0; i < size; i++) {
        line.x.push((x += drawing.steps[at++]));
        line.y.push((y += drawing.steps[at++]));
        [width, height] = [Math.max(width, x), Math.max(height, y)];
      }
      line.x.push(null);
      line.y.push(null);
    });
    const all = lines.map((_, i) => i);
    const base = [strokes(lines, all, { color: STREET, width: all.length > 5000 ? 0.6 : 1.2 }), names(drawing, lines, all)];
    decoded.set(drawing, { lines, base, width, height });
  }
  return decoded.get(drawing);
}

const strokes = (lines, links, line, more = {}) => ({
  x: links.flatMap((i) => lines[i].x), y: links.flatMap((i) => lines[i].y),
  mode: "lines", line, hoverinfo: "skip", showlegend: false, ...more,
});

// Evenly spaced points along a line. The first is its middle.
function along({ x, y }, spacing) {
  const pieces = x.map((_, i) => (i && x[i] !== null && x[i - 1] !== null ? Math.hypot(x[i] - x[i - 1], y[i] - y[i - 1]) : 0));
  const length = pieces.reduce((a, b) => a + b, 0);
  const count = 2 * Math.floor(length / spacing / 2) + 1;
  return Array.from({ length: count }, (_, k) => {
    let [left, i] = [(((k + count / 2) % count) / count) * length, 0];
    while (i < x.length - 2 && left >= pieces[i]) left -= pieces[i++];
    const share = pieces[i] ? left / pieces[i] : 1;
    return [x, y].map((v) => (pieces[i] ? v[i - 1] + share * (v[i] - v[i - 1]) : v[i] ?? v[0]));
  });
}

// Nothing is drawn for these points. They give each link its name under the pointer.
function names(drawing, lines, links) {
  const trace = { x: [], y: [], text: [], mode: "none", hoverinfo: "text", showlegend: false };
  for (const link of links) {
    const ends = drawing.ends.map((end) => drawing.nodes[end[link]]).join(" → ");
    const text = [drawing.words[drawing.word[link]], ends].filter(Boolean).map(plain).join("<br>");
    for (const [x, y] of along(lines[link], links.length > 5000 ? 5000 : 1500)) {
      trace.x.push(x);
      trace.y.push(y);
      trace.text.push(text);
    }
  }
  return trace;
}

const nodeMarks = (nodes, name, marker, text) => ({
  x: nodes.map((node) => node.x), y: nodes.map((node) => node.y), name, mode: "markers", marker,
  text: nodes.map(text), hoverinfo: "text",
});

const placeName = ({ trips }) => (trips ? "Zone" : "Destination");
// A zone's demand is half of each trip that starts or ends there.
const placeText = ({ trips }, { name, demand }) =>
  `${plain(name)}<br>${trips ? `${number(2 * demand)} trips start or end here` : demand === null ? "takes any amount" : `demand ${number(demand)}`}`;

const rootMarks = (roots) =>
  nodeMarks(roots, "Root", { color: INK, size: 12, symbol: "square", line: { color: "#fff", width: 1 } },
    ({ name }) => `Root ${plain(name)}`);

function scaleBar({ metres }, width, height) {
  if (!metres) return { shapes: [], annotations: [] };
  const most = (metres * width) / 4;
  const length = [5, 2, 1].map((k) => k * 10 ** Math.floor(Math.log10(most))).find((x) => x <= most);
  const y = -0.03 * height;
  const text = length >= 1000 ? `${number(length / 1000)} km` : `${number(length)} m`;
  return {
    shapes: [{ type: "line", x0: 0, x1: length / metres, y0: y, y1: y, line: { color: QUIET, width: 2 } }],
    annotations: [{ x: length / metres, y, text, xanchor: "left", xshift: 4, showarrow: false, font: { size: 12, color: QUIET } }],
  };
}

// The weightiest edges by name, each name once, and none on top of another.
function edgeLabels(tree, chief, width, height) {
  const labels = [];
  for (const { position, at: [x, y] } of chief) {
    const text = plain(tree.titles[position].street || tree.titles[position].title);
    const clash = labels.some((o) => o.text === text || (Math.abs(o.y - y) < height / 22 && Math.abs(o.x - x) < width / 2.5));
    if (clash || labels.length >= (isNarrow() ? 3 : 6)) continue;
    const side = (x > width / 2) !== (isNarrow() || Math.abs(x / width - 0.5) > 0.3) ? 1 : -1; // outward, if there is room
    labels.push({
      x, y, text, ax: 30 * side, ay: -14, xanchor: side > 0 ? "left" : "right", arrowhead: 0, arrowwidth: 1,
      arrowcolor: QUIET, bgcolor: "rgba(255,255,255,0.85)", font: { size: 12 },
    });
  }
  return labels;
}

function mapLayout(tree, id, labels) {
  const drawing = report.drawings[tree.drawing];
  const { width, height } = linesOf(drawing);
  const { shapes, annotations } = scaleBar(drawing, width, height);
  const [pad, across] = [0.02 * Math.max(width, height), byId(id).clientWidth];
  const legend = across < 480 ? 84 : 52;
  const isPrinted = document.body.classList.contains("printed");
  const tallest = isPrinted ? 480 : isNarrow() ? 380 : Math.max(380, Math.min(720, window.innerHeight - 230));
  return {
    xaxis: { visible: false, range: [-pad, width + pad] },
    yaxis: { visible: false, range: [-2.5 * pad, height + pad], scaleanchor: "x", scaleratio: 1 },
    shapes, annotations: [...annotations, ...labels],
    uirevision: `${tree.drawing} ${across}`, height: Math.max(260, Math.min(tallest, (across * height) / width)) + legend,
    margin: { l: 0, r: 0, t: 0, b: legend, autoexpand: false }, showlegend: true,
    legend: { orientation: "h", x: 0.5, xanchor: "center", y: 0, yanchor: "top", font: { size: 12 }, itemsizing: "constant" },
  };
}

// A measure without routes rests on a cut or a tree. This is the one after the plan, if that is known.
function basisTraces({ basis, basisName, basisSize, basisIsCut }, plan, lines, links) {
  if (!basis || (plan && !plan.gained)) return [];
  const lost = new Set(plan?.lost);
  const [kept, gained] = [links(basis.filter((link) => !lost.has(link))), links(plan?.gained)];
  const traces = [
    strokes(lines, kept, { color: SKY, width: 2.2 }, { name: basisName, showlegend: true }),
    strokes(lines, links(plan?.lost), { color: QUIET, width: 2.2, dash: "2px,2px" }, { name: "No longer in it", showlegend: true }),
    strokes(lines, gained, { color: INK, width: 5 }, { name: `New in the ${basisName.toLowerCase()}`, showlegend: true }),
  ];
  if (!basisIsCut || (plan?.basisSize ?? basisSize) > FEW_LINKS) return traces;
  const middles = [...kept, ...gained].map((link) => along(lines[link], Infinity)[0]);
  const marker = { symbol: "diamond-open", size: 20, color: INK, line: { width: 2 } };
  const marks = { x: middles.map(([x]) => x), y: middles.map(([, y]) => y), mode: "markers", marker, name: basisName, hoverinfo: "skip" };
  return [strokes(lines, [...kept, ...gained], { color: INK, width: 3 }), marks];
}

function mapChart({ tree, plan }, id) {
  const drawing = report.drawings[tree.drawing];
  const { lines, base, width, height } = linesOf(drawing);
  const { drawn, drawnLinks, roots, destinations } = tree.map;
  const links = (positions = []) => positions.filter((p) => p in drawn).map((p) => drawn[p]);
  const middle = (position) => {
    const own = links(membersOf(tree, position));
    return own.length ? along(lines[own[own.length >> 1]], Infinity)[0] : null;
  };
  const placed = (pairs) => pairs.map(([position, gain]) => ({ position, gain, at: middle(position) })).filter(({ at }) => at);
  const chief = placed(plan?.edges ?? []);
  const named = [...placed((plan?.defence ?? []).map((position) => [position])), ...chief];
  const most = Math.max(...destinations.map((node) => node.demand)) || 1;
  const size = destinations.map((node) => (destinations.length > 400 ? 3 : 4) * (1 + Math.sqrt((node.demand ?? most) / most) * 0.9));
  const dots = {
    x: chief.map(({ at }) => at[0]), y: chief.map(({ at }) => at[1]), name: plan?.closes ? "Closed" : words.Marked, mode: "markers",
    marker: {
      color: ACCENT, opacity: 0.85, line: { color: "#fff", width: 1 },
      size: chief.map(({ gain }) => 7 + 9 * Math.sqrt(gain / chief[0].gain || 0)),
    },
    text: chief.map(({ position, gain }) => `${describe(tree, position)}<br>${words.adds} ${number(gain)}`), hoverinfo: "text",
  };
  const losers = (plan?.losers ?? []).flatMap(([node, before, after]) =>
    destinations.filter((mark) => mark.node === node).map((mark) => ({ ...mark, before, after })));
  const loss = (mark) => mark.demand * Math.abs(mark.after - mark.before);
  const ring = { color: "rgba(0,0,0,0)", size: losers.map((mark) => 10 + 9 * Math.sqrt(loss(mark) / loss(losers[0]))), line: { color: INK, width: 2 } };
  const about = (place) => {
    const lost = losers.find((mark) => mark.node === place.node);
    return `${placeText(tree, place)}${lost ? `<br>from ${number(lost.before)} to ${number(lost.after)}` : ""}`;
  };
  const data = [
    ...base,
    ...basisTraces(tree, plan, lines, links),
    strokes(lines, links(plan?.left), { color: QUIET, width: 2.2, dash: "2px,2px" }, { name: "Route left", showlegend: true }),
    strokes(lines, links(plan?.detours), { color: SKY, width: 3 }, { name: "Detour", showlegend: true }),
    nodeMarks(destinations, placeName(tree), { color: QUIET, size, opacity: 0.7, line: { width: 0 } }, about),
    nodeMarks(losers, SIGN > 0 ? "Loses most" : "Gains most", ring, about),
    strokes(lines, links([...chief.map((edge) => edge.position), ...(plan?.more ?? [])].flatMap((at) => membersOf(tree, at))), { color: ACCENT, width: 4 }),
    dots,
    strokes(lines, (plan?.links ?? []).filter((link) => link in drawnLinks).map((link) => drawnLinks[link]),
      { color: ACCENT, width: 5 }, { name: "Hit", showlegend: true }),
    strokes(lines, links((plan?.defence ?? []).flatMap((at) => membersOf(tree, at))), { color: INK, width: 4 }),
    shields(tree, plan, middle),
    rootMarks(roots),
  ].filter((trace) => trace.x.length);
  return { data, layout: mapLayout(tree, id, edgeLabels(tree, named, width, height)) };
}

// The same norm, limit and budget on the same network, with the other kind of routes.
function twinOf({ tree, norm, series, plan }) {
  const twin = report.trees.find((other) => other.name === tree.twin);
  const plans = twin?.norms.find((n) => n.name === norm.name)?.series.find((s) => s.N === series.N)?.plans;
  const match = plans?.find((other) => other.K === plan?.K);
  return tree.map && match ? { tree: twin, plan: match } : null;
}

function mapCaption({ tree, plan }) {
  if (tree.routes === "divert") return [element("b", "With detours. "), `The worst plan adds ${level(plan.gain)}.`];
  const diverted = plan.diverted === undefined ? "" : `, but ${plan.diverted < plan.gain ? "only " : ""}${number(plan.diverted)} once traffic diverts`;
  const same = Math.abs(plan.diverted - plan.gain) <= 1e-8 * plan.gain;
  return [element("b", "On fixed routes. "), `The worst plan adds ${level(plan.gain)}${same ? "" : diverted}.`];
}

function loserRows({ tree, plan }, later = "After the plan") {
  if (!plan?.losers?.length) return [];
  const rows = plan.losers.slice(0, 5).map(([node, before, after]) =>
    [tree.places[node], number(before), `${tree.cutoff && after === tree.cutoff ? "cut off: " : ""}${number(after)}`, number(SIGN * (after - before))]);
  const today = tree.trips ? levelTitle("Mean trip today") : words.length ? `Today, in ${words.length}` : "Distance today";
  return tableRows([`${placeName(tree)}s that ${words.lose} most`, today, later, SIGN > 0 ? "Delay" : "Saving"], rows);
}

function mapNote({ tree, plan }) {
  if (!tree.map) return "";
  const { word, links } = report.drawings[tree.drawing];
  const marked = plan ? plan.edges.length + plan.more.length : 0;
  return [
    plan && marked < plan.size && `The ${marked} that matter most are marked.`,
    plan?.detours?.length && "A detour is a link that carries more than it does today.",
    tree.basis?.length < tree.basisSize && `The ${tree.basisName.toLowerCase()} is too large to draw, so only its changes are.`,
    word.length < links && `${number(word.length)} of the ${number(links)} links are drawn.`,
    tree.map.destinations.length < tree.destinations &&
      `${number(tree.map.destinations.length)} of the ${number(tree.destinations)} ${placeName(tree).toLowerCase()}s are marked.`,
  ].filter(Boolean).join(" ");
}
