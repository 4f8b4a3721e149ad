// The bar below the chart, with a mark for each inspection or campaign. Marks move by the pointer or by keys.

const LEAST_LABEL_GAP = 0.075; // Of the bar's length.
const marks = new Map();

const visitWord = () => (plan.isOfStructure() ? "campaign" : "inspection");

function timeAtPointer(event) {
  const { left, width } = byId("track").getBoundingClientRect(), { now, life } = draft.study.plan;
  return plan.snapped(now + ((event.clientX - left) / width) * (life - now));
}

/** Two campaigns cannot share a time, and two inspections of a part only by different methods. */
const isTaken = (time, visit) => plan.visits.some((other) => other !== visit && other.time === time && other.method === visit.method);

function moveVisit(visit, time) {
  if (time === visit.time || isTaken(time, visit)) return;
  visit.time = time;
  plan.change();
}

/** By default in the middle of the longest gap. */
function addVisit(time) {
  const ends = [draft.study.plan.now, ...plan.inOrder().map((visit) => visit.time), draft.study.plan.life];
  const longest = ends.slice(1).map((end, i) => [ends[i], end]).reduce((a, b) => (b[1] - b[0] > a[1] - a[0] ? b : a));
  const visit = plan.newVisit(time ?? plan.snapped((longest[0] + longest[1]) / 2));
  if (isTaken(visit.time, visit)) return;
  plan.visits.push(visit);
  plan.change();
  showTimeline();
  marks.get(visit).focus();
}

function removeVisit(visit) {
  const position = plan.inOrder().indexOf(visit);
  plan.visits = plan.visits.filter((other) => other !== visit);
  plan.change();
  (marks.get(plan.inOrder()[Math.max(position - 1, 0)]) ?? document.querySelector("[name='add visit']")).focus();
}

function onMarkKey(visit, event) {
  const { now, life, step } = draft.study.plan;
  const steps = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1, PageDown: -10, PageUp: 10 }[event.key];
  if (steps) {
    let time = plan.snapped(visit.time + steps * step * (event.shiftKey ? 10 : 1));
    while (isTaken(time, visit) && time > now && time < life) time = plan.snapped(time + Math.sign(steps) * step);
    moveVisit(visit, time);
  } else if (event.key === "Home" || event.key === "End") moveVisit(visit, event.key === "Home" ? now : life);
  else if (event.key === "Delete" || event.key === "Backspace") removeVisit(visit);
  else if (event.key === "Insert" || event.key === "+") addVisit();
  else return;
  event.preventDefault();
}

function newMark(visit) {
  const mark = make("div", {
    class: "mark", role: "slider", tabindex: 0,
    onkeydown: (event) => onMarkKey(visit, event),
    onpointerdown: (event) => (mark.setPointerCapture(event.pointerId), (plan.isHeld = true)),
    onpointermove: (event) => mark.hasPointerCapture(event.pointerId) && moveVisit(visit, timeAtPointer(event)),
    onlostpointercapture: () => ((plan.isHeld = false), plan.verifyAtRest()),
  }, make("span"));
  return byId("track").appendChild(mark);
}

/** A mark stays the same element for as long as its visit lasts, so that it keeps the pointer and the focus. */
function showTimeline() {
  const { now, life } = draft.study.plan;
  for (const [visit, mark] of marks) if (!plan.visits.includes(visit)) (mark.remove(), marks.delete(visit));
  let labelled = -1;
  plan.inOrder().forEach((visit, i) => {
    if (!marks.has(visit)) marks.set(visit, newMark(visit));
    const mark = marks.get(visit), place = (visit.time - now) / (life - now);
    Object.assign(mark, { ariaLabel: `Time of ${visitWord()} ${i + 1}`, ariaValueMin: now, ariaValueMax: life, ariaValueNow: visit.time });
    mark.style.left = `${100 * place}%`;
    mark.firstChild.textContent = visit.time;
    if (!mark.classList.toggle("is-crowded", place - labelled < LEAST_LABEL_GAP)) labelled = place;
  });
}

byId("track").addEventListener("pointerdown", (event) => {
  if (event.target !== byId("track") || event.button !== 0) return;
  event.preventDefault(); // The new mark keeps the focus.
  addVisit(timeAtPointer(event));
});
