// One plan's flows on a map, where the network has coordinates.

const located = (node) => data.latitude[node] != null && data.longitude[node] != null;
const hasMap = data.from.some((from, lane) => located(from) && located(data.to[lane]));

// Degrees onto pixels, true to scale at the middle latitude, also across the date line.
function projection(nodes, width) {
  const breadth = (turn) => extent(nodes.map(turn)).reduce((west, east) => east - west);
  const plain = (node) => data.longitude[node],
    wrapped = (node) => (plain(node) + 360) % 360;
  const longitude = breadth(wrapped) < breadth(plain) - 1e-6 ? wrapped : plain;
  const [south, north] = extent(nodes.map((node) => data.latitude[node]));
  const [west, east] = extent(nodes.map(longitude));
  const squeeze = Math.max(0.2, Math.cos(((south + north) * Math.PI) / 360));
  const wide = (east - west) * squeeze || 1e-6,
    tall = north - south || 1e-6;
  const zoom = Math.min((width - 50) / wide, Math.min(620, width * 1.2) / tall);
  const height = Math.max(140, tall * zoom + 60);
  const at = (node) =>
    [
      width / 2 + (longitude(node) - (west + east) / 2) * squeeze * zoom,
      height / 2 - (data.latitude[node] - (south + north) / 2) * zoom,
    ].map((pixels) => Math.round(10 * pixels) / 10);
  return { height, at };
}

// As many names as find room, the earlier first.
function mapNames(nodes, at, width) {
  const taken = [];
  return nodes.map((node) => {
    const text = shorten(names[node], 24),
      half = 3.6 * text.length + 3;
    const x = Math.min(Math.max(at(node)[0], half), width - half),
      y = at(node)[1] - 10;
    const clash = (box) => Math.abs(box.x - x) < box.half + half && Math.abs(box.y - y) < 14;
    return (
      !taken.some(clash) && taken.push({ x, y, half }) && label(x, y, text, "middle", "name halo")
    );
  });
}

function drawMap(box, plan) {
  const width = box.clientWidth,
    nodes = range(names.length).filter(located);
  const { height, at } = projection(nodes, width);
  const sites = nodes.filter((node) => node < siteCount),
    shops = nodes.slice(sites.length);
  const drawable = plan.flows.filter(({ from, to }) => located(from) && located(to));
  const flows = sideBySideAsOne(drawable);
  const most = extent(flows.map((flow) => flow.units))[1],
    crowded = shops.length > 300;

  // Thousands of deliveries and retailers are drawn as a few paths.
  const merged = new Map();
  const merge = (look, outline) => merged.set(look, (merged.get(look) ?? "") + outline);
  const lanes = flows.map(({ from, to, units }) => {
    const d = `M${at(from)}L${at(to)}`,
      look = `lane tier${echelon[from]}`;
    if (crowded && to >= siteCount) return void merge(look, d);
    const attributes = { d, class: look, "stroke-width": 1 + 7 * (units / most) };
    return svg("path", attributes, flowTip(names[from], names[to], units));
  });
  const r = shops.length > 3000 ? 1.2 : crowded ? 2.2 : 4;
  const dots = shops.map((node) => {
    const missed = plan.missed[node],
      got = plan.received[node];
    const look = !missed ? "node tier3" : isServed(plan, node) ? "node lacking" : "unused lacking";
    const d = `M${at(node)}m${-r} 0a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
    if (crowded) return void merge(look, d);
    const rest = `${amount(missed)} ${nearby ? "of it from further away" : "short"}`;
    const text = `${names[node]}: ${amount(got)} delivered, ${rest}`;
    return svg("path", { d, class: look }, tip(text));
  });
  const paths = [...merged].map(([look, d]) =>
    svg("path", { d, class: look, "stroke-width": 0.6 }),
  );
  const squares = sites.map((site) => {
    const open = plan.open.has(site),
      half = open ? 6 : 4,
      [x, y] = at(site);
    const look = `${open ? "node" : "unused"} tier${echelon[site]}`;
    const shape = { x: x - half, y: y - half, width: 2 * half, height: 2 * half, class: look };
    return svg("rect", shape, tip(`${names[site]}: ${amount(plan.passing[site])} a day`));
  });
  const open = sites
    .filter((site) => plan.open.has(site))
    .sort((a, b) => plan.load[b] - plan.load[a]);
  const others = nodes.length > 50 ? [] : nodes.filter((node) => !plan.open.has(node));
  const named = mapNames([...open, ...others], at, width);
  put(box, canvas(width, height, "Flows on a map", paths, lanes, dots, squares, named));

  const tiers = [...new Set(sites.map((site) => echelon[site]))];
  const hidden = plan.flows.length - drawable.length;
  return {
    note: hidden ? `Not drawn for lack of coordinates: ${counted(hidden, "lane")}.` : "",
    key: [
      tiers.map((tier) => keyItem(`node square tier${tier}`, plural(data.kinds[tier]))),
      keyItem("unused square tier3", "Not used"),
      keyItem("node tier3", nearby ? `Served ${nearby}` : "Served in full"),
      keyItem("node lacking", nearby ? "Partly from further" : "Served in part"),
      keyItem("unused lacking", nearby ? "Wholly from further" : "Not served"),
    ],
  };
}
