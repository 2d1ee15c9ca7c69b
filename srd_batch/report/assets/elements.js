// Building blocks of the pages. Users' text only ever enters a page as text nodes.

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

const part = (tag, id, className = "") => Object.assign(element(tag), { id, className });
const scrolling = (table) => Object.assign(element("div", table), { className: "scroll" });
const summaryOf = (text) => element("summary", element("h2", text));
const BY_TOUCH = matchMedia("(pointer: coarse)").matches;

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

// `figureOf` is called only if the chart can be seen. `about` says what it shows, to those who cannot see it.
function draw(id, figureOf, about) {
  const box = byId(id);
  if (box.closest("[hidden], details:not([open])")) return;
  const figure = figureOf();
  const isMissing = typeof figure === "string";
  box.instead?.remove();
  box.style.display = isMissing ? "none" : "";
  if (isMissing) {
    box.after((box.instead = element("p", ...withCode(`Not in this study's output. ${figure}`))));
    box.instead.className = "missing";
    return;
  }
  const layout = {
    width: box.clientWidth, height: 400, margin: { l: 10, r: 10, t: 26, b: 10 }, showlegend: false, hovermode: "closest",
    dragmode: BY_TOUCH ? false : "zoom", font: { family: "system-ui, sans-serif", size: 13, color: "#1d2733" },
    legend: isNarrow() ? { orientation: "h", y: 1.08, yanchor: "bottom" } : { traceorder: "reversed" }, ...figure.layout,
  };
  const axes = [layout.yaxis, layout.xaxis].map((axis) => axis?.title?.text).filter(Boolean);
  box.role = "img";
  box.ariaLabel = axes.length && !about ? `A chart of ${axes.join(" against ")}` : `A map. ${about ?? ""}`;
  box.style.height = `${layout.height}px`;
  setMapControls(box, layout);
  Plotly.react(box, figure.data, layout, { displayModeBar: false });
}
