// Shows a result with the report's own tables and charts, and offers its files.

/** The server has escaped every name in this HTML. A pin's comes from the disk, but the page's policy runs no script in it. */
function summaryOf(result) {
  const template = make("template");
  template.innerHTML = result.html;
  keepNumbersWhole(template.content);
  return template.content.firstElementChild;
}

function downloads(result) {
  const command = make("pre", { class: "command", tabindex: 0, "aria-label": "The command that gives the same digits" });
  const files = [...result.files].sort((a, b) => (b === "report.html") - (a === "report.html"));
  const element = make("div", { class: "downloads" },
    make("p", { class: "bar" }, note("Download"), [...files, "command.sh"].map((name) => button(name, () => download(result.job, name), { name: `download ${name}` }))), command);
  // The command starts from the saved study, so it changes with that.
  element.refresh = () => ask("command", { job: result.job }).then(({ line }) => fill(command, line), (refusal) => fill(command, capitalised(refusal.message)));
  element.refresh();
  return element;
}

function showResult(element, result, { actions, onPick, charts = chartSets[result.data.chart_set] ?? [] } = {}) {
  const area = make("div", { class: "charts" });
  const summary = summaryOf(result);
  if (onPick) summary.querySelector("table").before(area); // Charts to click on come before their long table.
  fill(element, make("div", { class: "result" }, actions, downloads(result), summary, !onPick && area));
  element.firstChild.inputs = result.inputs;
  drawCharts(area, charts, result.data, { onPick });
  markOutdated();
}

/** A result stays when the study changes, but must not pass for one of the new study. */
function markOutdated() {
  for (const result of document.querySelectorAll("section:not(#plan) .result")) {
    const isOutdated = result.inputs !== draft.inputs();
    if (isOutdated === result.classList.contains("is-outdated")) continue;
    result.classList.toggle("is-outdated", isOutdated);
    if (isOutdated) result.prepend(make("p", { class: "alert" }, "The study has changed since this result. Run it again."));
    else result.firstChild.remove();
  }
}

/** Runs an analysis in a panel, and shows its result or its fault. Resolves to the result, or to null. */
async function runInto(element, panel, analysis, optionsFor = () => ({})) {
  await draft.editing;
  fill(element);
  try {
    const result = await panel.run(analysis);
    if (result) showResult(element, result, optionsFor(result));
    else if (!panel.current) fill(element, make("p", { class: "note" }, "Cancelled."));
    return result;
  } catch (refusal) {
    fill(element, make("p", { class: "alert" }, capitalised(refusal.message)));
    return null;
  }
}

draft.on("changed", markOutdated);
draft.on("saved", () => document.querySelectorAll(".downloads").forEach((element) => element.refresh()));
draft.on("opened", () => ["search-result", "advice-result", "posterior-result", "plan-result"].forEach((id) => fill(byId(id))));
