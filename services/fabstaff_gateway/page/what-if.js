// Asking what the plan would be if something were otherwise.

import { onSubmit } from "./actions.js";
import { post } from "./api.js";
import { lookUp } from "./choices.js";
import { $, fill, h, note, person, row, table } from "./dom.js";
import { plannedOf, replanned } from "./planned.js";
import { count, day, inCurrency, moreOrLess, place, plannedChange, reassignment } from "./words.js";

const RATES = ["normal_shift", "overtime_shift", "training"];
const form = $("what-if-form");
let plan;
let offered;

export function showWhatIf(fab) {
  plan = fab.plan;
  $("what-if-rates").textContent = `Rates${inCurrency(plan.cost)} are`;
  for (const rate of RATES) form.elements[rate].placeholder = fab.settings.costs[rate];
  const products = fab.forecast.products.map(({ product, lots_per_day }) => [
    product,
    lots_per_day[0],
  ]);
  if (JSON.stringify(products) === offered) return; // keep what is being typed
  offered = JSON.stringify(products);
  const field = ([product, rate]) =>
    h(
      "label",
      {},
      product,
      h("input", {
        type: "number",
        min: 0,
        step: "any",
        placeholder: rate,
        "data-product": product,
      }),
    );
  fill(
    $("what-if-mix"),
    h("legend", {}, "Lots started a day are"),
    products.length ? products.map(field) : note("This fab's forecast does not follow the mix."),
  );
}

form.addEventListener("reset", () => fill(form.querySelector("output")));
onSubmit(form, async (fields) => answer(await post("what-if", question(fields))));

function question(fields) {
  const changed = [...form.querySelectorAll("[data-product]")].filter((input) => input.value);
  return {
    leavers: fields.leaver ? [lookUp(plan, fields.leaver).operator] : [],
    hires:
      fields.count > 0
        ? [{ count: Number(fields.count), qualified: [fields.qualified], crew: fields.crew }]
        : [],
    mix: changed.map((input) => ({
      product: input.dataset.product,
      lots_per_day: Number(input.value),
    })),
    costs: Object.fromEntries(
      RATES.filter((rate) => fields[rate]).map((rate) => [rate, Number(fields[rate])]),
    ),
  };
}

function answer(result) {
  const { plan_version, changes, shortfalls, cost, previous_cost, cost_change } = result;
  const later = replanned(result.previous_planned_changes ?? [], plannedOf(result));
  const ahead = later.length ? ` today and ${count(later.length, "difference")} in what is planned` : "";
  const part = (name, key) => `${name} ${moreOrLess(cost[key] - previous_cost[key])}`;
  const verdict = `${moreOrLess(cost_change)} ${cost_change ? "than" : "as"}`;
  const rows = changes.map((change) =>
    row(person(change), change.crew, reassignment(change), change.reason),
  );
  return [
    h(
      "h3",
      {},
      `It would cost ${verdict} plan ${plan_version}, with ${count(changes.length, "change")} of assignment${ahead}.`,
    ),
    note(
      [
        part("Normal pay", "normal"),
        part("overtime", "overtime"),
        part("training", "training"),
      ].join(", ") + ".",
    ),
    shortfalls.map((short) =>
      h("p", {}, `${place(short)} would be ${short.operators} below its minimum.`),
    ),
    scrolling(["Operator", "Crew", "Change", "Why"], rows),
    scrolling(["Planned for", "Operator", "Crew", "Change", "Why"], later.map(plannedRow)),
  ];
}

function plannedRow(change) {
  const [what, why] = change.dropped
    ? [h("s", {}, plannedChange(change)), "No longer planned."]
    : [plannedChange(change), change.reason];
  return row(day(change.day), person(change), change.crew, what, why);
}

const scrolling = (headings, rows) =>
  rows.length > 0 && h("div", { class: "scroll tall", tabindex: 0 }, table(headings, rows));
