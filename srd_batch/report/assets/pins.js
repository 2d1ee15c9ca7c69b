// Labels on a map. Each takes the nearest free spot, so that none hides another.

const PIN_HEIGHT = 20;
const SIDES = [[1, -1], [-1, -1], [1, 1], [-1, 1], [1, 0], [-1, 0], [0, -1], [0, 1]];

// Each pin has its point `at`, and the same in `pixels`. The map is `across` by `down` pixels.
function placePins(pins, across, down) {
  const taken = pins.map(({ pixels: [x, y] }) => [x, y, 8, 8]);
  const named = new Set();
  const isFree = ([x, y, w, h]) => x > w / 2 && x < across - w / 2 && y > h / 2 && y < down - h / 2 &&
    !(x + w / 2 > across - 40 && y - h / 2 < 116) && // the buttons
    taken.every((other) => Math.abs(x - other[0]) >= (w + other[2]) / 2 || Math.abs(y - other[1]) >= (h + other[3]) / 2);
  return pins.flatMap(({ text, name, node, at, pixels: [x, y] }) => {
    const hasRoom = name && !named.has(name) && named.size < (across < 400 ? 4 : 6);
    const label = [text, hasRoom && name].filter(Boolean).join(". ");
    if (!label || x < 0 || x > across || y < 0 || y > down) return [];
    if (hasRoom) named.add(name);
    const width = 10 + 7 * label.length;
    const spots = [6, 18, 32, 50, 72, 100].flatMap((gap) =>
      SIDES.map(([east, south]) => [x + east * (gap + width / 2), y + south * (gap + PIN_HEIGHT / 2), width, PIN_HEIGHT]));
    const spot = spots.find(isFree) ?? spots[0];
    taken.push(spot);
    const isPlace = node !== undefined;
    return {
      x: at[0], y: at[1], ax: spot[0] - x, ay: spot[1] - y, text: plain(label), arrowhead: 0, arrowwidth: 1, arrowcolor: INK,
      bgcolor: isPlace ? INK : "#fff", bordercolor: INK, borderpad: 1, font: { size: 12, color: isPlace ? "#fff" : INK },
    };
  });
}
