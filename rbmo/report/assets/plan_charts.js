// The charts of a plan: for run, optimize and evaluate.

const timeAxis = (r, label = "Time") => ({ label: withUnit(label, r.units.time), min: r.service?.now, max: r.service?.life });
const sizeAxis = (r, dimension = "size") => ({ label: withUnit(`Crack ${dimension}`, r.units.size), log: true });
const POF = "Probability of failure", SFPOF = "Probability of failure in one flight", ANNUAL_POF = "Probability of failure in a year";
const percent = (level) => `${shown(100 * level, 6)}%`;
const limitRule = (limit) => (finite(limit) ? [{ y: limit, label: `limit, ${shownRisk(limit, 6)}`, colour: RED }] : []);
const inputLabel = (r, name) => (Object.hasOwn(r.labels ?? {}, name) ? r.labels[name] : name);
const inspectionRules = (r) => r.plan.times.map((x) => ({ x }));
const inspectionNote = (r) => (r.plan.times.length > 0 ? ` Dotted lines mark the ${r.campaigns ? "campaigns" : "inspections"}.` : "");

function riskOverTime(r, { y, ...layout } = {}) {
  const curve = (name) => r.risk_over_time.map((point) => estimateAt(point.time, point[name]));
  const series = [banded("without inspection", curve("pof_without_inspection"), ORANGE)];
  if (r.plan.inspections > 0) series.unshift(banded("with the plan", curve("pof"), BLUE));
  figure({
    id: "risk", title: "Risk over time", series,
    caption: `The chance of having failed by each time, with its ${percent(r.confidence)} interval.${inspectionNote(r)}`,
    x: timeAxis(r), y: { label: POF, log: true, floor: r.pof.high / 1e3, ...y },
    rules: [...inspectionRules(r), ...limitRule(r.limits?.max_pof)], ...layout,
  });
}

function flightRisk(r) {
  if (!r.max_sfpof) return;
  // Each value is the largest since the point before, so it is drawn as a step over that stretch.
  const steps = r.risk_over_time.flatMap((point, i) =>
    [r.risk_over_time[i - 1]?.time ?? r.service.now, point.time].map((time) => estimateAt(time, point.sfpof)));
  figure({
    id: "flight", title: "Risk in a single flight",
    caption: `The chance of failing in one flight, with its ${percent(r.confidence)} interval. The samples are concentrated on the peaks, so the troughs are rough.${inspectionNote(r)}`,
    x: timeAxis(r), y: { label: SFPOF, log: true, floor: r.max_sfpof.high / 1e4 },
    series: [banded(r.plan.inspections > 0 ? "with the plan" : "without inspection", steps, BLUE, { borderWidth: 1.5 }), star("worst flight", { x: r.max_sfpof_time, y: r.max_sfpof.value })],
    rules: [...inspectionRules(r), ...limitRule(r.limits?.max_sfpof)],
  });
}

function annualRisk(r, label = r.plan.inspections > 0 ? "with the plan" : "without inspection") {
  if (!r.max_annual_pof) return;
  const steps = r.annual_risk.flatMap((year) => [year.start, year.end].map((time) => estimateAt(time, year.pof)));
  const worst = r.annual_risk.find((year) => year.year === r.max_annual_pof_year);
  const limit = r.limits?.max_annual_pof;
  figure({
    id: "annual", title: "Annual risk",
    caption: `The chance of failing in each year, given survival to its start, with its ${percent(r.confidence)} interval.${inspectionNote(r)}`,
    x: timeAxis(r), y: { label: ANNUAL_POF, log: true, floor: Math.min(r.max_annual_pof.high, limit ?? 1) / 1e4 },
    series: [banded(label, steps, BLUE, { borderWidth: 1.5 }), star("worst year", { x: (worst.start + worst.end) / 2, y: r.max_annual_pof.value })],
    rules: [...inspectionRules(r), ...limitRule(limit)],
  });
}

function growthCurves(r) {
  const series = [[true, "parts that fail", ORANGE], [false, "parts that last", BLUE]].flatMap(([fails, label, colour]) =>
    r.growth_curves.filter((curve) => curve.fails === fails)
      .map((curve, i) => line(i === 0 ? label : "", zip(curve.time, curve.size), colour + "b0", { borderWidth: 1.2 })));
  if (series.length === 0) return;
  const { dimension } = r.growth_curves[0];
  const used = r.pod_curves.filter((pod) => r.plan.methods.includes(pod.method) && pod.sees === dimension);
  figure({
    id: "growth", title: "Crack growth", series,
    caption: `Histories without inspection, at even steps of probability within each group.${inspectionNote(r)}`,
    x: timeAxis(r), y: { ...sizeAxis(r, dimension), floor: most(r.growth_curves.flatMap((curve) => curve.size)) / 1e5 },
    rules: [...inspectionRules(r), ...used.map((pod) => ({ y: pod.a90, label: `a90 of ${shortened(pod.method)}`, colour: GREEN }))],
  });
}

function podCurves(r) {
  const curves = r.pod_curves.filter((pod) => pod.size.length > 0);
  if (curves.length === 0) return;
  const size = (value) => (finite(value) ? `${shown(value)} ${r.units.size}`.trim() : "never reached");
  figure({
    id: "pod", title: "Probability of detection",
    caption: curves.map((pod) => `${pod.method}: a50 ${size(pod.a50)}, a90 ${size(pod.a90)}${pod.sees === "depth" ? ", in the depth" : ""}.`).join(" "),
    x: sizeAxis(r, distinct(curves.map((pod) => pod.sees)).join(" or ")), y: { label: "Probability of detection", min: 0, max: 1 },
    series: curves.map((pod, i) => line(pod.method, zip(pod.size, pod.pod), colourOf(i), { clip: 2 })),
  });
}

/** One series for each count of inspections. */
function byCount(plans, point) {
  const counts = distinct(plans.map((plan) => plan.inspections)).sort((a, b) => a - b);
  return counts.map((count, i) => {
    const named = counts.length <= 4 || i === 0 || i === counts.length - 1;
    const colour = counts.length <= 4 ? colourOf(i) : shade((0.9 * i) / (counts.length - 1));
    const data = plans.filter((plan) => plan.inspections === count).map(point);
    return dots(named ? `${count} inspection${count === 1 ? "" : "s"}` : "", data, colour + "90", { pointRadius: data.length > 30 ? 1.8 : 3, borderWidth: 0 });
  });
}

function plansTried(r) {
  const plans = (r.plans_tried ?? []).filter((plan) => plan.inspections > 0);
  if (plans.length < 2 || r.plan.inspections === 0 || !plans.some((plan) => plan.pof > 0)) return;
  const inFlights = finite(r.limits?.max_sfpof) && finite(plans[0].max_sfpof), name = inFlights ? "max_sfpof" : "pof";
  const point = (plan) => ({ x: plan.first, y: plan[name] });
  figure({
    id: "plans", title: "Plans tried",
    caption: `${r.plans_tried.length} of the ${r.search.plans_evaluated} plans, with the search's own quick figures. The chosen plan is at its reported figure.`,
    x: timeAxis(r, "Time of the first inspection"), y: { label: inFlights ? SFPOF : POF, log: true, floor: r[name].high / 1e3 },
    series: [...byCount(plans, point), star("chosen", { x: r.plan.times[0], y: r[name].value })],
    rules: limitRule(inFlights ? r.limits.max_sfpof : r.limits?.max_pof),
  });
}

function costOfPlans(r) {
  const plans = (r.plans_tried ?? []).filter((plan) => finite(plan.cost));
  if (plans.length < 2 || !r.cost) return;
  figure({
    id: "cost", title: "Cost against risk",
    caption: "The plans tried, with the search's own quick figures. Lower left is better.",
    x: { label: POF, log: true, floor: r.pof.high / 1e3 }, y: { label: withUnit("Expected present cost", r.units.cost) },
    series: [...byCount(plans, (plan) => ({ x: plan.pof, y: plan.cost })), star("chosen", { x: r.pof.value, y: r.cost.value })],
    rules: limitRule(r.limits?.max_pof).map(({ y, ...rule }) => ({ x: y, ...rule })),
  });
}

function riskMap(r) {
  if (!r.risk_map?.pof.flat().some((value) => value > 0)) return;
  const { times, pof } = r.risk_map;
  const cells = pof.flatMap((row, i) => row.map((value, k) => ({ x: times[i], y: times[i + k], value })));
  for (const cell of cells) cell.note = `${shownRisk(cell.value, 2)} at ${shown(cell.x, 5)} and ${shown(cell.y, 5)}`;
  const range = logRange({ floor: r.pof.high / 10 }, cells.map((cell) => cell.value));
  figure({
    id: "map", title: "Risk for two inspections",
    caption: "The colour is the probability of failure, from the search's samples. Windows, gaps and slips are not applied.",
    x: timeAxis(r, "First inspection"), y: timeAxis(r, "Second inspection"),
    map: { cells, side: times[1] - times[0], ...range },
    series: [dots("", cells, INK, { pointRadius: 0 }), star("the plan", { x: r.plan.times[0], y: r.plan.times[1] })],
  });
}

function shares(r) {
  const entries = Object.entries(r.importance).sort((a, b) => b[1] - a[1]).slice(0, 10);
  if (entries.length < 2 || !(entries[0][1] > 0)) return;
  bars({
    id: "shares", title: "What drives the risk", label: "Share in the risk (%)",
    caption: "Each input's share among the parts that fail under the plan.",
    names: entries.map(([name]) => inputLabel(r, name)), values: entries.map(([, share]) => 100 * share),
  });
}

// Under a budget stage 1 samples a surrogate and never the model, so its validation says nothing about the model.
const populations = (r) => r.stand_in ? [] : [["original", r.store.original], ...Object.entries(r.store.repairs).map(([name, one]) => [`repair ${name}`, one])];

function budgetSurrogateValidation(r) {
  if (!r.stand_in) return;
  const points = zip(r.stand_in.true_lives, r.stand_in.predicted_lives).filter((p) => p.x > 0 && p.y > 0);
  const diagonal = [least(points.map((p) => p.x)), most(points.map((p) => p.x))];
  if (!(diagonal[0] < diagonal[1])) return;
  figure({
    id: "surrogate", title: "The surrogate against the model",
    caption: "The latest runs, as it predicted them before it learnt them. Every figure comes from the surrogate or from samples that it chose, and the intervals allow for its error.",
    x: { label: withUnit("Life, by the model", r.units.time), log: true }, y: { label: withUnit("Life, by the surrogate", r.units.time), log: true },
    series: [dots("", points, BLUE + "c0"), line("", zip(diagonal, diagonal), GREY, { borderWidth: 1 })],
  });
}

function surrogateValidation(r) {
  const series = populations(r)
    .map(([name, { surrogate: { validation } }], i) => dots(name, zip(validation.true, validation.predicted), colourOf(i) + "c0"))
    .filter((one) => one.data.length > 0);
  const values = series.flatMap((one) => one.data.map((p) => p.x)).filter(finite);
  if (distinct(values).length < 2) return;
  const diagonal = [least(values), most(values)];
  figure({
    id: "validation", title: "The surrogate against the model",
    caption: "On points that it was not trained on; below 0 the part fails. It only tells where to look: every figure comes from the model.",
    x: { label: "ln(life / service life), by the model" }, y: { label: "The same, by the surrogate" },
    series: [...series, line("", zip(diagonal, diagonal), GREY, { borderWidth: 1 })], rules: [{ x: 0 }, { y: 0 }],
  });
}

function surrogateConvergence(r) {
  const series = populations(r).flatMap(([name, { pof, surrogate: { pof_history: history } }], i) => {
    if (!history.some((value) => value > 0)) return [];
    const sampled = [0.5, history.length + 0.5].map((x) => estimateAt(x, pof));
    return [joined(name, history.map((y, round) => ({ x: round + 1, y })), colourOf(i)), banded("", sampled, colourOf(i), { borderWidth: 1, borderDash: [5, 4] })];
  });
  if (series.length === 0) return;
  figure({
    id: "training", title: "Convergence of the surrogate", series,
    caption: "Its rough risk after each round of training. The dashed line and its band are the risk from the stored samples." +
      (r.has_peak_loads ? " It leaves out the scatter of the peak loads, so the two need not meet." : ""),
    x: { label: "Round of training", whole: true, min: 0.5, max: most(series.map((one) => one.data.at(-1).x)) },
    y: { label: "Risk without inspection", log: true },
  });
}

function riskConvergence(r) {
  if (!r.convergence?.some((round) => round.pof.value > 0)) return;
  const data = r.convergence.map((round) => estimateAt(round.samples, round.pof));
  const reach = Math.max(3 * r.error * r.pof.value, 1.2 * most(data.flatMap((p) => [p.high - r.pof.value, r.pof.value - p.low])));
  figure({
    id: "convergence", title: "Convergence of the plan's risk",
    caption: `The estimate and its ${percent(r.confidence)} interval as fresh samples were added. The dashed lines are the accuracy asked for, ±${percent(r.error)}.`,
    x: { label: "Fresh samples", log: true },
    y: { label: POF, min: Math.max(0, r.pof.value - reach), max: r.pof.value + reach },
    series: [joined("", data, BLUE)], rules: [-1, 1].map((side) => ({ y: r.pof.value * (1 + side * r.error) })),
  });
}

const planCharts = [riskOverTime, annualRisk, flightRisk, growthCurves, plansTried, riskMap, costOfPlans, podCurves, shares,
  riskConvergence, budgetSurrogateValidation, surrogateValidation, surrogateConvergence];
