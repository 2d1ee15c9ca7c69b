// What each edge or unit costs alone: the map of the first screen, and the worst few in a table.

// The least share of the worst harm for each width of line.
const WIDTHS = [[0, 1.8], [1 / 32, 2.6], [1 / 8, 4], [1 / 2, 6]];

function rankingColumns({ ranking: { items: [item] }, trips, basis }) {
  const what = trips ? "Trips" : "Demand";
  const names = {
    traffic: `${what} on it`, gain: levelTitle(words.Adds), cut_off: `${what} cut off`,
    delayed: `${what} ${SIGN > 0 ? "delayed" : "helped"}`, detour: "Detour",
  };
  if (basis) Object.assign(names, { traffic: SIGN > 0 ? "In the tree" : "Flow on it", cut_off: "Links to rebuild" });
  return Object.entries(names).filter(([key]) => item && key in item);
}

const rankingCell = (value) => (value === null ? "none" : number(value));

function rankingRows(tree) {
  const { items, titles } = tree.ranking;
  const columns = rankingColumns(tree);
  const rows = items.filter(({ position }) => position in titles)
    .map((item, i) => [`${i + 1}. ${titles[item.position].title}`, ...columns.map(([key]) => rankingCell(item[key]))]);
  return rows.length ? tableRows([words.Item, ...columns.map(([, name]) => name)], rows) : [];
}

// Of some points, the one nearest to their mean.
function centreOf(points) {
  const [x, y] = [0, 1].map((axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length);
  const away = (point) => Math.hypot(point[0] - x, point[1] - y);
  return points.reduce((best, point) => (away(point) < away(best) ? point : best));
}

function rankingChart(tree, id) {
  const { items, titles } = tree.ranking;
  const drawing = report.drawings[tree.drawing];
  const { lines, base, width, height } = linesOf(drawing);
  const { drawn, roots, destinations } = tree.map;
  const placed = items
    .map((item) => ({ ...item, links: item.edges.filter((edge) => edge in drawn).map((edge) => drawn[edge]) }))
    .filter(({ links }) => links.length)
    .map((item) => ({ ...item, at: centreOf(item.links.map((link) => along(lines[link], Infinity)[0])) }));
  const worst = Math.max(...placed.map(({ harm }) => harm ?? 0));
  const widthOf = ({ harm }) => (harm === null ? WIDTHS[1] : WIDTHS.findLast(([share]) => harm >= share * worst))[1];
  const [hasRoot, what] = [roots.length > 0 || tree.trips, words.demand || (tree.trips ? "trips" : "demand")];
  const kinds = tree.basis ? [[false, SKY, `Changes the ${words.measure}`], [true, ACCENT, "Splits the network"]] : [
    [false, SKY, !hasRoot ? "Has a longer way round" : SIGN > 0 ? `Only delays ${plain(what)}` : `Helps ${plain(what)}`],
    [true, ACCENT, hasRoot ? `Cuts off ${plain(what)}` : "Has no way round"],
  ];
  const harms = kinds.flatMap(([cuts, color, name]) =>
    WIDTHS.map(([, size]) => placed.filter((item) => item.cuts === cuts && widthOf(item) === size))
      .filter((group) => group.length)
      .map((group, i) => strokes(lines, group.flatMap(({ links }) => links), { color, width: widthOf(group[0]) },
        { name, legendgroup: name, showlegend: i === 0 })));
  const columns = rankingColumns(tree);
  const about = (item) => [
    plain(titles[item.position]?.title ?? drawing.words[drawing.word[item.links[0]]]),
    ...columns.map(([key, name]) => `${name}: ${rankingCell(item[key])}`),
  ].filter(Boolean).join("<br>");
  const points = (some, more) => ({
    x: some.map(({ at }) => at[0]), y: some.map(({ at }) => at[1]), hovertext: some.map(about), hoverinfo: "text",
    showlegend: false, ...more,
  });
  const listed = placed.filter(({ position }) => position in titles);
  const tabled = items.filter(({ position }) => position in titles).map(({ position }) => position);
  const rankOf = ({ position }) => String(tabled.indexOf(position) + 1);
  const data = [
    base[0],
    nodeMarks(destinations, placeName(tree), { color: QUIET, size: destinations.length > 400 ? 3 : 5, opacity: 0.6 },
      (mark) => placeText(tree, mark)),
    ...harms,
    points(placed, { name: "Ranked", mode: "none" }),
    rootMarks(roots),
    // Each has a trace of its own, and the worst comes last, so that one number hides another rather than mixing with it.
    ...listed.toReversed().map((item) => points([item], {
      name: "Worst", mode: "markers+text", text: [rankOf(item)], textfont: { size: 10, color: INK },
      marker: { size: 16, color: "#fff", line: { color: item.cuts ? ACCENT : SKY, width: 2 } },
    })),
  ].filter((trace) => trace.x.length);
  return { data, layout: mapLayout(tree, id, edgeLabels({ titles }, listed, width, height)) };
}

function rankingNote({ ranking: { items, harmful }, map, trips, basis }) {
  if (!map) return "";
  return [
    `On the map of each ${words.item} alone, a wider line ${map.roots.length || trips || basis ? `${words.adds} more` : "has a longer detour"}, and the numbers are those of the table. Where pieces of one road do the same harm, the table lists only the first.`,
    items.length < harmful && `The first ${number(items.length)} of ${number(harmful)} are coloured.`,
  ].filter(Boolean).join(" ");
}

function showRanking(tree) {
  const section = byId("ranking-section");
  section.hidden = !tree.ranking;
  if (section.hidden) return;
  if (!section.children.length) {
    section.append(summaryOf(`What each ${words.item} ${words.costs} alone`), scrolling(part("table", "ranking-table")),
      part("p", "ranking-note", "quiet"), part("ul", "ranking-findings", "findings"));
  }
  byId("ranking-findings").replaceChildren(...tree.ranking.findings.map((sentence) => element("li", sentence)));
  byId("ranking-note").textContent = rankingNote(tree);
  byId("ranking-table").replaceChildren(...rankingRows(tree));
}
