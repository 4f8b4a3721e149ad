// Draws figures with Chart.js. A point is {x, y}, and may carry an interval of y (low, high) or of x (left, right).
// Text reaches the page only through textContent and the canvas, so a user's names stay text.
"use strict";

const BLUE = "#0b62a4", ORANGE = "#d55e00", GREEN = "#00875f", GREY = "#78838f", RED = "#b3261e", INK = "#1c2530";
const PALETTE = [BLUE, ORANGE, GREEN, "#a8508a", "#b8860b", "#3aa0d8", INK, GREY];
const WIDTH = 450, HEIGHT = 320;

const finite = Number.isFinite; // JSON has null for what is infinite.
const least = (values) => values.filter(finite).reduce((a, b) => Math.min(a, b), Infinity);
const most = (values) => values.filter(finite).reduce((a, b) => Math.max(a, b), -Infinity);
const distinct = (values) => [...new Set(values)];
const colourOf = (index) => PALETTE[index % PALETTE.length];
const shortened = (text, length = 40) => (text.length > length ? text.slice(0, length - 1) + "…" : text);
const withUnit = (label, unit) => (unit ? `${label} (${shortened(unit, 20)})` : label);
const zip = (xs, ys) => xs.map((x, i) => ({ x, y: ys[i] }));
const estimateAt = (x, estimate) => ({ x, y: estimate.value, low: estimate.low, high: estimate.high });

const isPlain = (value) => value === 0 || (Math.abs(value) >= 1e-3 && Math.abs(value) < 1e6);

function shown(value, digits = 3, plain = isPlain(value)) {
  const rounded = Number(value.toPrecision(digits));
  return plain || rounded === 0 || rounded === 1 ? String(rounded) : rounded.toExponential().replace("e+", "e");
}

/** A probability always has its exponent, as in the tables. */
const shownRisk = (value, digits = 3) => shown(value, digits, false);

/** All the ticks of an axis are in one notation. */
const tickLabel = (value, ticks, isRisk) => shown(value, 8, !isRisk && ticks.every(isPlain));

/** For a tooltip, by the rule of the tables' `supported_digits`: down to the first digit in doubt, and the ends outward. */
function shownEstimate(value, low, high, plain = isPlain(value)) {
  if (low === high) return shown(value, 4, plain);
  const power = (x) => Math.floor(Math.log10(Math.abs(x)) + 1e-12), place = power(Math.max(high - value, value - low));
  const rounded = (x, toWhole) => {
    if (Math.abs(x) < 1e-290) return shown(x, 2, plain);
    const unit = 10 ** Math.min(Math.max(place, power(x) - 3), power(x) - 1), count = x / unit;
    return shown(unit * (Math.abs(count - Math.round(count)) < 1e-10 ? Math.round(count) : toWhole(count)), 4, plain);
  };
  return `${rounded(value, Math.round)} (${rounded(low, Math.floor)} to ${rounded(high, Math.ceil)})`;
}

/** The colour at a place from 0 to 1 on a scale from dark blue to yellow, which stays in order when printed in grey. */
function shade(place) {
  const stops = [[38, 36, 110], [42, 105, 150], [40, 160, 140], [130, 205, 95], [250, 232, 80]];
  const at = Math.min(Math.max(place, 0), 1) * (stops.length - 1), i = Math.min(Math.floor(at), stops.length - 2);
  const channels = stops[i].map((low, k) => Math.round(low + (at - i) * (stops[i + 1][k] - low)));
  return "#" + channels.map((channel) => channel.toString(16).padStart(2, "0")).join("");
}

// Series. One without a label stays out of the legend, and one with `isGuide` does not widen the axes.

function line(label, data, colour, more = {}) {
  const style = { showLine: true, borderWidth: 2, pointRadius: data.length === 1 ? 3 : 0, pointStyle: "line" };
  return { label, data, borderColor: colour, backgroundColor: colour, ...style, ...more };
}

function dots(label, data, colour, more = {}) {
  return { label, data, borderColor: colour, backgroundColor: colour, pointRadius: 3, hasBars: true, ...more };
}

/** A line with its points' intervals shaded. An end that is missing runs off the chart. */
const banded = (label, data, colour, more = {}) => line(label, data, colour, { hasBand: true, ...more });
const joined = (label, data, colour, more = {}) => dots(label, data, colour, { showLine: true, borderWidth: 1.5, ...more });
const star = (label, point) =>
  dots(label, [point], RED, { pointStyle: "rectRot", pointRadius: 6, borderColor: "#fff", hasBars: false, order: -1, clip: 8 });

// Axes: {label, log, min, max, floor, whole, reverse, names, width, ticks}. `names` label 1, 2 and so on. A range that is not given is that of the data, but not below `floor`.

const isRiskAxis = (axis) => /^(Probability of failure|Risk)/.test(axis.label);

function logTicks(min, max) {
  const decades = Math.log10(max / min), stride = Math.ceil(decades / 8), ticks = [];
  const factors = decades > 2.5 ? [1] : decades > 1 ? [1, 2, 5] : [1, 1.5, 2, 3, 4, 5, 7];
  for (let power = Math.floor(Math.log10(min)); power <= Math.log10(max) + 1e-9; ++power) {
    if (power % stride === 0) ticks.push(...factors.map((factor) => Number(`${factor}e${power}`)));
  }
  return ticks.filter((value) => value >= min * 0.999999 && value <= max * 1.000001);
}

function logRange(axis, values) {
  const positive = values.filter((value) => finite(value) && value > 0);
  if (positive.length === 0) positive.push(1e-20, 1);
  const top = axis.max ?? most(positive), bottom = Math.min(top, Math.max(least(positive), axis.floor ?? 0, top * 1e-30));
  const margin = Math.max((top / bottom) ** 0.04, Math.sqrt((3 * bottom) / top));
  return { min: axis.min ?? bottom / margin, max: axis.max ?? top * margin };
}

function scaleOf(axis, values) {
  const scale = {
    type: axis.log ? "logarithmic" : "linear",
    title: { display: true, text: axis.label },
    grid: { color: "#e8ecf0", borderColor: GREY },
    ticks: { callback: (value, _, ticks) => tickLabel(value, ticks.map((tick) => tick.value), isRiskAxis(axis)), maxRotation: 0, maxTicksLimit: axis.ticks ?? (axis.log ? 12 : 8), includeBounds: false },
  };
  if (axis.width) scale.afterFit = (fitted) => (fitted.width = axis.width);
  if (axis.log) {
    const { min, max } = logRange(axis, values);
    const afterBuildTicks = (built) => (built.ticks = logTicks(min, max).map((value) => ({ value })));
    return { ...scale, min, max, afterBuildTicks };
  }
  if (axis.whole) scale.ticks.precision = 0;
  if (axis.names) {
    scale.afterBuildTicks = (built) => (built.ticks = axis.names.map((_, i) => ({ value: i + 1 })));
    scale.ticks = { autoSkip: false, callback: (value) => shortened(axis.names[value - 1], 28) };
  }
  return { ...scale, reverse: axis.reverse, min: axis.min, max: axis.max, suggestedMin: least(values), suggestedMax: most(values) };
}

/** A value's place on the canvas, kept near the chart, since 0 has none on a logarithmic axis. */
function pixel(scale, value) {
  const reach = scale.max - scale.min;
  const [low, high] = scale.type === "logarithmic" ? [scale.min / 10, scale.max * 10] : [scale.min - reach, scale.max + reach];
  return scale.getPixelForValue(Math.min(Math.max(value, low), high));
}

// What Chart.js does not draw itself: bands, error bars, rules and the cells of a map.

function stroke(ctx, colour, dash, ...corners) {
  Object.assign(ctx, { strokeStyle: colour, lineWidth: 1.2 });
  ctx.setLineDash(dash);
  ctx.beginPath();
  for (const corner of corners) ctx.lineTo(...corner);
  ctx.stroke();
}

function drawIntervals({ ctx, scales: { x, y } }, series) {
  const at = (a, b) => [pixel(x, a), pixel(y, b)];
  if (series.hasBand) {
    const points = series.data.filter((p) => finite(p.low));
    ctx.fillStyle = series.borderColor + "2e";
    ctx.beginPath();
    for (const p of points) ctx.lineTo(...at(p.x, p.high ?? Infinity));
    for (const p of points.reverse()) ctx.lineTo(...at(p.x, p.low));
    ctx.fill();
  }
  for (const p of series.hasBars ? series.data : []) {
    if (finite(p.low)) stroke(ctx, series.borderColor, [], at(p.x, p.low), at(p.x, p.high ?? Infinity));
    if (finite(p.left)) stroke(ctx, series.borderColor, [], at(p.left, p.y), at(p.right ?? Infinity, p.y));
  }
}

function drawRule({ ctx, chartArea: area, scales: { x, y } }, rule, row) {
  const colour = rule.colour ?? GREY, upright = "x" in rule, at = upright ? pixel(x, rule.x) : pixel(y, rule.y);
  const ends = upright ? [[at, area.top], [at, area.bottom]] : [[area.left, at], [area.right, at]];
  stroke(ctx, colour, upright ? [3, 3] : [7, 4], ...ends);
  if (!rule.label) return;
  const width = ctx.measureText(rule.label).width;
  const left = !upright ? area.left + 5 : at + width + 8 > area.right ? at - width - 4 : at + 4;
  const base = upright ? area.top + 30 + 15 * row : at - 16 < area.top ? at + 14 : at - 5;
  Object.assign(ctx, { strokeStyle: "#fff", lineWidth: 3, lineJoin: "round", fillStyle: colour, textAlign: "left", textBaseline: "alphabetic" });
  ctx.setLineDash([]);
  ctx.strokeText(rule.label, left, base);
  ctx.fillText(rule.label, left, base);
}

/** A map is {cells: [{x, y, value}], side, min, max, label}, coloured by the logarithm of the value. */
function drawCells({ ctx, scales: { x, y } }, map) {
  for (const cell of map.cells) {
    const left = pixel(x, cell.x - map.side / 2), top = pixel(y, cell.y + map.side / 2);
    ctx.fillStyle = shade(Math.log(Math.max(cell.value, map.min) / map.min) / Math.log(map.max / map.min));
    ctx.fillRect(left, top, pixel(x, cell.x + map.side / 2) - left + 0.4, pixel(y, cell.y - map.side / 2) - top + 0.4);
  }
}

function drawColourBar({ ctx, chartArea: area }, map) {
  for (let step = 0; step < area.height; ++step) {
    ctx.fillStyle = shade(step / area.height);
    ctx.fillRect(area.right + 10, area.bottom - step - 1.5, 12, 1.5);
  }
  Object.assign(ctx, { fillStyle: Chart.defaults.color, textAlign: "left", textBaseline: "middle" });
  const ticks = logTicks(map.min, map.max);
  for (const value of ticks) {
    const place = Math.log(value / map.min) / Math.log(map.max / map.min);
    ctx.fillText(tickLabel(value, ticks, true), area.right + 26, area.bottom - place * area.height);
  }
}

function overlays({ rules = [], map }) {
  const painting = (chart, clipped, paint) => {
    const { ctx, chartArea: area } = chart;
    ctx.save();
    ctx.font = `12px ${Chart.defaults.font.family}`;
    ctx.beginPath();
    ctx.rect(area.left, area.top, area.width, area.height);
    if (clipped) ctx.clip();
    paint();
    ctx.restore();
  };
  return {
    id: "overlays",
    beforeDatasetsDraw(chart) {
      painting(chart, true, () => {
        if (map) drawCells(chart, map);
        chart.data.datasets.forEach((series, i) => chart.isDatasetVisible(i) && drawIntervals(chart, series));
      });
    },
    afterDatasetsDraw(chart) {
      painting(chart, true, () => rules.forEach((rule, row) => drawRule(chart, rule, row)));
      if (map) painting(chart, false, () => drawColourBar(chart, map));
    },
  };
}

// Figures.

// The style sheet scales a canvas, and Chart.js would take the pointer's place on it as if it did not.
Chart.register({
  id: "scaled-pointer",
  beforeEvent(chart, details) {
    const { event } = details, scale = chart.width / chart.canvas.clientWidth;
    if (details.replay || !event.native) return;
    Object.assign(event, { x: event.native.offsetX * scale, y: event.native.offsetY * scale });
    details.inChartArea = chart.isPointInArea(event);
  },
});

// Where figures go while `drawCharts` runs: {element, pixelRatio, onPick, earlier}.
let chartHost = null;

/** A figure that is drawn again keeps its canvas and its chart, which takes half the time. */
function frame(id, title, caption, configuration, width = WIDTH, height = HEIGHT) {
  const { element, pixelRatio, earlier } = chartHost, shape = [id, configuration.type, width, height, pixelRatio].join();
  const add = (parent, tag) => parent.appendChild(document.createElement(tag));
  let figure = [...earlier].find((one) => one.shape === shape);
  if (!earlier.delete(figure)) {
    figure = Object.assign(add(element, "figure"), { shape, className: width > WIDTH ? "wide" : "" });
    figure.dataset.chart = id;
    if (element.id === "charts") figure.id = id; // A report has each chart once, so one can link to it.
    add(figure, "h3");
    Object.assign(add(figure, "canvas"), { width, height }).setAttribute("role", "img");
    add(figure, "figcaption");
  }
  const [heading, canvas, footer] = figure.children, chart = Chart.getChart(canvas);
  heading.textContent = title;
  footer.textContent = caption;
  canvas.setAttribute("aria-label", title || id);
  Object.assign(configuration.options, { responsive: false, animation: false, devicePixelRatio: pixelRatio });
  if (!chart) return new Chart(canvas, configuration);
  configuration.plugins?.forEach((plugin, i) => Object.assign(chart.config.plugins[i], plugin));
  Object.assign(chart, { data: configuration.data, options: configuration.options }).update();
}

function describe({ dataset, raw: { given: p } }, yAxis) {
  const plain = !isRiskAxis(yAxis) && isPlain(p.y);
  const value = finite(p.low) && finite(p.high) ? shownEstimate(p.y, p.low, p.high, plain) : shown(p.y, 3, plain);
  return p.note ?? `${dataset.label ? dataset.label + ": " : ""}${value} at ${shown(p.x, 5)}`;
}

/** A chart of series against two axes. A rule is {x or y, label, colour}. */
function figure({ id, title, caption, x, y, series, rules = [], map, width, height }) {
  const fits = (axis, value) => finite(value) && (!axis.log || value > 0);
  rules = rules.filter((rule) => ("x" in rule ? fits(x, rule.x) : fits(y, rule.y)));
  const points = [...series.flatMap((one) => (one.isGuide ? [] : one.data)), ...rules];
  const scales = {
    x: scaleOf(x, points.flatMap((p) => [p.x, p.left, p.right])),
    y: scaleOf(y, points.flatMap((p) => [p.y, p.low, p.high])),
  };
  // A logarithmic axis has no place for 0, so a dot there lies on the axis's end, and a bare line runs off the chart.
  const place = (scale, value, one) =>
    !finite(value) ? NaN : scale.type === "linear" ? value : Math.max(value, one.pointRadius > 0 ? scale.min : scale.min / 1e3);
  const datasets = series.map((one) => ({
    ...one,
    label: shortened(one.label),
    data: one.data.filter((p) => finite(p.x)).map((p) => ({ ...p, x: place(scales.x, p.x, one), y: place(scales.y, p.y, one), given: p })),
  }));
  const { onPick } = chartHost;
  const labels = { usePointStyle: true, padding: 8, boxHeight: 8, filter: (item) => item.text, sort: (a, b) => a.datasetIndex - b.datasetIndex };
  frame(id, title, caption, {
    type: "scatter",
    data: { datasets },
    plugins: [overlays({ rules, map })],
    options: {
      scales,
      layout: { padding: { top: 4, right: map ? 70 : 8 } },
      interaction: { mode: "nearest", intersect: false },
      plugins: { legend: { display: series.some((one) => one.label), align: "end", labels }, tooltip: { callbacks: { label: (item) => describe(item, y) } } },
      onClick: (event, [hit]) => hit && Math.hypot(hit.element.x - event.x, hit.element.y - event.y) < 15 && onPick?.(datasets[hit.datasetIndex].data[hit.index].given),
    },
  }, width, height);
}

function bars({ id, title, caption, label, names, values }) {
  frame(id, title, caption, {
    type: "bar",
    data: { labels: names.map((name) => shortened(name, 30)), datasets: [{ data: values, backgroundColor: BLUE, maxBarThickness: 24 }] },
    options: {
      indexAxis: "y",
      layout: { padding: { left: 8 } },
      scales: { x: scaleOf({ label, min: 0 }, values), y: { grid: { display: false }, ticks: { autoSkip: false } } },
      plugins: { legend: { display: false } },
    },
  });
}
