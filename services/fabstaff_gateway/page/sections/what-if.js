// Asking what the plan would be if something were otherwise.

import { explanation } from "../api.js";
import { $, fill, h, note } from "../dom.js";
import { whatIf } from "../effect.js";
import { fab } from "../fab.js";
import { lookUp, nextDuty } from "../people.js";
import { inCurrency, longAgo } from "../words.js";

const RATES = ["normal_shift", "overtime_shift", "training"];
const form = $("what-if-form");
let offered;

export function showWhatIf() {
  $("what-if-rates").textContent = `Rates${inCurrency(fab.plan.cost)} are`;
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

const output = form.querySelector("output");

form.addEventListener("reset", () => fill(output));
form.addEventListener("submit", async (event) => {
  event.preventDefault();
  if (form.ariaBusy === "true") return;
  form.ariaBusy = "true";
  const fields = Object.fromEntries(new FormData(form));
  const doubt = longAgo(fields.from, fab.today);
  try {
    const answer = await whatIf(question(fields));
    fill(output, doubt && h("p", { class: "banner warn" }, `${doubt} Is that right?`), answer);
  } catch (error) {
    fill(output, h("p", { class: "banner bad" }, explanation(error)));
  }
  form.ariaBusy = "false";
});

function absence({ absentee, from, to }) {
  const operator = lookUp(absentee);
  const first = from || (nextDuty(operator)?.shift.day ?? fab.today);
  return { operator, from: first, to: to || first };
}

function question(fields) {
  const changed = [...form.querySelectorAll("[data-product]")].filter((input) => input.value);
  return {
    leavers: fields.leaver ? [lookUp(fields.leaver)] : [],
    absences: fields.absentee ? [absence(fields)] : [],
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
