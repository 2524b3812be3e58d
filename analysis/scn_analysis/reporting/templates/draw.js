// What all views share. Names enter the page only as text nodes.

const data = JSON.parse(document.getElementById("data").textContent);
const { plans, names, echelon } = data;
const PLANT = 1,
  DC = 2,
  RETAILER = 3;
const siteCount = data.sites;
const byId = (id) => document.getElementById(id);
const range = (count) => Array.from({ length: count }, (_, at) => at);
const sum = (values) => values.reduce((total, value) => total + value, 0);
const sitesOf = (tier) => range(siteCount).filter((site) => echelon[site] === tier);

const WHOLE = new Intl.NumberFormat("en-US", {
  maximumFractionDigits: 0,
  roundingMode: "halfEven",
});
const CENTS = new Intl.NumberFormat("en-US", {
  minimumFractionDigits: 2,
  maximumFractionDigits: 2,
});
const TENTHS = new Intl.NumberFormat("en-US", { maximumFractionDigits: 1 });
const DIGITS = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 3 });
const EXACT = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 10 });
// Figures come with seven digits, so a sum or a product may just miss a whole number.
const isWhole = (value) => Math.abs(value - Math.round(value)) <= 1e-6 * Math.abs(value);
const amount = (value) =>
  (Math.abs(value) >= 1000 || isWhole(value) ? WHOLE : Math.abs(value) >= 1 ? CENTS : DIGITS).format(value);
const worded = ([before, after]) => (value) => before + amount(value) + after;
const [money, perPeriod, perUnit] = ["money", "flow", "price"].map((of) => worded(data.units[of]));
const co2Text = (kg) => (kg < 10000 ? `${amount(kg)} kg` : `${amount(kg / 1000)} t`);
// Where profit is the objective, it is the revenue of all demand less the total cost.
const forProfit = data.revenue !== null,
  againstCo2 = data.co2Price !== null;
const worth = (cost) => (forProfit ? data.revenue - cost : cost);
const profitText = (cost) => `${worth(cost) < 0 ? "loss" : "profit"} ${money(Math.abs(worth(cost)))}`;
const plural = (kind) => `${kind[0].toUpperCase()}${kind.slice(1)}s`;
const counted = (count, noun) => `${WHOLE.format(count)} ${noun}${count === 1 ? "" : "s"}`;

// Only what is whole reads as 100%.
function percent(share, decimals = 2) {
  const most = share < 1 - 1e-9 ? 100 - 10 ** -decimals : 100;
  return `${Number(Math.min(100 * share, most).toFixed(decimals))}%`;
}

function shorten(name, length) {
  const letters = [...name];
  return letters.length > length ? `${letters.slice(0, length - 1).join("")}…` : name;
}

function listing(sites, most) {
  const rest = sites.length > most ? ` and ${sites.length - most} more` : "";
  return (
    sites
      .slice(0, most)
      .map((site) => names[site])
      .join(", ") + rest
  );
}

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  for (const child of children.flat(Infinity)) if (child) node.append(child);
  return node;
}
const html = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const put = (node, ...children) => (node.replaceChildren(), fill(node, {}, children));
const aside = (title, sites) =>
  sites.length && html("p", { class: "idle" }, `${title}: ${listing(sites, 40)}`);
const tip = (text) => svg("title", {}, text);
const label = (x, y, text, anchor = "middle", look = "") =>
  svg("text", { x, y, "text-anchor": anchor, class: look }, text);
const canvas = (width, height, description, ...children) =>
  svg(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": description },
    children,
  );

function extent(values) {
  let low = Infinity,
    high = -Infinity;
  for (const value of values) [low, high] = [Math.min(low, value), Math.max(high, value)];
  return [low, high];
}

// A linear scale onto pixels, widened to round ticks.
function scale(values, start, end, pixelsPerTick, leastStep = 0) {
  let [low, high] = extent(values);
  if (high - low <= 1e-9 * Math.abs(high)) [low, high] = high ? [high - 0.1 * Math.abs(high), high] : [0, 1];
  const rough = (high - low) / Math.max(2, Math.abs(end - start) / pixelsPerTick);
  const unit = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(
    leastStep,
    unit * [1, 2, 5, 10].find((size) => size * unit >= rough * 0.999),
  );
  const first = Math.floor(low / step + 1e-9),
    count = Math.ceil(high / step - 1e-9) - first;
  const place = (value) => start + ((value / step - first) / count) * (end - start);
  return Object.assign(place, { ticks: range(count + 1).map((at) => (first + at) * step) });
}

// Where a pointer is, in the units of the picture under it.
function pointer(event) {
  const toPicture = event.currentTarget.getScreenCTM().inverse();
  return new DOMPoint(event.clientX, event.clientY).matrixTransform(toPicture);
}
