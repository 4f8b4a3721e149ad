// The view Plan: the risk over time above the timeline, the figures beside it, and what can be changed below.

// Its axis has a fixed width, so that the timeline below it stays still.
const RISK_CHART = { width: 680, height: 330, y: { width: 70 } };

/** A box for a number that must lie in a range. It keeps any other text, marked as wrong. */
function numberBox(value, [low, high], take, more) {
  return textBox(String(value), (text, box) => {
    const isRight = NUMBER.test(text) && Number(text) >= low && Number(text) <= high;
    Object.assign(box, { ariaInvalid: !isRight, title: isRight ? "" : `Write a number from ${low}${finite(high) ? ` to ${high}` : ""}.` });
    if (isRight) take(Number(text));
  }, { class: "short", ...more });
}

function showVisits() {
  const { now, life, methods } = draft.study.plan, isOfPart = !plan.isOfStructure();
  const row = (visit, i) => {
    const id = plan.visits.indexOf(visit), what = `${visitWord()} ${i + 1}`;
    return [i + 1, numberBox(visit.time, [now, life], (time) => (moveVisit(visit, time), showVisits()), { name: `time ${id}`, "aria-label": `Time of ${what}` }),
      isOfPart ? choose(methods, visit.method, (method) => ((visit.method = method), plan.change()), { name: `method ${id}`, "aria-label": `Method of ${what}` }) : visit.work.length,
      removeButton(what, () => removeVisit(visit), { name: `remove visit ${id}` })];
  };
  refill(byId("visits"), () => [
    plan.visits.length > 0 && make("div", { class: "scrolls" }, tableOf([capitalised(visitWord()), withUnit("Time", draft.study.units.time), isOfPart ? "Method" : "Locations", ""], plan.inOrder().map(row))),
    make("p", { class: "bar" }, button(isOfPart ? "Add an inspection" : "Add a campaign", () => addVisit(), { name: "add visit" }))]);
}

function showResponses() {
  const { responses, repairs, repair } = draft.study.plan;
  const response = (one, i) => [numberBox(plan.thresholdOf(i), [0, Infinity], (size) => ((plan.thresholds[i] = size), plan.change()), { name: `threshold ${i}`, "aria-label": `Threshold ${i + 1}` }),
    one.repair ? choose(repairs, one.repair, (name) => editKey(["plan", "responses", String(i), "repair"], tomlText(name)), { name: `repair ${i}`, "aria-label": `Repair ${i + 1}` })
      : withUnit(`inspect again after ${one.follow_up}`, draft.study.units.time)];
  refill(byId("plan-responses"), () => [
    responses.length > 0 ? tableOf([withUnit("A find that measures from", draft.study.units.size), "gets"], responses.map(response))
      : make("p", {}, labelledAs("A crack that is found gets the repair ", choose(repairs, plan.repair ?? repair, (name) => ((plan.repair = name), plan.change()), { name: "repair" }))),
    plan.overrides.length > 0 && make("p", {}, `With ${plan.overrides.join(" and ")} `, removeButton("this change of the study", () => ((plan.overrides = []), plan.change())))]);
}

const methodsInUse = () => distinct(plan.visits.flatMap((visit) => visit.work ?? [visit]).map((one) => one.method)).filter((name) => draft.at(["methods", name, "pod"])).sort();

/** The figures come first: what else follows from a change can wait for the frame that shows them. */
function afterFigures() {
  const painted = () => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
  return Promise.race([Promise.resolve().then(() => plan.quickFigures).then(painted), new Promise((resolve) => setTimeout(resolve, 150))]);
}

function showMethods() {
  byId("plan-methods").dataset.methods = methodsInUse();
  showForm(byId("plan-methods"), () => methodsInUse().map((name) => formAt({ ...placeAt(["methods", name, "pod"]), words: `Probability of detection: ${name}` })));
}

function stateInWords() {
  if (plan.state === "failed") return capitalised(plan.fault.message);
  if (plan.state === "quick") return "Quick figures from stored samples: NOT VERIFIED.";
  if (plan.state === "verified") return `Verified on ${plan.result.data.fresh_samples} fresh samples.`;
  if (draft.file.solvers) return "Not yet for this plan. The study runs a program, so press Verify.";
  return "Not yet for this plan.";
}

/** The first table of a plan's summary has its figures. Only a verification can say that a limit is met. */
function figuresOf({ html, data }) {
  const summary = summaryOf({ html }), table = summary.querySelector("table"), limits = [...table.rows[0].cells].findIndex((cell) => cell.textContent === "Limit");
  for (const cell of limits < 0 ? [] : [...table.rows].map((row) => row.cells[limits])) {
    cell.classList.toggle("is-missed", cell.textContent.endsWith("NOT MET"));
    if (!data.certified) cell.textContent = cell.textContent.replace(/, met$/, ", seems met");
  }
  for (const cell of table.rows[0].cells) cell.textContent = cell.textContent.replace("Reliability index ", "");
  if (!data.certified) return table;
  return [table, [...summary.querySelectorAll("strong")].filter((one) => one.textContent !== "Warnings").map((one) => make("p", { class: "alert" }, one.textContent)),
    warningsOf(data)];
}

function showFigures(isPrinting = false) {
  const { state, result } = plan, view = byId("plan");
  view.dataset.state = state;
  byId("pin").disabled = state !== "verified";
  byId("verify").disabled = state === "verified";
  if (!draft.file) return;
  fill(byId("plan-state"), stateInWords());
  if (view.result === result && !isPrinting) return;
  view.result = result;
  fill(byId("plan-figures"), result && figuresOf(result));
  const screen = { pixelRatio: isPrinting ? undefined : devicePixelRatio };
  drawCharts(byId("risk-chart"), result ? [(data) => riskOverTime(data, RISK_CHART)] : [], result?.data, screen);
  drawCharts(byId("other-risks"), result ? [annualRisk, flightRisk] : [], result?.data, screen);
  const area = result && Chart.getChart(byId("risk-chart").querySelector("canvas"))?.chartArea;
  if (area) byId("timeline").style.padding = `0 ${100 - (100 * area.right) / RISK_CHART.width}% 0 ${(100 * area.left) / RISK_CHART.width}%`;
  if (!result) fill(byId("plan-result"));
  if (plan.isShown()) showCampaigns();
  showPlanDetails();
}

function showPlanDetails() {
  if (!byId("plan-details").open || plan.state !== "verified") return;
  const shownAbove = [riskOverTime, annualRisk, flightRisk];
  showResult(byId("plan-result"), plan.result, { charts: chartSets[plan.result.data.chart_set].filter((chart) => !shownAbove.includes(chart)) });
}

function showPlanControls() {
  if (!plan.isShown()) return;
  showTimeline();
  showVisits();
  showResponses();
  showCampaigns();
  if (byId("plan-methods").dataset.methods !== String(methodsInUse())) afterFigures().then(showMethods);
}

function showPlan(isEntered) {
  byId("no-plan").hidden = plan.isShown();
  byId("plan-body").hidden = !plan.isShown();
  if (!plan.isShown()) return;
  showMethods();
  showPlanControls();
  showFigures();
  if (isEntered && plan.state !== "verified") plan.refresh();
}

draft.beforeCheck = async () => plan.quickFigures && afterFigures();
plan.on("changed", showPlanControls);
plan.on("figures", () => showFigures());
addEventListener("beforeprint", () => plan.isShown() && showFigures(true));
byId("plan-details").addEventListener("toggle", showPlanDetails);
byId("verify").addEventListener("click", () => plan.verify());
byId("best-plan").addEventListener("click", () => findBestPlan());
byId("pin").addEventListener("click", () => pin(plan.result));
