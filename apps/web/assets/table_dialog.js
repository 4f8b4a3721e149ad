// Shows a table as the study would read it, and lets the user choose its use, its sheet and its columns.
// A source is {file, sheet, columns}. A use is {words, path, edits}, whose `edits` put a source's keys into the draft.

const ROLE_WORDS = new Map(Object.entries({ sd: "Standard deviation", log_sd: "Standard deviation of the log", K: "K", dK: "ΔK", beta: "Geometry factor", of: "Quantity" }));
const roleWords = (role) => ROLE_WORDS.get(role) ?? capitalised(role.replaceAll("_", " "));

function sourceAt(path) {
  const value = draft.at(path), text = (name) => draft.at([...path, name])?.text;
  if (value?.kind === "text") return { file: value.text, columns: {} };
  if (!text("file")) return null;
  return { file: text("file"), sheet: text("sheet"), columns: Object.fromEntries(draft.at([...path, "columns"])?.children.map((child) => [child.name, child.text]) ?? []) };
}

function sourceKeys({ file, sheet, columns }) {
  const named = Object.fromEntries(Object.entries(columns).filter(([, column]) => column).map(([role, column]) => [role, /^\d+$/.test(column) ? column : tomlText(column)]));
  return { file: tomlText(file), sheet: sheet && tomlText(sheet), columns: Object.keys(named).length > 0 ? tomlTable(named) : undefined };
}

const sourceToml = (keys) => (keys.sheet || keys.columns ? tomlTable(keys) : keys.file);

/** Every place at which the draft could read a table. Those that have one come first. */
function tableUses() {
  const uses = [];
  const visit = (key, path, words) => {
    const value = draft.at(path);
    if (key.type === "data" || key.may_be_data) {
      if (key.path !== "model.output") uses.push({ words, path, edits: (keys) => [{ path, value: sourceToml(keys) }] });
    } else if (value?.kind === "table") {
      const keys = keysBelow(key, value), names = distinct([...value.children.map((child) => child.name), ...keys.map(nameOfKey)]);
      for (const name of names.filter((one) => one !== "*" && keyNamed(keys, one)))
        visit(keyNamed(keys, name), [...path, name], [words, wordsFor(keyNamed(keys, name), name)].filter(Boolean).join(": "));
    }
  };
  visit(TOP_KEY, [], "");
  uses.sort((a, b) => Boolean(draft.at(b.path)) - Boolean(draft.at(a.path)));
  for (const method of namesIn("methods").filter((name) => !draft.at(["methods", name, "pod", "table"]))) {
    const path = ["methods", method, "pod"];
    uses.push({ words: `The POD curve of ${method}`, path, edits: (keys) => [{ path, value: tomlTable({ curve: '"table"', table: sourceToml(keys) }) }] });
  }
  for (const [list, words] of [["observations", "Records of the part or the structure"], ["findings", "Findings in other parts of the fleet"]]) {
    for (const path of namesIn(list).map((index) => [list, index]).filter(sourceAt))
      uses.push({ words: `${words}, in place of ${sourceAt(path).file}`, path, edits: (keys) => Object.entries(keys).map(([name, value]) => ({ path: [...path, name], value })) });
    uses.push({ words, path: [list, String(namesIn(list).length)], edits: (keys) => [draft.appending([list], tomlTable(keys))] });
  }
  return uses;
}

const useAsRecords = () => tableUses().findLast((use) => use.path[0] === "observations");

function previewTable(preview) {
  const roleAt = (column) => Object.keys(preview.columns).find((role) => preview.columns[role] === column + 1);
  const headers = preview.headers.map((header, c) => [`${c + 1}${header ? `: ${header}` : ""}`, roleAt(c) && [make("br"), note(`read as ${roleWords(roleAt(c)).toLowerCase()}`)]]);
  const table = tableOf(["Line", ...headers], preview.lines.map(({ number, cells }) => [note(number), ...cells]));
  for (const row of table.rows) [...row.cells].forEach((cell, c) => roleAt(c - 1) && cell.classList.add("is-used"));
  return [make("div", { class: "scrolls", tabindex: 0 }, table), preview.rows > 0 && note(`${preview.rows} rows are read${preview.rows > preview.lines.length ? `; the first ${preview.lines.length} are shown` : ""}.`)];
}

/** The other columns against the time or the size; without either, against the number of the row. */
function plotPreview({ numbers, columns, headers, rows }) {
  const label = ({ role }) => headers[columns[role] - 1] || withUnit(roleWords(role), /^(time|size)$/.test(role) ? unitOf(role) : "");
  const first = numbers.find(({ role }) => role === "time") ?? numbers.find(({ role }) => /^(size|value|dK)$/.test(role));
  const others = numbers.filter((one) => one !== first).slice(0, 3), across = first && others.length > 0 ? first : null;
  const drawn = others.length > 0 ? others : numbers, spans = (values) => least(values) > 0 && most(values) > 100 * least(values);
  if (drawn.length === 0) return;
  const xs = across?.values ?? drawn[0].values.map((_, i, all) => 1 + Math.round((i * rows) / all.length));
  const rises = xs.every((x, i) => i === 0 || x > xs[i - 1]);
  figure({
    id: "table", title: "", caption: "", series: drawn.map((one, i) => (rises ? joined : dots)(drawn.length > 1 ? label(one) : "", zip(xs, one.values), colourOf(i), { pointRadius: xs.length > 200 ? 1 : 2.5 })),
    x: { label: across ? label(across) : "Row", log: across?.role === "dK" && spans(xs) }, y: { label: shortened(drawn.map(label).join(", ")), log: spans(drawn.flatMap((one) => one.values)) },
  });
}

/** Resolves to whether the table was put into the draft. */
function showTable(source, use = tableUses()[0]) {
  const dialog = byId("table-dialog"), uses = tableUses();
  let latest = 0;
  const edits = () => use.edits(sourceKeys(source));
  const update = async () => {
    const own = ++latest;
    dialog.ariaBusy = true;
    let preview = { sheets: [], roles: [], headers: [], lines: [], columns: {}, numbers: [], warnings: [] };
    try {
      preview = await ask("table", { text: await draft.textWith(edits()), key: dotted(use.path) });
    } catch (refusal) {
      preview.error = refusal.message;
    }
    if (own !== latest) return;
    const plot = make("div"), change = (apply) => (value) => (apply(value), update());
    const columns = (role) => [["", preview.columns[role] && !source.columns[role] ? `found: column ${preview.columns[role]}` : "by its header"],
      ...preview.headers.map((header, c) => [String(c + 1), shortened(`${c + 1}${header ? `: ${header}` : ""}`, 28)])];
    const chosen = (role) => (source.columns[role] ? String(preview.columns[role] ?? source.columns[role]) : "");
    refill(dialog, () => [
      make("h2", {}, source.file),
      make("p", { class: "bar" },
        labelledAs("Use it as", choose(uses.map((one) => [dotted(one.path), one.words]), dotted(use.path), change((key) => ((use = uses.find((one) => dotted(one.path) === key)), (source.columns = {}))), { name: "use" })),
        preview.sheets.length > 0 && labelledAs("Sheet", choose([["", preview.sheet && !source.sheet ? `found: ${preview.sheet}` : "the one that fits"], ...preview.sheets],
          source.sheet ? preview.sheet || source.sheet : "", change((sheet) => ((source.sheet = sheet || undefined), (source.columns = {}))), { name: "sheet" })),
        preview.roles.map((role) => labelledAs(roleWords(role), choose(columns(role), chosen(role), change((column) => (source.columns[role] = column)), { name: `column ${role}` })))),
      preview.error && make("p", { class: "problem", role: "alert" }, preview.error),
      warningsOf(preview),
      make("div", { class: "columns" }, make("div", {}, previewTable(preview)), plot),
      make("p", { class: "bar" }, button("Use this table", () => dialog.close("used"), { class: "primary", name: "use table", disabled: Boolean(preview.error) }), button("Cancel", () => dialog.close()))]);
    drawCharts(plot, [plotPreview], preview, { pixelRatio: 2 });
    dialog.ariaBusy = false;
    if (!dialog.open) dialog.showModal();
  };
  dialog.returnValue = "";
  update();
  return new Promise((resolve) => dialog.addEventListener("close", () => {
    ++latest;
    resolve(dialog.returnValue === "used" && draft.edit(...edits()).then(() => true));
  }, { once: true }));
}

async function readTable(file, use) {
  if (!draft.isToml) throw new Refusal({ message: "Mend the study's text first, so that a table can be put into it." });
  return showTable({ file: await upload(file), columns: {} }, use);
}

function pickFile(take) {
  const input = byId("file-input");
  input.value = "";
  input.onchange = () => input.files[0] && take(input.files[0]);
  input.click();
}
