// What a change did or would do, as lines of text. A reply, a preview and "What changed" share them.

import { post } from "./api.js";
import { grouped } from "./choices.js";
import { h, note, person, someOf, tag } from "./dom.js";
import { fab } from "./fab.js";
import {
  count,
  day,
  moreOrLess,
  place,
  plannedChange,
  reassignment,
  sentence,
  shiftOn,
  shiftStart,
} from "./words.js";

/** A message of the services, with names for the ids and days as people say them. */
export function inPlainWords(text) {
  const name = (id) => fab.people.get(id)?.name ?? id;
  const thisYear = (date) => Math.abs(Date.parse(date) - Date.parse(fab.today)) < 180 * 86400e3;
  // Only where a clause begins or a colleague is named, since an id may look like any number.
  return sentence(text)
    .replace(
      /(^| and | with | of |[:;] | for (?=\S+'s ))(\S+?)(?='s | (?!more\b|hours\b))/g,
      (_, lead, id) => lead + name(id),
    )
    .replace(/\b\d{4}-\d\d-\d\d\b/g, (date) => (thisYear(date) ? day(date) : date));
}

export const titleOf = ({ because, changes, sheet_changes }) =>
  inPlainWords(
    because ?? `the ${sheet_changes.length && !changes.length ? "shifts" : "plan"} changed`,
  ).slice(0, -1);

/** All the lines of an effect. `explain` joins a line to its reason. */
export const linesOf = (effect, explain) => [
  ...gapLines(effect, explain),
  ...planLines(effect, explain),
  ...shiftLines(effect),
  ...callLines(effect.sheet_changes),
];

export const withReason = (line, reason) => [line, note(reason)];

function gapLines({ uncovered }, explain) {
  const when = (gap) => shiftOn(gap, fab.plan.shift_starts);
  return [...grouped(uncovered, (gap) => gap.work_center)].map(([center, gaps]) => {
    const [first] = gaps;
    const extent = (gap) => `${when(gap)}${gap.operators > 1 ? ` (${gap.operators} short)` : ""}`;
    const line = gaps.length > 1 ? `on ${gaps.length} shifts, from ${when(first)}` : extent(first);
    const others = gaps.length > 1 ? ` Short on: ${gaps.map(extent).join("; ")}.` : "";
    return explain([tag("Short", "bad"), ` ${center}, ${line}`], (first.reason ?? "") + others);
  });
}

/** The regular shifts that people lose and gain. */
export function shiftLines({ sheet_changes }) {
  const lines = (verb, test) => {
    const changes = sheet_changes.filter((change) => !change.overtime && test(change));
    return [...grouped(changes, (change) => change.operator).values()].map(([first, ...rest]) => {
      const which = rest.length ? `${rest.length + 1} shifts, from` : "the shift of";
      return [person(first), ` ${verb} ${which} ${shiftStart(first)}, ${first.to ?? first.from}`];
    });
  };
  return [...lines("is off", (change) => !change.to), ...lines("works", (change) => !change.from)];
}

/** The calls and loans that are made, answered or called off. */
export function callLines(changes) {
  const what = ({ from, to, status, needed, lent_from }) => {
    if (lent_from) return `lent to ${to}`;
    if (!to) return `no longer called to ${from}`;
    if (!needed) return `no longer needed at ${to}`;
    return `${{ offered: "offered overtime at", accepted: "accepted for" }[status] ?? "called to"} ${to}`;
  };
  return changes
    .filter((change) => change.overtime || change.lent_from)
    .map((change) => [person(change), ` ${what(change)}, ${shiftStart(change)}`]);
}

/** What changes in the plan and in the overtime that is over, and the new warnings. */
export function planLines(effect, explain) {
  const { changes, planned, no_longer_planned, cost_change } = effect;
  const { corrections = [], warnings = [] } = effect; // a display is not told
  const later = (change) => `${day(change.day)}: ${plannedChange(change)}`;
  return [
    ...warnings.map((warning) => [tag("Warning", "warn"), ` ${warning}`]),
    ...changes.map((each) => explain([person(each), ` ${reassignment(each)}`], each.reason)),
    ...planned.map((each) => explain([person(each), ` planned for ${later(each)}`], each.reason)),
    ...no_longer_planned.map((each) => [person(each), ` no longer planned for ${later(each)}`]),
    ...corrections.map((each) => explain([person(each), `, ${shiftStart(each)}`], each.reason)),
    ...(cost_change ? [note(`The plan costs ${moreOrLess(cost_change)}.`)] : []),
  ];
}

/** Ask a what-if. The answer has verdicts on cover and cost, and the lines of the effect. */
export async function whatIf(question) {
  const result = await post("what-if", question);
  // The shifts are worked out only for a question that names an operator.
  const ofShifts = ["leavers", "leaves", "absences", "pins", "bars"].some(
    (key) => question[key]?.length,
  );
  const { plan_version, changes, shortfalls, cost, previous_cost, cost_change } = result;
  const planned = notAmong(result.planned_changes, result.previous_planned_changes);
  const no_longer_planned = notAmong(result.previous_planned_changes, result.planned_changes);
  const later = planned.length + no_longer_planned.length;
  const ahead = later ? ` today and ${count(later, "difference")} in what is planned` : "";
  const part = (name, key) => `${name} ${moreOrLess(cost[key] - previous_cost[key])}`;
  const costs = `${moreOrLess(cost_change)} ${cost_change ? "than" : "as"} plan ${plan_version}`;
  const effect = { ...result, planned, no_longer_planned, corrections: [], cost_change: 0 };
  // A short absence leaves the plan alone, but its calls are not free.
  const ofPlan = !ofShifts || changes.length + later > 0 || cost_change !== 0;
  return [
    ofShifts && coverVerdict(result),
    ofPlan && [
      h(
        "h3",
        {},
        `It would cost ${costs}, with ${count(changes.length, "change")} of assignment${ahead}.`,
      ),
      note(
        `${part("Normal pay", "normal")}, ${part("overtime", "overtime")}, ${part("training", "training")}.`,
      ),
    ],
    shortfalls.map((each) =>
      h("p", {}, `${place(each)} would be ${each.operators} below its minimum.`),
    ),
    someOf(linesOf(effect, withReason), 12, "supposed"),
  ];
}

function coverVerdict({ uncovered, sheet_changes }) {
  const short = new Set(uncovered.map((gap) => `${gap.day} ${gap.shift}`)).size;
  const calls = sheet_changes.filter((change) => change.overtime);
  const more = calls.filter((call) => !call.from).length - calls.filter((call) => !call.to).length;
  const overtime = more > 0 ? ` It would take ${count(more, "more call")} on overtime.` : "";
  const verdict = `${short ? count(short, "shift") : "No shift"} would go short.${overtime}`;
  return h("p", { class: `banner ${short ? "bad" : "good"}` }, verdict);
}

function notAmong(changes, others) {
  const keyOf = (each) => JSON.stringify([each.operator, each.crew, each.day, plannedChange(each)]);
  const known = new Set(others.map(keyOf));
  return changes.filter((each) => !known.has(keyOf(each)));
}
