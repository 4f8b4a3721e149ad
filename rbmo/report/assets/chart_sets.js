// Draws the charts that a result's data allow, in a report or in the workbench.

const chartSets = {
  plan: planCharts,
  policy: policyCharts,
  structure: structureCharts,
  tradeoff: tradeoffCharts,
  exceedance: [exceedanceCurve],
  update: [priorsAndPosteriors, predictedSizes, predictedDepths],
  structure_update: [parameterBounds, locationShares],
  prognosis: [remainingLife, measuredSizes],
  s_n: [reliabilityOverTime],
  pod: [fittedPod, fittedSignal],
};

/** A browser would break a line at the minus of 1e-5, and the first half would read as another number. */
function keepNumbersWhole(root) {
  for (const element of root.querySelectorAll(".lead, .alert, td")) {
    const pieces = element.textContent.split(/([\d.]+e-\d+(?: to [\d.e-]*\d)?)/);
    if (pieces.length === 1 || element.children.length > 0) continue;
    const whole = (textContent) => Object.assign(document.createElement("span"), { className: "number", textContent });
    element.replaceChildren(...pieces.map((piece, i) => (i % 2 === 1 ? whole(piece) : piece)));
  }
}

function removeCharts(root) {
  for (const canvas of root.querySelectorAll("canvas")) Chart.getChart(canvas)?.destroy();
}

/** Fills the element with the charts. The usual pixel ratio is fine enough for paper. `onPick` gets a clicked point. */
function drawCharts(element, charts, data, { pixelRatio = 2.5, onPick } = {}) {
  const earlier = new Set(element.children);
  chartHost = { element, pixelRatio, onPick, earlier };
  for (const draw of charts) {
    try {
      draw(data);
    } catch (error) { // One chart's fault must neither take the others with it nor pass unseen.
      console.error(error);
      element.append(Object.assign(document.createElement("p"), { className: "alert", textContent: `A chart could not be drawn: ${error.message}` }));
    }
  }
  for (const unused of earlier) (removeCharts(unused), unused.remove());
}

function drawReport() {
  const data = JSON.parse(document.getElementById("data").textContent);
  keepNumbersWhole(document);
  drawCharts(document.getElementById("charts"), chartSets[data.chart_set], data);
}

Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
Chart.defaults.color = "#3a4653";
