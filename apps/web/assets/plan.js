// The plan that the user is moving, and its figures: quick ones at each change, and verified ones when the hand rests.

const REST_BEFORE_VERIFYING = 400;

/** It fires "changed" for the plan, and "figures" for its `state`, `result` and `fault`. */
const plan = Object.assign(new EventTarget(), {
  visits: null, // Each is {time, method}, or in a structure {time, work: [{location, method}]}. They are not in order.
  repair: null, // Null is the study's.
  thresholds: [], // For each response; a gap is the study's.
  overrides: [], // Those that a loaded plan was found with, such as a sweep's value.
  state: "outdated", // Or "quick", "verified" or "failed". Only a quick or a verified result is of this plan.
  result: null,
  fault: null,
  isHeld: false,
  revision: 0,
  quick: new Panel("quick", byId("plan-progress")),
  verifier: new Panel("plan", byId("plan-progress")),

  fire: (type) => plan.dispatchEvent(new Event(type)),
  on: (type, listener) => plan.addEventListener(type, listener),
  inOrder: () => [...plan.visits].sort((a, b) => a.time - b.time),
  isOfStructure: () => draft.study.plan.locations.length > 0,
  thresholdOf: (i) => plan.thresholds[i] ?? draft.study.plan.responses[i].from[0],

  /** The nearest time on the study's grid, within the service. */
  snapped(time) {
    const { now, life, step } = draft.study.plan;
    return Math.min(Math.max(Number((now + step * Math.round((time - now) / step)).toPrecision(10)), now), life);
  },

  newVisit(time) {
    const { locations, planned_methods: methods } = draft.study.plan;
    if (!plan.isOfStructure()) return { time, method: plan.visits.at(-1)?.method ?? methods[0] };
    return { time, work: locations.filter((one) => one.methods.length > 0).map((one) => ({ location: one.name, method: one.methods[0] })) };
  },

  /** Starts with even intervals, and later drops what a changed study no longer has. Returns whether the plan changed. */
  fit() {
    const { now, life, inspections, methods, planned_methods: planned, repairs, locations, responses } = draft.study.plan;
    const state = () => JSON.stringify([plan.visits, plan.repair, plan.thresholds]), before = state();
    const basis = JSON.stringify([draft.study.plan.repair, responses]);
    if (basis !== plan.basis) Object.assign(plan, { basis, repair: null, thresholds: [] });
    if (!repairs.includes(plan.repair)) plan.repair = null;
    if (!plan.visits || plan.visits.some((visit) => "work" in visit !== plan.isOfStructure())) {
      const count = inspections || 2;
      plan.visits = [];
      plan.visits = distinct(Array.from({ length: count }, (_, i) => plan.snapped(now + ((i + 1) * (life - now)) / (count + 1)))).map(plan.newVisit);
    }
    // An inspection at the time of the last record is that record.
    if (now !== plan.now && now > 0) plan.visits = plan.visits.filter((visit) => visit.time > now);
    plan.now = now;
    plan.visits = plan.visits.filter((visit) => visit.time <= life);
    const names = new Set(locations.map((one) => one.name));
    for (const visit of plan.visits) {
      if (visit.work) visit.work = visit.work.filter((one) => names.has(one.location));
      else if (!methods.includes(visit.method)) visit.method = planned[0];
    }
    return state() !== before;
  },

  /** Takes the plan of a result, of a pin or of a trade-off's row. */
  load({ plan: given, locations }, overrides = []) {
    const workAt = (time) => locations.filter((one) => one.times.includes(time)).map((one) => ({ location: one.name, method: one.methods[one.times.indexOf(time)] }));
    plan.visits = given.times.map((time, i) => (locations ? { time, work: workAt(time) } : { time, method: given.methods[i] }));
    const hasResponses = draft.study.plan.responses.length > 0;
    Object.assign(plan, { overrides, repair: hasResponses ? null : given.repair, thresholds: given.responses?.map((one) => one.from) ?? [] });
    plan.fit();
    plan.change();
  },

  analysis(isQuick) {
    const { responses, repair, locations } = draft.study.plan, visits = plan.inOrder();
    const set = responses.flatMap(({ from }, i) => (from.length === 1 && from[0] === plan.thresholdOf(i) ? [] : [`plan.responses.${i}.from=${plan.thresholdOf(i)}`]));
    const options = { set: [...plan.overrides, ...set], ...(isQuick && { "no-certify": [] }) };
    if (plan.repair && plan.repair !== repair) options.repair = [plan.repair];
    const rows = visits.flatMap(({ time, work }) => work?.map((one) => ({ ...one, time })) ?? []);
    const inspected = new Set(rows.map((row) => row.location)), left = locations.filter(({ name }) => !inspected.has(name));
    if (rows.length > 0) return { command: "evaluate", options, plan: [...rows, ...left.map(({ name }) => ({ location: name }))] };
    if (visits.length === 0 || plan.isOfStructure()) return { command: "evaluate", options: { ...options, at: ["none"] } };
    const methods = visits.map((visit) => visit.method);
    return { command: "evaluate", options: { ...options, at: [visits.map((visit) => visit.time).join()], method: [(distinct(methods).length === 1 ? [methods[0]] : methods).join()] } };
  },

  setFigures(state, result, fault = null) {
    Object.assign(plan, { state, result, fault });
    plan.fire("figures");
  },

  change() {
    plan.outdate();
    plan.refresh();
    queueMicrotask(() => plan.fire("changed")); // The server works while the controls are redrawn.
  },

  outdate() {
    ++plan.revision;
    clearTimeout(plan.timer);
    plan.verifier.cancel();
    if (plan.quick.current?.job) plan.quick.cancel(); // It is a slow one, which draws samples.
    // Quick figures stay for the moment that the next ones take, so that the page does not flicker.
    if (plan.state !== "quick" || !plan.isFollowed()) plan.setFigures("outdated", plan.result);
  },

  isShown: () => !byId("plan").hidden && Boolean(draft.study?.plan),
  isFollowed: () => plan.isShown() && draft.study.plan.has_quick_figures && !draft.file.solvers,

  /** A solver's runs are dear, so they wait for the button. */
  refresh() {
    if (!plan.isShown() || draft.file.solvers) return;
    if (plan.isFollowed()) plan.quickFigures ??= plan.followQuickly().finally(() => (plan.quickFigures = null));
    plan.verifyAtRest();
  },

  /** One request at a time, always for the latest plan. */
  async followQuickly() {
    for (let revision; revision !== plan.revision && plan.isFollowed();) {
      revision = plan.revision;
      const slow = setTimeout(() => plan.setFigures("outdated", plan.result), 250);
      try {
        const result = await plan.quick.run(plan.analysis(true));
        if (result) plan.setFigures(plan.isFollowed() ? "quick" : "outdated", result);
        else if (revision === plan.revision) clearTimeout(plan.timer); // The user has cancelled it.
        plan.quickRevision = result && revision;
      } catch (refusal) {
        plan.quickRevision = null;
        if (revision === plan.revision) plan.setFigures("failed", null, refusal);
      } finally {
        clearTimeout(slow);
      }
    }
  },

  verifyAtRest() {
    clearTimeout(plan.timer);
    if (plan.isHeld || draft.file.solvers || plan.state === "verified") return;
    plan.timer = setTimeout(async () => {
      const { revision } = plan;
      await plan.quickFigures;
      const hasQuick = !draft.study.plan?.has_quick_figures || plan.quickRevision === revision;
      if (revision === plan.revision && hasQuick && !plan.isHeld && plan.state !== "verified") plan.verify();
    }, REST_BEFORE_VERIFYING);
  },

  async verify() {
    clearTimeout(plan.timer);
    await plan.quickFigures;
    const { revision } = plan;
    try {
      const result = await plan.verifier.run(plan.analysis(false));
      if (result && revision === plan.revision) plan.setFigures("verified", result);
    } catch (refusal) {
      if (revision === plan.revision) plan.setFigures("failed", null, refusal);
    }
  },
});

draft.on("opened", () => {
  Object.assign(plan, { visits: null, overrides: [], basis: null, result: null, state: "outdated" });
  plan.outdate();
});
// The figures do not wait for the check of a change, which seldom alters the plan.
draft.on("changed", () => (plan.outdate(), plan.refresh()));
draft.on("checked", () => {
  if (!draft.study?.plan) return;
  const hadQuickFigures = plan.hasQuickFigures;
  plan.hasQuickFigures = draft.study.plan.has_quick_figures;
  if (plan.fit() || hadQuickFigures !== plan.hasQuickFigures) plan.change();
});
