// The view Records: results of inspections, which become the study's observations, and what follows from them.

const learner = new Panel("posterior", byId("posterior-progress")), adviser = new Panel("advice", byId("advice-progress"));

function recordRow(record) {
  const text = (name) => record.children.find((child) => child.name === name)?.text;
  const result = text("file") ? `the rows of ${text("file")}` : text("of") ?? { true: "found", false: "clear" }[text("found")] ?? (text("value") ? "measured" : "not inspected");
  return [text("time") ?? text("date"), text("location"), text("method"), result, text("value"), text("repair"),
    removeButton("this record", () => draft.edit({ path: ["observations", record.name] }).then(followRecords), { name: `remove record ${record.name}` })];
}

/** A policy needs costs. Without them the advice is the best fixed plan for the rest of the service. */
async function followRecords() {
  await draft.checking;
  if (!draft.isStudy) return;
  const value = (name) => byId("advice-options").querySelector(`[name="${name}"]`)?.value.trim();
  const options = { ...(value("advice now") && { now: [value("advice now")] }), set: value("advice step") ? [`plan.step=${value("advice step")}`] : [] };
  const command = value("advice kind") || (draft.study.plan?.has_costs ? "next" : "optimize");
  const learn = () => runInto(byId("posterior-result"), learner, { command: "update" });
  if (draft.study.has_evidence) learn();
  else learner.cancel(), fill(byId("posterior-result"));
  if (draft.study.plan) runInto(byId("advice-result"), adviser, { command, options }, searchActions);
}

function recordForm() {
  const { methods = namesIn("methods"), repairs = [], locations = [], now = 0 } = draft.study?.plan ?? {}, units = draft.study?.units ?? {};
  const box = (name, more) => make("input", { type: "text", class: "short", name: `record ${name}`, ...more });
  const select = (name, choices) => choose(choices, "", null, { name: `record ${name}` });
  const methodsAt = (name) => distinct([...(locations.find((one) => one.name === name)?.methods ?? []), ...methods]);
  const time = box("time", { value: now || "" }), size = box("size", { placeholder: "if measured" }), sd = box("sd", { placeholder: "as usual" });
  const method = methods.length > 0 && select("method", methodsAt(locations[0]?.name)), repair = repairs.length > 0 && select("repair", [["", "none"], ...repairs]);
  const location = locations.length > 0 && choose(locations.map((one) => one.name), "", (name) => fill(method, methodsAt(name).map((one) => make("option", { value: one }, one))), { name: "record location" });
  const result = select("result", method ? [["false", "clear"], ["true", "found"], ["", "not inspected"]] : [["", "measured"]]);
  const problem = make("p", { class: "problem", role: "alert" });
  result.selectedIndex = 0;

  // A record that the study would refuse stays in the form, with the reason.
  const add = async () => {
    const number = (input) => input.value.trim() && tomlNumber(input.value.trim());
    const record = tomlTable({
      location: location && tomlText(location.value), time: number(time) || '""', method: result.value && tomlText(method.value), found: result.value,
      value: number(size), sd: number(sd), repair: repair && repair.value && tomlText(repair.value),
    });
    const edit = draft.appending(["observations"], record);
    const checked = await ask("check", { text: await draft.textWith([edit]) });
    fill(problem, !checked.study && (checked.fault.problem ?? checked.fault.message));
    if (!checked.study) return;
    size.value = "";
    await draft.edit(edit);
    followRecords();
  };
  // A double click must not enter one inspection twice, which would make the risk too low.
  let adding = null;
  const addOnce = (event) => event.detail <= 1 && (adding ??= add().finally(() => (adding = null)));
  return [make("p", { class: "bar" }, labelledAs(withUnit("Time", units.time), time), location && labelledAs("Location", location), method && labelledAs("Method", method),
    labelledAs("Result", result), labelledAs(withUnit("Size", units.size), size), labelledAs(withUnit("Its error", units.size), sd), repair && labelledAs("Repair made", repair),
    button("Add the result", addOnce, { class: "primary", name: "add record" }),
    button("Read a log…", () => pickFile(async (file) => (await readTable(file, useAsRecords())) && followRecords()))), problem];
}

function adviceOptions(planning) {
  const box = (words, name, placeholder) => labelledAs(withUnit(words, draft.study.units.time), make("input", { type: "text", class: "short", name, placeholder }));
  const kinds = [["next", "a policy that adapts"], ["optimize", "the best fixed plan"]];
  return [planning && [labelledAs("Advise by", choose(kinds, planning.has_costs ? "next" : "optimize", null, { name: "advice kind" })),
    box("Now", "advice now", "last record"), box("Step", "advice step", planning.step)], button("Work it out", followRecords, { name: "advise" })];
}

function showRecords() {
  const records = draft.at(["observations"])?.children ?? [], units = draft.study?.units ?? {}, planning = draft.study?.plan;
  const headers = [withUnit("Time", units.time), "Location", "Method", "Result", withUnit("Size", units.size), "Repair made", ""], rows = records.map(recordRow);
  const isUsed = (_, c) => rows.some((row) => row[c]);
  fill(byId("record-list"), records.length > 0 ? make("div", { class: "scrolls" }, tableOf(headers.filter(isUsed), rows.map((row) => row.filter(isUsed))))
    : make("p", { class: "note" }, "Nothing yet. Enter every inspection, also one that found nothing. The records are saved with the study."));
  const basis = JSON.stringify([draft.file.path, units, planning && { ...planning, now: 0, has_quick_figures: false }]);
  if (byId("records").basis === basis) return; // What the user has typed stays.
  byId("records").basis = basis;
  fill(byId("record-form"), recordForm());
  fill(byId("advice-options"), adviceOptions(planning));
}
