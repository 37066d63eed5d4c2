// Connects the controls, the pointer and the printer to the map.
// In pixels: the width of A4 between its margins, and the limits for the map's height there.
const PAPER = [680, 380, 740];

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

function placeAt(pixel, isFinger = false) {
  const { view } = camera, [x, y] = view.point(pixel), away = place => Camera.distance(view.pixel(place.point), pixel);
  const near = shownSites.filter(site => away(site) < (isFinger ? 16 : radiusOf(site) + 2)).reverse();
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

function moved() {
  pointed(null);
  redrawSoon();
}

function update() {
  choose(part(".view").value, part(".period").selectedIndex, part(".service").selectedIndex - 1, part(".unused").checked);
  writeLegends();
  writeCaption();
  select(selected);
}

// A printer takes the canvas as it is at this moment, so the drawing cannot wait for the next frame.
function prepareFor(isPaper) {
  if (isPaper) camera.toPaper(...PAPER);
  else camera.toScreen();
  draw();
}

// The place for the maps of travel comes later in the page than this script.
if (document.readyState === "loading") await new Promise(done => addEventListener("DOMContentLoaded", done));
// One place that lies astray, such as a failed geocode, would shrink all the others to a dot.
const strays = new Set(data.strays), framed = [...areas, ...sites].filter((_, index) => !strays.has(index));
const clicked = (pixel, isFinger) => select(placeAt(pixel, isFinger));
const camera = new Camera(canvas, boxAround(cornersOf(framed)), { moved, pointed, clicked });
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
addEventListener("beforeprint", () => prepareFor(true));
addEventListener("afterprint", () => prepareFor(false));
drawTravelMaps(document.querySelector(".travel-maps"), camera.whole);
update();
