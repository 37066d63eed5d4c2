// The text around the map: the legends, the caption, the search and what is said of the selected place.
const MOST_LISTED = 10;
const plain = text => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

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
  if (selected.kind === "site" && data.reasons[selected.index]) add(details, "p", data.reasons[selected.index]);
  if (!partners.length) return;
  add(details, "p", selected.kind === "site" ? `Serves ${people} from these areas:` : "Served by:");
  list(details, partners.map(([partner, amount]) => [partner, count(amount)]));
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

// A legend's sign, drawn as on the map.
function sign(paint) {
  const pen = Object.assign(document.createElement("canvas"), { width: 64, height: 64 }).getContext("2d");
  pen.scale(4, 4);
  paint(pen);
  return `url(${pen.canvas.toDataURL()})`;
}

const siteSign = (colour, corners) => sign(pen => mark(pen, [8, 8], 5, colour, "#1d2733", 1, corners));
const areaSign = colour => sign(pen => mark(pen, [8, 8], 7, colour, "#8a949e", 1, [[-1, -1], [1, -1], [1, 1], [-1, 1]]));

const hatchSign = () => sign(pen => [4, 10, 16, 22, 28].forEach(x => line(pen, [x, 0], [x - 16, 16], "#33475a", 0.8)));

function explain(legend, title, entries) {
  legend.replaceChildren();
  if (entries.length) add(legend, "b", title);
  for (const [text, image] of entries) {
    const item = add(legend, "span");
    add(item, "i").style.backgroundImage = image;
    item.append(text);
  }
}

function shadeSigns() {
  const rare = [["no trip", NO_TRIP], ["no need", NO_DEMAND]].filter(([, colour]) => areas.some(area => area.colour === colour));
  const signs = [...shading.entries, ...rare].map(([name, colour]) => [name, areaSign(colour)]);
  return data.hatched.length ? [...signs, ["travel in doubt", hatchSign()]] : signs;
}

function writeLegends() {
  explain(part(".coverage"), shading.title, shadeSigns());
  const steps = Object.entries(STEPS).filter(([step]) => shownSites.some(site => site.step === step));
  const isByLevel = step => services > 1 && step !== "closed" && step !== "unused";
  const signs = steps.map(([step, { name, colour, corners }]) => [name, siteSign(isByLevel(step) ? "#fff" : colour, corners)]);
  const road = roads.length ? [["main road", sign(pen => line(pen, [1, 8], [15, 8], ROAD_COLOUR, 2))]] : [];
  explain(part(".steps"), "Sites", [...signs, ...road]);
  const levels = services > 1 ? [...new Set(shownSites.map(shownLevel))].filter(Boolean).sort((a, b) => a - b) : [];
  explain(part(".levels"), "A site's highest service", levels.map(level => [labels.services[level - 1], siteSign(levelColour(level))]));
}

// The names of the sites that have a number on the map.
function writeKey({ numbered, labelled, inView }) {
  part(".key").replaceChildren();
  for (const site of numbered) add(part(".key"), "li", site.name);
  const rule = "In each part of the map, the busiest new or changed one comes first.";
  part(".unnamed").textContent = labelled < inView ? `Only ${labelled} of the sites in view are named. ${rule}` : "";
}

function writeCaption() {
  const isApart = data.countsApart;
  const totals = (isApart ? chosen.map(service => [service]) : [chosen]).map(own => {
    const total = table => count(sum(own.map(service => table[period][service])));
    const service = services > 1 && own.length === 1 ? ` with ${labels.services[own[0]]}` : "";
    const before = data.before ? ` (${total(data.before.totals)} by doing nothing)` : "";
    return `${total(data.after.totals)} of ${total(data.totals)} ${data.people}${service}${before}`;
  });
  const served = `In ${data.periods[period]} the plan serves ${new Intl.ListFormat("en-GB").format(totals)}.`;
  const twice = chosen.length > 1 ? ` ${isApart ? "The shading adds" : "These figures add"} up the services.` : "";
  const open = `Sites open${shading.isToday ? " today" : ""}: ${count(sites.filter(shownLevel).length)}.`;
  part("output").textContent = shading.summary ? open : `${served}${twice} ${open}`;
  part(".caption").textContent = shading.caption;
}
