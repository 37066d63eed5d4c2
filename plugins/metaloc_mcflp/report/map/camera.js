// Which part of the map a canvas shows, and the gestures that change it. A box is [left, top, right, bottom].
class Camera {
  static MOST_ZOOM = 2000;

  constructor(canvas, whole, { moved, pointed, clicked }) {
    Object.assign(this, { canvas, whole, moved, zoom: 1, paper: null });
    [this.x, this.y] = [(whole[0] + whole[2]) / 2, (whole[1] + whole[3]) / 2];
    const pointers = new Map(), at = event => [event.offsetX, event.offsetY];
    let dragged = 0;
    canvas.onpointerdown = event => {
      canvas.setPointerCapture(event.pointerId);
      dragged = pointers.size ? Infinity : 0;
      pointers.set(event.pointerId, at(event));
    };
    canvas.onpointermove = event => {
      const from = pointers.get(event.pointerId), to = at(event);
      if (!from) return pointed(to);
      const other = [...pointers.values()].find(each => each !== from);
      pointers.set(event.pointerId, to);
      dragged += Camera.distance(from, to);
      if (other) this.zoomBy(Camera.distance(to, other) / (Camera.distance(from, other) || 1), other);
      else this.pan(from[0] - to[0], from[1] - to[1]);
    };
    canvas.onpointerup = event => {
      const isFinger = event.pointerType === "touch";
      if (pointers.delete(event.pointerId) && dragged < (isFinger ? 12 : 5)) clicked(at(event), isFinger);
    };
    canvas.onpointercancel = event => pointers.delete(event.pointerId);
    canvas.onpointerleave = () => pointed(null);
    canvas.ondblclick = event => this.zoomBy(2, at(event));
    canvas.addEventListener("wheel", event => {
      if (this.zoom === 1 && event.deltaY >= 0) return;  // the reader is scrolling down the page
      event.preventDefault();
      this.zoomBy(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), at(event));
    }, { passive: false });
    canvas.onkeydown = event => {
      const way = { ArrowLeft: [-80, 0], ArrowRight: [80, 0], ArrowUp: [0, -80], ArrowDown: [0, 80] }[event.key];
      const factor = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 }[event.key];
      if (event.ctrlKey || event.metaKey || !(way || factor)) return;
      event.preventDefault();
      if (way) this.pan(...way);
      else this.zoomBy(factor);
    };
    new ResizeObserver(moved).observe(canvas);
  }

  static distance(first, second) {
    return Math.hypot(first[0] - second[0], first[1] - second[1]);
  }

  get size() {
    return this.paper ?? [this.canvas.clientWidth || 1, this.canvas.clientHeight || 1];
  }

  // The pixels for each step of the map at which a box just fits.
  static fitting([left, top, right, bottom], [width, height]) {
    return 0.95 * Math.min(width / (right - left || 1), height / (bottom - top || 1));
  }

  // How map points become pixels, with this point in the middle.
  static viewOf([width, height], scale, middle) {
    const left = middle[0] - width / 2 / scale, top = middle[1] - height / 2 / scale;
    return {
      width, height, scale, left, top,
      pixel: ([x, y]) => [(x - left) * scale, (y - top) * scale],
      point: ([x, y]) => [left + x / scale, top + y / scale],
      shows: box => box[2] >= left && box[0] <= left + width / scale && box[3] >= top && box[1] <= top + height / scale,
    };
  }

  // Reading the canvas's size is slow, so a drawing takes this once.
  get view() {
    const { size } = this;
    return Camera.viewOf(size, this.zoom * Camera.fitting(this.whole, size), [this.x, this.y]);
  }

  pan(right, down) {
    const { scale } = this.view, [left, top, farRight, bottom] = this.whole;
    this.x = Math.min(farRight, Math.max(left, this.x + right / scale));
    this.y = Math.min(bottom, Math.max(top, this.y + down / scale));
    this.moved();
  }

  // What lies under the pixel stays there.
  zoomBy(factor, pixel = this.size.map(length => length / 2)) {
    const point = this.view.point(pixel);
    this.zoom = Math.min(Camera.MOST_ZOOM, Math.max(1, this.zoom * factor));
    const now = this.view.pixel(point);
    this.pan(now[0] - pixel[0], now[1] - pixel[1]);
  }

  show(box) {
    [this.x, this.y] = [(box[0] + box[2]) / 2, (box[1] + box[3]) / 2];
    this.zoom = Math.min(Camera.MOST_ZOOM, Math.max(1, Camera.fitting(box, this.size) / Camera.fitting(this.whole, this.size)));
    this.moved();
  }

  // Show the same part of the map on paper of this width, and as high as that part needs within the limits.
  toPaper(width, lowest, highest) {
    if (this.paper) return;
    const { view, whole, x, y, zoom } = this, seen = [...view.point([0, 0]), ...view.point([view.width, view.height])];
    const box = zoom === 1 ? whole : seen.map((edge, side) => (side < 2 ? Math.max : Math.min)(edge, whole[side]));
    this.onScreen = { x, y, zoom };
    this.paper = [width, Math.round(Math.min(highest, Math.max(lowest, width * (box[3] - box[1]) / (box[2] - box[0] || 1))))];
    this.show(box);
  }

  toScreen() {
    if (!this.paper) return;
    Object.assign(this, this.onScreen, { paper: null });
    this.moved();
  }
}
