// One plan's tables. Their columns follow those of report.html.

const isCell = (cell) => typeof cell === "string";
const hasTrips = vehicles?.capacity.some(Boolean);
const vehicleOf = (lane) => vehicles?.names[vehicles.ofLane[lane]];
const fillText = (share) => percent(share > 1 - 1e-6 ? 1 : share, 0);
const isBySize = (plan) => plan.product === null && products?.size.some((size) => size !== 1);
const optional = (value, format = amount) => (value == null ? "-" : format(value));
const serviceCells = ({ demand, missed }, got) => [
  ...[demand, got, missed].map(amount),
  percent(1 - missed / demand, 1),
];

// A table that holds only its first rows, and finds the others by name. Returns its filler.
function longTable(id, namesOf, cellsOf) {
  const FIRST = 10,
    part = (selector) => byId(id).querySelector(selector);
  let items = [],
    most = FIRST;
  function draw() {
    const wanted = part("input").value.trim();
    const found = wanted ? bestFits(wanted, items, namesOf) : items,
      shown = found.slice(0, most);
    put(
      part("tbody"),
      shown.map((item) => tableRow(cellsOf(item).filter(isCell))),
    );
    const filter = `${WHOLE.format(found.length)} of ${counted(items.length, "row")} for “${wanted}”.`;
    part(".filter").textContent = wanted && `${filter} ${absentText(wanted, shownPlan)}`.trim();
    const count = `The first ${shown.length} of ${WHOLE.format(found.length)}.`;
    part(".more span").textContent = found.length ? count : "No name matches.";
    part(".more").hidden = !items.length || (found.length > 0 && found.length <= most);
    part("button").hidden = found.length <= most;
    part("input").hidden = items.length <= FIRST && !wanted;
    part("table").hidden = !found.length;
  }
  if (!byId(id)) return null;
  part("input").oninput = () => (draw(), writeAddress(shownPlan.index));
  part("button").onclick = () => ((most = Math.min(5 * most, most + 500)), draw());
  return (lead, fresh) => {
    part(".lead").textContent = lead;
    items = fresh;
    draw();
  };
}

function cargoText(cargo) {
  const MOST = 4;
  const items = [...cargo]
    .sort((a, b) => b.quantity - a.quantity)
    .slice(0, MOST)
    .map(({ product, quantity }) => `${products.names[product]}: ${amount(quantity)}`);
  return items.join("; ") + (cargo.length > MOST ? ` and ${cargo.length - MOST} more` : "");
}

const fillLanes = longTable(
  "lanes",
  ({ from, to, lane, cargo }) => [
    ...[names[from], names[to], vehicleOf(lane)],
    ...cargo.map(({ product }) => products?.names[product]),
  ],
  ({ from, to, lane, units, cargo, load, trips, limit }) => [
    names[from],
    names[to],
    vehicles && (vehicleOf(lane) ?? "-"),
    Boolean(nearby) && optional(data.km?.[lane], TENTHS.format),
    amount(units),
    hasTrips && (trips ? amount(trips) : "-"),
    hasTrips && (trips ? fillText(load / trips / vehicles.capacity[vehicles.ofLane[lane]]) : "-"),
    data.laneCapacity && optional(limit),
    products && cargoText(cargo),
  ],
);
const fillShort = longTable(
  "short",
  ({ node, product }) => [names[node], products?.names[product]],
  (order) => [
    names[order.node],
    products?.names[order.product],
    ...serviceCells(order, nearby ? order.demand - order.missed : order.got),
  ],
);
const fillProducts = longTable(
  "products",
  ({ name }) => [name],
  (product) => [product.name, ...serviceCells(product, product.got)],
);
const fillVehicles = longTable(
  "vehicles",
  ([name]) => [name],
  ([name, lanes, load, trips, fill, cost]) => [
    name,
    amount(lanes),
    amount(load),
    hasTrips && optional(trips),
    hasTrips && optional(fill, fillText),
    amount(cost),
  ],
);

function showLanes(plan) {
  const flows = [...plan.flows].sort((a, b) => b.units - a.units);
  const chosen = products?.names[plan.product];
  const lead = [
    `${counted(flows.length, "lane")}${chosen ? ` with ${chosen}` : ""}, the busiest first.`,
    `Quantities are for ${whenText(plan)}.`,
    chosen && "The columns after them count all products.",
    isBySize(plan) && "Products are summed by size.",
  ];
  fillLanes(lead.filter(Boolean).join(" "), flows);
}

function showShort(plan) {
  const orders = plan.orders
    .filter((order) => order.missed && (plan.product === null || order.product === plan.product))
    .sort((a, b) => b.missed - a.missed);
  const lacking = range(names.length).filter((node) => plan.missed[node]);
  const unserved = WHOLE.format(lacking.filter((node) => !isServed(plan, node)).length);
  const scope = [data.periods?.[plan.period], products?.names[plan.product]].filter(Boolean),
    chosen = scope.length ? `${scope.join(", ")}: ` : "";
  const total = `${flowText(sum(plan.missed))} in all${isBySize(plan) ? ", summed by size" : ""}`;
  const lead =
    `${WHOLE.format(lacking.length)} of ${counted(names.length - siteCount, "retailer")}, ` +
    (nearby
      ? `for ${total}. Wholly from further: ${unserved}.`
      : `by ${total}. Not served at all: ${unserved}.`);
  const nobody = `Nobody: every retailer is served ${nearby || "in full"}.`;
  fillShort(chosen + (orders.length ? lead : nobody), orders);
}

function showProducts(plan) {
  if (!products) return;
  const rows = products.names.map((name) => ({ name, demand: 0, got: 0, missed: 0 }));
  for (const order of plan.orders) {
    for (const figure of ["demand", "got", "missed"]) rows[order.product][figure] += order[figure];
  }
  fillProducts(
    `Quantities are for ${whenText(plan)}, in units of each product.`,
    rows.filter((row) => row.demand),
  );
}

function showVehicles(plan) {
  if (!vehicles) return;
  const used = vehicles.use[plan.index];
  const counts = hasTrips
    ? `Loads and trips are for ${data.units.per}. Fill is the share of the trips' room that is used.`
    : `Loads are for ${data.units.per}.`;
  const lead = `${counts}${data.periods ? " They are means of all periods." : ""} The cost is all that a vehicle's lanes cost.`;
  fillVehicles(used.length ? lead : "This plan uses none.", used);
}
