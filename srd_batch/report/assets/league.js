// The league, from which any network can be opened. The page has the first few in full, and the others in brief.

const LEADERS = 10;
const leagueNames = () => LEAGUE?.table.columns[1][1] ?? [];

function showLeague(opened) {
  const { heading, says, table } = LEAGUE;
  const box = element("div", {});
  const open = (row) => () => {
    chooseAndShow({ network: leagueNames()[row] }, "network");
    byId("source").scrollIntoView();
  };
  const fill = () => {
    const typed = (chosen("search") ?? "").toLowerCase();
    const found = rowsOf(table).filter((row) => leagueNames()[row].toLowerCase().includes(typed));
    const most = Number(chosen("leaders")) || LEADERS;
    const rows = found.slice(0, most);
    const drawn = tableOf(table, rows, open);
    drawn.tBodies[0].rows[rows.indexOf(leagueNames().indexOf(opened))]?.setAttribute("aria-current", "true");
    const onclick = () => chooseAndShow({ leaders: `${most * 10}` }, "more-leaders");
    const more = found.length > most && element("button", { id: "more-leaders", type: "button", onclick }, "Show more");
    box.replaceChildren(drawn, element("p", { className: "on-screen" }, more, !found.length && "None has such a name."));
  };
  const oninput = ({ target }) => {
    choose({ search: target.value }, false);
    fill();
  };
  const search = element("label", { className: "on-screen" }, "Find ", element("input", { id: "search", type: "search", value: chosen("search") ?? "", oninput }));
  fill();
  const sentences = says.map((one) => (one.kind === "Note" ? quiet(one.text) : element("p", {}, one)));
  const first = element("div", {}, ...sentences, rowsOf(table).length > LEADERS && search);
  byId("league").replaceChildren(element("h2", {}, heading), element("div", { className: "panel" }, first, box));
}

// As a network's view, from its row of the league.
function inBrief(name) {
  const row = leagueNames().indexOf(name);
  if (row < 0) return null;
  const about = LEAGUE.table.columns.filter((_, i) => i !== 1).map(([heading, cells]) => `${heading}: ${cells[row]}`).join("; ");
  const lines = LEAGUE.briefs[row].split("\n").filter(Boolean).map((line) => line.split("\t"));
  const table = { kind: "Table", columns: LEAGUE.brief_headings.map((heading, i) => [heading, lines.map((cells) => cells[i])]), spots: [] };
  const note = { kind: "Note", text: LEAGUE.brief_note };
  const views = [{ kind: "Panel", blocks: [table, note] }];
  return { name, about, answers: [], warning: "", note: "", folds: [{ kind: "Fold", key: "brief", heading: name, views, is_open: true }] };
}
