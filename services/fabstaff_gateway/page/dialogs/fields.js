// The fields of the dialog's forms. Each is named for its key in an event's data.

import { centersOf } from "../choices.js";
import { h } from "../dom.js";
import { fab } from "../fab.js";
import { lookUp } from "../people.js";
import { attempt, backButton, footer } from "./dialog.js";

const field = (type) => (name, label, attributes) =>
  h("label", {}, label, h("input", { name, type, autocomplete: "off", ...attributes }));

export const [text, date, time, number] = ["text", "date", "time", "number"].map(field);

export const operator = (name = "operator", label = "Operator", list = "operators") =>
  text(name, label, { list, required: "", placeholder: "Name or id" });

export const tick = (name, label, value) =>
  h("label", { class: "tick" }, h("input", { name, value, type: "checkbox" }), ` ${label}`);

/** `options` are pairs of value and text. */
export function choice(name, label, options) {
  const items = options.map(([value, words]) => h("option", { value }, words));
  return h("label", {}, label, h("select", { name }, items));
}

const withBlank = (blank, options) => (blank ? [["", blank], ...options] : options);

export function center(blank) {
  const centers = centersOf(fab.plan).map((name) => [name, name]);
  return choice("work_center", "Work center", withBlank(blank, centers));
}

export function shift(blank) {
  const starts = fab.plan.shift_starts.map((start, index) => [index, start.slice(0, 5)]);
  return choice("shift", "Shift", withBlank(blank, starts));
}

/** A form that hands `submit` the fields that are filled in, with operators as their ids. */
export function formOf(fields, label, submit) {
  const buttons = footer(backButton(), h("button", {}, label));
  const form = h("form", { submit: attempt(() => submit(valuesOf(form))) }, fields, buttons);
  return form;
}

function valuesOf(form) {
  const data = new FormData(form);
  const read = (name, value) => {
    if (name.endsWith("operator")) return lookUp(value);
    if (name === "weekdays") return data.getAll(name);
    return name === "shift" || name === "hours" ? Number(value) : value.trim();
  };
  const filled = [...data].filter(([, value]) => value.trim());
  return Object.fromEntries(filled.map(([name, value]) => [name, read(name, value)]));
}
