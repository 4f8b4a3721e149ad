// The view Optimise: searches, trade-offs, policies and the study's other analyses.

const searcher = new Panel("search", byId("search-progress"));

function loadPlan(source, overrides) {
  plan.load(source, overrides);
  showView("plan");
  window.scrollTo(0, 0);
}

/** What can be done with a result, beside reading it. */
function searchActions(result) {
  const { data } = result, isLater = data.service?.now > draft.study?.plan?.now, start = isLater ? [`plan.now=${data.service.now}`] : [];
  if (result.files.includes("calibrated.toml")) {
    const adopt = async () => (draft.setText(await (await fileOf(result.job, "calibrated.toml")).text()), showView("study"));
    return { actions: make("p", { class: "bar" }, button("Go on with the calibrated study", adopt, { name: "adopt" }), note("It replaces the text, comments included. Undo brings that back.")) };
  }
  if (data.rows) {
    const load = (row) => loadPlan(row, data.sweep ? [`${data.sweep}=${row.value}`] : []);
    const words = (row) => `${row.on_front ? "On the front: " : ""}${row.plan.inspections} by ${row.method}, repair ${row.plan.repair}${data.sweep ? `, ${row.value}` : ""}; risk ${shownRisk(row.pof.value, 2)}`;
    const rows = [...data.rows].sort((a, b) => b.on_front - a.on_front), list = choose(rows.map((row, i) => [String(i), words(row)]), "0", null, { name: "trade-off plan", "aria-label": "A plan" });
    return {
      onPick: (point) => point.row && load(point.row), charts: [costFront, ...tradeoffCharts.filter((chart) => chart !== costFront)],
      actions: make("p", { class: "bar" }, list, button("Load this plan", () => load(rows[list.value]), { name: "load plan" }), note("or click its point in a chart")),
    };
  }
  if (data.plan) return { actions: make("p", { class: "bar" }, button("Load this plan", () => loadPlan(data, start), { class: "primary", name: "load plan" }), button("Pin", () => pin(result), { name: "pin plan" })) };
  return data.fixed_plan ? { actions: make("p", { class: "bar" }, button("Load the best fixed plan", () => loadPlan(data.fixed_plan, start), { name: "load plan" })) } : {};
}

const runSearch = (command, options = {}) => runInto(byId("search-result"), searcher, { command, options }, searchActions);

/** With the study's own settings. The plan is loaded, unless the user has gone on to something else. */
async function findBestPlan() {
  showView("search");
  const result = await runSearch("optimize");
  if (result && !byId("search").hidden && result.inputs === draft.inputs() && !result.data.shortfall) loadPlan(result.data);
}

/** Each control is named as the command's option is, or as the key that it overrides. An empty one leaves the study's. */
function searchCard(title, summary, command, controls = []) {
  const run = () => {
    const options = { set: [] };
    for (const control of card.querySelectorAll("input, select")) {
      const value = control.value.trim(), name = control.name.slice(command.length + 1);
      if (value && name.includes(".")) options.set.push(`${name}=${value}`);
      else if (value) options[name] = [value];
    }
    runSearch(command, options);
  };
  const card = make("div", { class: "card" }, make("h3", {}, title), note(summary), make("div", { class: "bar" }, controls, button("Run", run, { class: "primary", name: `run ${command}` })));
  return card;
}

function planningCards({ methods, repairs, responses }) {
  const box = (words, name, more) => labelledAs(words, make("input", { type: "text", class: "short", name, placeholder: "default", ...more }));
  const among = (words, name, choices) => labelledAs(words, choose([["", "default"], ...choices], "", null, { name }));
  const choices = (command) => [methods.length > 1 && among("Method", `${command} method`, methods), responses.length === 0 && among("Repair", `${command} repair`, repairs)];
  const count = capitalised(`${visitWord()}s`);
  return [
    searchCard("Best plan", "The times and methods that best meet the study's objective.", "optimize", [box(count, "optimize inspections"), choices("optimize"),
      among("Objective", "optimize plan.objective", [["pof", "least risk"], ["cost", "least cost"], ["fewest", "fewest"]]), !plan.isOfStructure() && among("Search", "optimize search", ["random", "exact"])]),
    searchCard("Trade-off", "The best plan for each count, method and repair.", "tradeoff", [box(`${count}, up to`, "tradeoff inspections"), choices("tradeoff"),
      box("Repeat for values of a key", "tradeoff sweep", { class: "", placeholder: "service.life=10,15" })]),
    searchCard("Policy", "A rule of least cost that adapts to what is found.", "policy", [box(withUnit("Step", draft.study.units.time), "policy plan.step"), choices("policy")])];
}

function showSearch() {
  const { plan: planning, keys = [] } = draft.study ?? {}, forms = byId("search-forms");
  const basis = JSON.stringify([planning, keys, draft.study?.units]);
  if (forms.basis === basis) return; // What the user has typed stays.
  forms.basis = basis;
  fill(forms, planning && planningCards(planning),
    keys.includes("calibration") && searchCard("Calibration", "Fits the study to its tests or its S-N curve, and gives calibrated.toml.", "calibrate"),
    keys.includes("prognosis") && searchCard("Prognosis", "The remaining life after each measurement.", "prognose"),
    draft.study && !planning && searchCard("Reliability", "The probability of failure without inspection.", "reliability"));
}
