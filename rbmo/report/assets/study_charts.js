// The charts of tradeoff, exceedance, update, prognose, calibrate and pod-fit.

/** One chart for each method, on one scale, with a line for each repair and swept value. */
function againstCount(r, name, title, y, limit) {
  const rows = r.rows.filter((row) => row[name]);
  const repairs = distinct(rows.map((row) => row.plan.repair));
  const lineOf = (row) => (!r.sweep ? row.plan.repair : repairs.length > 1 ? `${row.value}, ${row.plan.repair}` : row.value);
  const lines = distinct(rows.map(lineOf));
  const values = [...rows.flatMap((row) => [row[name].value, row[name].high]), limit];
  const range = y.log ? logRange({}, values) : { min: 0, max: 1.05 * most(values) };
  distinct(rows.map((row) => row.method)).forEach((method, index) => {
    const points = (label) => rows.filter((row) => row.method === method && lineOf(row) === label).map((row) => ({ ...estimateAt(row.plan.inspections, row[name]), row }));
    figure({
      id: `${name}-by-count-${index}`, title: `${title}: ${method}`,
      caption: `The best plan with each count, for each ${r.sweep ? `value of ${r.sweep}` : "repair"}. Bars are ${percent(r.confidence)} intervals.`,
      x: { label: "Number of inspections", whole: true }, y: { ...y, ...range },
      series: lines.map((label, i) => joined(label, points(label), colourOf(i), { borderDash: i < PALETTE.length ? [] : [5, 3] })),
      rules: limitRule(limit),
    });
  });
}

function costFront(r) {
  const rows = r.rows.filter((row) => row.cost);
  if (rows.length === 0) return;
  const point = (row) => ({
    ...estimateAt(row.pof.value, row.cost), left: row.pof.low, right: row.pof.high, row,
    note: `${row.plan.inspections} by ${row.method}, repair ${row.plan.repair}${r.sweep ? `, ${row.value}` : ""}: risk ${shownRisk(row.pof.value)}, cost ${shown(row.cost.value)}`,
  });
  const repairs = distinct(rows.map((row) => row.plan.repair)), methods = distinct(rows.map((row) => row.method));
  const shapes = ["circle", "triangle", "rect", "rectRot", "crossRot"];
  const series = repairs.flatMap((repair, i) => methods.map((method, k) =>
    dots(`${method}, ${repair}`, rows.filter((row) => row.plan.repair === repair && row.method === method).map(point), colourOf(i), { pointStyle: shapes[k % shapes.length], pointRadius: 3.5 })));
  const front = rows.filter((row) => row.on_front).map(point).sort((a, b) => a.x - b.x);
  figure({
    id: "cost", title: "Cost against risk",
    caption: "Rings mark the plans that no other beats in both. Lower left is better.",
    x: { label: POF, log: true }, y: { label: withUnit("Expected present cost", r.units.cost) },
    series: [...series, joined("the front", front, INK, { pointRadius: 7, backgroundColor: "transparent", borderWidth: 1, hasBars: false })],
    rules: limitRule(r.limits?.max_pof).map(({ y, ...rule }) => ({ x: y, ...rule })),
  });
}

const tradeoffCharts = [
  (r) => againstCount(r, "pof", "Risk by count", { label: POF, log: true }, r.limits?.max_pof),
  (r) => againstCount(r, "max_sfpof", "Worst flight by count", { label: SFPOF, log: true }, r.limits?.max_sfpof),
  (r) => againstCount(r, "cost", "Cost by count", { label: withUnit("Expected present cost", r.units.cost) }),
  costFront,
];

function exceedanceCurve(r) {
  const points = Object.entries(r.quantiles).map(([belief, pof]) => ({ x: pof.value, y: 1 - belief / 100, left: pof.low, right: pof.high }));
  figure({
    id: "exceedance", title: "How far the risk may lie from its mean",
    caption: `The belief that the plan's true risk is above each value, given the uncertainty of the parameters. Bars are ${percent(r.confidence)} intervals.`,
    x: { label: POF, log: true, floor: r.quantiles["50"].value / 1e4 }, y: { label: "Probability of exceedance", min: 0, max: 1 },
    series: [dots("50%, 90% and 95% points", points, INK, { isGuide: true }), line("draws of the parameters", r.curve.map((draw) => ({ x: draw.pof.value, y: draw.exceedance })), BLUE)],
    rules: [{ x: r.pof.value, label: "mean", colour: ORANGE }, { x: r.nominal.value, label: "nominal", colour: GREEN }, { x: r.limits?.max_pof, label: "limit", colour: RED }],
  });
}

function priorsAndPosteriors(r) {
  const MOST_CHARTS = 12;
  // The area between the two densities tells which inputs the evidence has moved most.
  const change = ({ value, density, prior_density: prior }) =>
    value.slice(1).reduce((sum, x, i) => sum + (x - value[i]) * Math.abs(density[i] - prior[i]), 0);
  const inputs = Object.entries(r.posterior ?? {}).filter(([, input]) => input.curve?.value.length > 1);
  if (inputs.length > MOST_CHARTS) inputs.sort((a, b) => change(b[1].curve) - change(a[1].curve)).length = MOST_CHARTS;
  inputs.forEach(([name, { curve, median, low, high }], index) => figure({
    id: `posterior-${index}`, title: `Prior and posterior of ${inputLabel(r, name)}`,
    caption: [median, low, high].every(finite) ? `The median is ${shown(median, 4)}, with ${percent(r.confidence)} bounds of ${shown(low, 4)} and ${shown(high, 4)}.` : "",
    x: { label: shortened(inputLabel(r, name), 60), min: curve.value[0], max: curve.value.at(-1) }, y: { label: "Probability density", min: 0 },
    series: [
      line("posterior", zip(curve.value, curve.density), BLUE, { fill: "origin", backgroundColor: BLUE + "2e" }),
      line("prior", zip(curve.value, curve.prior_density), ORANGE, { borderDash: [6, 4] }),
    ],
  }));
}

/** A structure's posterior has no densities. */
function parameterBounds(r) {
  Object.entries(r.posterior ?? {}).slice(0, 12).forEach(([name, posterior], index) => {
    const row = ({ median, low, high }, y, colour) => dots("", [{ x: median, y, left: low, right: high, note: shown(median) }], colour, { pointRadius: 5 });
    figure({
      id: `posterior-${index}`, title: `Prior and posterior of ${inputLabel(r, name)}`, caption: `The median and its ${percent(r.level)} bounds.`, height: 160,
      x: { label: shortened(inputLabel(r, name), 60) }, y: { label: "", min: 0.5, max: 2.5, reverse: true, names: ["prior", "posterior"] },
      series: [row(posterior, 2, BLUE), row(r.priors[name], 1, ORANGE)],
    });
  });
}

function predictedLengths(r, dimension, lengths, measured) {
  if (!lengths?.some((at) => finite(at.median))) return;
  const predicted = lengths.map(({ time, median, low, high }) => ({ x: time, y: median, low, high }));
  const series = [predicted.length > 1 ? banded("predicted", predicted, BLUE) : dots("predicted", predicted, BLUE)];
  if (measured) series.push(dots("measured", measured.map(({ time, size }) => ({ x: time, y: size })), ORANGE, { order: -1 }));
  figure({
    id: `${dimension}s`, title: `Crack ${dimension} after the evidence`, series,
    caption: `The median and its ${percent(r.confidence)} bounds. Where the band runs off the top, the part may have failed.`,
    x: timeAxis(r), y: sizeAxis(r, dimension),
  });
}

const predictedSizes = (r) => predictedLengths(r, "size", r.sizes, r.measured);
const predictedDepths = (r) => predictedLengths(r, "depth", r.depths, r.measured_depths);

function remainingLife(r) {
  const forecasts = r.steps.map((step) => estimateAt(step.time, step.remaining_life));
  const series = [(forecasts.length > 1 ? banded : dots)("predicted", forecasts, BLUE, { pointRadius: 2.5, pointStyle: "circle" })];
  if (finite(r.true_life)) {
    const cone = [r.steps[0].time, r.true_life].map((x) => ({ x, y: r.true_life - x, low: (r.true_life - x) * (1 - r.metrics.alpha), high: (r.true_life - x) * (1 + r.metrics.alpha) }));
    series.push(banded(`true, ±${percent(r.metrics.alpha)}`, cone, ORANGE, { borderDash: [6, 4] }));
  }
  figure({
    id: "remaining", title: "Remaining life", series,
    caption: `The median and its ${percent(r.level)} bounds, from what was known after each measurement.`,
    x: timeAxis(r), y: { label: withUnit("Remaining life", r.units.time), min: 0 },
  });
}

function measuredSizes(r) {
  const points = r.steps.filter((step) => finite(step.size)).map((step) => ({ x: step.time, y: step.size }));
  if (points.length === 0) return;
  const last = r.steps.at(-1), failure = (life) => (finite(life) ? last.time + life : null), { value, low, high } = last.remaining_life;
  figure({
    id: "measured", title: "Measurements and the predicted failure",
    caption: `Dotted lines mark the time of failure predicted after the last measurement, and its ${percent(r.level)} bounds.`,
    x: timeAxis(r), y: { ...sizeAxis(r, r.measured_dimension), log: false }, series: [joined("measured", points, ORANGE)],
    rules: [{ x: failure(value), label: "median", colour: BLUE }, { x: failure(low) }, { x: failure(high) }],
  });
}

function reliabilityOverTime(r) {
  const curve = (name, label, colour, more) => banded(label, r.s_n.beta.map((at) => estimateAt(at.time, at[name])), colour, { pointRadius: 2.5, pointStyle: "circle", ...more });
  figure({
    id: "reliability", title: "Reliability over time",
    caption: `Without inspection. The bands are ${percent(r.confidence)} intervals, and the rule marks the largest gap.`,
    x: timeAxis(r), y: { label: "Reliability index β" },
    series: [curve("s_n", "S-N curve", ORANGE, { borderDash: [6, 4] }), curve("fitted", "fitted model", BLUE)],
    rules: [{ x: r.s_n.largest_at, label: `gap ${shown(r.s_n.largest_gap.value, 2)}`, colour: GREY }],
  });
}

function fittedPod(r) {
  const sizes = [...r.data.size, r.a50, r.a90, r.a90_95].filter((size) => finite(size) && (size > 0 || !r.log_size));
  const series = [
    line("fit", r.curve.map(({ size, pod }) => ({ x: size, y: pod })), BLUE, { isGuide: true }),
    line("95% bound", r.curve.map(({ size_95: size, pod }) => ({ x: size, y: pod })), ORANGE, { borderDash: [6, 4], isGuide: true }),
  ];
  const found = r.data.hit ?? r.data.signal.map((signal) => signal > r.signal.threshold);
  series.push(dots("trials", zip(r.data.size, found.map(Number)), INK + "70", { borderWidth: 0, pointRadius: 2.5 }));
  figure({
    id: "pod", title: "Probability of detection", series,
    caption: "The fitted curve and its one-sided 95% bound. Trials are at 1 where the crack was found, and at 0 where it was missed.",
    x: { label: r.size_label, log: r.log_size, floor: least(sizes) }, y: { label: "Probability of detection", min: -0.04, max: 1.04 },
    rules: [{ y: 0.9 }, { x: r.a90, label: "a90", colour: BLUE }, { x: r.a90_95, label: "a90/95", colour: ORANGE }],
  });
}

function fittedSignal(r) {
  if (!r.signal) return;
  const { intercept, slope, scatter, threshold, log_signal: log } = r.signal, first = least(r.data.size), last = most(r.data.size);
  const fit = Array.from({ length: 41 }, (_, i) => {
    const x = r.log_size ? first * (last / first) ** (i / 40) : first + ((last - first) * i) / 40;
    const signal = (sds) => (log ? Math.exp : Number)(intercept + slope * (r.log_size ? Math.log(x) : x) + sds * scatter);
    return { x, y: signal(0), low: signal(-1.96), high: signal(1.96) };
  });
  figure({
    id: "signal", title: "Signal against size", caption: "The regression, and the band that holds 95% of its signals.",
    x: { label: r.size_label, log: r.log_size }, y: { label: r.signal_label, log },
    series: [dots("trials", zip(r.data.size, r.data.signal), INK + "90", { borderWidth: 0, pointRadius: 2.5 }), banded("fit", fit, BLUE)],
    rules: [{ y: threshold, label: "threshold", colour: RED }],
  });
}
