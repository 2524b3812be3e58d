// One plan's costs and sites.

const tableRow = (cells) =>
  html(
    "tr",
    {},
    cells.map((cell) => html("td", {}, cell)),
  );

function bar(share, colour) {
  const style = `width:${Math.min(100, 100 * share)}%${colour ? `;background:${colour}` : ""}`;
  return html("div", { class: "bar" }, html("i", { style }));
}

function showTitle(plan) {
  const title = `Plan ${plan.index + 1}${plan.index === data.recommended ? ", recommended" : ""}`;
  const figures = [
    `${percent(plan.service)} ${nearby || data.levelWord}`,
    forProfit ? profitText(plan.cost) : `cost ${money(plan.cost)}`,
    plan.co2 !== null && `CO2 ${co2Text(plan.co2)}`,
    plan.lost?.[0] > 0 && `lost sales ${money(plan.lost[0])}`,
    ...plan.fitness,
    plan.fill !== null && `expected fill rate ${percent(plan.fill)}`,
    plan.gap && (plan.gap === "0%" ? "proven optimal" : `${forProfit ? "total cost " : ""}at most ${plan.gap} above optimal`),
  ];
  put(
    byId("shown"),
    html("strong", {}, title),
    figures.map((text) => text && ` · ${text}`),
  );
}

function showCosts(plan) {
  const rows = data.parts.map(([name, colour], at) => {
    const cost = plan.parts[at],
      share = cost / (plan.cost || 1);
    const occurs = plans.some((other) => other.parts[at]);
    return occurs && tableRow([[name, bar(share, colour)], amount(cost), percent(share, 0)]);
  });
  const sums = [
    ["Total", plan.cost],
    forProfit && ["Revenue of all demand", data.revenue],
    forProfit && [worth(plan.cost) < 0 ? "Loss" : "Profit", Math.abs(worth(plan.cost))],
  ];
  const total = html("tfoot", {}, sums.map((row) => row && tableRow([row[0], money(row[1]), ""])));
  put(byId("parts"), html("tbody", {}, rows), total);
}

function showCo2(plan) {
  if (!byId("co2")) return;
  const rows = data.co2Parts.map((name, at) => {
    const kg = plan.co2Parts?.[at] ?? 0,
      share = kg / (plan.co2 || 1);
    const occurs = plans.some((other) => other.co2Parts?.[at]);
    return occurs && tableRow([[name, bar(share, "var(--green)")], amount(kg), percent(share, 0)]);
  });
  put(byId("co2"), html("tbody", {}, rows), html("tfoot", {}, tableRow(["Total", amount(plan.co2), ""])));
}

function showDifference(plan) {
  const base = plans[data.recommended];
  if (plan.index === data.recommended) return put(byId("difference"));
  const more = (difference) => (difference < 0 ? "less" : "more");
  const beyondNoise = (value, from) => (Math.abs(value - from) > 1e-9 * from ? value - from : 0);
  const [cost, gain] = ["cost", "service"].map((figure) => beyondNoise(plan[figure], base[figure]));
  const only = (these, those) => these.filter((site) => echelon[site] && !those.includes(site));
  const open = plans[plan.index].open;
  const moves = [
    ["Opens", only(open, base.open)],
    ["Closes", only(base.open, open)],
  ]
    .filter(([, sites]) => sites.length)
    .map(([verb, sites]) => `${verb} ${listing(sites, 6)}.`);
  const [before, after] = [data.recommended, plan.index].map((index) => sitesAsBuilt(index).option);
  const rebuilt = open
    .filter((site) => base.open.includes(site) && after[site] !== before[site])
    .map((site) => `${names[site]} as ${after[site]} instead of ${before[site]}`);
  const others = rebuilt.length > 6 ? `, and ${rebuilt.length - 6} more in other options` : "";
  if (rebuilt.length) moves.push(`Builds ${rebuilt.slice(0, 6).join(", ")}${others}.`);
  const points = `${DIGITS.format(100 * Math.abs(gain))} points ${more(gain)}`;
  const avoided = base.co2 - plan.co2,
    emits = `${co2Text(Math.abs(avoided))} ${more(-avoided)} CO2`;
  const [verb, side] = forProfit ? ["Earns", more(-cost)] : ["Costs", more(cost)];
  const step = againstCo2
    ? `${money(1000 * (cost / avoided + data.co2Price))} a tonne`
    : perUnit(cost / gain / data.allDemand / data.horizon);
  const bought = againstCo2 ? emits : `${gain ? points : "the same"} service`;
  const text = [
    `${verb} ${money(Math.abs(cost))} ${side} for ${bought}.`,
    moves.join(" ") || "Opens the same sites.",
    cost * gain > 0 && `The step costs ${step}.`,
  ];
  put(
    byId("difference"),
    html("h4", {}, "Against the recommended plan"),
    html("p", {}, text.filter(Boolean).join(" ")),
  );
}

function showSaving(plan) {
  if (!data.todayCompares) return;
  const [level, cost] = data.today,
    saved = cost - plan.cost;
  const [verb, better, worse] = forProfit ? ["Earns", "more", "less"] : ["Costs", "less", "more"];
  const size = Math.abs(saved) > 1e-9 * cost ? `${money(Math.abs(saved))} ${saved > 0 ? better : worse}` : "the same";
  const levels = `${percent(plan.service)} ${nearby || data.levelWord} against ${percent(level)}`;
  put(byId("saving"), html("h4", {}, `Plan ${plan.index + 1} against today`), html("p", {}, `${verb} ${size}, at ${levels}.`));
}

function showSites(plan) {
  function item(site) {
    const load = plan.load[site],
      capacity = plan.capacity[site];
    const used = capacity ? load / capacity : 0,
      full = used > 1 - 1e-6;
    const heading = [
      html("b", {}, names[site], plan.option[site] && html("em", {}, ` ${plan.option[site]}`)),
      capacity && html("span", {}, percent(full ? 1 : used, 0)),
    ];
    const limit = capacity === null ? `${data.units.per}, no limit` : `of ${amount(capacity)}`;
    const parts = [
      html("p", {}, heading),
      bar(used),
      html("small", {}, plan.idle.includes(site) ? "Idle, but paid for" : `${amount(load)} ${limit}`),
      plan.stock[site] > 0 && html("small", {}, ` · ${amount(plan.stock[site])} in stock`),
      plan.period === null &&
        plan.periodsOpen[site] < periodCount &&
        html("small", {}, ` · open in ${plan.periodsOpen[site]} of ${periodCount}`),
    ];
    return html("li", { class: full ? "full" : "" }, parts);
  }
  const during = plan.period === null ? "" : ` in ${whenText(plan)}`;
  const groups = range(RETAILER).map((tier) => {
    const all = sitesOf(tier),
      open = all.filter((site) => plan.open.has(site));
    const closed = all.filter((site) => !plan.open.has(site));
    const room = { style: `flex: ${open.length || 1} 1 ${Math.max(240, 170 * open.length)}px` };
    const state = open.some((site) => plan.idle.includes(site)) ? "paid for" : "in use";
    return (
      all.length &&
      html("div", room, [
        html("h4", {}, `${plural(data.kinds[tier])}: ${open.length} of ${all.length} ${state}${during}`),
        html("ul", { class: "sites" }, open.map(item)),
        aside("Not used", closed),
      ])
    );
  });
  put(byId("sites"), groups);
}
