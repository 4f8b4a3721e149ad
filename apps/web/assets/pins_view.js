// The view Compare: verified plans side by side. The server keeps them in the output folder.

async function pin({ job, data, request }) {
  const { times, methods, repair, responses } = data.plan, how = data.campaigns ? `, ${data.campaigns.reduce((sum, one) => sum + one.inspections, 0)} inspections` : ` by ${distinct(methods).join(" and ")}`;
  const from = responses ? ` from ${responses.map((one) => one.from).join(", ")}` : "";
  const changes = (request.options.set ?? []).filter((one) => !/^plan\.(responses|objective)/.test(one));
  const name = [times.length > 0 ? `${withUnit(`At ${times.join(", ")}`, data.units.time)}${how}; repair ${repair}${from}` : "No inspection", ...changes].join("; ");
  await ask("pin", { job, name });
  showView("pins");
}

/** Each figure's label, and what is shown for it. */
function pinnedFigures(one) {
  const [heading, ...rows] = summaryOf(one).querySelector("table").rows, column = (ending) => [...heading.cells].findIndex((cell) => cell.textContent.endsWith(ending));
  return new Map(rows.map((row) => {
    const [label, value, interval, limit] = [0, 1, column("interval"), column("Limit")].map((c) => row.cells[c]?.textContent);
    return [label.replace(/, (year|near|\d+ inspections?) .*/, ""), [make("span", { class: "number" }, value), interval && [" ", note(`(${interval})`)],
      limit && make("div", { class: limit.endsWith("NOT MET") && "is-missed" }, `limit ${limit}`)]];
  }));
}

function pinnedRisks(pins) {
  figure({
    id: "pinned-risks", title: "Risk over time", caption: "The chance of having failed by each time, with its interval.",
    x: { label: timeAxis(pins[0].data).label }, y: { label: POF, log: true, floor: least(pins.map((one) => one.data.pof.high)) / 1e3 },
    series: pins.map(({ number, data }, i) => banded(`plan ${number}`, data.risk_over_time.map((point) => estimateAt(point.time, point.pof)), colourOf(i))),
  });
}

function pinnedCosts(pins) {
  if (!pins.every((one) => one.data.cost)) return;
  figure({
    id: "pinned-costs", title: "Cost against risk", caption: "Bars are the intervals. Lower left is better.",
    x: { label: POF, log: true }, y: { label: withUnit("Expected present cost", pins[0].data.units.cost) },
    series: pins.map(({ number, data: { pof, cost } }, i) => dots(`plan ${number}`, [{ ...estimateAt(pof.value, cost), left: pof.low, right: pof.high }], colourOf(i), { pointRadius: 5, clip: 8 })),
  });
}

async function showPins() {
  const { pins: all } = await ask("pins"), pins = all.filter((one) => !one.error), figures = pins.map(pinnedFigures);
  const unpin = ({ number }) => removeButton(`plan ${number}`, () => ask("unpin", { number }).then(showPins), { name: `unpin ${number}` });
  const rows = distinct(figures.flatMap((one) => [...one.keys()])).map((label) => [label, ...figures.map((one) => one.get(label))]);
  const remarks = ({ data }) => [data.shortfall && make("div", { class: "is-missed" }, data.shortfall), warningsOf(data)];
  fill(byId("pin-table"), all.filter((one) => one.error).map((one) => make("p", { class: "alert" }, one.error, unpin(one))),
    pins.length === 0 ? make("p", { class: "lead" }, "Pin a verified plan, under Plan or Optimise, to compare it with others here.") : [
      tableOf(["", ...pins.map((one) => [`Plan ${one.number} `, unpin(one)])], [["Plan", ...pins.map((one) => one.name)], ...rows,
        ...(pins.some(({ data }) => data.shortfall || data.warnings.length > 0) ? [["Remarks", ...pins.map(remarks)]] : []),
        ["Checksum of the inputs", ...pins.map((one) => note(one.data.checksum))],
        [" ", ...pins.map((one) => button("Load this plan", () => loadPlan(one.data), { name: `load pin ${one.number}`, disabled: !draft.study?.plan }))]]),
      make("p", { class: "note" }, `A plan keeps the figures of the study as it was when it was pinned. Its report and files are in ${draft.file.out}/pins.`)]);
  drawCharts(byId("pin-charts"), pins.length > 0 ? [pinnedRisks, pinnedCosts] : [], pins);
}
