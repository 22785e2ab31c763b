// Building the page. Text only ever becomes text nodes, so no name can be read as markup.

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
  const keyed = () => [...element.querySelectorAll("[data-key]")];
  const focused = keyed().find((each) => each.contains(document.activeElement))?.dataset.key;
  const opened = keyed()
    .filter((each) => each.open)
    .map((each) => each.dataset.key);
  element.replaceChildren(...present(children));
  for (const each of keyed()) {
    if (opened.includes(each.dataset.key)) each.open = true;
    if (each.dataset.key === focused)
      (each.querySelector("summary") ?? each).focus({ preventScroll: true });
  }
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
