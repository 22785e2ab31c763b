// The lists that forms choose from, and the parts that only some fabs or users have.

import { $, all, h } from "./dom.js";

export const crewsOf = (plan) => [...new Set(plan.staffing.map((level) => level.crew))];
export const centersOf = (plan) => [...new Set(plan.staffing.map((level) => level.work_center))];

/** `Map.groupBy`, which the browser of a fab's terminal may be too old for. */
export function grouped(items, keyOf) {
  const groups = new Map(items.map((item) => [keyOf(item), []]));
  for (const item of items) groups.get(keyOf(item)).push(item);
  return groups;
}

export function showChoices({ plan, status, leavers }) {
  const choices = { centers: centersOf(plan), crews: crewsOf(plan).filter(Boolean) };
  for (const select of all("[data-choices]")) {
    const blank = select.dataset.blank ? [["", select.dataset.blank]] : [];
    offer(select, [...blank, ...choices[select.dataset.choices].map((name) => [name, name])]);
  }
  offer(
    $("operators"),
    plan.people.map(({ operator, name }) => [operator, name ?? ""]),
  );
  offer(
    $("leavers"),
    leavers.map(({ operator, name }) => [operator, name ?? ""]),
  );
  for (const part of all("[data-needs-crews]")) part.hidden = !choices.crews.length;
  for (const part of all("[data-needs-write]")) part.hidden = !status.may_write;
  $("read-only").hidden = status.may_write;
}

/** A list that has not changed is left alone, as someone may have it open. */
export function offer(list, pairs) {
  const offered = [...list.options].map((option) => [option.value, option.textContent]);
  if (JSON.stringify(offered) === JSON.stringify(pairs)) return;
  const chosen = list.value;
  list.replaceChildren(...pairs.map(([value, text]) => h("option", { value }, text)));
  if (pairs.some(([value]) => value === chosen)) list.value = chosen;
}
