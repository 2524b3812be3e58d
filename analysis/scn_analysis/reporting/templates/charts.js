// Charts of the whole front. Each draws itself once, and may return a way to mark the shown plan.

const shareTick = (value) => `${EXACT.format(100 * value)}%`;
const SERVICE = { title: againstCo2 ? "Share of the possible CO2 cut" : data.service, tick: shareTick };
const pointText = (level, cost) =>
  `${percent(level)} ${data.levelWord}${forProfit ? `, ${profitText(cost)}` : ` for ${money(cost)}`}`;
// With a fitness of the user's, a later plan need not serve more.
const rising = plans.every((plan, at) => !at || plan.service > plans[at - 1].service);

function axes(box, height, points, across, up) {
  const width = box.clientWidth,
    bottom = height - 38;
  const y = scale(
    points.map((point) => point[1]),
    bottom,
    26,
    42,
  );
  const left = 12 + 7.8 * Math.max(...y.ticks.map((tick) => up.tick(tick).length));
  const x = scale(
    points.map((point) => point[0]),
    left,
    width - 20,
    60,
    across.leastStep,
  );
  const picture = canvas(
    width,
    height,
    `${up.title} against ${across.title.toLowerCase()}`,
    y.ticks.map((tick) => [
      svg("path", { class: "grid", d: `M${left} ${y(tick)}H${width - 20}` }),
      label(left - 8, y(tick) + 4, up.tick(tick), "end"),
    ]),
    x.ticks.map((tick) => label(x(tick), bottom + 17, across.tick(tick))),
    label((left + width - 20) / 2, height - 4, across.title),
    label(0, 11, up.title, "start"),
  );
  put(box, picture);
  return { picture, at: ([first, second]) => [x(first), y(second)] };
}

function drawToday([x, y], width) {
  const [service, cost] = data.today,
    text = `Today: ${pointText(service, cost)}`;
  const [side, anchor] = x > width / 2 ? [-12, "end"] : [12, "start"];
  return [
    svg("path", { class: "today", d: `M${x} ${y - 7}l7 7l-7 7l-7 -7z` }, tip(text)),
    label(x + side, y + 4, "Today", anchor, "name halo"),
  ];
}

// Plans as points, of which a click chooses the nearest.
function drawPlans(box, height, value, up, choose, { bounds = [], today, ring = data.recommended } = {}) {
  const shown = range(plans.length).filter((index) => value(plans[index]) !== null);
  const point = (index) => [plans[index].service, value(plans[index])];
  const points = [...shown.map(point), ...bounds, ...(today ? [today] : [])];
  const { picture, at } = axes(box, height, points, SERVICE, up);
  const places = new Map(shown.map((index) => [index, at(point(index))]));
  const circle = ([cx, cy], r, look, ...inner) => svg("circle", { cx, cy, r, class: look }, inner);
  const marker = circle([0, 0], 5.5, "dot shown");
  fill(picture, { class: "pickable" }, [
    rising && svg("path", { class: "trace", d: `M${[...places.values()].join("L")}` }),
    bounds.map((bound) => svg("path", { class: "dash", d: `M${at(bound)}m-6 0h12` })),
    shown.map((index) => {
      const { service, cost, candidate } = plans[index];
      const text = `Plan ${index + 1}: ${pointText(service, cost)}`;
      const look = candidate ? "dot" : "dot other";
      return circle(places.get(index), shown.length > 60 ? 2.5 : 3.5, look, tip(text));
    }),
    today && drawToday(at(today), box.clientWidth),
    circle(places.get(ring), 10, "ring"),
    marker,
  ]);
  picture.onclick = (event) => {
    const { x, y } = pointer(event);
    const distance = (index) => Math.hypot(places.get(index)[0] - x, places.get(index)[1] - y);
    choose(shown.reduce((best, index) => (distance(index) < distance(best) ? index : best)));
  };
  return (index) => {
    const [cx, cy] = places.get(index) ?? [0, 0];
    fill(marker, { cx, cy, visibility: places.has(index) ? "visible" : "hidden" }, []);
  };
}

function drawFront(box, choose) {
  const height = Math.max(260, Math.min(360, 0.5 * box.clientWidth));
  const up = { title: `${forProfit ? "Profit" : "Total cost"}${data.units.label}`, tick: EXACT.format };
  const placed = ([level, cost]) => [level, worth(cost)],
    others = { bounds: data.bounds.map(placed), today: data.today && placed(data.today) };
  return drawPlans(box, height, (plan) => worth(plan.cost), up, choose, others);
}

function drawScores(box, choose) {
  const up = { title: "Overall activation score (OAS)", tick: EXACT.format };
  return drawPlans(box, 240, (plan) => plan.oas, up, choose, { ring: data.fuzzy });
}

function drawLostSales(box, choose) {
  const up = { title: `${data.lostTitle}${data.units.label}`, tick: EXACT.format };
  return drawPlans(box, 260, (plan) => plan.lost[1], up, choose);
}

function drawProgress(box) {
  const across = { title: "Generation", tick: WHOLE.format, leastStep: 1 };
  const up = { title: "Hypervolume", tick: shareTick };
  const { picture, at } = axes(box, 220, data.progress, across, up);
  picture.append(svg("path", { class: "trace bold", d: `M${data.progress.map(at).join("L")}` }));
}

// For each site and plan: 0 if closed, else 1 to 3 as it fills up.
function fullness() {
  const BUSY = 0.5,
    NEARLY_FULL = 0.95;
  const grades = range(siteCount).map(() => new Uint8Array(plans.length));
  let index = 0;
  replay(data.load, siteCount, plans.length - 1, (loads) => {
    const { capacity } = sitesAsBuilt(index),
      load = during(loads, null);
    for (const site of plans[index].open) {
      const used = load[site] / (capacity[site] || Infinity);
      grades[site][index] = 1 + (used >= BUSY) + (used >= NEARLY_FULL);
    }
    index++;
  });
  return grades;
}

// A plan is the cheapest for every level down to that of the plan before it.
// Where service does not rise with each plan, they stand by their numbers.
function drawAlong(box, choose) {
  const width = box.clientWidth,
    grades = fullness(),
    ROWS = 48,
    MOST_ROWS = 2 * ROWS;
  const edges = rising
    ? [Math.max(0, plans[0].service - 0.01), ...plans.map((plan) => plan.service)]
    : range(plans.length + 1);
  const tickText = rising ? shareTick : (tick) => (tick ? `Plan ${tick}` : "");
  const candidates = [...sitesOf(PLANT), ...sitesOf(DC)];
  const span = (site) => sum(plans.map((_, i) => (grades[site][i] ? edges[i + 1] - edges[i] : 0)));
  const spans = new Map(candidates.map((site) => [site, span(site)]));
  const used = candidates.filter((site) => grades[site].some(Boolean));
  used.sort((a, b) => echelon[a] - echelon[b] || spans.get(b) - spans.get(a));
  const letters = Math.min(
    extent(used.map((site) => [...names[site]].length))[1],
    (width / 28) | 0,
  );
  const left = 16 + 7.5 * letters,
    row = used.length > 20 ? 13 : 22;
  const x = scale(edges, left, width - 26, rising ? 60 : 90, rising ? 0 : 1),
    markers = [];

  function strip(site, y) {
    const outlines = ["", "", "", ""];
    for (let start = 0, end = 1; start < plans.length; start = end++) {
      while (grades[site][end] === grades[site][start]) end++;
      // With service by distance, the first plan may stand at 0%. It is drawn just left of that.
      const [from, to] = [x(edges[start]) - (start || plans[0].service ? 0 : 5), x(edges[end])];
      outlines[grades[site][start]] += `M${from} ${y}H${to}v${row - 3}H${from}z`;
    }
    const bars = [1, 2, 3].map((grade) =>
      svg("path", { class: "node", d: outlines[grade], opacity: grade / 3 }),
    );
    const name = label(left - 8, y + row / 2 + 2.5, shorten(names[site], letters), "end", "name");
    return svg("g", { class: `tier${echelon[site]}` }, tip(names[site]), name, bars);
  }

  // Long lists come in several pictures, so that a printed page can end between them.
  function picture(sites) {
    const height = 26 + row * sites.length;
    const marker = svg("path", { class: "marker", d: `M0 17V${height}` });
    markers.push(marker);
    const ticks = x.ticks.map((tick) => [
      label(x(tick), 13, tickText(tick)),
      svg("path", { class: "grid", d: `M${x(tick)} 17V${height}` }),
    ]);
    const strips = sites.map((site, at) => strip(site, 22 + row * at));
    const drawn = canvas(width, height, "Open sites along the front", ticks, strips, marker);
    drawn.onclick = (event) => {
      const place = pointer(event).x,
        index = plans.findIndex((_, at) => x(edges[at + 1]) >= place);
      choose(index < 0 ? plans.length - 1 : index);
    };
    return fill(drawn, { class: "pickable" }, []);
  }

  const groups = [PLANT, DC].map((tier) => {
    const sites = used.filter((site) => echelon[site] === tier),
      rare = sites.splice(MOST_ROWS);
    const parts = Math.ceil(sites.length / ROWS),
      size = Math.ceil(sites.length / parts);
    const pictures = range(parts).map((at) => picture(sites.slice(at * size, (at + 1) * size)));
    const heading = html("h4", {}, plural(data.kinds[tier]));
    return parts && [heading, pictures, aside("Open less often", rare)];
  });
  const never = candidates.filter((site) => !grades[site].some(Boolean));
  put(box, groups, aside("In no plan", never));
  return (index) => {
    const middle = (x(edges[index]) + x(edges[index + 1])) / 2;
    for (const marker of markers) marker.setAttribute("transform", `translate(${middle})`);
  };
}
