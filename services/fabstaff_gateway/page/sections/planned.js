// The changes that the plan expects later: a list by day.

import { grouped } from "../choices.js";
import { $, fill, h, note, person } from "../dom.js";
import { count, day, plannedChange } from "../words.js";

const MOST_OPEN = 12; // a longer list shows only its days, until one is opened
let latest;

$("planned-crew").addEventListener("input", () => showPlanned(latest));

/** A plan that an earlier release stored has no such key. */
const plannedOf = (plan) => plan.planned_changes ?? [];
export const plannedByOperator = (plan) => grouped(plannedOf(plan), (change) => change.operator);

export function showPlanned(fab) {
  latest = fab;
  const crew = $("planned-crew").value;
  const changes = plannedOf(fab.plan).filter((change) => !crew || change.crew === crew);
  const days = [...grouped(changes, (change) => change.day)].map(([date, own]) =>
    dayOfChanges(date, own, changes.length <= MOST_OPEN),
  );
  const nobody = `Nobody ${crew ? `in crew ${crew} ` : ""}is expected to move or start training`;
  fill(
    $("planned-days"),
    days.length ? days : note(`${nobody} later in the plan's ${count(fab.plan.days, "day")}.`),
  );
}

function dayOfChanges(date, changes, open) {
  const trainings = changes.filter((change) => change.needs_training).length;
  const size = count(changes.length, "change") + (trainings ? `, ${trainings} with training` : "");
  const item = (change) =>
    h(
      "li",
      {},
      person(change),
      change.crew && `, crew ${change.crew}`,
      `: ${plannedChange(change)}`,
      change.reason && note(change.reason),
    );
  return h(
    "details",
    { "data-key": date, open: open ? "" : null },
    h("summary", {}, h("b", {}, day(date)), `: ${size}`),
    h("ul", { class: "spaced" }, changes.map(item)),
  );
}
