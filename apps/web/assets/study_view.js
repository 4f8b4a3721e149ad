// The view Study: the draft as a form or as text, with its fault in its place.

const LINE_HEIGHT = 20;

function showLineNumbers() {
  const count = byId("text").value.split("\n").length, wrong = draft.fault?.line;
  fill(byId("line-numbers"), Array.from({ length: count }, (_, i) => make("div", { class: i + 1 === wrong && "has-fault" }, String(i + 1))));
  byId("line-numbers").scrollTop = byId("text").scrollTop;
  fill(byId("printed-text"), draft.text);
  fill(byId("line-fault"), draft.fault && (wrong ? `Line ${wrong}: ${draft.fault.problem}` : draft.fault.message));
}

/** Text that is not TOML has no form. */
function showStudy(asText = !byId("study-text").hidden) {
  asText ||= !draft.isToml;
  byId("study-text").hidden = !asText;
  byId("study-form").hidden = asText;
  byId("as-text").ariaPressed = asText;
  Object.assign(byId("as-form"), { ariaPressed: !asText, disabled: !draft.isToml });
  if (!asText) return showForm(byId("study-form"), () => tableFields({ key: TOP_KEY, path: [], words: "the study" }));
  if (byId("text").value !== draft.text) byId("text").value = draft.text;
  showLineNumbers();
}

function goToFault() {
  showView("study");
  const place = byId("study-form").hidden ? null : byId("study-form").querySelector(".has-fault");
  if (place) {
    place.scrollIntoView({ block: "center" });
    return place.querySelector("input, select")?.focus();
  }
  showStudy(true);
  const above = draft.text.split("\n").slice(0, Math.max((draft.fault.line ?? 1) - 1, 0)), start = above.join("\n").length + Math.min(above.length, 1);
  byId("text").focus();
  byId("text").setSelectionRange(start, start);
  byId("text").scrollTop = LINE_HEIGHT * (above.length - 5);
}

byId("as-form").addEventListener("click", () => showStudy(false));
byId("as-text").addEventListener("click", () => showStudy(true));
byId("add-table").addEventListener("click", () => pickFile(readTable));
byId("text").addEventListener("input", () => draft.setText(byId("text").value, { pause: TYPING_PAUSE }));
byId("text").addEventListener("scroll", () => (byId("line-numbers").scrollTop = byId("text").scrollTop));
draft.on("checked", () => fill(byId("fault"), draft.fault && make("p", { class: "alert" }, draft.fault.message.split("\n")[0], button("Show", goToFault, { id: "show-fault" }))));
draft.on("checked", () => ["study-warnings", "guide-warnings"].forEach((id) => fill(byId(id), draft.isStudy && warningsOf(draft.study))));
