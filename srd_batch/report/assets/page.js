// Lays out the views of the network that the address chooses.

const SHOWN_ROWS = 100;

// A row that was chosen is drawn anew, so the focus goes to the element `focused`.
function chooseAndShow(choices, focused) {
  choose(choices);
  show();
  byId(focused)?.focus({ preventScroll: true });
}

// Each takes a view and its `place`: the network's drawing, and its fold's key, depth and menus.
const VIEWS = {
  Panel({ blocks, scene }, { drawing, key }) {
    const map = scene && mapOf(`${key}-map`, drawing, scene);
    const finder = (spot) => map && spot && pointOf(drawing, spot) && (() => {
      if (spot.protect) chooseAndShow({ protect: `${spot.protect}` }, "choose-protect");
      find(map.frame, spot);
    });
    const parts = blocks.map((block) => {
      if (block.kind === "Table") return rowsOf(block).length && tableOf(block, rowsOf(block), (row) => finder(block.spots[row]));
      return block.kind === "Note" ? quiet(block.text) : block && element("p", {}, block);
    }).filter(Boolean);
    return element("div", { className: "panel" }, map, parts.length && element("div", {}, ...parts));
  },

  Choice(choice, place) {
    const option = optionOf(choice);
    const options = choice.options.map(({ value, label }) => [value, label]);
    if (options.length > 1) place.menus.append(menu(`choose-${choice.key}`, choice.label, options, option.value, (value) => chooseAndShow({ [choice.key]: value })));
    return element("div", {}, ...laidOut(option.views, place));
  },

  Fold({ key, heading, views, is_open }, { drawing, depth }) {
    const open = isPrinted() || is_open !== isToggled(key);
    const onclick = (event) => {
      event.preventDefault();
      toggle(key);
      show();
    };
    const menus = element("nav", { ariaLabel: heading });
    const content = open ? laidOut(views, { drawing, key, menus, depth: depth + 1 }) : [];
    const summary = element("summary", { id: `fold-${key}`, onclick }, element(`h${depth + 2}`, {}, heading));
    return element("details", { id: key, open }, summary, menus, ...content);
  },

  Chart: (chart) => chartOf(chart, chooseAndShow),

  Bars: (bars) => element("figure", {}, figureFor("bars", [bars], drawBars)),

  Rows({ table, choices, menus }, place) {
    const box = element("div", {});
    const columns = table.columns.filter(([heading]) => menus.includes(heading));
    const goTo = (row) => {
      const own = Object.fromEntries(choices[row]);
      const folds = own.event === undefined ? ["worst", ...(own.protect ? ["protect"] : [])] : ["event"];
      for (const key of folds.filter((key) => isToggled(key) !== (key === "worst"))) toggle(key); // only `worst` is closed at first
      chooseAndShow(own, `fold-${folds.at(-1)}`);
      byId(folds.at(-1))?.scrollIntoView();
    };
    const fill = () => {
      const bare = (text) => text.toLowerCase().replace(/[,\s]/g, "");
      const typed = bare((menus.length && chosen("find")) || "");
      const wanted = columns.map(([heading, cells]) => [chosen(`only-${heading}`), cells]).filter(([value, cells]) => cells.includes(value));
      const rows = rowsOf(table).filter((row) =>
        wanted.every(([value, cells]) => cells[row] === value) && table.columns.some(([, cells]) => bare(cells[row]).includes(typed)));
      const rest = rows.length > SHOWN_ROWS ? `These are the first ${SHOWN_ROWS} of ${rows.length} rows. Filter them to see the others.` : "";
      box.replaceChildren(tableOf(table, rows.slice(0, SHOWN_ROWS), (row) => choices[row] && (() => goTo(row))), quiet(rows.length ? rest : "No row passes these filters."));
    };
    const filter = (key) => (value) => {
      choose({ [key]: value }, false);
      fill();
    };
    for (const [heading, cells] of columns) {
      const options = [["", "any"], ...[...new Set(cells)].map((cell) => [cell, cell])];
      place.menus.append(menu(`only-${heading}`, heading, options, chosen(`only-${heading}`), filter(`only-${heading}`)));
    }
    const search = element("input", { id: "find", type: "search", value: chosen("find") ?? "", oninput: () => filter("find")(search.value) });
    if (menus.length) place.menus.append(element("label", {}, "Find ", search));
    fill();
    return box;
  },
};

const laidOut = (views, place) => views.map((view) => VIEWS[view.kind](view, place));

// The first screen: the answers in plain sentences, and one map that shows any of them.
function showOpening({ answers, about, warning, note, drawing }) {
  const drawn = answers.filter(({ scene }) => scene);
  const shown = drawn.find(({ key }) => key === chosen("scene")) ?? drawn[0];
  const radio = (answer) => element("label", {}, element("input", {
    id: `scene-${answer.key}`, type: "radio", name: "scene", value: answer.key, checked: answer === shown, onchange: () => chooseAndShow({ scene: answer.key }),
  }), answer.question);
  byId("overview").replaceChildren(...(shown ? [
    element("fieldset", { id: "scenes", ariaLabel: "Show on the map", hidden: drawn.length < 2 }, ...drawn.map(radio)),
    element("p", { id: "on-the-map" }, ...sentence(shown.says)), mapOf("map", drawing, shown.scene),
  ] : []));
  byId("answers").replaceChildren(...answers.map((answer) => element("div", { className: answer === shown ? "drawn" : "" },
    element("dt", {}, answer.question), element("dd", {}, ...sentence(answer.says)))));
  byId("opening").hidden = !answers.length;
  byId("about").textContent = about;
  byId("warnings").textContent = warning;
  byId("small-print").replaceChildren(...withCode(note));
}

function show() {
  const [focused, scrolled] = [document.activeElement?.id, window.scrollY];
  const network = NETWORKS.find(({ name }) => name === chosen("network")) ?? inBrief(chosen("network")) ?? NETWORKS[0];
  const names = [...new Set([...NETWORKS, network])].map(({ name }) => [name, name]);
  if (LEAGUE) showLeague(network.name);
  const source = byId("source");
  source.replaceChildren(names.length > 1 ? menu("network", source.dataset.label, names, network.name, (name) => chooseAndShow({ network: name })) : "");
  showOpening(network);
  byId("folds").replaceChildren(...laidOut(network.folds, { drawing: network.drawing, depth: 0 }));
  drawFigures();
  byId(focused)?.focus({ preventScroll: true });
  window.scrollTo(0, scrolled);
}

// A print has every section. Those that were closed are closed again afterwards.
function setPrinted(isOn) {
  document.body.classList.toggle("printed", isOn);
  for (const details of document.querySelectorAll("main > details")) details.open = isOn;
  show();
}

window.addEventListener("popstate", show);
window.addEventListener("pageshow", show); // a browser may have put back what its controls last showed
window.addEventListener("resize", drawFigures);
window.addEventListener("beforeprint", () => setPrinted(true));
window.addEventListener("afterprint", () => setPrinted(false));
show();
