// Draws the charts that the page's data allow.

const results = JSON.parse(document.getElementById("data").textContent);
const chartsByCommand = {
  run: planCharts,
  optimize: planCharts,
  evaluate: planCharts,
  tradeoff: tradeoffCharts,
  exceedance: [exceedanceCurve],
  update: [priorsAndPosteriors, predictedSizes],
  prognose: [remainingLife, measuredSizes],
  "pod-fit": [fittedPod, fittedSignal],
};

Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
Chart.defaults.color = "#3a4653";
for (const draw of chartsByCommand[results.command]) {
  try {
    draw(results);
  } catch (error) { // One chart's fault must neither take the others with it nor pass unseen.
    console.error(error);
    const notice = Object.assign(document.createElement("p"), { className: "alert", textContent: `A chart could not be drawn: ${error.message}` });
    document.getElementById("charts").append(notice);
  }
}
