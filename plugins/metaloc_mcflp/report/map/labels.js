// Names on the map. Each takes the first free spot beside its place, in order of importance, or is left out.
const MOST_LABELS = 150, MOST_TRIED = 1500, LONGEST_NAME = 32, LINE_HEIGHT = 14;
const SIDES = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [-1, -1], [1, 1], [-1, 1]];
// Pixels between a site and its label. A label at one of the longer distances gets a line to its site.
const DISTANCES = [2, 14, 30, 55];
// With less room than this for each open site, in square pixels, the letters are smaller and the longest line is not used.
const CROWDED = 8000;
const FONTS = {
  step: { style: "bold", size: 12, family: "system-ui, sans-serif", colour: "#111" },
  site: { style: "", size: 11, family: "system-ui, sans-serif", colour: "#1d2733" },
  town: { style: "italic bold", size: 13, family: "Georgia, serif", colour: "#4b4338" },
  village: { style: "italic", size: 12, family: "Georgia, serif", colour: "#4b4338" },
  road: { style: "bold", size: 10, family: "system-ui, sans-serif", colour: "#6b4a12" },
};

// The boxes that are taken, filed under the squares of a grid so that a city's thousands stay quick.
class Space {
  static SQUARE = 48;
  squares = new Map();

  *keys([left, top, right, bottom]) {
    for (let x = Math.floor(left / Space.SQUARE); x <= right / Space.SQUARE; x++) {
      for (let y = Math.floor(top / Space.SQUARE); y <= bottom / Space.SQUARE; y++) yield 1000 * x + y;
    }
  }

  take(box) {
    for (const key of this.keys(box)) (this.squares.get(key) ?? this.squares.set(key, []).get(key)).push(box);
  }

  isFree(box) {
    const overlaps = other => box[0] < other[2] && other[0] < box[2] && box[1] < other[3] && other[1] < box[3];
    for (const key of this.keys(box)) if (this.squares.get(key)?.some(overlaps)) return false;
    return true;
  }
}

function shortened(name) {
  const letters = [...name];
  return letters.length > LONGEST_NAME ? `${letters.slice(0, LONGEST_NAME - 1).join("").trimEnd()}…` : name;
}

// One label for each large road that has a number, such as M4, in the middle of its longest stretch in view.
function roadLabels(view) {
  const longest = new Map();
  for (const { name, corners } of roads.filter(road => road.rank <= 2 && /^.{0,4}\d.{0,3}$/.test(road.name))) {
    const seen = corners.filter(point => view.shows([...point, ...point]));
    if (seen.length > (longest.get(name)?.length ?? 0)) longest.set(name, seen);
  }
  return [...longest].map(([text, seen]) => ({ text, point: seen[seen.length >> 1], font: "road" }));
}

function wantedLabels(view, seenSites) {
  const named = step => seenSites.filter(site => site.step === step && site !== selected).reverse();
  const ofSite = site => ({ text: shortened(site.name), point: site.point, site, font: site.step === "kept" ? "site" : "step" });
  const towns = data.towns.filter(({ point }) => view.shows([...point, ...point]));
  const ofTown = ({ name, point, rank }) => ({ text: shortened(name), point, font: rank <= 2 ? "town" : "village" });
  const first = seenSites.includes(selected) ? [selected] : [];
  return [
    ...[...first, ...["opened", "closed", "upgraded", "reduced", "kept"].flatMap(named)].slice(0, MOST_TRIED).map(ofSite),
    ...towns.map(ofTown),
    ...roadLabels(view),
  ];
}

// The spots for a label, the best first. Each has its box, and the end of a line to it if it needs one.
function* spotsFor([x, y], width, radius, isSite, distances) {
  const boxAt = (middleX, middleY) => [middleX - width / 2, middleY - LINE_HEIGHT / 2, middleX + width / 2, middleY + LINE_HEIGHT / 2];
  if (!isSite) yield { box: boxAt(x, y) };
  for (const distance of isSite ? distances : distances.slice(0, 2)) {
    for (const [right, down] of SIDES) {
      const away = radius + distance / Math.hypot(right, down), end = [x + right * away, y + down * away];
      yield { box: boxAt(end[0] + right * width / 2, end[1] + down * LINE_HEIGHT / 2), end: isSite && distance > DISTANCES[0] && end };
    }
  }
}

// `covered` lists the boxes of the buttons and other things that lie on the map.
function drawLabels(pen, view, seenSites, covered) {
  const space = new Space(), placed = [], reachOf = site => radiusOf(site) * (STEPS[site.step].corners ? 1.4 : 1.1);
  const isInside = box => box[0] >= 0 && box[1] >= 0 && box[2] <= view.width && box[3] <= view.height;
  const usedSites = seenSites.filter(site => site.step !== "unused"), isCrowded = view.width * view.height < CROWDED * usedSites.length;
  const distances = isCrowded ? DISTANCES.slice(0, -1) : DISTANCES;
  const takeUp = ({ style, size, family, colour }) => Object.assign(pen, { font: `${style} ${size - 1.5 * isCrowded}px ${family}`, fillStyle: colour });
  covered.forEach(box => space.take(box));
  for (const site of usedSites) {
    const [x, y] = view.pixel(site.point), reach = reachOf(site);
    space.take([x - reach, y - reach, x + reach, y + reach]);
  }
  for (const label of wantedLabels(view, seenSites)) {
    if (placed.length === MOST_LABELS) break;
    takeUp(FONTS[label.font]);
    const from = view.pixel(label.point), radius = label.site ? reachOf(label.site) : 0;
    for (const spot of spotsFor(from, pen.measureText(label.text).width + 4, radius, Boolean(label.site), distances)) {
      if (!isInside(spot.box) || !space.isFree(spot.box)) continue;
      const start = spot.end && from.map((value, axis) => value + (spot.end[axis] - value) * radius / Camera.distance(from, spot.end));
      space.take(spot.box);
      if (start) space.take(boxAround([start, spot.end]));
      placed.push({ ...label, ...spot, start });
      break;
    }
  }
  for (const { start, end } of placed.filter(label => label.start)) line(pen, start, end, "#111", 0.8);
  Object.assign(pen, { textAlign: "left", textBaseline: "middle", lineJoin: "round", lineWidth: 3, strokeStyle: "#ffffffe6" });
  for (const { text, font, box } of placed) {
    takeUp(FONTS[font]);
    pen.strokeText(text, box[0] + 2, box[1] + LINE_HEIGHT / 2);
    pen.fillText(text, box[0] + 2, box[1] + LINE_HEIGHT / 2);
  }
}
