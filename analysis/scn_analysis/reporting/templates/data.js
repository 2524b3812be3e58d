// One plan's figures, unpacked from what page_data.py wrote.

const { products, options, vehicles, nearby } = data;
const [arcLane, arcProduct] = products?.arcs ?? [range(data.from.length), []];
const [orderRetailer, orderProduct] = products?.orders ?? [range(data.demand.length), []];

// Undo `_changes`, up to one plan.
function replay(changes, length, last, visit = () => {}) {
  const values = new Float64Array(length);
  for (let plan = 0; plan <= last; plan++) {
    const [steps, fresh] = changes[plan];
    for (let at = 0, place = 0; at < steps.length; at++) values[(place += steps[at])] = fresh[at];
    visit(values);
  }
  return values;
}

// Each site's option, and its capacity with that option.
function sitesAsBuilt(index) {
  if (!options) return { option: [], capacity: data.capacity };
  const built = [...replay(options.built, siteCount, index)];
  return {
    option: built.map((at) => options.names[at]),
    capacity: built.map((at) => options.capacity[at]),
  };
}

// The lanes in use. `load` is of all products by size, and `units` of those that `weight` counts.
function lanesInUse(index, weight) {
  const trips = vehicles ? replay(vehicles.trips, data.from.length, index) : [];
  const lanes = new Map();
  replay(data.flows, arcLane.length, index).forEach((quantity, arc) => {
    if (!quantity) return;
    const lane = arcLane[arc],
      product = arcProduct[arc];
    if (!lanes.has(lane)) {
      const ends = { from: data.from[lane], to: data.to[lane] };
      lanes.set(lane, { lane, ...ends, trips: trips[lane], load: 0, units: 0, cargo: [] });
    }
    const flow = lanes.get(lane);
    flow.load += quantity * (products?.size[product] ?? 1);
    flow.units += quantity * weight(product);
    flow.cargo.push({ arc, product, quantity });
  });
  return [...lanes.values()];
}

// Each retailer's demand for each product, with what it gets and what does not count as service.
function ordersOf(index, lanes) {
  const key = (node, product = 0) => product * names.length + node,
    got = new Map();
  for (const { to, cargo } of lanes) {
    for (const { product, quantity } of cargo) {
      got.set(key(to, product), (got.get(key(to, product)) ?? 0) + quantity);
    }
  }
  const missed = replay(data.missed, data.demand.length, index);
  return data.demand.map((demand, at) => {
    const node = siteCount + orderRetailer[at],
      product = orderProduct[at];
    return { node, product, demand, got: got.get(key(node, product)) ?? 0, missed: missed[at] };
  });
}

// All that the views need of one plan. With `product`, flows and retailers count that one alone.
function unfold(index, product) {
  const weight = (one) => (product === null ? (products?.size[one] ?? 1) : Number(one === product));
  const lanes = lanesInUse(index, weight),
    flows = lanes.filter((flow) => flow.units),
    orders = ordersOf(index, lanes);
  const [sent, received, wanted, missed] = range(4).map(() => new Float64Array(names.length));
  for (const { from, to, units } of flows) (sent[from] += units), (received[to] += units);
  for (const order of orders) {
    wanted[order.node] += order.demand * weight(order.product);
    missed[order.node] += order.missed * weight(order.product);
  }
  return {
    ...plans[index],
    ...sitesAsBuilt(index),
    ...{ index, product, lanes, flows, orders, received, wanted, missed },
    passing: sent.map((units, node) => Math.max(units, received[node])),
    load: replay(data.load, siteCount, index),
    open: new Set(plans[index].open),
  };
}

// Whether any of what a retailer gets counts as service.
const isServed = (plan, node) =>
  nearby ? plan.missed[node] < plan.wanted[node] * (1 - 1e-6) : plan.received[node] > 0;
