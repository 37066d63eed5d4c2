// Draws the areas, roads and sites into `picture`, and that onto the canvas.
const canvas = part("canvas"), picture = document.createElement("canvas");
// A drawing that takes more milliseconds than this is only moved during a gesture, and made again after it.
const SLOW = 40;
const ROAD_WIDTHS = [2.6, 1.8, 1.1, 0.7], ROAD_COLOUR = "#9a5b1e", EDGE_COLOUR = "#33475a59", HATCH_COLOUR = "#33475a66";
// Dots of the picture for each pixel on paper, which makes about 290 to the inch.
const PAPER_SHARPNESS = 3;

function line(pen, from, to, colour, width) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: width, lineCap: "round" });
  pen.beginPath();
  pen.moveTo(...from);
  pen.lineTo(...to);
  pen.stroke();
}

// A circle, or a polygon with these corners.
function mark(pen, [x, y], radius, fill, stroke, width, corners) {
  pen.beginPath();
  if (corners) for (const [right, down] of corners) pen.lineTo(x + radius * right, y + radius * down);
  else pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.closePath();
  Object.assign(pen, { fillStyle: fill, strokeStyle: stroke, lineWidth: width });
  pen.fill();
  pen.stroke();
}

// Sites are smaller where there are many for the size of the map.
let usualRadius;
const radiusOf = site => usualRadius * (shownLevel(site) ? 0.9 + 0.3 * heightOf(shownLevel(site)) : 0.75);

function drawSite(pen, view, site) {
  const radius = radiusOf(site);
  mark(pen, view.pixel(site.point), radius, colourOf(site), "#1d2733", 0.18 * radius, STEPS[site.step].corners);
}

// Calls `paint` with a pen that takes points of the map.
function onMap(pen, view, paint) {
  pen.save();
  pen.transform(view.scale, 0, 0, view.scale, -view.left * view.scale, -view.top * view.scale);
  pen.lineJoin = "round";
  paint();
  pen.restore();
}

function drawAreas(pen, view, some, edge, width) {
  for (const area of some.filter(each => !each.path)) mark(pen, view.pixel(area.point), 4, area.colour, "#8a949e", 0.7);
  onMap(pen, view, () => {
    Object.assign(pen, { strokeStyle: edge, lineWidth: width / view.scale });
    for (const area of some.filter(each => each.path)) {
      pen.fillStyle = area.colour;
      pen.fill(area.path, "evenodd");
      if (width) pen.stroke(area.path);
    }
  });
}

// Hatches the areas whose travel is in doubt.
function drawDoubts(pen, view) {
  if (!data.hatched.length) return;
  const outline = new Path2D(), toPixels = new DOMMatrix([view.scale, 0, 0, view.scale, ...view.pixel([0, 0])]);
  for (const { path } of data.hatched.map(index => areas[index])) if (path) outline.addPath(path, toPixels);
  pen.save();
  pen.clip(outline, "evenodd");
  for (let x = 0; x < view.width + view.height; x += 7) line(pen, [x, 0], [x - view.height, view.height], HATCH_COLOUR, 0.6);
  pen.restore();
}

function drawRoads(pen, view, zoom) {
  const growth = Math.min(1.5, Math.sqrt(zoom * view.width / 1600));
  onMap(pen, view, () => roadPaths.forEach((path, rank) => {
    Object.assign(pen, { strokeStyle: ROAD_COLOUR, lineWidth: growth * ROAD_WIDTHS[rank] / view.scale });
    pen.stroke(path);
  }));
}

function drawSelection(pen, view) {
  const involved = [selected, ...partners.map(([partner]) => partner)];
  pen.fillStyle = "#ffffff99";
  pen.fillRect(0, 0, view.width, view.height);
  drawAreas(pen, view, involved.filter(place => place.kind === "area"), "#1d2733", selected.kind === "area" ? 2 : 0.8);
  for (const [partner, people] of partners) {
    line(pen, view.pixel(selected.point), view.pixel(partner.point), "#1d2733b0", 0.5 + 3 * people / (partners[0][1] || 1));
  }
  if (selected.kind === "site") mark(pen, view.pixel(selected.point), radiusOf(selected) + 5, "#fff", "#000", 2);
  for (const site of involved.filter(place => place.kind === "site")) drawSite(pen, view, site);
}

// All but the names and the selection. It returns the sites that are in view.
function drawLand(pen, view, zoom) {
  const seenSites = shownSites.filter(site => view.shows(site.box)), pixels = areaWidth * view.scale;
  const room = Math.sqrt(view.width * view.height / shownSites.length) * zoom ** 0.6;
  usualRadius = Math.min(6.5, view.width / 75, Math.max(0.8, room / 12));
  drawAreas(pen, view, areas.filter(area => view.shows(area.box)), EDGE_COLOUR, pixels > 2 ? Math.min(0.8, 0.15 + pixels / 50) : 0);
  drawDoubts(pen, view);
  drawRoads(pen, view, zoom);
  for (const site of seenSites) drawSite(pen, view, site);
  return seenSites;
}

function penFor(target, view, sharpness = camera.paper ? PAPER_SHARPNESS : devicePixelRatio) {
  [target.width, target.height] = [view.width * sharpness, view.height * sharpness];
  const pen = target.getContext("2d");
  pen.scale(sharpness, sharpness);
  return pen;
}

// The boxes of what lies on the map. Paper has only the scale and the credit, along the lower edge.
function coveredBoxes(view) {
  const corner = canvas.getBoundingClientRect(), foot = [0, view.height - 30, view.width, view.height];
  if (camera.paper) return [foot];
  const boxes = [".side", ".zoom"].map(name => part(name).getBoundingClientRect());
  return [foot, ...boxes.map(box => [box.left - corner.left, box.top - corner.top, box.right - corner.left, box.bottom - corner.top])];
}

// Its width is a share of the map's, so it stays true however a printer scales the page.
function showScale(view) {
  const most = Math.min(120, view.width / 4) / view.scale * data.step, power = 10 ** Math.floor(Math.log10(most));
  const length = power * [5, 2, 1].find(digit => digit * power <= most);
  part(".scale").textContent = length.toLocaleString("en", { maximumSignificantDigits: 1 }) + data.unit;
  part(".scale").style.width = `${100 * length / data.step * view.scale / view.width}%`;
}

let drawn = null, drawingTime = 0, redrawing, frame;

function showPicture() {
  const { view } = camera, growth = view.scale / drawn.scale;
  penFor(canvas, view).drawImage(picture, ...view.pixel([drawn.left, drawn.top]), drawn.width * growth, drawn.height * growth);
  showScale(view);
  root.dataset.zoom = camera.zoom.toFixed(2);
}

function draw() {
  const began = performance.now(), view = drawn = camera.view, pen = penFor(picture, view);
  const seenSites = drawLand(pen, view, camera.zoom);
  if (selected) drawSelection(pen, view);
  writeKey(drawLabels(pen, view, seenSites, coveredBoxes(view)));
  showPicture();
  drawingTime = performance.now() - began;
}

function redrawSoon() {
  clearTimeout(redrawing);
  cancelAnimationFrame(frame);
  frame = requestAnimationFrame(drawingTime < SLOW ? draw : showPicture);
  if (drawingTime >= SLOW) redrawing = setTimeout(draw, 200);
}
