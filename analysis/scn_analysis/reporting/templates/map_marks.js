// What stands on the map: lanes, retailers, sites and their names, in pixels of the present view.

// With more retailers in view than the first figure, they are drawn as a few paths without tips.
const MOST_SINGLE_RETAILERS = 300,
  MOST_NAMED_RETAILERS = 100;
// In pixels. Sites with less room than SITE_ROOM shrink.
const OPEN_SITE = 6.5,
  SHUT_SITE = 4,
  SITE_ROOM = 90,
  LEAST_SITE_SCALE = 0.45,
  RETAILER_RADIUS = [1.2, 6],
  NAME_HEIGHT = 14;

const disc = ([x, y], r) => `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
const cross = ([x, y], r) => `M${x - r} ${y - r}l${2 * r} ${2 * r}m0 ${-2 * r}l${-2 * r} ${2 * r}`;
const siteShape = ([x, y], r, tier) =>
  `M${data.map.shapes[tier].map(([right, up]) => [x + r * right, y - r * up]).join("L")}z`;

const paints = {
  open: (fill) => ({ fill, stroke: "#17222d", "stroke-width": 1.2 }),
  shut: () => ({ fill: "#fff", stroke: data.map.neutral }),
  closed: () => ({ fill: "none", stroke: data.map.short, "stroke-width": 1.8 }),
  full: (fill, r = 4) => ({ fill, stroke: "#fff", "stroke-width": r > 2.5 ? 0.6 : 0 }),
  part: (fill, r = 4) => ({ fill, stroke: data.map.short, "stroke-width": Math.min(1.5, r / 3) }),
  none: (_, r) => paints.part("#fff", r),
};

// Marks that look alike, as one path each.
function merged(marks) {
  const outlines = new Map();
  for (const { d, ...look } of marks) {
    const key = JSON.stringify(look);
    outlines.set(key, (outlines.get(key) ?? "") + d);
  }
  return [...outlines].map(([look, d]) => svg("path", { ...JSON.parse(look), d }));
}

const inView = ([x, y]) => Math.min(x, y, mapView.width - x, mapView.height - y) > -OPEN_SITE;

// Of many deliveries, only a few that end in view keep their width and their tip.
function laneMarks(flows, at, retailersInView) {
  const most = extent(flows.map((flow) => flow.units))[1];
  const hairline = Math.max(0.12, 12 / Math.sqrt(flows.length));
  const isSingle = ({ to }) =>
    to < siteCount ||
    flows.length <= MOST_SINGLE_RETAILERS ||
    (retailersInView <= MOST_SINGLE_RETAILERS && inView(at[to]));
  function mark({ from, to }, width) {
    const sides = data.map.crossings[`${from} ${to}`]?.map((side) => mapView.pixels(side));
    const delivery = to >= siteCount;
    return {
      d: `M${at[from]}L${sides ? `${sides.join("M")}L` : ""}${at[to]}`,
      class: delivery ? "delivery" : "supply",
      stroke: delivery ? data.map.colours[from] : data.map.neutral,
      "stroke-width": width,
    };
  }
  function single(flow) {
    const text = flowTip(names[flow.from], names[flow.to], flow.units);
    return svg("path", mark(flow, 1 + 6 * (flow.units / most)), text);
  }
  // On a lane whose direction does not follow from the kinds of its ends.
  function arrow({ from, to }) {
    const side = data.map.crossings[`${from} ${to}`]?.[0];
    const [[x, y], [toX, toY]] = [at[from], side ? mapView.pixels(side) : at[to]];
    const turn = (Math.atan2(toY - y, toX - x) * 180) / Math.PI;
    const transform = `translate(${x + 0.6 * (toX - x)} ${y + 0.6 * (toY - y)})rotate(${turn})`;
    return svg("path", { class: "arrow", d: "M5 0L-5 5V-5z", fill: data.map.neutral, transform });
  }
  const others = flows.filter((flow) => !isSingle(flow));
  return [
    merged(others.map((flow) => mark(flow, hairline))),
    flows.filter(isSingle).map(single),
    flows.filter(({ from, to }) => echelon[to] <= echelon[from]).map(arrow),
  ];
}

const serviceOf = (plan, node) =>
  !plan.missed[node] ? "full" : isServed(plan, node) ? "part" : "none";

// `sources` has each retailer's sources, the largest first.
function retailerMarks(plan, retailers, sources, at, radius) {
  function mark(node) {
    const colour = data.map.colours[sources.get(node)?.[0]] ?? data.map.neutral;
    const service = serviceOf(plan, node);
    // A retailer that is served from further away still has a source to show.
    const paint = paints[nearby && service === "none" ? "part" : service];
    return { d: disc(at[node], radius(node)), class: "retailer", ...paint(colour, radius(node)) };
  }
  if (retailers.length > MOST_SINGLE_RETAILERS) return merged(retailers.map(mark));
  const rates = new Map(costsToServe(plan).map(({ node, got, cost }) => [node, cost / got]));
  return retailers.map((node) => {
    const from = sources.has(node) ? ` from ${listing(sources.get(node), 3)}` : "";
    const rest = `, ${amount(plan.missed[node])} ${nearby ? "of it from further away" : "short"}`;
    const text = `${names[node]}: ${flowText(plan.received[node])}${from}`;
    const rate = rates.has(node) ? `. Cost to serve: ${perUnit(rates.get(node))}` : "";
    return svg("path", mark(node), tip((plan.missed[node] ? text + rest : text) + rate));
  });
}

const closes = (plan, site) => !plan.open.has(site) && data.map.existing.includes(site);

function siteMark(plan, site, at, r) {
  const open = plan.open.has(site),
    closing = closes(plan, site);
  const paint = open ? paints.open(data.map.colours[site]) : paints.shut();
  const state = open ? flowText(plan.passing[site]) : closing ? "closes" : "not used";
  const stock = plan.stock[site] > 0 ? `, ${amount(plan.stock[site])} in stock` : "";
  return svg("g", { class: "site" }, [
    svg("path", { d: siteShape(at, r, echelon[site]), ...paint }),
    closing && svg("path", { d: cross(at, r + 2), ...paints.closed() }),
    tip(`${names[site]}: ${state}${stock}`),
  ]);
}

const textMeasure = document.createElement("canvas").getContext("2d");

// As many names as find room beside their marks, the earlier first. `taken` has the boxes to
// keep clear, each as [left, top, right, bottom], and `minor` those to keep clear if possible.
function nameMarks(nodes, at, radius, bold, taken, minor) {
  const family = getComputedStyle(document.body).fontFamily;
  const fits = ([left, top, right, bottom]) =>
    Math.min(left, top, mapView.width - right, mapView.height - bottom) >= 0;
  const clears = (boxes, [left, top, right, bottom]) =>
    !boxes.some((box) => left < box[2] && box[0] < right && top < box[3] && box[1] < bottom);
  return nodes.map((node) => {
    const text = shorten(names[node], 24),
      [x, y] = at[node];
    const [weight, size] = bold.has(node) ? [700, 12] : [400, 11];
    textMeasure.font = `${weight} ${size}px ${family}`;
    const wide = textMeasure.measureText(text).width + 4,
      gap = radius(node) + 1.5;
    const [above, level, below] = [y - gap - NAME_HEIGHT, y - NAME_HEIGHT / 2, y + gap];
    const [before, middle, after] = [x - gap - wide, x - wide / 2, x + gap];
    const free = [
      ...[[middle, above], [after, level], [middle, below], [before, level]],
      ...[[x, above], [x - wide, above], [x, below], [x - wide, below]],
    ]
      .map(([left, top]) => [left, top, left + wide, top + NAME_HEIGHT])
      .filter((box) => fits(box) && clears(taken, box));
    const box = free.find((one) => clears(minor, one)) ?? free[0];
    if (!box) return null;
    taken.push(box);
    const name = label(box[0] + wide / 2, box[3] - 3, text, "middle", "place halo");
    return fill(name, { "font-weight": weight, "font-size": size }, []);
  });
}

function scaleBar() {
  const km = data.map.km / mapView.scale,
    unit = 10 ** Math.floor(Math.log10(100 * km));
  const length = unit * [5, 2, 1].find((size) => size * unit <= 100 * km * 1.001),
    y = mapView.height - 9;
  return [
    svg("path", { d: `M10 ${y - 4}v4h${length / km}v-4`, class: "scale" }),
    label(14, y - 5, `${DIGITS.format(length)} ${data.distanceUnit}`, "start", "margin halo"),
  ];
}
