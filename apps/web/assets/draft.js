// The study as the user has changed it. Its text is the only copy: a form's change is an edit of that text.

const MOST_UNDONE = 100, TYPING_PAUSE = 250;

/** It fires "opened", "changed" for new text, "checked" when the server has read that, and "saved". */
const draft = Object.assign(new EventTarget(), {
  file: null, // {path, out, text, version, solvers}, as it was opened or last saved.
  text: "",
  values: null, // The tree of the last text that was TOML.
  study: null, // What the views need to know of the last text that was a study.
  curves: {},
  fault: null,
  history: [],
  tableChanges: 0,
  editing: Promise.resolve(),
  checking: Promise.resolve(),
  beforeCheck: async () => {}, // A view may have something more urgent to show.

  isChanged: () => draft.text !== draft.file.text,
  fire: (type) => draft.dispatchEvent(new Event(type)),
  on: (type, listener) => draft.addEventListener(type, listener),

  async open(file) {
    Object.assign(draft, { file, text: file.text, values: null, study: null, curves: {}, fault: null, history: [], reading: null });
    fill(byId("conflict"));
    draft.fire("opened");
    await draft.check();
  },

  setText(text, { pause = 0, isUndo = false } = {}) {
    if (text === draft.text) return;
    if (!isUndo && !(pause > 0 && draft.timer)) draft.history = [...draft.history.slice(1 - MOST_UNDONE), draft.text];
    draft.text = text;
    draft.fire("changed");
    clearTimeout(draft.timer);
    const endEarlier = draft.endCheck;
    draft.checking = new Promise((resolve) => {
      draft.endCheck = resolve;
      draft.timer = setTimeout(() => resolve(draft.beforeCheck().then(draft.check)), pause);
    });
    endEarlier?.(draft.checking); // Whoever waits for a check that never began gets this one.
  },

  undo: () => draft.history.length > 0 && draft.setText(draft.history.pop(), { isUndo: true }),

  async check() {
    draft.timer = null;
    const { text } = draft, checked = await ask("check", { text });
    await pressEnded;
    if (text !== draft.text) return;
    Object.assign(draft, { fault: null, isToml: "values" in checked, isStudy: "study" in checked }, checked);
    // The same text reads otherwise only if one of its tables has been changed on the disk.
    const reading = { text, checksum: checked.study?.checksum }, last = draft.reading;
    draft.reading = reading;
    if (last?.text === text && last.checksum !== reading.checksum) (++draft.tableChanges, draft.fire("changed"));
    draft.fire("checked");
  },

  /** Equal for two results that are of the same inputs. */
  inputs: () => `${draft.tableChanges} ${draft.text}`,

  /**
   * Each edit is {path, value}, with the value in TOML; or only {path}, to remove the key. One that builds on the
   * present values is a function that gives it, and is called when the values show all earlier changes.
   */
  async edit(...given) {
    const edits = given.map((edit) => (edit.path ? draft.unlessRenumbered(edit) : edit));
    const done = draft.editing.then(async () => draft.setText(await draft.textWith(edits)));
    draft.editing = done.catch(() => {});
    await done; // The queue has caught `done`, so only a promise of our own reports a refusal that no caller takes up.
  },

  async textWith(edits) {
    const isDeferred = (edit) => typeof edit === "function";
    if (edits.some(isDeferred)) await draft.checking;
    return (await ask("edit", { text: draft.text, edits: edits.map((edit) => (isDeferred(edit) ? edit() : edit)) })).text;
  },

  /** The value at a path of keys: {name, kind, text, children}. */
  at: (path) => path.reduce((value, name) => value?.children.find((child) => child.name === name), draft.values),

  /** The edit that adds an item to a list, which need not exist yet. */
  appending: (path, item) => () => {
    const list = draft.at(path);
    return list?.kind === "list" ? { path: [...path, String(list.children.length)], value: item } : { path, value: `[${item}]` };
  },

  /** A path names an item of a list by its number, which may be another item's once an earlier change is through. */
  unlessRenumbered(edit) {
    const lengths = () => edit.path.map((_, i) => draft.at(edit.path.slice(0, i))).filter((value) => value?.kind === "list").map((list) => list.children.length).join();
    const seen = lengths();
    if (seen === "") return edit;
    return () => {
      if (lengths() === seen) return edit;
      throw new Refusal({ message: "The list was still changing, so your last change to it is not made. Look at it, and make that change again." });
    };
  },

  /** Resolves to whether it is saved. `over` is the file as it was changed outside, if the user means to replace that. */
  async save(over) {
    await draft.editing;
    const saving = ask("save", { text: draft.text, version: (over ?? draft.file).version, keeps_copy: Boolean(over) });
    const { is_saved: isSaved, file } = await (draft.saving = saving).finally(() => (draft.saving = null));
    if (!isSaved) return showConflict(file), false;
    draft.file = file;
    fill(byId("conflict"));
    fill(byId("trouble"));
    draft.fire("saved");
    return true;
  },

  /** Takes up a change made outside, unless that would lose one made here. */
  async watch() {
    const known = draft.file, isOvertaken = () => known !== draft.file || draft.isOpening || draft.saving;
    const file = await ask("file").catch((refusal) => (isOvertaken() ? null : Promise.reject(refusal)));
    if (isOvertaken() || file.version === known.version) return;
    if (draft.isChanged() || !file.version) showConflict(file);
    else draft.take(file);
  },

  take(file) {
    draft.file = file;
    fill(byId("conflict"));
    draft.setText(file.text);
    draft.fire("saved");
  },
});

function showConflict(file) {
  if (byId("conflict").firstChild?.dataset.version === file.version) return;
  const words = file.version ? "has been changed outside the workbench, so your changes are not saved." : "is gone, or cannot be read.";
  fill(byId("conflict"), make("p", { class: "alert", "data-version": file.version }, `${file.path} ${words}`,
    file.version && button("Load the file, in place of my changes", () => draft.take(file), { id: "take-theirs" }),
    button(file.version ? `Save mine, and keep a copy of the file in ${file.out}` : "Save it again", () => draft.save(file), { id: "keep-mine" })));
}

// Values as TOML.

const tomlText = (text) => JSON.stringify(text).replaceAll("\x7f", "\\u007f");
const tomlTable = (entries) => `{ ${Object.entries(entries).filter(([, value]) => value).map(([name, value]) => `${name} = ${value}`).join(", ")} }`;

/** A number keeps the user's spelling where TOML allows that. Anything else is text, for the reader to judge. */
function tomlNumber(text) {
  if (!NUMBER.test(text)) return tomlText(text);
  return /^-?(0|[1-9]\d{0,14})(\.\d+)?(e[+-]?\d+)?$/i.test(text) ? text : Number(text).toExponential();
}
