// Makes elements. A string is always a text node, so a user's names stay text.
"use strict";

const byId = (id) => document.getElementById(id);

/** A property that starts with "on" is a listener. A child may be a list, or nothing. */
function make(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, children);
}

function fill(element, ...children) {
  removeCharts(element);
  element.replaceChildren(...children.flat(Infinity).filter((child) => child || child === 0));
  return element;
}

const button = (text, onclick, more = {}) => make("button", { type: "button", onclick, ...more }, text);
// The second click of a double click would fall on the next row's button, which has moved up.
const removeButton = (what, onclick, more = {}) => button("×", (event) => event.detail <= 1 && onclick(), { class: "small", title: `Remove ${what}`, "aria-label": `Remove ${what}`, ...more });
const note = (...text) => make("span", { class: "note" }, text);
const warningsOf = ({ warnings }) => warnings.map((warning) => make("p", { class: "warning" }, `Warning: ${warning}`));
const labelledAs = (text, control) => make("label", {}, text, control);
const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** Each choice is a value, or a value and its words. */
function choose(choices, chosen, onchange, more = {}) {
  const options = choices.map((choice) => [choice].flat()).map(([value, words = value]) => make("option", { value, selected: value === chosen }, words));
  return make("select", { onchange: (event) => onchange?.(event.target.value), ...more }, options);
}

const tableOf = (headers, rows) =>
  make("table", {}, make("thead", {}, make("tr", {}, headers.map((text) => make("th", {}, text)))),
    make("tbody", {}, rows.map((cells) => make("tr", {}, cells.map((cell) => make("td", {}, cell))))));

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

let isRefilling = false;

/** A text box that passes on a change at Enter or on leaving it. The arrow keys move a number by one in its second digit. */
function textBox(text, onchange, more = {}) {
  const box = make("input", { type: "text", value: text, spellcheck: "false", autocomplete: "off", ...more });
  const commit = () => {
    if (isRefilling || box.value === box.defaultValue) return;
    box.defaultValue = box.value;
    onchange(box.value.trim(), box);
  };
  box.addEventListener("blur", commit);
  box.addEventListener("keydown", (event) => {
    const direction = { ArrowUp: 1, ArrowDown: -1 }[event.key], value = Number(box.value);
    if (direction && NUMBER.test(box.value) && !box.readOnly) {
      const step = Math.max(10 ** (Math.floor(Math.log10(Math.abs(value) || 1)) - 1), box.inputMode === "numeric" ? 1 : 0);
      box.value = Number((value + direction * step).toPrecision(10));
      event.preventDefault();
    }
    if (direction || event.key === "Enter") commit();
  });
  return box;
}

/** Fills the element anew, and gives back the focus, and what was being typed, to the control with the same `name`. */
function refill(element, makeChildren) {
  const old = element.contains(document.activeElement) ? document.activeElement : null, { scrollY } = window;
  const scrolled = element.querySelector(".scrolls")?.scrollTop;
  isRefilling = true;
  fill(element, makeChildren());
  isRefilling = false;
  element.querySelector(".scrolls")?.scrollTo(0, scrolled ?? 0);
  const same = old?.name && element.querySelector(`[name="${CSS.escape(old.name)}"]`);
  if (!same) return;
  same.focus({ preventScroll: true });
  if (old.type === "text" && same.type === "text") {
    if (old.value !== old.defaultValue) same.value = old.value;
    same.setSelectionRange(old.selectionStart, old.selectionEnd);
  }
  window.scrollTo(window.scrollX, scrollY);
}

// A click on a button also leaves a text box, whose change must not replace that button before the click is over.
let pressEnded = Promise.resolve();
addEventListener("pointerdown", (event) => {
  if (!event.target.closest("button, input, summary")) return;
  pressEnded = new Promise((resolve) => {
    for (const type of ["pointerup", "pointercancel"]) addEventListener(type, () => setTimeout(resolve), { once: true });
  });
});

/** Says what went wrong, until the user closes it. */
function showTrouble(error) {
  fill(byId("trouble"), make("p", { class: "alert" }, error.message, button("Close", () => fill(byId("trouble")))));
}
