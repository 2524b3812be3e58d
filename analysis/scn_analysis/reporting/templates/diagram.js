// One plan's flows from left to right.

// The blocks of the diagram and the links between them. What would not be readable is pooled.
function blocksOf(plan) {
  const MOST_SITES = 50,
    MOST_RETAILERS = 16;
  const blocks = new Map(),
    links = new Map(),
    keys = new Map();
  const size = (node) => plan.passing[node];
  const active = range(names.length).filter(size);
  const served = active.filter((node) => node >= siteCount);
  for (const tier of range(RETAILER)) {
    const sites = active.filter((node) => echelon[node] === tier).sort((a, b) => size(b) - size(a));
    const kept = sites.length > MOST_SITES ? MOST_SITES - 10 : MOST_SITES;
    sites.forEach((site, rank) => keys.set(site, rank < kept ? site : `other ${tier}`));
  }
  const block = (key, tier) =>
    blocks.get(key) ?? blocks.set(key, { tier, nodes: new Set(), into: [], out: [] }).get(key);
  for (const { from, to, units } of plan.flows) {
    const start = keys.get(from);
    const end = keys.get(to) ?? (served.length > MOST_RETAILERS ? `from ${start}` : to);
    const source = block(start, echelon[from]),
      target = block(end, echelon[to]);
    source.nodes.add(from);
    target.nodes.add(to);
    if (source === target) continue;
    if (!links.has(`${start}>${end}`)) {
      const link = { source, target, units: 0 };
      links.set(`${start}>${end}`, link);
      source.out.push(link);
      target.into.push(link);
    }
    links.get(`${start}>${end}`).units += units;
  }
  for (const one of blocks.values()) {
    one.units = Math.max(...[one.into, one.out].map((side) => sum(side.map((link) => link.units))));
    const { size } = one.nodes;
    one.name = size > 1 ? counted(size, data.kinds[one.tier]) : names[[...one.nodes][0]];
  }
  return { blocks: [...blocks.values()].filter((one) => one.units), links: [...links.values()] };
}

// An echelon takes more columns where its sites feed one another. Products or periods together
// may form a circle, which is cut where the fewest lanes come in.
function columnsOf(blocks) {
  const depth = new Map();
  const feeders = ({ into, tier }) => into.map((link) => link.source).filter((it) => it.tier === tier);
  const waiting = (block) => feeders(block).filter((feeder) => !depth.has(feeder)).length;
  while (depth.size < blocks.length) {
    const left = blocks.filter((block) => !depth.has(block));
    const next = left.reduce((best, block) => (waiting(block) < waiting(best) ? block : best));
    depth.set(next, 1 + Math.max(-1, ...feeders(next).map((feeder) => depth.get(feeder) ?? -1)));
  }
  const deepest = extent(depth.values())[1];
  return range(RETAILER + 1)
    .flatMap((tier) =>
      range(deepest + 1).map((at) => blocks.filter((it) => it.tier === tier && depth.get(it) === at)),
    )
    .filter((column) => column.length);
}

// Each block stands near the blocks that feed it, so that few links cross.
function stack(columns, width, height, thickness) {
  const middle = (block) => block.y + block.height / 2;
  const pull = ({ into, units }) =>
    sum(into.map((link) => (middle(link.source) || 0) * link.units)) / units;
  columns.forEach((column, at) => {
    column.sort((a, b) => pull(a) - pull(b) || b.units - a.units);
    const gap = (height - 24 - thickness * sum(column.map((block) => block.units))) / column.length;
    let y = 24 + gap / 2;
    for (const block of column) {
      const x = (at * (width - 10)) / (columns.length - 1);
      Object.assign(block, { x, y, height: block.units * thickness });
      y += block.height + gap;
    }
  });
  for (const block of columns.flat()) {
    for (const [side, other, end] of [
      ["out", "target", "start"],
      ["into", "source", "end"],
    ]) {
      let y = block.y;
      for (const link of block[side].sort((a, b) => a[other].y - b[other].y)) {
        link[end] = y + (link.units * thickness) / 2;
        y += link.units * thickness;
      }
    }
  }
}

function drawDiagram(box, plan) {
  const width = box.clientWidth,
    { blocks, links } = blocksOf(plan);
  const columns = columnsOf(blocks);
  const rows = Math.max(...columns.map((column) => column.length));
  const band = Math.min(170, width / 3),
    height = 24 + band + Math.max(13 * rows, 90);
  const thickness = band / Math.max(...columns.map((column) => sum(column.map((block) => block.units))));
  stack(columns, width, height, thickness);

  const room = (width - 10) / (columns.length - 1),
    roomy = room > 230;
  const bands = links.map(({ source, target, start, end, units }) => {
    const from = source.x + 10,
      bend = Math.max((target.x - from) / 2, target.x < from ? 80 : 0);
    const d = `M${from} ${start}C${from + bend} ${start} ${target.x - bend} ${end} ${target.x} ${end}`;
    const look = {
      d,
      class: `lane tier${source.tier}`,
      "stroke-width": Math.max(0.7, units * thickness),
    };
    return svg("path", look, flowTip(source.name, target.name, units));
  });
  const posts = blocks.map(({ x, y, height, tier, name, nodes, units }) => {
    const shape = { x, y, width: 10, height: Math.max(height, 1), class: `node tier${tier}` };
    const shared = x > width - 1.5 * room; // The last two columns write into the same gap.
    const figure = roomy && nodes.size === 1 ? ` · ${amount(units)}` : "";
    const letters = Math.max(6, Math.floor((room - 20) / (shared ? 13 : 7)) - figure.length);
    const brief =
      nodes.size > 1 && name.length > letters ? `${nodes.size}×` : shorten(name, letters);
    const [edge, anchor] = x > width - 11 ? [x - 4, "end"] : [x + 14, "start"];
    return [
      svg("rect", shape, tip(`${name}: ${flowText(units)}`)),
      label(edge, y + height / 2 + 4, brief + figure, anchor, "name"),
    ];
  });
  const titles = columns.map(([{ x, tier }]) => {
    const [edge, anchor] = x > width - 11 ? [x + 10, "end"] : [x, "start"];
    return label(edge, 12, plural(data.kinds[tier]), anchor);
  });
  put(box, canvas(width, height, "Flows from site to site", titles, bands, posts));
  const pooled = blocks.some((block) => block.nodes.size > 1);
  return {
    note: pooled ? "Small flows are pooled; the table of lanes lists each one." : "",
    key: [],
  };
}
