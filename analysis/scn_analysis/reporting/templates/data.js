// One plan's figures, unpacked from what page_data.py wrote.

const { products, options, vehicles, nearby } = data;
const [arcLane, arcProduct] = products?.arcs ?? [range(data.from.length), []];
const [orderRetailer, orderProduct] = products?.orders ?? [range(names.length - siteCount), []];
const periodCount = data.periods?.length ?? 1;

// Undo `_changes`, up to one plan. There are `length` values for each period.
function replay(changes, length, last, visit = () => {}) {
  const values = new Float64Array(periodCount * length);
  for (let plan = 0; plan <= last; plan++) {
    const [steps, fresh] = changes[plan];
    for (let at = 0, place = 0; at < steps.length; at++) values[(place += steps[at])] = fresh[at];
    visit(values);
  }
  return values;
}

// Of values that come period after period: those of one, or with null the mean of all.
function during(values, period) {
  const length = values.length / periodCount;
  if (period !== null || periodCount === 1) return values.slice(period * length, (period + 1) * length);
  const mean = new Float64Array(length);
  values.forEach((value, at) => (mean[at % length] += (value ?? Infinity) / periodCount));
  return mean;
}

// The open sites, each site's options in turn, and its capacity, which is null if it has no limit.
function sitesAsBuilt(index, period = null) {
  const design = replay(options.design, siteCount, index),
    periods = period === null ? range(periodCount) : [period];
  const built = range(siteCount).map((site) =>
    periods.map((when) => [when, design[when * siteCount + site] - 1]).filter(([, at]) => at >= 0),
  );
  const room = (own) => sum(own.map(([when, at]) => options.capacity[when][at] ?? Infinity));
  const named = (own) => own.map(([, at]) => options.names?.[at]);
  return {
    open: new Set(range(siteCount).filter((site) => built[site].length)),
    periodsOpen: built.map((own) => own.length),
    option: built.map((own) => named(own).filter((name, at, all) => name !== all[at - 1]).join(", then ")),
    capacity: built.map((own) => (room(own) < Infinity ? room(own) / periods.length : null)),
  };
}

// The lanes in use. `load` is of all products by size, and `units` of those that `weight` counts.
function lanesInUse(index, weight, period) {
  const trips = vehicles ? during(replay(vehicles.trips, data.from.length, index), period) : [];
  const limits = data.laneCapacity && during(data.laneCapacity, period);
  const lanes = new Map();
  during(replay(data.flows, arcLane.length, index), period).forEach((quantity, arc) => {
    if (!quantity) return;
    const lane = arcLane[arc],
      product = arcProduct[arc];
    if (!lanes.has(lane)) {
      const ends = { from: data.from[lane], to: data.to[lane] },
        limit = Number.isFinite(limits?.[lane]) ? limits[lane] : null;
      lanes.set(lane, { lane, ...ends, limit, trips: trips[lane], load: 0, units: 0, cargo: [] });
    }
    const flow = lanes.get(lane);
    flow.load += quantity * (products?.size[product] ?? 1);
    flow.units += quantity * weight(product);
    flow.cargo.push({ arc, product, quantity });
  });
  return [...lanes.values()];
}

// Each retailer's demand for each product, with what it gets and what does not count as service.
function ordersOf(index, lanes, period) {
  const key = (node, product = 0) => product * names.length + node,
    got = new Map();
  for (const { to, cargo } of lanes) {
    for (const { product, quantity } of cargo) {
      got.set(key(to, product), (got.get(key(to, product)) ?? 0) + quantity);
    }
  }
  const missed = during(replay(data.missed, orderRetailer.length, index), period);
  return [...during(data.demand, period)].map((demand, at) => {
    const node = siteCount + orderRetailer[at],
      product = orderProduct[at];
    return { node, product, demand, got: got.get(key(node, product)) ?? 0, missed: missed[at] };
  });
}

// All that the views need of one plan. With `product`, flows and retailers count that one alone.
// With `period`, all but its costs are those of that period.
function unfold(index, product, period) {
  const weight = (one) => (product === null ? (products?.size[one] ?? 1) : Number(one === product));
  const lanes = lanesInUse(index, weight, period),
    flows = lanes.filter((flow) => flow.units),
    orders = ordersOf(index, lanes, period);
  const [sent, received, wanted, missed] = range(4).map(() => new Float64Array(names.length));
  for (const { from, to, units } of flows) (sent[from] += units), (received[to] += units);
  for (const order of orders) {
    wanted[order.node] += order.demand * weight(order.product);
    missed[order.node] += order.missed * weight(order.product);
  }
  return {
    ...plans[index],
    ...sitesAsBuilt(index, period),
    ...{ index, product, period, lanes, flows, orders, received, wanted, missed },
    passing: sent.map((units, node) => Math.max(units, received[node])),
    load: during(replay(data.load, siteCount, index), period),
    stock: data.stock ? during(replay(data.stock, siteCount, index), period) : [],
  };
}

// Which period the quantities of a plan on show are for.
const whenText = ({ period }) =>
  !data.periods ? data.units.per : period === null ? `${data.units.per}, on average` : data.periods[period];

// Whether any of what a retailer gets counts as service.
const isServed = (plan, node) =>
  nearby ? plan.missed[node] < plan.wanted[node] * (1 - 1e-6) : plan.received[node] > 0;
