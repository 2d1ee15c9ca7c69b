// A figure outlives the page's other elements, so it is drawn again only if it has changed.

// No meaning rests on red against green. Where two colours meet, one is far lighter, so that they differ in grey too.
const [ACCENT, SKY, INK, QUIET] = ["#b5330f", "#45a5e8", "#1d2733", "#5a6675"];
const FONT = { family: "system-ui, sans-serif", size: 13, color: INK };
const figures = new Map();
const isPrinted = () => document.body.classList.contains("printed");

// Plotly reads tags and %{…} in text. Names from users' files must stay text.
const plain = (text) => text.replace(/[&<>%]/g, (c) => `&#${c.charCodeAt(0)};`);

// Its `draw` is called once it is in the page, and has a width.
function figureFor(id, shows, draw) {
  if (!figures.has(id)) {
    const box = element("div", { id, className: "plot", role: "img" });
    const tip = element("div", { className: "tip", hidden: true });
    const frame = Object.assign(element("div", { className: "frame" }, box, tip), { box, tip, shown: [] });
    box.onpointermove = box.onpointerup = (event) => showTip(frame, event);
    box.onpointerleave = ({ pointerType }) => (tip.hidden ||= pointerType === "mouse");
    figures.set(id, frame);
  }
  return Object.assign(figures.get(id), { shows, draw });
}

function drawFigures() {
  for (const frame of figures.values()) {
    const shows = [...frame.shows, frame.clientWidth, isPrinted()];
    if (!frame.isConnected || !frame.clientWidth || shows.every((x, i) => x === frame.shown[i])) continue;
    frame.draw(frame);
    frame.shown = shows;
  }
}

function plot({ box, tip, clientWidth }, data, layout) {
  tip.hidden = true;
  box.style.height = `${layout.height}px`;
  Plotly.react(box, data, { width: clientWidth, font: FONT, hovermode: false, ...layout }, { displayModeBar: false, doubleClick: false, showTips: false });
}

// A trace's `customdata` are its tips, and a map has `points` along its links too. Unlike Plotly's own
// tips, ours wrap and stay inside a phone's screen.
function showTip({ box, tip, clientWidth, points = [], tipOf }, { clientX, clientY, pointerType }) {
  const { xaxis, yaxis } = box._fullLayout;
  const { left, top } = box.getBoundingClientRect();
  let [nearest, least] = [null, pointerType === "mouse" ? 16 : 28];
  const offer = (x, y, about, lead = 0) => {
    const [across, down] = [xaxis._offset + xaxis.d2p(x), yaxis._offset + yaxis.d2p(y)];
    const away = Math.hypot(clientX - left - across, clientY - top - down) - lead;
    if (away <= least) [nearest, least] = [[across, down, about], away];
  };
  for (const point of points) offer(...point);
  // A mark wins over the lines that it lies on, and over the marks below it.
  for (const { x, y, customdata } of box.data) customdata?.forEach((text, i) => offer(x[i], y[i], text, 5));
  if ((tip.hidden = !nearest)) return;
  const [across, down, about] = nearest;
  tip.textContent = typeof about === "string" ? about : tipOf(about);
  tip.style.left = `${Math.max(0, Math.min(across - tip.offsetWidth / 2, clientWidth - tip.offsetWidth))}px`;
  tip.style.top = `${down > tip.offsetHeight + 14 ? down - tip.offsetHeight - 14 : down + 18}px`;
}
