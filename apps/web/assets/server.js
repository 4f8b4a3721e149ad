// Talks to the server. Every request carries the token of the page's own address.

const TOKEN = new URLSearchParams(location.search).get("token");

/** What the server refused, with the `line` and the `key` where it is in the study. */
class Refusal extends Error {
  constructor(fault) {
    super(fault.message);
    Object.assign(this, fault);
  }
}

async function post(path, body, query = {}) {
  let response;
  try {
    response = await fetch(`${path}?${new URLSearchParams({ token: TOKEN, ...query })}`, { method: "POST", body });
  } catch {
    throw new Refusal({ message: "The server does not answer. What was saved is safe; copy any other changes from Study, Text." });
  }
  if (response.ok) return response;
  const isJson = response.headers.get("Content-Type") === "application/json";
  throw new Refusal(isJson ? await response.json() : { message: await response.text() });
}

const ask = async (action, request = {}) => (await post(`/api/${action}`, JSON.stringify({ study: draft.file?.path, ...request }))).json();

async function upload(file) {
  if (file.size > 64 * 2 ** 20) throw new Refusal({ message: `${file.name} is larger than the limit of 64 MB for a table.` });
  return (await (await post("/upload", new Blob([file]), { study: draft.file.path, name: file.name })).json()).name;
}

const fileOf = (job, name) => post("/download", JSON.stringify({ job, name }));

async function download(job, name) {
  const address = URL.createObjectURL(await (await fileOf(job, name)).blob());
  make("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60e3);
}

/** Resolves to whether the user lets the study's program run. */
function askConsent(solvers) {
  const dialog = byId("consent");
  if (!dialog.open) {
    dialog.returnValue = "";
    fill(dialog, make("h2", {}, "This study runs a program"),
      make("p", {}, "It will run with your rights, perhaps thousands of times. Agree only if you trust the study and the files that it names."),
      make("pre", {}, solvers),
      make("p", { class: "bar" }, button("Do not run", () => dialog.close(), { autofocus: true }), button("Run it", () => dialog.close("agreed"), { id: "agree" })));
    dialog.showModal();
  }
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(dialog.returnValue === "agreed"), { once: true }));
}

/** Runs one analysis at a time, and shows its progress in an element, if it has one. */
class Panel {
  constructor(name, progress) {
    Object.assign(this, { name, progress, current: null, started: Promise.resolve() });
  }

  /** Resolves to the result, or to null if it is cancelled or another run takes its place. Throws a `Refusal`. */
  async run(analysis) {
    this.cancel();
    const own = (this.current = {}), request = { panel: this.name, text: draft.text, options: {}, ...analysis }, inputs = draft.inputs();
    try {
      let answer = await this.start(request);
      while (answer.state === "asks" && (await askConsent(answer.solvers)) && this.current === own) {
        await ask("agree", { solvers: answer.solvers });
        answer = await this.start(request);
      }
      while (answer.state === "running") {
        own.job = answer.job;
        if (this.current === own) this.show(answer);
        answer = await ask(this.current === own ? "progress" : "cancel", { job: answer.job });
      }
      if (this.current !== own) return null;
      if (answer.state === "failed") throw new Refusal(answer.fault);
      return answer.state === "done" ? { ...answer, request, inputs } : null;
    } finally {
      if (this.current === own) this.forget();
    }
  }

  /** The server cancels a panel's job for its next, so requests must reach it in their order. */
  start(request) {
    const answer = this.started.then(() => ask("run", request));
    this.started = answer.catch(() => {});
    return answer;
  }

  cancel() {
    if (this.current?.job) ask("cancel", { job: this.current.job }).catch(() => {}); // Its own loop reports any fault.
    this.forget();
  }

  forget() {
    this.current = null;
    if (this.progress) fill(this.progress);
  }

  show({ stage, fraction }) {
    if (!this.progress) return;
    if (!this.progress.firstChild)
      fill(this.progress, make("p", { class: "progress" }, make("progress", { "aria-label": "Progress" }), button("Cancel", () => this.cancel()), note()));
    this.progress.querySelector("progress").value = fraction;
    this.progress.querySelector(".note").textContent = `${capitalised(stage || "starting")}…`;
  }
}
