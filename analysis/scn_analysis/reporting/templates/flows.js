// What the map and the diagram share.

const keyItem = (look, text) => html("li", {}, html("i", { class: look }), text);
const flowText = (units) =>
  (byId("product")?.value ? worded(data.units.productFlow) : perPeriod)(units);
const flowTip = (from, to, units) => tip(`${from} → ${to}: ${flowText(units)}`);

function sideBySideAsOne(flows) {
  const pairs = new Map();
  for (const { from, to, units } of flows) {
    const pair = from * names.length + to;
    pairs.set(pair, { from, to, units: units + (pairs.get(pair)?.units ?? 0) });
  }
  return [...pairs.values()];
}

function drawNothing(box, plan) {
  put(box);
  const what = plan.product === null ? "" : " of this product";
  return { note: `This plan ships nothing${what}.`, key: [] };
}
