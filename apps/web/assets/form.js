// Makes a form from the schema and the draft's values. A place is {key, path, measure}; an item has its list's key.

const MOST_ENTRIES_SHOWN = 60, MOST_PLOTS_AT_ONCE = 30, FIXED = "a fixed number";
const SOLVER_KEYS = ["model.command", "model.template", "model.output", "model.files"];
const NOT_FROM_A_FORM = ["external", "function", "given"];

// Keys that the study lacks, and for which the user has asked for a field.
const revealed = new Set();
let plotsToDraw = [];

const dotted = (path) => path.join(".");
const editKey = (path, value) => draft.edit({ path, value });

function placeBelow(place, key, name = nameOfKey(key)) {
  // These numbers of a distribution are in the unit of its variable.
  const inherits = place.key.type === "distribution" && /^(mean|sd|median|location|scale|from|to|low|high|shift)$/.test(name);
  return { key, path: [...place.path, name], measure: inherits ? place.measure : key.measure, words: wordsFor(key, name) };
}

function placeAt(path) {
  const key = keyAt(path);
  return { key, path, measure: key.measure, words: wordsFor(key, path.at(-1)) };
}

function remover(place) {
  if (!draft.at(place.path) || (place.key.required && !place.isItem) || SOLVER_KEYS.includes(place.key.path)) return make("span");
  return removeButton(place.words, () => (revealed.delete(dotted(place.path)), editKey(place.path)), { name: `remove ${dotted(place.path)}` });
}

function field(place, ...controls) {
  const isLong = ["text", "data", "any"].includes(place.key.type) && !place.key.path.startsWith("units.");
  const control = controls.flat()[0];
  if (control.matches("input, select")) Object.assign(control, { name: dotted(place.path), ariaLabel: place.words });
  return make("div", { class: isLong || draft.at(place.path)?.text.length > 28 ? "field long" : "field", "data-key": dotted(place.path) },
    make("span", { title: dotted(place.path) }, place.words), make("span", { class: "control" }, controls, unitOf(place.measure) && note(unitOf(place.measure))),
    remover(place), !place.isItem && helpFor(place.key));
}

/** An empty box removes its key. Text that cannot go into the study stays in the box, marked as wrong. */
function boxFor(place, toToml, text = draft.at(place.path)?.text ?? "") {
  const { key } = place;
  const take = (typed, box) => editKey(place.path, typed === "" ? undefined : toToml(typed)).then(() => (box.ariaInvalid = null), (refusal) => {
    box.ariaInvalid = true;
    throw refusal;
  });
  return textBox(text, take, {
    placeholder: key.default?.replaceAll("`", "") || key.bounds, inputmode: key.type === "whole" && "numeric", readonly: SOLVER_KEYS.includes(key.path),
  });
}

function selectFor(place, choices, toToml = tomlText) {
  const chosen = draft.at(place.path)?.text ?? "", usual = place.key.default ? `default: ${choiceWords(place.key.default.replaceAll("`", ""))}` : "";
  const offered = distinct([...choices, chosen]).filter(Boolean).map((choice) => [choice, place.key.type === "name" ? choice : choiceWords(choice)]);
  return choose([["", usual], ...offered], chosen, (choice) => editKey(place.path, choice === "" ? undefined : toToml(choice)));
}

const asToml = (value) => (value?.kind === "text" ? tomlText(value.text) : value?.text ?? "");

function tickBoxes(place, names) {
  const tickedNames = () => {
    const value = draft.at(place.path);
    return value?.kind === "list" ? value.children.map((child) => child.text) : value ? [value.text] : [];
  };
  const setting = (name, isTicked) => () => {
    const now = [...tickedNames().filter((other) => other !== name), ...(isTicked ? [name] : [])];
    return { path: place.path, value: now.length > 0 ? `[${now.map(tomlText).join(", ")}]` : undefined };
  };
  const ticked = tickedNames(), box = (name) => make("input", {
    type: "checkbox", checked: ticked.includes(name), name: `${dotted(place.path)} ${name}`, onchange: (event) => draft.edit(setting(name, event.target.checked)),
  });
  const labels = distinct([...names, ...ticked]).map((name) => make("label", {}, box(name), " ", name));
  return labels.length > 0 ? labels : note("The study has none to choose from yet.");
}

function plainField(place) {
  const { key } = place, value = draft.at(place.path), names = key.type === "name" && namesFor(key);
  if (key.type === "boolean") return field(place, selectFor(place, ["true", "false"], String));
  if (key.choices || names) return field(place, selectFor(place, key.choices ?? names));
  if (key.type === "any" || key.type === "interval" || value?.kind === "table" || value?.kind === "list") return field(place, boxFor(place, String, asToml(value)));
  return field(place, boxFor(place, ["text", "name", "file"].includes(key.type) ? tomlText : tomlNumber));
}

function dataField(place) {
  const value = draft.at(place.path), isName = !value || value.kind === "text";
  const box = boxFor(place, (typed) => (/^[[{]/.test(typed) ? typed : tomlText(typed)), isName ? undefined : value.text);
  const use = tableUses().find((one) => dotted(one.path) === dotted(place.path.at(-1) === "file" ? place.path.slice(0, -1) : place.path));
  if (!use || box.readOnly) return field(place, box);
  const source = sourceAt(use.path);
  return field(place, box, source && button("Show…", () => showTable(source, use)), button("Other file…", () => pickFile((file) => readTable(file, use))));
}

function listField(place) {
  const { key } = place, value = draft.at(place.path), names = key.type === "name" && namesFor(key);
  if (names) return field(place, tickBoxes(place, names));
  if (SOLVER_KEYS.includes(key.path)) return plainField(place);
  if (!["table", "distribution", "text", "name"].includes(key.type) || (value && value.kind !== "list")) {
    const toList = (typed) => (key.arity === "one_or_list" && !typed.includes(",") ? tomlNumber(typed) : `[${typed}]`);
    return field(place, boxFor(place, toList, value?.kind === "list" ? value.text.slice(1, -1) : undefined));
  }
  const item = (child, i) => formAt({ key: { ...key, arity: "one", may_be_data: false }, path: [...place.path, child.name], isItem: true, words: `No. ${i + 1}` });
  const add = () => draft.edit(draft.appending(place.path, key.type === "table" || key.type === "distribution" ? "{}" : '""'));
  return group(place, entriesShown(value?.children ?? [], item), make("p", { class: "adding" }, button("Add one", add, { name: `add ${dotted(place.path)}` })));
}

const entriesShown = (children, formOf) => [children.slice(0, MOST_ENTRIES_SHOWN).map(formOf),
  children.length > MOST_ENTRIES_SHOWN && make("p", { class: "note" }, `${children.length - MOST_ENTRIES_SHOWN} more are in the text.`)];

function group(place, ...body) {
  const heading = make("div", { class: "heading" }, make("h3", { title: dotted(place.path) }, place.words), remover(place),
    !place.isItem && nameOfKey(place.key) !== "*" && helpFor(place.key));
  const curve = draft.curves[dotted(place.path)];
  return make("div", { class: "group", "data-key": dotted(place.path) }, heading, curve ? make("div", { class: "beside" }, make("div", {}, body), plotOf(place, curve)) : body);
}

function plotOf(place, curve) {
  const isPod = place.key.type !== "distribution", host = make("div");
  const own = draft.at([...place.path, "label"]) ?? (place.path[0] === "repairs" ? draft.at(["variables", place.path.at(-1), "label"]) : null);
  const sees = draft.at([...place.path.slice(0, -1), "sees"])?.text ?? (draft.at([...place.path, "curve"])?.text.startsWith("dnv") ? "depth" : "size");
  const label = own?.text ?? place.words, name = label.endsWith(")") ? label : withUnit(label, unitOf(place.measure));
  const draw = () => drawCharts(host, [() => figure({
    id: dotted(place.path), title: "", caption: "", width: 330, height: 150, series: [line("", zip(curve.x, curve.y), BLUE, { fill: "origin", backgroundColor: BLUE + "2e", clip: 2 })],
    x: isPod ? { label: withUnit(`Crack ${sees}`, unitOf("size")), log: true } : { label: shortened(name), min: curve.x[0], max: curve.x.at(-1), ticks: 6 },
    y: isPod ? { label: "POD", min: 0, max: 1 } : { label: "Density", min: 0, ticks: 4 },
  })], null, { pixelRatio: 2 });
  if (curve.x.length === 0) return host;
  if (plotsToDraw.length < MOST_PLOTS_AT_ONCE) plotsToDraw.push(draw);
  else host.append(button("Plot", draw));
  return host;
}

/** Drops the keys that the new kind lacks, and offers those that it brings. */
function changeKind(place, selector, kind) {
  const value = draft.at(place.path), own = allKeysBelow(place.key).filter((key) => isOfKind(key, kind));
  for (const key of allKeysBelow(place.key)) revealed.delete(dotted([...place.path, nameOfKey(key)]));
  if (kind === FIXED) return editKey(place.path, ["mean", "median"].map((name) => draft.at([...place.path, name])).find((one) => one?.kind === "number")?.text ?? "1");
  for (const key of own.filter((one) => one.kinds && !/^(shift|low|high)$/.test(nameOfKey(one)))) revealed.add(dotted([...place.path, nameOfKey(key)]));
  if (value?.kind !== "table") return editKey(place.path, tomlTable({ [nameOfKey(selector)]: tomlText(kind), mean: keyNamed(own, "mean") && value?.text }));
  const dropped = value.children.filter((child) => !keyNamed(own, child.name)).map((child) => ({ path: [...place.path, child.name] }));
  return draft.edit({ path: [...place.path, nameOfKey(selector)], value: tomlText(kind) }, ...dropped);
}

function kindField(place, selector) {
  const own = placeBelow(place, selector), isFixed = draft.at(place.path)?.kind === "number", chosen = isFixed ? FIXED : draft.at(own.path)?.text ?? "";
  const kinds = distinct([chosen, ...(place.key.type === "distribution" ? [FIXED] : []), ...selector.choices.filter((kind) => !NOT_FROM_A_FORM.includes(kind))]);
  return field(own, choose(kinds, chosen, (kind) => changeKind(place, selector, kind), { disabled: chosen === "external" }));
}

/** A choice among the keys that have no field yet, and a box for an entry with a name of the user's. */
function adder(place, absent, named) {
  const reveal = (name) => {
    revealed.add(dotted([...place.path, name]));
    draft.fire("checked");
    document.querySelector(`section:not([hidden]) [data-key="${CSS.escape(dotted([...place.path, name]))}"] :is(input, select, .adding button)`)?.focus();
  };
  const more = absent.length > 0 && choose([["", place.path.length > 0 ? "More keys…" : "More sections…"], ...absent.map((key) => [nameOfKey(key), wordsFor(key)])], "", null, { name: `more ${dotted(place.path)}`, "aria-label": `More keys of ${place.words}` });
  const name = named && make("input", { type: "text", placeholder: "a new name", name: `new ${dotted(place.path)}`, "aria-label": `A new name in ${place.words}` });
  const add = () => (name?.value?.trim() || more.value) && reveal(name?.value?.trim() || more.value);
  if (name) name.addEventListener("keydown", (event) => event.key === "Enter" && add());
  return (more || name) && make("p", { class: "adding" }, more, " ", name, " ", button("Add", add, { name: `add ${dotted(place.path)}` }));
}

function tableFields(place) {
  const value = draft.at(place.path), keys = keysBelow(place.key, value), selector = keys.find((key) => key.type === "kind");
  if (value?.kind === "number" && selector) return [kindField(place, selector), plainField({ ...place, key: { type: "number", path: "", help: "", required: true }, words: "Value" })];
  const prefix = dotted([...place.path, ""]);
  const asked = [...revealed].filter((key) => key.startsWith(prefix)).map((key) => key.slice(prefix.length).split(".")[0]);
  const names = distinct([...(value?.children.map((child) => child.name) ?? []), ...keys.filter((key) => key.required).map(nameOfKey), ...asked]);
  const formOf = (name) => {
    const key = keyNamed(keys, name) ?? { path: name, type: "any", arity: "one", help: "" };
    return key !== selector && formAt(placeBelow(place, key, name));
  };
  const absent = keys.filter((key) => !["*", ...names].includes(nameOfKey(key)) && !SOLVER_KEYS.includes(key.path) && (nameOfKey(key) !== "weight" || place.isItem));
  return [selector && kindField(place, selector), entriesShown(names, formOf), adder(place, absent, keys.some((key) => nameOfKey(key) === "*"))];
}

function formAt(place) {
  const { key } = place, value = draft.at(place.path);
  if (key.type === "data" || (key.may_be_data && value && value.kind !== "list")) return dataField(place);
  if (key.arity === "list" || key.arity === "one_or_list") return listField(place);
  const isTable = (key.type === "table" && (!value || value.kind === "table")) || (key.type === "distribution" && (!value || /table|number/.test(value.kind)));
  return isTable ? group(place, tableFields(place)) : plainField(place);
}

/** The field or the group that is nearest to the draft's fault. One in a table belongs to the key that names the file. */
function placeOfFault(form) {
  const { key, message } = draft.fault, places = [...form.querySelectorAll("[data-key]")];
  if (!key) return places.findLast((place) => place.querySelector("input")?.value.match(/[^"/]+\.\w+(?="|$)/)?.some((file) => message.includes(file)));
  return places.filter((place) => `${key}.`.startsWith(`${place.dataset.key}.`)).reduce((a, b) => (a?.dataset.key.length > b.dataset.key.length ? a : b), null);
}

function showForm(form, makeFields) {
  refill(form, () => {
    plotsToDraw = [];
    const fields = make("div", {}, makeFields());
    plotsToDraw.forEach((draw) => draw());
    return [...fields.childNodes];
  });
  const place = draft.fault && placeOfFault(form);
  if (!place) return;
  const problem = make("p", { class: "problem", role: "alert" }, draft.fault.problem ?? draft.fault.message);
  place.classList.add("has-fault");
  if (place.matches(".group")) return place.firstChild.after(problem);
  place.append(problem);
  place.querySelector("input, select")?.setAttribute("aria-invalid", "true");
}
