// Choosing a plan, and drawing again when the width changes.

const CHARTS = {
  front: drawFront,
  along: drawAlong,
  "lost-sales": drawLostSales,
  oas: drawScores,
  progress: drawProgress,
};
const VIEWS = [
  ...[showTitle, showCosts, showCo2, showDifference, showSaving, showSites],
  ...[showProducts, showVehicles, showShort, showLanes],
  ...[showCostToServe, showDistances, showPeriods, showPlace],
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
  if (index === data.recommended && document.activeElement === byId("reset")) byId("slider").focus();
  byId("reset").disabled = index === data.recommended;
  writeAddress(index);
}

function goToPlan() {
  byId("explorer").scrollIntoView();
  byId("shown").focus({ preventScroll: true });
}

function followAddress() {
  const index = readAddress();
  choose(index);
  if (index !== data.recommended) goToPlan();
}

function drawAll() {
  const width = byId("explorer").clientWidth;
  if (!width || width === drawnWidth) return;
  drawnWidth = width;
  markers = Object.entries(CHARTS).map(([id, draw]) => byId(id) && draw(byId(id), choose));
  choose(shownPlan?.index ?? readAddress());
}

function stepByKey(event) {
  const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  const taken =
    event.altKey || event.ctrlKey || event.metaKey || event.target.matches("input, select, .scroll");
  const { top, bottom } = byId("picker").getBoundingClientRect();
  if (!step || taken || bottom <= 0 || top >= innerHeight) return;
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
  button.onclick = () => (choose(button.value - 1), goToPlan());
}
addEventListener("keydown", stepByKey);
addEventListener("hashchange", followAddress);
addEventListener("resize", drawAll);
addEventListener("beforeprint", () => setPrinting(true));
addEventListener("afterprint", () => setPrinting(false));

byId("view").hidden = !hasMap;
byId("explorer").hidden = false;
drawAll();
if (shownPlan && shownPlan.index !== data.recommended) goToPlan();
