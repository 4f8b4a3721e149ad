// Appended to a report by report_test.cpp. It writes one line for each chart that is drawn, and for each fault.
{
  const lines = [];
  for (const figure of document.querySelectorAll("figure")) {
    const canvas = figure.querySelector("canvas"), chart = Chart.getChart(canvas), area = chart.chartArea;
    const ratio = chart.currentDevicePixelRatio, box = [area.left, area.top, area.width, area.height].map((side) => side * ratio);
    const copy = new OffscreenCanvas(400, 250).getContext("2d", { willReadFrequently: true });
    const ink = () => {
      copy.clearRect(0, 0, 400, 250);
      copy.drawImage(canvas, ...box, 0, 0, 400, 250);
      return new Uint32Array(copy.getImageData(0, 0, 400, 250).data.buffer).reduce((sum, pixel) => sum + (pixel >>> 24 > 20), 0);
    };
    const withData = ink();
    // With the scales held still, what goes when the series are hidden is what the data drew.
    for (const scale of Object.values(chart.scales)) {
      if (scale.type !== "category") Object.assign(chart.options.scales[scale.id], { min: scale.min, max: scale.max });
      if (scale.options.display && scale.ticks.length < 2) lines.push(`fault: ${figure.id} has an axis without ticks`);
      if (scale.type !== "category") lines.push(`axis: ${figure.id} ${scale.type} ${scale.options.title.text}`);
    }
    chart.data.datasets.forEach((_, i) => chart.setDatasetVisibility(i, false));
    chart.update();
    lines.push(Math.abs(withData - ink()) > 10 || (figure.id === "map" && withData > 4e4) ? `drawn: ${figure.id}` : `fault: ${figure.id} is empty`);
    if (/undefined|NaN|null/.test(figure.textContent)) lines.push(`fault: ${figure.id} says ${figure.textContent}`);
  }
  if (document.querySelectorAll("script").length !== 4 || document.querySelector("img, b")) lines.push("fault: text became markup");
  if (performance.getEntriesByType("resource").length > 0) lines.push("fault: the page loads something");
  lines.push(`title: ${encodeURIComponent(document.querySelector("h1").textContent)}`, "probe done");
  document.body.replaceChildren("\n" + lines.join("\n") + "\n");
}
