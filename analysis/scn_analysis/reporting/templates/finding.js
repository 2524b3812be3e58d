// Finding rows by name, and saying what a plan does for one place.

// Letters that have no form without their mark.
const PLAIN = { ß: "ss", ø: "o", ł: "l", đ: "d", ð: "d", ı: "i", æ: "ae", œ: "oe", þ: "th" };
const plain = (text) =>
  text
    .toLowerCase()
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .replace(/[ßøłđðıæœþ]/g, (letter) => PLAIN[letter]);
const wordsOf = (text) => plain(text).match(/[\p{L}\p{N}]+/gu) ?? [];

// How well a row's names fit a search: 0 if a word of it is missing, and most for a whole name.
function fitOf(search, rowNames) {
  const own = rowNames.filter(Boolean),
    wanted = wordsOf(search);
  if (!wanted.length) return Number(own.some((name) => name.includes(search)));
  const split = own.map(wordsOf),
    words = split.flat(),
    spaced = (some) => ` ${some.join(" ")} `;
  if (!wanted.every((one) => split.some((name) => name.join("").includes(one)))) return 0;
  const whole = split.filter((name) => name.length && spaced(wanted).includes(spaced(name)));
  return 1 + wanted.filter((one) => words.includes(one)).length + 2 * whole.flat().length;
}

// The items that fit, the best first and otherwise in their order.
const bestFits = (search, items, namesOf) =>
  items
    .map((item) => [fitOf(search, namesOf(item)), item])
    .filter(([fit]) => fit)
    .sort((a, b) => b[0] - a[0])
    .map(([, item]) => item);

// A sentence on a retailer or site that a search names, if the plan moves nothing there.
function absentText(search, plan) {
  const [node] = bestFits(search, range(names.length), (one) => [names[one]]);
  return node === undefined || plan.passing[node] ? "" : placeText(plan, node);
}

function placeText(plan, node) {
  const start = `${names[node]} in plan ${plan.index + 1}`;
  if (node < siteCount) return `${start}: ${plan.passing[node] ? flowText(plan.passing[node]) : "not used"}.`;
  if (!plan.received[node]) return `${start}: ${plan.wanted[node] ? "not served" : "no demand"}.`;
  const { got, cost } = costsToServe(plan).find((retailer) => retailer.node === node),
    sources = new Set(plan.flows.filter(({ to }) => to === node).map(({ from }) => from));
  const lack = plan.missed[node] ? `, ${amount(plan.missed[node])} ${nearby ? "from further away" : "short"}` : "";
  return (
    `${start}: ${flowText(plan.received[node])} from ${listing([...sources], 3)}${lack}. ` +
    `It costs ${money(cost * data.horizon)} to serve over ${data.horizonText}, or ${perUnit(cost / got)}.`
  );
}

let pickedPlace = null;

function showPlace(plan) {
  byId("place").textContent = pickedPlace === null ? "" : placeText(plan, pickedPlace);
}
