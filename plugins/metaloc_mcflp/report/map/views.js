// What the controls have chosen, and the colours and words that follow from it.
// Each shade is lighter than the one before, so that a print in grey can be read too.
const BEST_TO_WORST = ["#4f8fc9", "#7db8d8", "#acd6d6", "#d9e9cb", "#fff0cf"], NO_DEMAND = "#d8d8d8", NO_TRIP = "#77736c";
const WORSE_TO_BETTER = ["#c8641e", "#f3bd85", "#e3e5e8", "#bfe0d6", "#62b39c", "#14745c"];
const SHARES = ["0–20%", "20–40%", "40–60%", "60–80%", "80–100%"];
const CHANGES = ["down over 20", "down 2–20", "within 2", "up 2–20", "up 20–50", "up over 50"];

// `chosen` lists the services that are shown, and `shading` is one of the three kinds below.
let period, chosen, shading, shownSites, selected = null, partners = [];

const levelOf = site => data.after.solution[site.index][period];
const cell = (area, service) => period * cellsInPeriod + area.index * services + service;
const demandOf = area => sum(chosen.map(service => data.demand[cell(area, service)]));
const shareOf = (area, table) => sum(chosen.map(service => data.demand[cell(area, service)] * table[cell(area, service)])) / 1000 / demandOf(area);
const serviceText = () => chosen.length > 1 ? "all services" : labels.services[chosen[0]];
const shareTitle = measure => measure === "served" ? "Share of the need that is met" : "Access, or the share who would come to an open site";

// A shading has a `title` and `entries` for the legend, a `caption` for paper, and an area's `colour`.
function byShare(measure) {
  const colours = [...BEST_TO_WORST].reverse();
  return {
    title: shareTitle(measure),
    caption: `${shareTitle(measure)} in ${data.periods[period]} with the plan, for ${serviceText()}.`,
    entries: SHARES.map((name, bin) => [name, colours[bin]]),
    colour: area => colours[Math.min(4, Math.floor(5 * shareOf(area, data.after[measure]) + 1e-9))],
  };
}

function byChange(measure) {
  const change = area => shareOf(area, data.after[measure]) - shareOf(area, data.before[measure]);
  return {
    title: `${shareTitle(measure)}: change in percentage points`,
    caption: `${shareTitle(measure)} in ${data.periods[period]}, for ${serviceText()}: the plan against doing nothing.`,
    entries: CHANGES.map((name, bin) => [name, WORSE_TO_BETTER[bin]]),
    colour: area => WORSE_TO_BETTER[[-0.2, -0.02, 0.02, 0.2, 0.5].filter(edge => change(area) > edge).length],
  };
}

// Every open site offers the first service, so that one stands for all. The result is null where there is no trip.
function travelOf(area, mode, isToday) {
  const ticks = mode.ticks[(isToday ? 0 : period + 1) * cellsInPeriod + area.index * services + chosen[0]];
  return ticks < 0 ? null : ticks / mode.ticksInUnit;
}

const amountOf = value => value.toLocaleString("en", value < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 });

function byTravel(mode, isToday) {
  const edges = mode.edges.map(amountOf), goal = chosen[0] ? `site with ${serviceText()}` : "open site";
  const names = [...edges.map((edge, bin) => bin ? `${edges[bin - 1]}–${edge}` : `up to ${edge}`), `over ${edges.at(-1)}`];
  const title = `${mode.title} to the nearest ${goal}${mode.unit && `, in ${mode.unit}`}`;
  const words = value => value === null ? "no trip" : `${amountOf(value)} ${mode.unit}`.trim();
  return {
    title,
    isToday,
    caption: `${title}, ${isToday ? "today" : `in ${data.periods[period]} with the plan`}.`,
    entries: names.map((name, bin) => [name, BEST_TO_WORST[bin]]),
    colour(area) {
      const value = travelOf(area, mode, isToday);
      return value === null ? NO_TRIP : BEST_TO_WORST[mode.edges.filter(edge => value > edge).length];
    },
    summary: area => `${words(travelOf(area, mode, false))} with the plan, ${words(travelOf(area, mode, true))} today`,
  };
}

// For a value of the menu "Show", such as "served change" or "travel 1 today".
function shadingFor(value) {
  const [measure, second, third] = value.split(" ");
  if (measure === "travel") return byTravel(data.travel[second], third === "today");
  return second ? byChange(measure) : byShare(measure);
}

// A site's shape shows its step, and its colour the highest service. With one service, the colour shows the step too.
const STEPS = {
  kept: { name: "open today", colour: "#fff" },
  opened: { name: "new", colour: "#d81b60", corners: [[0, -1.45], [1.45, 0], [0, 1.45], [-1.45, 0]] },
  upgraded: { name: "upgraded", colour: "#f5c400", corners: [[0, -1.4], [1.3, 0.95], [-1.3, 0.95]] },
  reduced: { name: "reopened with fewer services", colour: "#f5c400", corners: [[0, 1.4], [1.3, -0.95], [-1.3, -0.95]] },
  closed: { name: "closed", colour: "#000", corners: [[-0.85, -0.85], [0.85, -0.85], [0.85, 0.85], [-0.85, 0.85]] },
  unused: { name: "not chosen", colour: "#aab4be" },
};
const shownLevel = site => shading.isToday ? data.existing[site.index] : levelOf(site);
const heightOf = level => services > 1 ? (level - 1) / (services - 1) : 0.5;
const levelColour = level => `hsl(${52 - 56 * heightOf(level)}, 95%, ${68 - 28 * heightOf(level)}%)`;
const colourOf = site => services > 1 && shownLevel(site) ? levelColour(shownLevel(site)) : STEPS[site.step].colour;

// What has become of a site between today and the period that is shown.
function stepOf(site) {
  const today = data.existing[site.index], now = shownLevel(site);
  if (!now) return today || (!shading.isToday && data.after.solution[site.index].slice(0, period).some(Boolean)) ? "closed" : "unused";
  if (now === today) return "kept";
  if (!today) return "opened";
  return now > today ? "upgraded" : "reduced";
}

// Takes up a value of the menu "Show", a period, and a service, which is -1 for all of them.
function choose(view, newPeriod, service, withUnused) {
  period = newPeriod;
  chosen = service < 0 ? [...labels.services.keys()] : [service];
  shading = shadingFor(view);
  for (const site of sites) Object.assign(site, { step: stepOf(site), load: 0 });
  data.flows?.site.forEach((index, at) => {
    if (data.flows.period[at] === period) sites[index].load += data.flows.amount[at];
  });
  // What is drawn last lies on top.
  const rank = site => shownLevel(site) + (site.step === "kept" || site.step === "unused" ? 0 : services + 1);
  shownSites = sites.filter(site => withUnused || site.step !== "unused").sort((a, b) => rank(a) - rank(b));
  for (const area of areas) area.colour = demandOf(area) ? shading.colour(area) : NO_DEMAND;
}

// Such as "new in 2027". For a new site that is its opening, and else its latest change.
function stepText(site) {
  if (site.step === "kept" || site.step === "unused" || labels.periods.length === 1) return STEPS[site.step].name;
  const levels = data.after.solution[site.index], isSame = level => site.step === "opened" ? level > 0 : level === levels[period];
  let since = period;
  while (since && isSame(levels[since - 1])) since--;
  return `${STEPS[site.step].name} in ${data.periods[since]}`;
}

function summaryOf(place) {
  if (place.kind === "site") return [labels.services[shownLevel(place) - 1], stepText(place)].filter(Boolean).join(", ");
  const demand = demandOf(place), share = shareOf(place, data.after.served);
  if (!demand) return "no need";
  if (shading.summary) return shading.summary(place);
  const access = data.after.access ? `, and ${percent(shareOf(place, data.after.access))} would come` : "";
  const before = data.before ? `. Doing nothing serves ${percent(shareOf(place, data.before.served))}` : "";
  return `${count(share * demand)} of ${count(demand)} served (${percent(share)})${access}${before}`;
}

// The areas that a site serves, or the sites that serve an area, each with its people, the most first.
function partnersOf(place) {
  const { flows } = data, [other, others] = place.kind === "site" ? ["area", areas] : ["site", sites], people = new Map();
  if (shading.isToday) return [];
  flows?.[place.kind].forEach((index, at) => {
    if (index !== place.index || flows.period[at] !== period || !chosen.includes(flows.service[at])) return;
    const partner = others[flows[other][at]];
    people.set(partner, (people.get(partner) ?? 0) + flows.amount[at]);
  });
  return [...people].filter(([, amount]) => amount > 0).sort((a, b) => b[1] - a[1]);
}
