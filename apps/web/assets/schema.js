// The keys of a study, from the server, and the words in which a form shows them.

let schemaKeys = [];

const parentPath = (key) => key.path.slice(0, Math.max(key.path.lastIndexOf("."), 0));
const nameOfKey = (key) => key.path.slice(key.path.lastIndexOf(".") + 1);
const TOP_KEY = { path: "", type: "table", arity: "one" };

/** The keys that a table may have, of whatever kind it is. */
function allKeysBelow(key) {
  const path = key.type === "distribution" ? "<distribution>" : key.path;
  return schemaKeys.filter((below) => parentPath(below) === path && !below.path.endsWith(">"));
}

const isOfKind = (key, kind) => key.kinds === "" || key.kinds.split(" ").includes(kind);

/** Those for its own kind. */
function keysBelow(key, value) {
  const all = allKeysBelow(key), selector = all.find((below) => below.type === "kind");
  const kind = selector && value?.children.find((child) => child.name === nameOfKey(selector))?.text;
  return all.filter((below) => isOfKind(below, kind));
}

const keyNamed = (keys, name) => keys.find((key) => nameOfKey(key) === name) ?? keys.find((key) => nameOfKey(key) === "*");

/** The schema's key for a path of tables. */
const keyAt = (path) => path.reduce((key, name, i) => key && keyNamed(keysBelow(key, draft.at(path.slice(0, i))), name), TOP_KEY);

// Any other key is its own words.
const KEY_WORDS = new Map(Object.entries({
  sd: "Standard deviation", log_sd: "Standard deviation of the log", cov: "Coefficient of variation", low: "Lower end", high: "Upper end",
  pod: "Probability of detection", a50: "Size found half the time", a90: "Size found 90% of the time", rho: "Correlation",
  let: "Definitions", g: "Limit state function", growth: "Growth curve", keep: "Variables kept", methods: "Methods of inspection",
  performed: "Chance that it is made", false_call: "Chance of a false call", sizing: "Error of sizing", of: "Quantity",
  max_pof: "Limit on the risk", max_annual_pof: "Limit on the annual risk", max_sfpof: "Limit on the risk in a flight",
  max_inspections: "Most inspections", max_model_runs: "Most model runs", min_gap: "Least gap", time_sd: "Scatter of the times",
  s_n: "S-N study", set: "Its own keys", "service.life": "Service life", "service.year": "Length of a year", "service.flight": "Length of a flight",
  "plan.step": "Step of the times", "plan.responses.from": "From a measured size of", "accuracy.error": "Relative error",
  "units.time": "Unit of time", "units.size": "Unit of size", "units.stress": "Unit of stress", "units.cost": "Unit of cost",
  "model.law": "Growth law", "model.load.max": "Largest stress", "model.load.ratio": "Stress ratio", "model.log_a": "Intercept, log a",
  "model.log_a2": "Second intercept", "model.m": "Slope, m", "model.m2": "Second slope", "model.sf": "Strength coefficient",
  "model.b": "Strength exponent", "model.ef": "Ductility coefficient", "model.c": "Ductility exponent",
  "model.law.n": "Exponent, n", "model.law.C": "Constant, C", "model.law.Kc": "Toughness, Kc",
}));

function wordsFor(key, name = nameOfKey(key)) {
  if (nameOfKey(key) === "*" || /^repairs\.[^.]+$/.test(key.path)) return name; // The user's own.
  const isSymbol = name.length <= 2 || /[A-Z\d]/.test(name);
  return KEY_WORDS.get(key.path) ?? KEY_WORDS.get(name) ?? (isSymbol ? name : capitalised(name.replaceAll("_", " ")));
}

const CHOICE_WORDS = new Map([["pof", "least risk"], ["fewest", "fewest inspections"], ["true", "yes"], ["false", "no"]]);
const choiceWords = (choice) => CHOICE_WORDS.get(choice) ?? choice;

function unitOf(measure) {
  const unit = measure && draft.at(["units", measure.replace("per_", "")])?.text;
  return !unit ? "" : measure === "per_time" ? `per ${unit}` : unit;
}

/** The help is Markdown, with no more than links and code. */
function helpFor(key) {
  const pieces = key.help.replace(/\s*See \[[^\]]*\]\([^)]*\)\./g, "").replace(/\[([^\]]*)\]\([^)]*\)/g, "$1").split("`");
  return note(pieces.map((piece, i) => (i % 2 === 1 ? make("code", {}, piece) : piece)));
}

const namesIn = (...path) => draft.at(path)?.children.map((child) => child.name) ?? [];

/** The names that the study defines for a key to choose from, or nothing if the user must write one. */
function namesFor(key) {
  if (key.path.startsWith("calibration")) return undefined;
  if (key.path.endsWith(".method")) return namesIn("methods");
  if (key.path.endsWith(".repair")) return distinct(["ideal", "as-new", ...namesIn("repairs")]);
  if (key.path.endsWith(".keep")) return namesIn("variables");
  if (key.path.endsWith(".variable")) return [...namesIn("parameters"), ...namesIn("variables")];
  return undefined;
}
