// Zooming and moving a map by keys and by buttons. A finger scrolls the page until the map is zoomed in.

const MAP_KEYS = {
  "+": [0.5, 0, 0], "=": [0.5, 0, 0], "-": [2, 0, 0],
  ArrowLeft: [1, -0.25, 0], ArrowRight: [1, 0.25, 0], ArrowUp: [1, 0, 0.25], ArrowDown: [1, 0, -0.25],
};

// The steps are shares of what is in view.
function moveMap(box, [scale, east, north]) {
  const moved = ([low, high], step) => [-0.5, 0.5].map((side) => (low + high) / 2 + (high - low) * (step + side * scale));
  const { xaxis, yaxis } = box.layout;
  Plotly.relayout(box, { "xaxis.range": moved(xaxis.range, east), "yaxis.range": moved(yaxis.range, north), dragmode: BY_TOUCH ? "pan" : "zoom" });
}

function resetMap(box) {
  const [x, y] = box.wholeMap.map((range) => [...range]);
  Plotly.relayout(box, { "xaxis.range": x, "yaxis.range": y, dragmode: BY_TOUCH ? false : "zoom" });
}

// `layout` is that of a map which is about to be drawn in the box, or of another chart.
function setMapControls(box, layout) {
  const isMap = Boolean(layout?.yaxis?.scaleanchor);
  box.wholeMap = isMap && [[...layout.xaxis.range], [...layout.yaxis.range]];
  if (isMap && !box.controls) {
    const button = (text, label, onclick) => Object.assign(element("button", text), { type: "button", title: label, ariaLabel: label, onclick });
    box.controls = Object.assign(element("div",
      button("+", "Zoom in", () => moveMap(box, MAP_KEYS["+"])), button("−", "Zoom out", () => moveMap(box, MAP_KEYS["-"])),
      button("⌂", "Show the whole map", () => resetMap(box))), { className: "zoom" });
    box.before(box.controls);
    box.controls.addEventListener("keydown", (event) => {
      if (!(event.key in MAP_KEYS) || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      moveMap(box, MAP_KEYS[event.key]);
    });
  }
  if (box.controls) box.controls.hidden = !isMap;
}
