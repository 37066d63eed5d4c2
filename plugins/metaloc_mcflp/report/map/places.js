// The plan's areas, sites and roads, unpacked from `root`. The scripts of this folder run as one, in the order that
// plan_map.py gives. Names only ever enter the page as text.
const bytes = Uint8Array.from(atob(root.dataset.packed), letter => letter.charCodeAt(0));
const data = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
const { labels } = data, services = labels.services.length, part = name => root.querySelector(name);

const sum = values => values.reduce((total, value) => total + value, 0);
const count = value => value.toLocaleString("en", value < 10 ? { maximumSignificantDigits: 2 } : { maximumFractionDigits: 0 });
const percent = share => `${Math.round(100 * share)}%`;

function boxAround(points) {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x, y] of points) box.splice(0, 4, Math.min(box[0], x), Math.min(box[1], y), Math.max(box[2], x), Math.max(box[3], y));
  return box;
}

// Adds a line to the path, and returns its corners. It is stored as the steps from each corner to the next.
function trace(path, steps) {
  const corners = [];
  for (let at = 0, x = 0, y = 0; at < steps.length; at += 2) {
    corners.push([x += steps[at], y += steps[at + 1]]);
    path[at ? "lineTo" : "moveTo"](x, y);
  }
  return corners;
}

function buildArea(rings, index) {
  const path = new Path2D(), point = data.areas[index];
  const corners = rings.flatMap(steps => {
    const ring = trace(path, steps);
    path.closePath();
    return ring;
  });
  const names = { name: labels.area_names[index], id: labels.area_ids[index] };
  return { kind: "area", index, ...names, point, path: rings.length ? path : null, box: boxAround([point, ...corners]) };
}

const areas = data.shapes.map(buildArea);
const sites = data.sites.map((point, index) => (
  { kind: "site", index, name: labels.site_names[index], id: labels.site_ids[index], point, box: [...point, ...point] }));
const cornersOf = places => places.flatMap(({ box }) => [box.slice(0, 2), box.slice(2)]);
const areaWidth = areas.map(({ box }) => box[2] - box[0]).sort((a, b) => a - b)[areas.length >> 1] || 1000;

// One path for each rank of road, the largest first.
const roadPaths = [1, 2, 3, 4].map(() => new Path2D());
const roads = data.roads.map(({ rank, name, steps }) => ({ rank, name, corners: trace(roadPaths[rank - 1], steps) }));

// Travel is stored as the change from the period before, in whole ticks. The first block is today's, and -1 is no trip.
const cellsInPeriod = areas.length * services;
for (const { ticks } of data.travel) for (let at = cellsInPeriod; at < ticks.length; at++) ticks[at] += ticks[at - cellsInPeriod];
