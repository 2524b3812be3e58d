// Choosing a plan, and drawing again when the width changes.

const CHARTS = {
  front: drawFront,
  along: drawAlong,
  "lost-sales": drawLostSales,
  oas: drawScores,
  progress: drawProgress,
};
const VIEWS = [
  ...[showTitle, showCosts, showCo2, showDifference, showSites],
  ...[showProducts, showVehicles, showShort, showLanes],
  ...[showCostToServe, showDistances, showPeriods],
];
let shownPlan,
  markers = [],
  asMap = mapHasLanes,
  drawnWidth = 0;

function showFlows() {
  const draw = !shownPlan.flows.length ? drawNothing : asMap ? drawMap : drawDiagram;
  const { note, key } = draw(byId("flows"), shownPlan);
  const when = data.periods && (shownPlan.period === null ? "The mean of all periods" : whenText(shownPlan));
  byId("flows-note").textContent = when ? `${when}. ${note}` : note;
  put(byId("flows-key"), key);
  byId("view").textContent = asMap ? "Show as a diagram" : "Show on the map";
}

function choose(wanted) {
  const index = Math.min(Math.max(wanted, 0), plans.length - 1);
  const picked = (id) => (byId(id)?.value ? Number(byId(id).value) : null);
  shownPlan = unfold(index, picked("product"), picked("period"));
  for (const show of VIEWS) show(shownPlan);
  showFlows();
  for (const mark of markers) mark?.(index);
  byId("slider").value = index + 1;
  byId("slider").setAttribute("aria-valuetext", byId("shown").textContent);
  byId("reset").disabled = index === data.recommended;
}

function drawAll() {
  const width = byId("explorer").clientWidth;
  if (!width || width === drawnWidth) return;
  drawnWidth = width;
  markers = Object.entries(CHARTS).map(([id, draw]) => byId(id) && draw(byId(id), choose));
  choose(shownPlan?.index ?? data.recommended);
}

function stepByKey(event) {
  const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  const taken =
    event.altKey || event.ctrlKey || event.metaKey || event.target.matches("input, select, .scroll");
  if (!step || taken) return;
  event.preventDefault();
  choose(shownPlan.index + step * (event.shiftKey ? 10 : 1));
}

function setPrinting(printing) {
  document.body.classList.toggle("printing", printing);
  for (const more of document.querySelectorAll("details")) more.open = printing;
  drawAll();
}

byId("previous").onclick = () => choose(shownPlan.index - 1);
byId("next").onclick = () => choose(shownPlan.index + 1);
byId("reset").onclick = () => choose(data.recommended);
byId("slider").oninput = (event) => choose(event.target.valueAsNumber - 1);
byId("view").onclick = () => ((asMap = !asMap), showFlows());
for (const id of ["product", "period"]) {
  byId(id)?.addEventListener("change", () => choose(shownPlan.index));
}
byId("earlier")?.addEventListener("click", () => stepPeriod(-1));
byId("later")?.addEventListener("click", () => stepPeriod(1));
for (const button of document.querySelectorAll("button.link")) {
  button.onclick = () => (choose(button.value - 1), byId("explorer").scrollIntoView());
}
addEventListener("keydown", stepByKey);
addEventListener("resize", drawAll);
addEventListener("beforeprint", () => setPrinting(true));
addEventListener("afterprint", () => setPrinting(false));

byId("view").hidden = !hasMap;
byId("explorer").hidden = false;
drawAll();
