// Two small maps for each way of travelling: today, and in the last period with the plan. They stand still, and print.
// In pixels: the width of one, and the limits for its height.
const SMALL_MAP = [340, 200, 360];

function drawTravelMaps(parent, box) {
  if (!parent) return;
  const [width, lowest, highest] = SMALL_MAP, last = labels.periods.length - 1;
  const size = [width, Math.round(Math.min(highest, Math.max(lowest, width * (box[3] - box[1]) / (box[2] - box[0] || 1))))];
  const view = Camera.viewOf(size, Camera.fitting(box, size), [(box[0] + box[2]) / 2, (box[1] + box[3]) / 2]);
  for (const mode of data.travel.keys()) {
    const pair = add(parent, "div"), shades = new Map();
    for (const [when, caption] of [["today", "today"], ["planned", `in ${data.periods[last]} with the plan`]]) {
      choose(`travel ${mode} ${when}`, last, -1, false);
      const figure = add(pair, "figure");
      add(figure, "figcaption", `${data.travel[mode].title}, ${caption}`);
      const small = Object.assign(add(figure, "canvas"), { role: "img", ariaLabel: shading.caption });
      drawLand(penFor(small, view, PAPER_SHARPNESS), view, 1);
      for (const entry of shadeSigns()) shades.set(...entry);
    }
    explain(Object.assign(add(pair, "div"), { className: "legend" }), shading.title, [...shades]);
  }
}
