// Building the page. Text only ever becomes text nodes, so no name can be read as markup.

import { focusTrail, refocus } from "./focus.js";

export const $ = (id) => document.getElementById(id);
export const all = (selector) => document.querySelectorAll(selector);

const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

/** An element. Attributes that are functions are listeners, and absent children are skipped. */
export function h(tag, attributes, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value != null) element.setAttribute(name, value);
  }
  element.append(...present(children));
  return element;
}

/** Replace an element's content. What has a `data-key` keeps the focus, and stays open. */
export function fill(element, ...children) {
  const trail = element.contains(document.activeElement) ? focusTrail() : [];
  const folds = () => [...element.querySelectorAll("details[data-key]")];
  const opened = folds().flatMap((each) => (each.open ? each.dataset.key : []));
  element.replaceChildren(...present(children));
  for (const each of folds()) each.open ||= opened.includes(each.dataset.key);
  refocus(trail);
}

/** `about` tells a button from others with its label, for a screen reader and for the focus. */
export function button(label, click, style, about) {
  const name = about && `${label}: ${about}`;
  const attributes = {
    type: "button",
    class: style,
    "data-key": name ?? label,
    "aria-label": name,
  };
  return h("button", { ...attributes, click }, label);
}

/** A list that shows `most` of its lines, and folds the rest away. */
export function someOf(lines, most, key) {
  const list = (some) =>
    h(
      "ul",
      { class: "lines" },
      some.map((line) => h("li", {}, line)),
    );
  const summary = h("summary", { class: "note" }, `${lines.length - most} more`);
  return [
    lines.length > 0 && list(lines.slice(0, most)),
    lines.length > most && h("details", { "data-key": key }, summary, list(lines.slice(most))),
  ];
}

/** A person's phone number as it was written. Only its first run of digits is dialled. */
export function phoneLink({ operator, phone }) {
  if (!phone) return null;
  const [first = ""] = phone.normalize("NFKC").match(/\+?[\d(][\d\s().\p{Pd}]*/u) ?? [];
  // In "+44 (0)20 ...", the 0 is dialled only without the country's code.
  const number = first.replace(/^(\+.*)\(0\)/, "$1").replace(/[^+\d]/g, "");
  if (number.length < 3) return h("span", {}, phone);
  return h("a", { class: "phone", href: `tel:${number}`, "data-key": `phone ${operator}` }, phone);
}

export const note = (text) => h("p", { class: "note" }, text);
export const tag = (text, tone = "") => h("span", { class: `tag ${tone}` }, text);

export function person({ operator, name }, ...tags) {
  const id = h("bdi", { class: name ? "id" : null }, operator);
  const parts = present([name && h("bdi", {}, name), id, tags]);
  return h(
    "span",
    { class: "person" },
    parts.map((part, index) => [index ? " " : "", part]),
  );
}

export function table(headings, rows) {
  const head = h(
    "tr",
    {},
    headings.map((heading) => h("th", { scope: "col" }, heading)),
  );
  return h("table", {}, h("thead", {}, head), h("tbody", {}, rows));
}

export const row = (...cells) =>
  h(
    "tr",
    {},
    cells.map((cell) => h("td", {}, cell)),
  );
