// Building blocks of the pages. Users' text only ever enters a page as text nodes.

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

const part = (tag, id, className = "") => Object.assign(element(tag), { id, className });
const scrolling = (table) => Object.assign(element("div", table), { className: "scroll" });

function tableRows(header, rows) {
  const row = (tag, cells) => element("tr", ...cells.map((cell) => element(tag, cell)));
  return [row("th", header), ...rows.map((cells) => row("td", cells))];
}

const withCode = (text) => text.split("`").map((part, i) => (i % 2 ? element("code", part) : part));

// Offers `items`, keeps the reader's choice if it is among them, and returns the chosen one.
function choose(id, items, nameOf, fallback, keep = true, textOf = nameOf) {
  const select = byId(id);
  const names = items.map(nameOf);
  const kept = keep ? names.indexOf(select.value) : -1;
  select.replaceChildren(...items.map((item, i) => new Option(textOf(item), names[i])));
  select.selectedIndex = kept < 0 ? fallback : kept;
  select.parentElement.hidden = !items.length;
  return items[select.selectedIndex];
}

function draw(id, figure) {
  const box = byId(id);
  const missing = typeof figure === "string";
  if (missing || box.classList.contains("missing")) {
    Plotly.purge(box);
    box.replaceChildren(...withCode(missing ? `Not in this study's output. ${figure}` : ""));
  }
  box.classList.toggle("missing", missing);
  const layout = {
    height: 400, margin: { l: 10, r: 10, t: 26, b: 10 }, showlegend: false, hovermode: "closest",
    font: { family: "system-ui, sans-serif", size: 13, color: "#1d2733" },
    legend: { traceorder: "reversed" }, ...figure.layout,
  };
  box.style.height = missing ? "" : `${layout.height}px`;
  if (!missing) Plotly.react(box, figure.data, layout, { responsive: true, displayModeBar: false });
}
