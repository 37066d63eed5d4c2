// Names on the map. Each takes the first free spot beside its place, in order of importance. A site whose name finds no
// spot gets a number, which the key under the map explains. Any other name is then left out.
const LONGEST_LINE = 24, LONGEST_NAME = 52, LINE_HEIGHT = 13, BADGE = 17;
// Square pixels of the map for each site: with less, it gets a number in place of its name, and with even less, only
// the foremost sites are labelled at all.
const ROOM_FOR_NAME = 14000, ROOM_FOR_NUMBER = 4000, MOST_SITES = 60, FOREMOST = 12;
// The same for each name of a place or a road.
const ROOM_FOR_PLACE = 12000;
const SIDES = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [-1, -1], [1, 1], [-1, 1]];
// Pixels between a site and its label. A label at one of the longer distances gets a line to its site.
const DISTANCES = [2, 12, 24, 40];
// A name at the end of a line keeps this many pixels clear, so that it does not seem to belong to a site beside it.
const CLEARANCE = 7;
const FONTS = {
  step: { style: "bold", size: 12, family: "system-ui, sans-serif", colour: "#111" },
  site: { style: "", size: 11, family: "system-ui, sans-serif", colour: "#1d2733" },
  number: { style: "bold", size: 10, family: "system-ui, sans-serif", colour: "#fff" },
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

// A long name is broken at the space that is nearest to its middle.
function linesOf(name) {
  const letters = [...name];
  if (letters.length > LONGEST_NAME) letters.splice(LONGEST_NAME - 1, Infinity, "…");
  const spaces = [...letters.keys()].filter(at => letters[at] === " "), away = at => Math.abs(at - letters.length / 2);
  if (letters.length <= LONGEST_LINE || !spaces.length) return [letters.join("")];
  const at = spaces.sort((a, b) => away(a) - away(b))[0];
  return [letters.slice(0, at).join(""), letters.slice(at + 1).join("")];
}

// One label for each large road that has a number, such as M4, in the middle of its longest stretch in view.
function roadLabels(view) {
  const longest = new Map();
  for (const { name, corners } of roads.filter(road => road.rank <= 2 && /^.{0,4}\d.{0,3}$/.test(road.name))) {
    const seen = corners.filter(point => view.shows([...point, ...point]));
    if (seen.length > (longest.get(name)?.length ?? 0)) longest.set(name, seen);
  }
  return [...longest].map(([text, seen]) => ({ lines: [text], point: seen[seen.length >> 1], font: "road" }));
}

function placeLabels(view) {
  const towns = data.towns.filter(({ point }) => view.shows([...point, ...point]));
  const ofTown = ({ name, point, rank }) => ({ lines: linesOf(name), point, font: rank <= 2 ? "town" : "village" });
  const ofRank = isLarge => towns.filter(({ rank }) => (rank <= 2) === isLarge).map(ofTown);
  return [...ofRank(true), ...roadLabels(view), ...ofRank(false)];
}

// The spots for a label, the best first. Each has its box, and the end of a line to it if it needs one.
function* spotsFor([x, y], [width, height], radius, isSite, distances) {
  const boxAt = (middleX, middleY) => [middleX - width / 2, middleY - height / 2, middleX + width / 2, middleY + height / 2];
  if (!isSite) yield { box: boxAt(x, y) };
  for (const distance of distances) {
    for (const [right, down] of SIDES) {
      const away = radius + distance / Math.hypot(right, down), end = [x + right * away, y + down * away];
      yield { box: boxAt(end[0] + right * width / 2, end[1] + down * height / 2), end: isSite && distance > DISTANCES[0] && end };
    }
  }
}

// Tiny boxes along a line, without its first pixels.
function dotsAlong(from, to, skipped) {
  const length = Camera.distance(from, to), dots = [];
  for (let along = skipped; along < length; along += 2) {
    const [x, y] = from.map((value, axis) => value + (to[axis] - value) * along / length);
    dots.push([x - 1.5, y - 1.5, x + 1.5, y + 1.5]);
  }
  return dots;
}

// The first few of these sites that lie well apart, so that no one district has all the labels.
function spreadOut(view, ranked) {
  const apart = Math.sqrt(view.width * view.height / FOREMOST) / 2, picked = [];
  for (const site of ranked) {
    if (picked.every(other => Camera.distance(site.point, other.point) * view.scale >= apart)) picked.push(site);
    if (picked.length === FOREMOST) break;
  }
  return picked;
}

const reachOf = site => radiusOf(site) * (STEPS[site.step].corners ? 1.4 : 1.1);

function takeUp(pen, font) {
  const { style, size, family, colour } = FONTS[font];
  Object.assign(pen, { font: `${style} ${size}px ${family}`, fillStyle: colour });
}

// The label with its `box`, and the `start` and `end` of its line. Without a free spot, it is null unless it is `forced`.
function settle(pen, view, space, label, forced = false) {
  takeUp(pen, label.font);
  const width = Math.max(...label.lines.map(text => pen.measureText(text).width)) + 4;
  const size = label.font === "number" ? [BADGE, BADGE] : [width, LINE_HEIGHT * label.lines.length + 1];
  const from = view.pixel(label.point), radius = label.site ? reachOf(label.site) : 0;
  const isInside = ({ box }) => box[0] >= 0 && box[1] >= 0 && box[2] <= view.width && box[3] <= view.height;
  // A name at the end of a long line is easily read as that of the site beside it.
  const distances = DISTANCES.slice(label.needsLine ? 1 : 0, label.font === "number" ? undefined : label.site ? -1 : 1);
  const spots = [...spotsFor(from, size, radius, Boolean(label.site), distances)].filter(isInside);
  // A line that crosses another site or name could be taken to end there.
  const dotsTo = end => end ? dotsAlong(from, end, 1.5 * radius + 2.5) : [];
  const widened = box => box.map((edge, side) => edge + (side < 2 ? -CLEARANCE : CLEARANCE));
  const isFree = ({ box, end }) => [end && label.font !== "number" ? widened(box) : box, ...dotsTo(end)].every(each => space.isFree(each));
  const spot = spots.find(isFree) ?? (forced ? spots.find(({ box }) => space.isFree(box)) ?? spots[0] : null);
  if (!spot) return null;
  const start = spot.end && from.map((value, axis) => value + (spot.end[axis] - value) * radius / Camera.distance(from, spot.end));
  [spot.box, ...dotsTo(spot.end)].forEach(box => space.take(box));
  return { ...label, ...spot, start };
}

function paintLabels(pen, placed) {
  for (const [colour, width] of [["#fff", 3], ["#111", 1.2]]) {
    for (const { start, end } of placed.filter(label => label.start)) line(pen, start, end, colour, width);
  }
  Object.assign(pen, { textAlign: "center", textBaseline: "middle", lineJoin: "round" });
  for (const { lines, font, box } of placed) {
    const [x, y] = [(box[0] + box[2]) / 2, (box[1] + box[3]) / 2];
    if (font === "number") mark(pen, [x, y], BADGE / 2, "#1d2733", "#fff", 1);
    takeUp(pen, font);
    Object.assign(pen, { lineWidth: 3, strokeStyle: "#ffffffe6" });
    lines.forEach((text, row) => {
      const spot = [x, y + (row - (lines.length - 1) / 2) * LINE_HEIGHT + 0.5];
      if (font !== "number") pen.strokeText(text, ...spot);
      pen.fillText(text, ...spot);
    });
  }
}

// `covered` lists the boxes of the buttons and other things that lie on the map. The result is for the key.
function drawLabels(pen, view, seenSites, covered) {
  const space = new Space(), room = view.width * view.height, placed = [], numbered = [];
  const rank = site => site === selected ? 2 : Number(site.step !== "kept");
  const used = seenSites.filter(site => site.step !== "unused" || site === selected).sort((a, b) => rank(b) - rank(a) || b.load - a.load);
  const isCrowded = used.length > Math.min(MOST_SITES, room / ROOM_FOR_NUMBER), labelled = isCrowded ? spreadOut(view, used) : used;
  const hasRoomForNames = !isCrowded && room >= ROOM_FOR_NAME * used.length;
  covered.forEach(box => space.take(box));
  for (const site of labelled) {
    const [x, y] = view.pixel(site.point), reach = reachOf(site);
    space.take([x - reach, y - reach, x + reach, y + reach]);
  }
  for (const site of labelled) {
    const name = { lines: linesOf(site.name), point: site.point, site, font: site.step === "kept" ? "site" : "step", needsLine: isCrowded };
    const named = (hasRoomForNames || site === selected) && settle(pen, view, space, name);
    placed.push(named || settle(pen, view, space, { ...name, lines: [`${numbered.push(site)}`], font: "number" }, true));
  }
  let left = room / ROOM_FOR_PLACE;
  for (const label of placeLabels(view)) {
    const settled = left > 0 && settle(pen, view, space, label);
    if (!settled) continue;
    placed.unshift(settled);
    left--;
  }
  paintLabels(pen, placed.filter(Boolean));
  return { numbered, labelled: labelled.length, inView: used.length };
}
