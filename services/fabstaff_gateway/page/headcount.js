// How many operators the plan expects to work at a center on each day.

import { grouped, peopleOf } from "./choices.js";
import { plannedByOperator } from "./planned.js";
import { daysAfter } from "./words.js";

const FOR_EVER = "9999-12-31";
const byOperator = (items) => grouped(items, (item) => item.operator);

/** For each of the days, the crew of each operator who works at the center. */
export function crewsAt({ plan, settings }, center, days) {
  const today = new Map(plan.people.map((each) => [each.operator, each]));
  const ready = new Map(plan.assignments.map((each) => [each.operator, each.ready]));
  const [dated, planned] = [byOperator(plan.arrangements.upcoming), plannedByOperator(plan)];
  const absences = byOperator(plan.arrangements.absences);
  const crews = days.map(() => []);
  for (const operator of peopleOf(plan).keys()) {
    const { crew, work_center: to } = today.get(operator) ?? {};
    // The sort is stable, so an operator joins before the plan gives them a center on that day.
    const steps = [
      { day: "", crew, to, ready: ready.get(operator) },
      ...(dated.get(operator) ?? []).map(step),
      ...(planned.get(operator) ?? []),
    ].sort((one, other) => one.day.localeCompare(other.day));
    if (!steps.some((each) => each.to === center)) continue;
    const away = longSpells(absences.get(operator) ?? [], settings);
    days.forEach((date, index) => {
      const now = Object.assign({}, ...steps.filter((each) => each.day <= date));
      const absent = away.some(({ from, to }) => from <= date && date <= to);
      if (now.to === center && date >= (now.ready ?? date) && !absent) crews[index].push(now.crew);
    });
  }
  return crews;
}

function step({ change, effective: day, joiner, crew }) {
  if (change === "leave") return { day, to: null };
  return { day, crew: change === "join" ? joiner.crew : crew };
}

/** The spells that take an operator out of the plan. Absences that touch are one spell. */
function longSpells(absences, settings) {
  const spells = [];
  for (const { from, to } of [...absences].sort((a, b) => a.from.localeCompare(b.from))) {
    const [spell, last] = [spells.at(-1), to ?? FOR_EVER];
    if (!spell || spell.to < daysAfter(from, -1)) spells.push({ from, to: last });
    else if (spell.to < last) spell.to = last;
  }
  const long = Math.min(settings.absences.long_days, settings.horizon_days);
  return spells.filter(({ from, to }) => daysAfter(from, long - 1) <= to);
}
