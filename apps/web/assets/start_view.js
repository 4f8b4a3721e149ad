// The view Start: the examples, the starters, and the way from a growth curve to its first plan.

const GUIDED_KEYS = ["title", "units.time", "units.size", "service.life", "model.critical_size", "variables.a0", "variables.pace", "methods.eddy.pod", "repairs.blend.variables.a0", "plan.inspections"];
const GUIDED_WORDS = { "variables.a0": "The initial flaw", "variables.pace": "Scatter in the pace of growth", "repairs.blend.variables.a0": "The flaw that a repair leaves" };

let offers = null;

async function openOffer(group, name) {
  if (draft.file && draft.isChanged() && !confirm("The open study has changes that are not saved. Leave them?")) return false;
  revealed.clear();
  draft.isOpening = true;
  await ask("open", { group, name }).then(draft.open).finally(() => (draft.isOpening = false));
  return true;
}

async function startFromCurve(file) {
  if (!(await openOffer("starters", "curve"))) return;
  showView("start");
  if (!(await readTable(file))) return;
  await draft.edit({ path: ["title"], value: tomlText(file.name.replace(/\.\w+$/, "")) });
  await draft.checking;
  showStart(false, true);
}

function showOffers() {
  const open = async (group, name) => (await openOffer(group, name)) && showView(group === "starters" ? "study" : firstView());
  const cards = (heading, group, list) => list.length > 0 && [make("h2", {}, heading), make("div", { class: "cards" }, list.map(({ name, title, summary }) =>
    button([make("strong", {}, title), note(summary)], () => open(group, name), { class: "card", name: `${group} ${name}` })))];
  fill(byId("offer-lists"), cards("Go on with a study", "studies", offers.studies.map((name) => ({ name, title: name }))),
    cards("Explore an example", "examples", offers.examples), cards("Start a study of your own", "starters", offers.starters),
    make("p", { class: "note" }, `A new study gets a folder of its own in ${offers.folder}. For one that runs your own solver, start from: rbmo init --kind external`));
}

async function showStart(isEntered, isGuided = !isEntered && !byId("guide").hidden) {
  byId("guide").hidden = !isGuided;
  byId("offers").hidden = isGuided;
  const placeOf = (key) => ({ ...placeAt(key.split(".")), ...(GUIDED_WORDS[key] && { words: GUIDED_WORDS[key], measure: key.endsWith("a0") && "size" }) });
  if (isGuided) return showForm(byId("guide-form"), () => GUIDED_KEYS.map((key) => formAt(placeOf(key))));
  if (isEntered && draft.file) ({ offers } = await ask("start"));
  showOffers();
}

byId("own-curve").addEventListener("click", () => pickFile(startFromCurve));
byId("guide-done").addEventListener("click", async () => (await draft.save()) && (await draft.checking, findBestPlan()));
