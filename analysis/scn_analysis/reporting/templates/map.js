// One plan's flows on a map. Python has projected the places and the outlines: see map_data.py.

const hasMap = Boolean(data.map);
const located = (node) => Boolean(data.map?.points[node]);
const mapHasLanes = data.from.some((from, lane) => located(from) && located(data.to[lane]));
const TAP_PIXELS = 6,
  REACH_PIXELS = 22;
let mapParts, redrawMap;

// Made once, so that the focus and a drag outlast a change of plan.
function makeMap() {
  const layers = data.map.layers.map(([name, fill, stroke, width, d]) =>
    svg("path", { class: name, fill, stroke, "stroke-width": width, d }),
  );
  const ground = svg("g", { class: "ground" }, layers),
    marks = svg("g");
  const picture = canvas(1, 1, "Flows on a map. Keys: plus, minus, zero and arrows", ground, marks);
  picture.setAttribute("tabindex", 0);
  const buttons = steerMap(picture, () => redrawMap());
  let pressed;
  picture.addEventListener("pointerdown", (event) => (pressed = pointer(event)));
  picture.addEventListener("pointerup", (event) => {
    const { x, y } = pointer(event);
    if (!pressed || Math.hypot(x - pressed.x, y - pressed.y) > TAP_PIXELS) return;
    pickedPlace = placeNear(x, y);
    showPlace(shownPlan);
  });
  const hints = [
    html("span", { class: "mouse" }, "Click a place for its figures. Drag to move. Ctrl and the wheel, or a double click, zooms."),
    html("span", { class: "touch" }, "Tap a place. Move and zoom with two fingers."),
  ];
  const bar = html("div", { class: "map-buttons" }, hints, buttons);
  return { whole: html("div", { class: "map" }, picture, bar), picture, ground, marks };
}

// The place under a pointer, or null. Of a site and a retailer on one spot, each in turn.
function placeNear(x, y) {
  const away = data.map.points.map((point) => {
    const at = point && mapView.pixels(point);
    return at ? Math.hypot(at[0] - x, at[1] - y) : Infinity;
  });
  const least = Math.min(extent(away)[0], REACH_PIXELS),
    near = range(names.length).filter((node) => away[node] <= least + 1).reverse();
  return near[(near.indexOf(pickedPlace) + 1) % near.length] ?? null;
}

function sourcesOf(flows) {
  const sources = new Map();
  for (const { from, to } of flows.toSorted((a, b) => b.units - a.units)) {
    sources.set(to, [...(sources.get(to) ?? []), from]);
  }
  return sources;
}

function mapMarks(plan, flows, sources) {
  const { width, height } = mapView;
  const at = data.map.points.map((point) => point && mapView.pixels(point));
  const shown = range(names.length).filter((node) => at[node] && inView(at[node]));
  const largest = (amounts) => (a, b) => amounts[b] - amounts[a];
  const retailers = shown.filter((node) => node >= siteCount).sort(largest(plan.wanted));
  const open = shown.filter((node) => plan.open.has(node)).sort(largest(plan.passing));
  const shut = shown.filter((node) => node < siteCount && !plan.open.has(node));

  // Marks shrink as they get crowded. A retailer's size shows its demand, unless there are many.
  const room = (count) => Math.sqrt((width * height) / (count || 1));
  const usual = between(Math.round(room(retailers.length)) / 10, ...RETAILER_RADIUS);
  const most = extent(plan.wanted)[1] || 1,
    crowded = retailers.length > MOST_SINGLE_RETAILERS;
  const siteScale = between(room(open.length + shut.length) / SITE_ROOM, LEAST_SITE_SCALE, 1);
  function radius(node) {
    if (node < siteCount) return siteScale * (plan.open.has(node) ? OPEN_SITE : SHUT_SITE);
    return crowded ? 0.7 * usual + 0.3 : usual * (0.45 + 0.8 * Math.sqrt(plan.wanted[node] / most));
  }
  const reach = (node) => radius(node) * (node < siteCount ? 1.25 : 1);
  const boxOf = (node) => [-1, 1].flatMap((side) => at[node].map((xy) => xy + side * reach(node)));

  const closing = shut.filter((node) => closes(plan, node)),
    unused = shut.filter((node) => !closes(plan, node));
  const site = (node) => siteMark(plan, node, at[node], radius(node));
  const few = retailers.length <= MOST_NAMED_RETAILERS;
  // The first two boxes are those of the scale bar and the credit.
  const taken = [
    [0, height - 26, 115, height],
    [width - 135, height - 18, width, height],
    ...[...open, ...closing].map(boxOf),
  ];
  const others = few ? [...retailers, ...unused] : [],
    minor = others.map(boxOf);
  const name = (nodes) => nameMarks(nodes, at, reach, plan.open, taken, minor);
  const siteNames = name([...open, ...closing]);
  taken.push(...minor);
  return [
    laneMarks(flows, at, retailers.length),
    unused.map(site),
    retailerMarks(plan, retailers, sources, at, radius),
    [...closing, ...open.toSorted((a, b) => a - b)].map(site),
    siteNames,
    name(others),
    data.map.km && scaleBar(),
    label(width - 6, height - 6, data.map.credit, "end", "margin halo"),
  ];
}

// Only what this plan has on the map.
function mapKey(plan) {
  const nodes = range(names.length).filter(located),
    sites = nodes.filter((node) => node < siteCount);
  const services = new Set(nodes.slice(sites.length).map((node) => serviceOf(plan, node)));
  const tiers = new Set(sites.filter((site) => plan.open.has(site)).map((site) => echelon[site]));
  const unused = sites.findLast((site) => !plan.open.has(site) && !closes(plan, site));
  const grey = data.map.neutral,
    middle = [8, 8];
  function item(text, d, paint) {
    const sample = svg("path", { d, ...paint });
    return html("li", {}, svg("svg", { viewBox: "0 0 16 16", class: "sample" }, sample), text);
  }
  const retailer = (text, service) => item(text, disc(middle, 4.5), paints[service](grey));
  const partly = services.has("part") || (nearby && services.has("none"));
  return [
    [...tiers].map((tier) =>
      item(plural(data.kinds[tier]), siteShape(middle, 5, tier), paints.open(grey)),
    ),
    unused >= 0 && item("Not used", siteShape(middle, 4, echelon[unused]), paints.shut()),
    sites.some((site) => closes(plan, site)) && item("Closes", cross(middle, 5), paints.closed()),
    services.has("full") && retailer("Retailer, in its source's colour", "full"),
    partly && retailer(nearby ? `Not all ${nearby}` : "Served in part", "part"),
    !nearby && services.has("none") && retailer("Not served", "none"),
  ];
}

function drawMap(box, plan) {
  const { whole, picture, ground, marks } = (mapParts ??= makeMap());
  const all = sideBySideAsOne(plan.flows),
    flows = all.filter(({ from, to }) => located(from) && located(to));
  const sources = sourcesOf(all);
  mapView.resize(Math.max(box.clientWidth, 100));
  picture.setAttribute("viewBox", `0 0 ${mapView.width} ${mapView.height}`);
  redrawMap = () => {
    ground.setAttribute("transform", `translate(${mapView.pixels([0, 0])})scale(${mapView.scale})`);
    put(marks, mapMarks(plan, flows, sources));
  };
  redrawMap();
  if (whole.parentNode !== box) put(box, whole);

  const places = range(names.length).filter((node) => !located(node)),
    lanes = all.length - flows.length;
  const missing = `${listing(places, 3)}${lanes ? `, with ${counted(lanes, "lane")}` : ""}`;
  return {
    note: places.length ? `Not drawn for lack of coordinates: ${missing}.` : "",
    key: mapKey(plan),
  };
}
