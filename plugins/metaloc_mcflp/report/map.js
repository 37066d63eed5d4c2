// Draws a plan inside `root`. Names only ever enter the page as text nodes.
const bytes = Uint8Array.from(atob(root.dataset.packed), letter => letter.charCodeAt(0));
const data = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
const { labels } = data, services = labels.services.length, part = name => root.querySelector(name);
const canvas = part("canvas"), picture = document.createElement("canvas");

const SHARES = {
  colours: ["#b391c7", "#dccbe6", "#cfe1f2", "#86b6de", "#3f7fbf"],
  names: ["0–20%", "20–40%", "40–60%", "60–80%", "80–100%"],
  bin: share => Math.min(4, Math.floor(5 * share + 1e-9)),
};
const CHANGES = {
  colours: ["#c8641e", "#f3bd85", "#e3e5e8", "#bfe0d6", "#62b39c", "#14745c"],
  names: ["down over 20", "down 2–20", "within 2", "up 2–20", "up 20–50", "up over 50"],
  bin: change => [-0.2, -0.02, 0.02, 0.2, 0.5].filter(edge => change > edge).length,
};
const STEPS = { unchanged: "#8a949e", upgraded: "#f5c400", opened: "#c2185b", closed: "#000" };
const NO_DEMAND = "#efebdc", MOST_LISTED = 10;
// A drawing that takes more milliseconds than this is only moved during a gesture, and made again after it.
const SLOW = 40;

const sum = values => values.reduce((total, value) => total + value, 0);
const count = value => value.toLocaleString("en", value < 10 ? { maximumSignificantDigits: 2 } : { maximumFractionDigits: 0 });
const percent = share => `${Math.round(100 * share)}%`;
const plain = text => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

function boxAround(points) {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x, y] of points) box.splice(0, 4, Math.min(box[0], x), Math.min(box[1], y), Math.max(box[2], x), Math.max(box[3], y));
  return box;
}

function buildArea(rings, index) {
  const path = new Path2D(), corners = [data.areas[index]];
  for (const steps of rings) {
    for (let at = 0, x = 0, y = 0; at < steps.length; at += 2) {
      corners.push([x += steps[at], y += steps[at + 1]]);
      path[at ? "lineTo" : "moveTo"](x, y);
    }
    path.closePath();
  }
  const names = { name: labels.area_names[index], id: labels.area_ids[index] };
  return { kind: "area", index, ...names, point: data.areas[index], path: rings.length ? path : null, box: boxAround(corners) };
}

const areas = data.shapes.map(buildArea);
const sites = data.sites.map((point, index) => (
  { kind: "site", index, name: labels.site_names[index], id: labels.site_ids[index], point, box: [...point, ...point] }));
const cornersOf = places => places.flatMap(({ box }) => [box.slice(0, 2), box.slice(2)]);
const areaWidth = areas.map(({ box }) => box[2] - box[0]).sort((a, b) => a - b)[areas.length >> 1] || 1000;

// What the controls say, and what follows from it.
let period, chosen, measure, isChange, shownSites, selected = null, partners = [];

const levelOf = (site, plan = data.after) => plan.solution[site.index][period];
const cell = (area, service) => (period * areas.length + area.index) * services + service;
const demandOf = area => sum(chosen.map(service => data.demand[cell(area, service)]));
const shareOf = (area, table) => sum(chosen.map(service => data.demand[cell(area, service)] * table[cell(area, service)])) / 1000 / demandOf(area);
const levelColour = level => level ? `hsl(${52 - 56 * heightOf(level)}, 95%, ${68 - 28 * heightOf(level)}%)` : "#fff";
const heightOf = level => services > 1 ? (level - 1) / (services - 1) : 0.5;

function stepOf(site) {
  const now = levelOf(site), before = levelOf(site, data.before);
  if (now === before) return "unchanged";
  if (!now) return "closed";
  return before ? "upgraded" : "opened";
}

function colourOf(area) {
  if (!demandOf(area)) return NO_DEMAND;
  const share = shareOf(area, data.after[measure]);
  return isChange ? CHANGES.colours[CHANGES.bin(share - shareOf(area, data.before[measure]))] : SHARES.colours[SHARES.bin(share)];
}

function summaryOf(place) {
  if (place.kind === "site") return `${labels.services[levelOf(place) - 1] ?? "not open"}${isChange ? ` (${stepOf(place)})` : ""}`;
  const demand = demandOf(place), share = shareOf(place, data.after.served);
  if (!demand) return "no demand";
  const access = data.after.access ? `, access ${percent(shareOf(place, data.after.access))}` : "";
  const before = data.before ? `. Status quo: ${percent(shareOf(place, data.before.served))} served` : "";
  return `${count(share * demand)} of ${count(demand)} served (${percent(share)})${access}${before}`;
}

// The areas that a site serves, or the sites that serve an area, each with its people, the most first.
function partnersOf(place) {
  const { flows } = data, [other, others] = place.kind === "site" ? ["area", areas] : ["site", sites], people = new Map();
  flows?.[place.kind].forEach((index, at) => {
    if (index !== place.index || flows.period[at] !== period || !chosen.includes(flows.service[at])) return;
    const partner = others[flows[other][at]];
    people.set(partner, (people.get(partner) ?? 0) + flows.amount[at]);
  });
  return [...people].filter(([, amount]) => amount > 0).sort((a, b) => b[1] - a[1]);
}

// Drawing

function dot(pen, [x, y], radius, fill, stroke, width) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  Object.assign(pen, { fillStyle: fill, strokeStyle: stroke, lineWidth: width });
  pen.fill();
  pen.stroke();
}

function radiusOf(site) {
  const level = levelOf(site), usual = Math.min(6.5, Math.max(0.8, 62 * camera.zoom ** 0.6 / Math.sqrt(shownSites.length)));
  return usual * (level ? 1 + 0.4 * heightOf(level) : 0.7);
}

function drawSite(pen, view, site) {
  const level = levelOf(site), radius = radiusOf(site), before = period ? data.after.solution[site.index][period - 1] : data.existing[site.index];
  const isRinged = !isChange && level !== before, step = isChange && stepOf(site);
  const fill = step && (level || step === "closed") ? STEPS[step] : levelColour(level);
  dot(pen, view.pixel(site.point), radius, fill, isRinged ? "#000" : "#4a4030", radius * (isRinged ? 0.35 : 0.12));
}

function drawAreas(pen, view, some, edge, width) {
  for (const area of some.filter(each => !each.path)) dot(pen, view.pixel(area.point), 4, area.colour, "#8a949e", 0.7);
  pen.save();
  pen.transform(view.scale, 0, 0, view.scale, -view.left * view.scale, -view.top * view.scale);
  Object.assign(pen, { strokeStyle: edge, lineWidth: width / view.scale, lineJoin: "round" });
  for (const area of some.filter(each => each.path)) {
    pen.fillStyle = area.colour;
    pen.fill(area.path, "evenodd");
    if (width) pen.stroke(area.path);
  }
  pen.restore();
}

function drawSelection(pen, view) {
  const involved = [selected, ...partners.map(([partner]) => partner)];
  pen.fillStyle = "#ffffff99";
  pen.fillRect(0, 0, view.width, view.height);
  drawAreas(pen, view, involved.filter(place => place.kind === "area"), "#1d2733", selected.kind === "area" ? 2 : 0.8);
  for (const [partner, people] of partners) {
    Object.assign(pen, { strokeStyle: "#1d2733b0", lineWidth: 0.5 + 3 * people / (partners[0][1] || 1), lineCap: "round" });
    pen.beginPath();
    pen.moveTo(...view.pixel(selected.point));
    pen.lineTo(...view.pixel(partner.point));
    pen.stroke();
  }
  if (selected.kind === "site") dot(pen, view.pixel(selected.point), radiusOf(selected) + 5, "#fff", "#000", 2);
  for (const site of involved.filter(place => place.kind === "site")) drawSite(pen, view, site);
}

function penFor(target, view) {
  [target.width, target.height] = [view.width * devicePixelRatio, view.height * devicePixelRatio];
  const pen = target.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  return pen;
}

let drawn = null, drawingTime = 0, redrawing, frame;

function showPicture() {
  const { view } = camera, growth = view.scale / drawn.scale;
  penFor(canvas, view).drawImage(picture, ...view.pixel([drawn.left, drawn.top]), drawn.width * growth, drawn.height * growth);
  const most = 120 / view.scale * data.step, power = 10 ** Math.floor(Math.log10(most));
  const length = power * [5, 2, 1].find(digit => digit * power <= most);
  part(".scale").textContent = length.toLocaleString("en", { maximumSignificantDigits: 1 }) + data.unit;
  part(".scale").style.width = `${length / data.step * view.scale}px`;
  root.dataset.zoom = camera.zoom.toFixed(2);
}

function draw() {
  const began = performance.now(), view = drawn = camera.view, pen = penFor(picture, view), pixels = areaWidth * view.scale;
  drawAreas(pen, view, areas.filter(area => view.shows(area.box)), "#fff", pixels > 4 ? Math.min(1, pixels / 25) : 0);
  for (const site of shownSites) if (view.shows(site.box)) drawSite(pen, view, site);
  if (selected) drawSelection(pen, view);
  showPicture();
  drawingTime = performance.now() - began;
}

function moved() {
  pointed(null);
  clearTimeout(redrawing);
  cancelAnimationFrame(frame);
  frame = requestAnimationFrame(drawingTime < SLOW ? draw : showPicture);
  if (drawingTime >= SLOW) redrawing = setTimeout(draw, 200);
}

// Text

function add(parent, tag, ...content) {
  const node = parent.appendChild(document.createElement(tag));
  node.append(...content);
  return node;
}

function list(parent, entries) {
  for (const [place, note] of entries.slice(0, MOST_LISTED)) {
    const button = add(parent, "button");
    add(button, "span", place.name);
    add(button, "span", note);
    button.onclick = () => select(place, true);
  }
  if (entries.length > MOST_LISTED) add(parent, "p", `and ${count(entries.length - MOST_LISTED)} more`);
}

function describe() {
  const details = part(".details"), people = count(sum(partners.map(([, amount]) => amount)));
  details.replaceChildren();
  if (!selected) return;
  add(add(details, "p"), "b", selected.name);
  add(details, "p", summaryOf(selected));
  if (!partners.length) return;
  add(details, "p", selected.kind === "site" ? `Serves ${people} from these areas:` : "Served by:");
  list(details, partners.map(([partner, amount]) => [partner, count(amount)]));
}

function explain(name, title, entries) {
  const legend = part(name);
  legend.replaceChildren();
  add(legend, "b", title);
  for (const [text, background, border = ""] of entries) {
    const item = add(legend, "span");
    Object.assign(add(item, "i").style, { background, border });
    item.append(text);
  }
}

function writeLegends() {
  const scheme = isChange ? CHANGES : SHARES, title = measure === "served" ? "Demand served" : "Access";
  const shades = scheme.names.map((name, bin) => [name, scheme.colours[bin]]);
  explain(".coverage", isChange ? `${title}: change in points` : title, [...shades, ["no demand", NO_DEMAND]]);
  const levels = [...new Set(shownSites.map(site => levelOf(site)))].map(level => [labels.services[level - 1] ?? "not open", levelColour(level)]);
  if (isChange) explain(".levels", "Sites", Object.entries(STEPS));
  else explain(".levels", "Highest service", [...levels, ["changes in this period", "#fff", "2px solid #000"]]);
  const total = table => sum(chosen.map(service => table[period][service]));
  const before = data.before ? `, against ${count(total(data.before.totals))} under the status quo` : "";
  const open = count(sites.filter(site => levelOf(site)).length);
  part("output").textContent = `${count(total(data.after.totals))} of ${count(total(data.totals))} served${before}. Sites open: ${open}. Shown: ${count(shownSites.length)}.`;
}

// Interaction

function select(place, isSought = false) {
  [selected, partners] = [place, place ? partnersOf(place) : []];
  part(".matches").replaceChildren();
  describe();
  if (isSought) {
    const box = boxAround(cornersOf([place, ...partners.map(([partner]) => partner)]));
    const margin = Math.max(0.25 * (box[2] - box[0]), 2 * areaWidth);
    camera.show(box.map((edge, side) => edge + (side < 2 ? -margin : margin)));
  }
  draw();
}

function placeAt(pixel) {
  const { view } = camera, [x, y] = view.point(pixel), away = place => Camera.distance(view.pixel(place.point), pixel);
  const near = shownSites.filter(site => away(site) < 12 && away(site) < radiusOf(site) + 2).reverse();
  if (near.length) return near.sort((a, b) => away(a) - away(b))[0];
  const pen = (placeAt.pen ??= document.createElement("canvas").getContext("2d"));
  const isInside = ({ box, path }) => box[0] <= x && x <= box[2] && box[1] <= y && y <= box[3] && pen.isPointInPath(path, x, y, "evenodd");
  return areas.find(area => area.path ? isInside(area) : away(area) < 5) ?? null;
}

function pointed(pixel) {
  const place = pixel && placeAt(pixel), tip = part(".tip");
  tip.textContent = place ? `${place.name}: ${summaryOf(place)}` : "";
  if (!place) return;
  const [width, height] = camera.size;
  tip.style.left = `${Math.max(0, Math.min(pixel[0] + 12, width - 270))}px`;
  tip.style.top = `${pixel[1] + (pixel[1] > height - 90 ? -80 : 16)}px`;
}

function find() {
  const words = plain(part(".find").value).split(/\s+/).filter(Boolean), matches = part(".matches"), typed = words.join(" ");
  matches.replaceChildren();
  if (!words.length) return;
  const found = [...sites, ...areas].filter(place => words.every(word => (place.key ??= plain(`${place.name} ${place.id}`)).includes(word)));
  const isExact = place => plain(place.name) === typed || plain(place.id) === typed;
  const rank = place => 4 * isExact(place) + (place.kind === "area" ? 1 : 2 * (levelOf(place) > 0));
  const ranked = found.map(place => [rank(place), place]).sort((a, b) => b[0] - a[0]);
  list(matches, ranked.map(([, place]) => [place, place.kind]));
  if (!found.length) add(matches, "p", "Nothing has that name.");
}

function update() {
  const service = part(".service").selectedIndex - 1, [shown, change] = part(".view").value.split(" ");
  [period, measure, isChange] = [part(".period").selectedIndex, shown, Boolean(change)];
  chosen = service < 0 ? [...labels.services.keys()] : [service];
  const isUsed = site => levelOf(site) || data.existing[site.index] || data.after.solution[site.index].slice(0, period).some(Boolean);
  shownSites = sites.filter(site => part(".unused").checked || isUsed(site)).sort((a, b) => levelOf(a) - levelOf(b));
  for (const area of areas) area.colour = colourOf(area);
  writeLegends();
  select(selected);
}

// One place that lies astray, such as a failed geocode, would shrink all the others to a dot.
const strays = new Set(data.strays), framed = [...areas, ...sites].filter((_, index) => !strays.has(index));
const camera = new Camera(canvas, boxAround(cornersOf(framed)), { moved, pointed, clicked: pixel => select(placeAt(pixel)) });
const [zoomIn, zoomOut, everything] = root.querySelectorAll(".zoom button");
zoomIn.onclick = () => camera.zoomBy(2);
zoomOut.onclick = () => camera.zoomBy(0.5);
everything.onclick = () => camera.show(camera.whole);
part(".controls").onchange = update;
part(".find").oninput = find;
part(".find").onkeydown = event => {
  if (event.key === "Enter") part(".matches button")?.click();
};
root.onkeydown = event => {
  if (event.key === "Escape") select(null);
};
update();
