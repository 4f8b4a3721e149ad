// A structure's locations against its campaigns, with each location's share of the risk.

const MOST_LOCATIONS_SHOWN = 200;
let locationFilter = "";

/** Goes on to the location's next method, and after the last to no inspection. */
function changeWork(visit, { name, methods }) {
  const next = methods[methods.indexOf(visit.work.find((one) => one.location === name)?.method) + 1];
  visit.work = [...visit.work.filter((one) => one.location !== name), ...(next === undefined ? [] : [{ location: name, method: next }])];
  plan.change();
}

function onGridKey(event) {
  const [down, right] = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] }[event.key] ?? [];
  const cell = event.target.closest("td");
  if (down === undefined || !cell) return;
  cell.closest("table").rows[cell.parentNode.rowIndex + down]?.cells[cell.cellIndex + right]?.querySelector("button")?.focus();
  event.preventDefault();
}

function showCampaigns() {
  if (!plan.isOfStructure()) return fill(byId("campaigns"));
  const risks = new Map(plan.result?.data.locations?.map((one) => [one.name, one])), all = draft.study.plan.locations;
  let locations = all.filter((one) => one.name.toLowerCase().includes(locationFilter.toLowerCase()));
  // The rows keep the study's order, so that none moves from under the pointer; of too many, the riskiest are shown.
  if (locations.length > MOST_LOCATIONS_SHOWN) {
    const share = (one) => risks.get(one.name)?.share ?? 0;
    const riskiest = new Set([...locations].sort((a, b) => share(b) - share(a)).slice(0, MOST_LOCATIONS_SHOWN));
    locations = locations.filter((one) => riskiest.has(one));
  }
  const visits = plan.inOrder(), methods = visits.map((visit) => new Map(visit.work.map((one) => [one.location, one.method])));
  const cell = (location, visit, c) => button(methods[c].get(location.name) ?? "none", () => changeWork(visit, location), {
    name: `work ${location.name} ${c}`, "aria-pressed": String(methods[c].has(location.name)), title: `${location.name} at ${visit.time}`,
  });
  const share = ({ name }) => risks.has(name) && make("span", { class: "share" }, make("progress", { value: risks.get(name).share, "aria-hidden": "true" }), `${(100 * risks.get(name).share).toFixed(1)}%`);
  refill(byId("campaigns"), () => [
    make("h2", {}, "Locations against campaigns"),
    make("p", { class: "note help" }, "Click a cell to add or drop an inspection, or to go on to the location's next method. The arrow keys move among the cells."),
    all.length > 15 && make("p", { class: "bar" }, textBox(locationFilter, (text) => ((locationFilter = text), showCampaigns()), { name: "find location", placeholder: "Find a location", "aria-label": "Find a location" }),
      locations.length < all.length && note(`${locations.length} of ${all.length} are shown.`)),
    make("div", { class: "scrolls", onkeydown: onGridKey }, tableOf(["Location", "Share of the risk", ...visits.map((visit) => withUnit(`At ${visit.time}`, draft.study.units.time))],
      locations.map((location) => [location.name, share(location), ...visits.map((visit, c) => cell(location, visit, c))])))]);
}
