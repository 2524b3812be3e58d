// One plan from period to period, and choosing the period on show.

function pickPeriod(period) {
  byId("period").value = period ?? "";
  byId("period").dispatchEvent(new Event("change"));
}

// The mean of all periods stands before the first, and after the last.
function stepPeriod(step) {
  const { selectedIndex, length } = byId("period"),
    at = (selectedIndex + step + length) % length;
  pickPeriod(at ? at - 1 : null);
}

// Demand, the part of it that does not count as service, and the stock at the end: all by size.
function periodFigures(index) {
  const missed = replay(data.missed, orderRetailer.length, index),
    stock = data.stock && replay(data.stock, siteCount, index);
  const bySize = (orders) => sum(orders.map((units, at) => units * (products?.size[orderProduct[at]] ?? 1)));
  return range(periodCount).map((period) => ({
    demand: bySize(during(data.demand, period)),
    missed: bySize(during(missed, period)),
    stock: stock ? sum(during(stock, period)) : 0,
  }));
}

function showPeriods(plan) {
  if (!data.periods) return;
  const box = byId("timeline"),
    rows = periodFigures(plan.index);
  const [width, height, bottom] = [box.clientWidth, 220, 196];
  const y = scale([0, ...rows.flatMap(({ demand, stock }) => [demand, stock])], bottom, 10, 42);
  const left = 12 + 7.8 * Math.max(...y.ticks.map((tick) => EXACT.format(tick).length)),
    room = (width - left) / periodCount;
  const x = (period) => left + room * (period + 0.5);
  const letters = Math.min(12, extent(data.periods.map((name) => [...name].length))[1]),
    every = Math.ceil((7.5 * letters + 8) / room);
  function column({ demand, missed, stock }, period) {
    const bar = (from, to, look) =>
      svg("path", { class: look, d: `M${x(period) - 0.35 * room} ${y(from)}V${y(to)}h${0.7 * room}V${y(from)}z` });
    const lack = `${amount(missed)} ${nearby ? "from further away" : "short"}`,
      kept = data.stock ? `, ${amount(stock)} in stock` : "";
    const area = { x: x(period) - room / 2, y: 0, width: room, height };
    const group = svg("g", { class: "period" }, [
      svg("rect", { ...area, class: period === plan.period ? "picked" : "" }),
      bar(0, demand - missed, "served"),
      bar(demand - missed, demand, "lacking"),
      !(period % every) && label(x(period), bottom + 17, shorten(data.periods[period], letters)),
      tip(`${data.periods[period]}: demand ${amount(demand)}, ${lack}${kept}`),
    ]);
    group.onclick = () => pickPeriod(period === plan.period ? null : period);
    return group;
  }
  const points = rows.map(({ stock }, period) => [x(period), y(stock)]);
  const picture = canvas(
    width,
    height,
    "Demand and stock in each period",
    y.ticks.map((tick) => [
      svg("path", { class: "grid", d: `M${left} ${y(tick)}H${width}` }),
      label(left - 8, y(tick) + 4, EXACT.format(tick), "end"),
    ]),
    rows.map(column),
    data.stock && svg("path", { class: "kept", d: `M${points.join("L")}${points.map((at) => disc(at, 2)).join("")}` }),
  );
  put(box, fill(picture, { class: "pickable" }, []));
}
