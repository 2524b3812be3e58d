// Zooming and panning the map. The plain wheel and one finger going up or down scroll the page.

const MOST_ZOOM = 400,
  ZOOM_STEP = 2,
  KEY_PIXELS = 80,
  MAP_HEIGHT = [300, 680];

const between = (value, least, most) => Math.min(Math.max(value, least), most);

// The middle of the picture in the map's units, and the zoom from the fitted frame. It is kept
// from plan to plan.
const mapView = {
  x: 0,
  y: 0,
  zoom: 1,
  resize(width) {
    const [wide, tall] = data.map.frame;
    const height = Math.round(between(width * Math.min(tall / wide, 1.25), ...MAP_HEIGHT));
    const fitted = Math.min(width / wide, height / tall);
    const leastZoom = Math.max(width, height) / data.map.window / fitted;
    Object.assign(this, { width, height, fitted, leastZoom });
    this.zoomBy(1);
  },
  get scale() {
    return this.fitted * this.zoom;
  },
  get moved() {
    return Boolean(this.x || this.y || this.zoom !== Math.max(1, this.leastZoom));
  },
  pixels([x, y]) {
    const round = (value) => Math.round(10 * value) / 10;
    return [
      round(this.width / 2 + (x - this.x) * this.scale),
      round(this.height / 2 + (y - this.y) * this.scale),
    ];
  },
  panBy(right, down) {
    const within = (value, pixels) => {
      const most = Math.max(0, (data.map.window - pixels / this.scale) / 2);
      return between(value, -most, most);
    };
    this.x = within(this.x - right / this.scale, this.width);
    this.y = within(this.y - down / this.scale, this.height);
  },
  // What is at the pixel `at` stays there.
  zoomBy(factor, at = { x: this.width / 2, y: this.height / 2 }) {
    const before = this.zoom;
    this.zoom = between(before * factor, this.leastZoom, MOST_ZOOM);
    const shift = 1 - this.zoom / before;
    this.panBy((at.x - this.width / 2) * shift, (at.y - this.height / 2) * shift);
  },
  fit() {
    Object.assign(this, { x: 0, y: 0, zoom: 1 }).zoomBy(1);
  },
};

// Makes the picture follow mouse, fingers and keys, and returns the buttons that do the same.
function steerMap(picture, redraw) {
  let pending = 0;
  const changed = () => (pending ||= requestAnimationFrame(() => ((pending = 0), redraw())));
  const listen = (type, act) => picture.addEventListener(type, act, { passive: false });

  const held = new Map();
  function grip() {
    const [a, b = a] = held.values();
    return { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2, span: Math.hypot(a.x - b.x, a.y - b.y) };
  }
  listen("pointerdown", (event) => {
    if (event.button) return;
    picture.setPointerCapture(event.pointerId);
    held.set(event.pointerId, pointer(event));
  });
  listen("pointermove", (event) => {
    if (!held.has(event.pointerId)) return;
    const before = grip();
    held.set(event.pointerId, pointer(event));
    const now = grip();
    mapView.panBy(now.x - before.x, now.y - before.y);
    if (before.span && now.span) mapView.zoomBy(now.span / before.span, now);
    changed();
  });
  for (const end of ["pointerup", "pointercancel"]) {
    listen(end, (event) => held.delete(event.pointerId));
  }
  listen("touchstart", (event) => event.touches.length > 1 && event.preventDefault());
  listen("dblclick", (event) => {
    mapView.zoomBy(event.shiftKey ? 1 / ZOOM_STEP : ZOOM_STEP, pointer(event));
    changed();
  });
  // A pinch on a trackpad also arrives as Ctrl and the wheel, in small steps.
  listen("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const pixels = event.deltaMode ? 20 * event.deltaY : event.deltaY;
    mapView.zoomBy(ZOOM_STEP ** -between(pixels / 80, -0.5, 0.5), pointer(event));
    changed();
  });

  const zoomIn = () => mapView.zoomBy(ZOOM_STEP),
    zoomOut = () => mapView.zoomBy(1 / ZOOM_STEP),
    fit = () => mapView.fit();
  const keys = { "+": zoomIn, "=": zoomIn, "-": zoomOut, 0: fit };
  const arrows = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
  function press(event) {
    // While the whole network is shown, the arrows keep their use in the page.
    const way = mapView.moved && arrows[event.key];
    const act = way ? () => mapView.panBy(...way.map((one) => one * KEY_PIXELS)) : keys[event.key];
    if (!act || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    event.stopPropagation();
    act();
    changed();
  }
  const buttons = [
    ["+", "Zoom in", zoomIn],
    ["−", "Zoom out", zoomOut],
    ["Fit", "Show the whole network", fit],
  ].map(([text, title, act]) => {
    const button = html("button", { type: "button", title, "aria-label": title }, text);
    button.onclick = () => (act(), changed());
    return button;
  });
  for (const target of [picture, ...buttons]) target.addEventListener("keydown", press);
  return buttons;
}
