// Switches among the views, saves, and starts the page.

const WATCH_INTERVAL = 2000;
// Each gets true when the user enters it, and false when the draft has changed under it.
const VIEWS = { start: showStart, study: () => showStudy(), plan: showPlan, search: showSearch, pins: showPins, records: showRecords };

let currentView = null;

const firstView = () => (draft.fault ? "study" : draft.study.plan ? "plan" : draft.study.has_evidence ? "records" : "study");

function showView(name) {
  currentView = name;
  for (const tab of document.querySelectorAll("nav button")) {
    byId(tab.dataset.view).hidden = tab.dataset.view !== name;
    tab.ariaCurrent = tab.dataset.view === name ? "page" : null;
    tab.hidden = tab.dataset.view === "start" ? !offers : !draft.file;
  }
  VIEWS[name](true);
}

function showSaveState() {
  byId("saving").hidden = false;
  fill(byId("save-state"), `${draft.file.path}: ${draft.isChanged() ? "not saved" : "saved"}`);
  byId("undo").disabled = draft.history.length === 0;
}

for (const tab of document.querySelectorAll("nav button")) tab.addEventListener("click", () => showView(tab.dataset.view));
for (const type of ["opened", "changed", "saved"]) draft.on(type, showSaveState);
draft.on("opened", () => [searcher, learner, adviser].forEach((panel) => panel.cancel()));
draft.on("checked", () => {
  document.title = byId("title").textContent = draft.at(["title"])?.text || draft.file.path;
  VIEWS[currentView]?.(false);
});
byId("save").addEventListener("click", () => draft.save());
byId("undo").addEventListener("click", draft.undo);

addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey) || event.key !== "s" || !draft.file) return;
  event.preventDefault();
  document.activeElement.dispatchEvent(new Event("blur")); // A box passes on what is being typed in it.
  draft.save();
});
addEventListener("dragover", (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
addEventListener("drop", (event) => {
  const [file] = event.dataTransfer.files;
  if (!file) return;
  event.preventDefault();
  if (document.querySelector("dialog[open]")) return;
  if (currentView === "start" && byId("guide").hidden) startFromCurve(file);
  else readTable(file, currentView === "records" ? useAsRecords() : undefined);
});
// The user may come back from a spreadsheet, with one of the study's tables changed.
addEventListener("focus", () => draft.study?.has_tables && !draft.isOpening && draft.check());
addEventListener("beforeunload", (event) => draft.file && draft.isChanged() && event.preventDefault());
// No job goes on for a page that is closed.
addEventListener("pagehide", () => {
  for (const { current } of [plan.quick, plan.verifier, searcher, learner, adviser])
    if (current?.job) navigator.sendBeacon(`/api/cancel?token=${TOKEN}`, JSON.stringify({ study: draft.file.path, job: current.job }));
});
addEventListener("unhandledrejection", (event) => {
  showTrouble({ message: capitalised(event.reason.message) });
  if (event.reason instanceof Refusal) event.preventDefault();
});

(async () => {
  const start = await ask("start");
  ({ schema: schemaKeys, offers } = start);
  if (start.file) await draft.open(start.file);
  showView(start.file ? firstView() : "start");
  setInterval(() => draft.file && !document.hidden && draft.watch(), WATCH_INTERVAL);
})();
