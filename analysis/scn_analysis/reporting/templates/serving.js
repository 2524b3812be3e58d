// One plan's cost to serve and its distances, with all products and periods together.

// The retailers that get anything, dearest for each unit first.
const costsToServe = (plan) => (plan.costsToServe ??= sharedCosts(plan));

function sharedCosts(plan) {
  const count = products?.names.length ?? 1,
    retailers = new Map();
  const atSite = replay(data.atSite, siteCount * count, plan.index),
    onLane = replay(data.onLane, arcLane.length, plan.index);
  const flows = replay(data.flows, arcLane.length, plan.index);
  for (const { lane, from, to, load, cargo } of lanesInUse(plan.index, () => 1, null)) {
    if (to < siteCount) continue;
    if (!retailers.has(to)) {
      retailers.set(to, { node: to, sources: new Set(), got: 0, cost: 0, measured: 0, km: 0 });
    }
    const retailer = retailers.get(to),
      km = data.km?.[lane];
    retailer.sources.add(from);
    retailer.got += load;
    if (km != null) (retailer.measured += load), (retailer.km += km * load);
    for (const { arc, product = 0 } of cargo) {
      for (let period = 0; period < periodCount; period++) {
        const at = period * arcLane.length + arc,
          rate = atSite[(period * siteCount + from) * count + product] + onLane[at];
        retailer.cost += (flows[at] * rate) / periodCount;
      }
    }
  }
  return [...retailers.values()].sort((a, b) => b.cost / b.got - a.cost / a.got);
}

const kmText = (km) => (km >= 10 ? WHOLE : TENTHS).format(km);

const fillServing = longTable(
  "serving",
  ({ node, sources }) => [node, ...sources].map((one) => names[one]),
  ({ node, sources, got, cost, measured, km }) => [
    names[node],
    listing([...sources], 2),
    data.distances && (measured ? kmText(km / measured) : "-"),
    amount(got),
    amount(cost * data.horizon),
    amount(cost / got),
  ],
);

function showCostToServe(plan) {
  const retailers = costsToServe(plan),
    mean = plan.spent / data.horizon / sum(retailers.map((retailer) => retailer.got));
  const lead = `${counted(retailers.length, "retailer")} served, the dearest first.`;
  fillServing(`${lead} They share ${money(plan.spent)}: ${perUnit(mean)} on average.`, retailers);
}

function showDistances(plan) {
  if (!data.distances) return;
  const { bands, plans } = data.distances,
    far = plans[plan.index],
    part = (selector) => byId("distances").querySelector(selector);
  part(".lead").textContent = far
    ? `${kmText(far.mean)} ${data.distanceUnit} on average, by quantity. ` +
      `The longest delivery is ${kmText(far.longest)} ${data.distanceUnit}, to ${names[far.furthest]}.`
    : "No delivery of this plan has a known distance.";
  const volumes = far ? [...far.by_band, far.unknown] : [],
    total = sum(volumes);
  const rows = volumes.map((volume, at) => {
    const band = [bands[at] ?? "Not known", bar(volume / total)];
    const cells = [band, amount(volume), percent(volume / total, 0)];
    return (volume || at < bands.length - 1) && tableRow(cells);
  });
  put(part("tbody"), rows);
}
