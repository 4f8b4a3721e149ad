// The charts of a structure's plan.

const byShare = (r) => [...r.locations].sort((a, b) => b.share - a.share);

/** With few locations each has a row and its name. With many, the rows are their ranks. */
function planOfLocations(r) {
  if (r.campaigns.length === 0) return;
  const ranked = byShare(r), named = ranked.length <= 60, methods = distinct(ranked.flatMap((one) => one.methods)).sort();
  const marks = (method) => ranked.flatMap((one, rank) =>
    one.times.flatMap((x, i) => (one.methods[i] === method ? [{ x, y: rank + 1, note: `${one.name}: ${method} at ${shown(x, 6)}` }] : [])));
  const style = (i) => (named ? { pointRadius: 4.5, pointStyle: ["circle", "rect", "triangle", "rectRot"][i % 4] } : { pointRadius: 7, pointStyle: "line", borderWidth: 1 });
  figure({
    id: "locations", title: "The plan: locations against campaigns", width: 930, height: named ? 110 + 18 * ranked.length : 520,
    caption: `A mark is an inspection. The locations are in the order of their share of the risk, the largest at the top.`,
    x: timeAxis(r),
    y: { label: named ? "" : "Rank by share of the risk", min: 0.5, max: ranked.length + 0.5, whole: true, reverse: true, names: named && ranked.map((one) => one.name) },
    series: methods.map((method, i) => dots(method, marks(method), colourOf(i), { hasBars: false, clip: 8, ...style(i) })),
    rules: named ? inspectionRules(r) : [],
  });
}

function locationShares(r) {
  const largest = byShare(r).slice(0, 15);
  if (largest.length < 2 || !(largest[0].share > 0)) return;
  bars({
    id: "shares", title: "Where the risk is", label: "Share of the risk (%)",
    caption: `Of the structure's failures${r.plan ? " under the plan" : ""}, those that a failure at each location brings about${r.locations.length > largest.length ? `: the first ${largest.length} of ${r.locations.length}` : ""}.`,
    names: largest.map((one) => one.name), values: largest.map((one) => 100 * one.share),
  });
}

function plansCompared(r) {
  const plans = [["this plan", r], ["everything at even intervals", r.even_plan], ["each location planned alone", r.separate_plans]].filter(([, plan]) => plan?.cost);
  if (plans.length < 2) return;
  const point = ({ pof, cost }) => ({ ...estimateAt(pof.value, cost), left: pof.low, right: pof.high });
  figure({
    id: "compared", title: "Against simpler plans", caption: "Each is verified on fresh samples, and has its intervals. Lower left is better.",
    x: { label: POF, log: true }, y: { label: withUnit("Expected present cost", r.units.cost), min: 0 },
    series: plans.map(([name, plan], i) => dots(name, [point(plan)], colourOf(i), { pointRadius: 5, clip: 8 })),
    rules: limitRule(r.limits?.max_pof).map(({ y, ...rule }) => ({ x: y, ...rule })),
  });
}

const structureCharts = [planOfLocations, riskOverTime, annualRisk, flightRisk, locationShares, plansCompared, riskConvergence];
