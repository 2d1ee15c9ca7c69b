// The map of what was read: its pieces, its one-way links, and what no route reaches.

const PIECES = [INK, "#7a3fa3", SKY];
const ONE_WAY = "#2c69a3";
const UNREACHED = "#e8890c";
const MOST_ARROWS = 2500;
const [read] = report.trees;
const drawing = report.drawings[read.drawing];

// At the middle of each line, and pointing the way that its link runs.
function arrows(lines, links) {
  const against = new Set(read.against);
  const marks = links.map((link) => {
    const { x, y } = lines[link];
    const [middleX, middleY] = along(lines[link], Infinity)[0];
    const detour = (i) => Math.hypot(x[i] - middleX, y[i] - middleY) + Math.hypot(x[i + 1] - middleX, y[i + 1] - middleY)
      - Math.hypot(x[i + 1] - x[i], y[i + 1] - y[i]);
    const segments = x.map((_, i) => i).filter((i) => x[i] !== null && x[i + 1] !== null);
    const i = segments.reduce((best, other) => (detour(other) < detour(best) ? other : best));
    const angle = (Math.atan2(x[i + 1] - x[i], y[i + 1] - y[i]) * 180) / Math.PI + (against.has(link) ? 180 : 0);
    return { x: middleX, y: middleY, angle };
  });
  return {
    x: marks.map(({ x }) => x), y: marks.map(({ y }) => y), name: "Arrows", mode: "markers", hoverinfo: "skip",
    marker: { symbol: "arrow", size: links.length > 200 ? 6 : 11, color: ONE_WAY, angle: marks.map(({ angle }) => angle) },
    legendgroup: "One-way", showlegend: false,
  };
}

// The longest ones, if there is no room for all.
function withArrows(lines) {
  const span = ({ x, y }) => Math.hypot(x[0] - x.at(-2), y[0] - y.at(-2));
  return read.oneWay.toSorted((a, b) => span(lines[b]) - span(lines[a])).slice(0, MOST_ARROWS);
}

function checkChart() {
  const { lines, base, width, height } = linesOf(drawing);
  const all = lines.map((_, i) => i);
  const [unreached, oneWay] = [new Set(read.unreached), new Set(read.oneWay)];
  const main = all.filter((link) => !read.piece[link]);
  const thin = base[0].line.width;
  const kind = (name, links, line, showlegend = true) => strokes(lines, links, line, { name, legendgroup: name, showlegend });
  const spots = (name, points = [], marker) => ({
    x: points.map(([x]) => x), y: points.map(([, y]) => y), name, mode: "markers", marker, hoverinfo: "name",
    hoverlabel: { namelength: -1 },
  });
  const reach = Math.max(width, height) / 2;
  const lost = read.lost.filter(({ x, y }) => x !== null && x > -reach && x < width + reach && y > -reach && y < height + reach);
  const about = ({ name, demand, why }) => [plain(name), `demand ${number(demand)}`, why].filter(Boolean).join("<br>");
  const size = (marks, usual) => (marks.length > 300 ? 0.6 * usual : usual);
  const data = [
    kind("Link", main.filter((link) => !unreached.has(link) && !oneWay.has(link)), { color: "#98a3b2", width: thin }),
    kind("One-way", main.filter((link) => !unreached.has(link) && oneWay.has(link)), { color: ONE_WAY, width: thin }),
    kind("Out of reach", main.filter((link) => unreached.has(link)), { color: UNREACHED, width: 3 }),
    ...PIECES.map((color, i) =>
      kind("Separate pieces", all.filter((link) => (read.piece[link] - 1) % PIECES.length === i), { color, width: 3 }, i === 0)),
    arrows(lines, withArrows(lines)),
    base[1],
    nodeMarks(read.destinations, "Destination", { color: QUIET, size: size(read.destinations, 5), opacity: 0.7 }, about),
    spots("Cross without meeting", read.crossings, { symbol: "circle-open", size: 11, color: INK }),
    spots("Nearly touch", read.gaps, { symbol: "diamond-open", size: 13, color: ACCENT, line: { width: 2 } }),
    nodeMarks(lost, "Left out", { symbol: "x", size: size(lost, 9), color: ACCENT }, about),
    rootMarks(read.roots),
  ].filter((trace) => trace.x.length);
  const layout = mapLayout(read, "map", []);
  for (const key of ["x", "y"]) {
    const { range } = layout[`${key}axis`];
    const marks = lost.flatMap((mark) => [mark[key] - reach / 25, mark[key] + reach / 25]);
    range.splice(0, 2, Math.min(range[0], ...marks), Math.max(range[1], ...marks));
  }
  return { data, layout };
}

function show() {
  byId("summary").textContent = read.summary;
  byId("map-note").textContent = [
    drawing.word.length < drawing.links && `${number(drawing.word.length)} of the ${number(drawing.links)} links are drawn.`,
    read.oneWay.length > MOST_ARROWS && `The ${number(MOST_ARROWS)} longest one-way links have arrows.`,
    "Point at a line for its name, and click the legend to hide a kind.",
  ].filter(Boolean).join(" ");
  const rows = read.lost.slice(0, 10).map(({ name, why, demand }) => [name, why, number(demand)]);
  byId("lost-table").replaceChildren(...(rows.length ? tableRows(["Left out", "Why", "Demand"], rows) : []));
  byId("notes-section").hidden = !byId("notes").children.length;
  draw("map", checkChart, read.summary);
}

keepShown(show);
