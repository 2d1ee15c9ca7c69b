// What each event costs: sentences, a table, and one event on the map beside the worst case of its size.

const TABLED_EVENTS = 20;

function eventRows(tree) {
  const items = tree.events.items.slice(0, TABLED_EVENTS);
  const worst = ({ worst }) => (worst ? `${worst.proved ? "" : "at least "}${number(worst.gain)}` : "–");
  const columns = [
    ["Event", (item) => item.event, true],
    ["Chance in a year", ({ probability: p }) => (p === null ? "–" : `${number(100 * p)}%`), items.some((item) => item.probability !== null)],
    ["Links hit", (item) => number(item.edges_upgraded), true],
    [levelTitle(words.Adds), (item) => number(item.gain), true],
    [tree.basis ? "Links to rebuild" : `${tree.trips ? "Trips" : "Demand"} cut off`, (item) => number(item.cut_off), items.some((item) => item.cut_off)],
    [`The ${words.worst} case for as many ${words.item}s`, worst, items.some((item) => item.worst)],
  ].filter(([, , isShown]) => isShown);
  return tableRows(columns.map(([name]) => name), items.map((item) => columns.map(([, cell]) => cell(item))));
}

function eventsNote({ events: { items, count }, map, basis }) {
  return [
    count > TABLED_EVENTS && `The table has the first ${TABLED_EVENTS} of the ${number(count)} events.`,
    items.length < count && `The first ${number(items.length)} can be chosen here; \`show OUT --table events\` has them all.`,
    items.some((item) => item.edges_upgraded && !item.worst) &&
      `For a ${words.worst} case that is missing, add its N to the study's grid, with \`plans\` among the outputs.`,
    map && !basis && "Rings mark the places that lose most.",
  ].filter(Boolean).join(" ");
}

function buildEvents(section) {
  const figure = (name) => element("figure", part("figcaption", `${name}-caption`), part("div", `${name}-map`, "chart"));
  const maps = part("div", "event-maps", "maps");
  maps.append(figure("event"), figure("event-worst"));
  section.append(
    summaryOf(`What each event ${words.costs}`), scrolling(part("table", "event-table")),
    part("ul", "event-findings", "findings"), part("p", "event-note", "quiet"),
    element("p", element("label", "Look at the event ", part("select", "event"))), maps, scrolling(part("table", "event-losers")));
}

function showEvents(tree) {
  const section = byId("events-section");
  section.hidden = !tree.events;
  if (section.hidden) return;
  if (!section.children.length) buildEvents(section);
  const { findings, items, scenes } = tree.events;
  const chosen = choose("event", items, (item) => item.event, 0);
  byId("event-findings").replaceChildren(...findings.map((sentence) => element("li", sentence)));
  byId("event-table").replaceChildren(...eventRows(tree));
  byId("event-note").replaceChildren(...withCode(eventsNote(tree)));
  byId("event-losers").replaceChildren(...loserRows({ tree, plan: scenes[chosen.scene] }, "After the event"));
  byId("event-caption").replaceChildren(element("b", `${chosen.event}. `), chosen.says);
  byId("event-worst-caption").replaceChildren(chosen.worst?.says ?? "");
  byId("event-worst-map").parentElement.hidden = !chosen.worst;
  for (const [id, shown] of [["event-map", chosen], ["event-worst-map", chosen.worst]]) {
    byId(id).hidden = !tree.map;
    if (tree.map && shown) draw(id, () => mapChart({ tree, plan: scenes[shown.scene] }, id), shown.says);
  }
}
