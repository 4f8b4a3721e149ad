// The charts of an adaptive policy: for policy and next.

const MOST_STEPS_DRAWN = 60, GRAPH_WIDTH = 930, LANE_HEIGHT = 46, STEP_RADIUS = 10;
// Among more arrows than these, a label could not be matched to its own.
const MOST_BRANCHES_LABELLED = 55;
// The dashes tell the results apart in grey too.
const BRANCH_STYLES = {
  clear: { colour: BLUE, dash: [] },
  found: { colour: ORANGE, dash: [6, 3] },
  "left out": { colour: GREY, dash: [1.5, 3] },
  then: { colour: INK, dash: [] },
};

/** An edge for each pair of steps that results join. Steps count from 0 here. */
function branchesOf(steps) {
  return steps.flatMap((step, from) => {
    const classes = (step.if_found ?? []).filter((find, k, all) => k === 0 || find.next !== all[k - 1].next);
    const sizes = (k) => (k === 0 ? `<${shown(classes[1].from)}` : classes[k + 1] ? `${shown(classes[k].from)}–${shown(classes[k + 1].from)}` : `≥${shown(classes[k].from)}`);
    const results = [
      { next: step.next, kind: step.method ? "clear" : "then", label: step.method ? "clear" : "" },
      ...classes.map((find, k) => ({ next: find.next, kind: "found", label: classes.length > 1 ? sizes(k) : "found" })),
      { next: step.if_left_out, kind: "left out", label: "left out" },
    ].filter((result) => result.next);
    return distinct(results.map((result) => result.next)).map((next) => {
      const own = results.filter((result) => result.next === next);
      return { from, to: next - 1, kind: own[0].kind, label: own.map((result) => result.label).join(", ") };
    });
  });
}

function distanceToSegment(p, a, b) {
  const dx = b.x - a.x, dy = b.y - a.y, along = Math.min(Math.max(((p.x - a.x) * dx + (p.y - a.y) * dy) / (dx * dx + dy * dy || 1), 0), 1);
  return Math.hypot(a.x + along * dx - p.x, a.y + along * dy - p.y);
}

const turn = (a, b, c) => (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
const cross = (a, b, c, d) => turn(a, b, c) * turn(a, b, d) < 0 && turn(c, d, a) * turn(c, d, b) < 0;

/** Time fixes each step's x. Its lane is found by annealing, with a fixed seed so that a page always looks the same. */
function lanesOf(xs, edges, lanes) {
  const points = xs.map((x, i) => ({ x, y: (i % lanes) * LANE_HEIGHT }));
  const hits = (edge, i) => i !== edge.from && i !== edge.to && distanceToSegment(points[i], points[edge.from], points[edge.to]) < STEP_RADIUS + 5;
  // What one step adds to the clutter. Overlaps are worst, then an edge through a step, then crossings and slopes.
  const clutter = (i) => {
    let sum = 0;
    points.forEach((p, k) => (sum += k !== i && p.y === points[i].y && Math.abs(p.x - xs[i]) < 4 * STEP_RADIUS ? 400 : 0));
    for (const edge of edges) {
      if (edge.from !== i && edge.to !== i) {
        sum += hits(edge, i) ? 40 : 0;
        continue;
      }
      const a = points[edge.from], b = points[edge.to];
      sum += (Math.abs(a.y - b.y) / LANE_HEIGHT) * (edge.kind === "clear" ? 1.2 : 0.6);
      points.forEach((_, k) => (sum += hits(edge, k) ? 40 : 0));
      for (const other of edges) sum += cross(a, b, points[other.from], points[other.to]) ? 3 : 0;
    }
    return sum;
  };
  let seed = 1;
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const moves = 1200 * xs.length;
  for (let move = 0; move < moves; ++move) {
    const i = Math.floor(random() * xs.length), y = Math.floor(random() * lanes) * LANE_HEIGHT, was = points[i].y;
    if (y === was) continue;
    const before = clutter(i), temperature = 20 * 0.01 ** (move / moves);
    points[i].y = y;
    if (clutter(i) - before > -temperature * Math.log(random())) points[i].y = was;
  }
  const top = least(points.map((p) => p.y));
  return points.map((p) => (p.y - top) / LANE_HEIGHT);
}

function drawBranch(ctx, a, b, { colour, dash }) {
  const angle = Math.atan2(b.y - a.y, b.x - a.x);
  const back = (from, length, off = 0) => [from[0] - length * Math.cos(angle + off), from[1] - length * Math.sin(angle + off)];
  const tip = back([b.x, b.y], STEP_RADIUS + 2);
  stroke(ctx, colour, dash, [a.x, a.y], back(tip, 4));
  ctx.fillStyle = colour;
  ctx.beginPath();
  for (const corner of [tip, back(tip, 8, 0.4), back(tip, 8, -0.4)]) ctx.lineTo(...corner);
  ctx.fill();
}

/** Writes each label on its edge, or beside it, where it covers no step, no other label and the fewest other edges. */
function drawBranchLabels(ctx, edges, points, area) {
  const taken = points.map((p) => ({ ...p, width: 2 * STEP_RADIUS + 4, height: 2 * STEP_RADIUS + 2 }));
  const length = ({ from, to }) => Math.hypot(points[to].x - points[from].x, points[to].y - points[from].y);
  for (const edge of edges.filter((one) => one.label).sort((a, b) => length(a) - length(b))) {
    const a = points[edge.from], b = points[edge.to], width = ctx.measureText(edge.label).width + 2, height = 12;
    const cost = (place) =>
      100 * taken.filter((box) => Math.abs(box.x - place.x) < (box.width + width) / 2 && Math.abs(box.y - place.y) < (box.height + height) / 2).length +
      100 * (place.x - width / 2 < 0 || place.x + width / 2 > area.right + 8) + place.cost +
      3 * edges.filter((other) => other !== edge && [-0.35, 0, 0.35].some((side) => distanceToSegment({ x: place.x + side * width, y: place.y }, points[other.from], points[other.to]) < 7)).length;
    const beside = a.x === b.x ? [[0, 0], [width / 2 + 2, 0], [-width / 2 - 2, 0]] : a.y === b.y ? [[0, -7], [0, 8], [0, -17]] : [[0, 0], [0, -9], [0, 9]];
    const places = [0.5, 0.42, 0.58, 0.33, 0.67, 0.24, 0.76, 0.15].flatMap((along, k) =>
      beside.map(([dx, dy], side) => ({ x: a.x + along * (b.x - a.x) + dx, y: a.y + along * (b.y - a.y) + dy, cost: 0.2 * k + side })));
    const best = places.reduce((one, other) => (cost(other) < cost(one) ? other : one));
    taken.push({ ...best, width, height });
    Object.assign(ctx, { strokeStyle: "#fff", lineWidth: 4, lineJoin: "round", fillStyle: BRANCH_STYLES[edge.kind].colour });
    ctx.strokeText(edge.label, best.x, best.y);
    ctx.fillText(edge.label, best.x, best.y);
  }
}

/** The edges go under the steps, which are the chart's own points, and the words over them. */
function graphOverlay(nodes, edges) {
  const painting = (paint) => ({ ctx, chartArea, scales: { x, y } }) => {
    ctx.save();
    Object.assign(ctx, { font: `11px ${Chart.defaults.font.family}`, textAlign: "center", textBaseline: "middle" });
    paint(ctx, nodes.map((node) => ({ x: x.getPixelForValue(node.x), y: y.getPixelForValue(node.y) })), chartArea);
    ctx.restore();
  };
  return {
    id: "graph",
    beforeDatasetsDraw: painting((ctx, points) => edges.forEach((edge) => drawBranch(ctx, points[edge.from], points[edge.to], BRANCH_STYLES[edge.kind]))),
    afterDatasetsDraw: painting((ctx, points, area) => {
      if (edges.length <= MOST_BRANCHES_LABELLED) drawBranchLabels(ctx, edges, points, area);
      Object.assign(ctx, { font: `bold 11px ${Chart.defaults.font.family}`, fillStyle: INK });
      points.forEach((p, i) => ctx.fillText(i + 1, p.x, p.y + 0.5));
    }),
  };
}

function ruleGraph(r) {
  const steps = r.rule?.steps ?? [];
  if (steps.length === 0 || steps.length > MOST_STEPS_DRAWN) return;
  const times = steps.map((step) => step.time), edges = branchesOf(steps);
  const margin = 0.04 * (most(times) - least(times) || r.service.life), min = least(times) - margin, max = most(times) + margin;
  const xs = times.map((time) => ((time - min) / (max - min)) * (GRAPH_WIDTH - 30));
  const crowd = most(xs.map((x) => xs.filter((other) => other >= x && other < x + 4 * STEP_RADIUS).length));
  const lanes = lanesOf(xs, edges, Math.max(crowd + 2, Math.ceil(2 * Math.sqrt(steps.length))));
  const task = (step) => (step.method ? `inspect by ${step.method}` : `repair ${step.repair}`);
  const nodes = steps.map((step, i) => ({ x: step.time, y: lanes[i], step, note: `step ${i + 1}, at ${shown(step.time, 6)}: ${task(step)}` }));
  const datasets = distinct(steps.map(task)).sort().map((name, i) => {
    const data = nodes.filter((node) => task(node.step) === name), inspects = Boolean(data[0].step.method);
    const radius = inspects ? STEP_RADIUS : STEP_RADIUS * 1.3, fills = ["#fff", "#ffe2b8", "#bfe3d4", "#c9d3ee", "#e9c4dd", "#d5d9de"];
    return dots(shortened(name), data, INK, {
      pointStyle: inspects ? "circle" : "rect", pointRadius: radius, pointHoverRadius: radius, backgroundColor: fills[i % fills.length], borderWidth: 1.2, clip: false,
    });
  });
  const key = edges.length > MOST_BRANCHES_LABELLED ? " Solid blue is clear, dashed orange a find, and dotted grey an inspection left out. The table gives the sizes."
    : edges.some((edge) => /\d/.test(edge.label)) ? ` A number on an arrow is the measured size${r.units.size ? ` in ${r.units.size}` : ""}.` : "";
  const x = scaleOf({ label: timeAxis(r).label, min, max }, times);
  x.ticks.maxTicksLimit = times.every(Number.isInteger) ? Math.min(22, Math.ceil(max - min) + 2) : 22;
  frame("rule", r.command === "next" ? "The rule from now on" : "The printed rule",
    `Circles are inspections and squares repairs, with the numbers of their steps. Each arrow is a result; after a result that has none, nothing more is done.${key}`, {
      type: "scatter",
      data: { datasets },
      plugins: [graphOverlay(nodes, edges)],
      options: {
        scales: { x, y: { type: "linear", display: false, reverse: true, min: -0.5, max: most(lanes) + 0.5 } },
        layout: { padding: { left: 12, right: 12 } },
        plugins: { legend: { align: "end", labels: { usePointStyle: true, boxHeight: 9 } }, tooltip: { callbacks: { label: ({ raw }) => raw.note } } },
      },
    }, GRAPH_WIDTH, 85 + LANE_HEIGHT * (most(lanes) + 1));
}

const policyName = (r) => (r.command === "next" ? "the advice" : "the policy");

function policyRiskOverTime(r) {
  if (!r.risk_over_time) return;
  const atEnd = (label, pof, colour) => dots(label, [estimateAt(r.service.life, pof)], colour, { pointRadius: 4, clip: 8 });
  figure({
    id: "risk", title: "Risk over time",
    caption: `The chance of having failed by each time, over all results, with its ${percent(r.confidence)} interval. The dots are for the end of service.`,
    x: timeAxis(r), y: { label: POF, log: true, floor: r.pof.high / 1e3 },
    series: [banded(policyName(r), r.risk_over_time.map((point) => estimateAt(point.time, point.pof)), BLUE),
      atEnd("fixed plan", r.fixed_plan.pof, GREEN), atEnd("no inspection", r.pof_without_inspection, ORANGE)],
    rules: limitRule(r.limits?.max_pof),
  });
}

function policyAnnualRisk(r) {
  if (r.annual_risk) annualRisk({ ...r, plan: { times: [] } }, policyName(r));
}

function policiesCompared(r) {
  const plans = [[policyName(r), r, BLUE], ["printed rule", r.rule, ORANGE], ["fixed plan", r.fixed_plan, GREEN]].filter(([, plan]) => plan?.cost);
  const point = ({ pof, cost }) => ({ ...estimateAt(pof.value, cost), left: pof.low, right: pof.high });
  figure({
    id: "compared", title: "Cost against risk", caption: "Each is verified on fresh samples, and has its intervals. Lower left is better.",
    x: { label: POF, log: true }, y: { label: withUnit("Expected present cost", r.units.cost) },
    series: plans.map(([name, plan, colour], i) => dots(name, [point(plan)], colour, { pointRadius: 5, pointStyle: ["circle", "rect", "triangle"][i], clip: 8 })),
    rules: [...limitRule(r.limits?.max_pof).map(({ y, ...rule }) => ({ x: y, ...rule })), ...(r.lower_bound ? [{ y: r.lower_bound.value, label: "lower bound" }] : [])],
  });
}

const policyCharts = [ruleGraph, policyRiskOverTime, policyAnnualRisk, policiesCompared];
