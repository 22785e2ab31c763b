// The absences, pins, bars, trainings and dated changes in force, each with its way out.

import { action } from "./actions.js";
import { peopleOf } from "./choices.js";
import { $, fill, note, person, row, table } from "./dom.js";
import { plannedByOperator } from "./planned.js";
import { day, plannedChange, span, who } from "./words.js";

export function showArrangements({ plan, sheet, status }) {
  const people = peopleOf(plan);
  const today = sheet?.shifts[0]?.day ?? plan.start;
  const { absences, pins, bars, trainings, upcoming } = plan.arrangements;
  const current = absences
    .filter(({ to }) => !to || to >= today)
    .sort((one, other) => one.from.localeCompare(other.from));
  const kinds = [
    [current, absence],
    [pins, pin],
    [bars, bar],
    [trainings, training],
    [upcoming, dated],
  ];
  const planned = plannedByOperator(plan);
  const trainees = new Map(plan.assignments.map((each) => [each.operator, each]));
  const expected = ({ operator }) => {
    const { work_center, ready } = trainees.get(operator) ?? {};
    return [
      ready && note(`In training at ${work_center}, ready ${day(ready)}`),
      planned.get(operator)?.map((each) => note(`Planned ${day(each.day)}: ${plannedChange(each)}`)),
    ];
  };
  const rows = kinds.flatMap(([items, describe]) =>
    items.map((item) => {
      const operator = people.get(item.operator) ?? item;
      const [text, ...actions] = describe(item, who(operator), today);
      return row(person(operator), [text, expected(item)], status.may_write && actions);
    }),
  );
  fill(
    $("arrangements"),
    rows.length
      ? table(["Operator", "Arrangement", ""], rows)
      : note("No absences, pins, bars, trainings or changes dated ahead."),
  );
}

function absence(item, name, today) {
  const [label, question, on] =
    item.from < today
      ? ["Back today", `Is ${name} back today?`, today]
      : ["Cancel", `Cancel the absence of ${name} ${span(item)}?`, item.from];
  return [
    `Absent ${span(item)}`,
    action(label, question, "absence.ended", { operator: item.operator, on }),
  ];
}

function pin({ operator, work_center }, name) {
  return [
    `Pinned to ${work_center}`,
    action("Lift", `Unpin ${name} from ${work_center}?`, "operator.unpinned", { operator }),
  ];
}

function bar(item, name) {
  return [
    `Barred from ${item.work_center}`,
    action("Lift", `Let ${name} work at ${item.work_center} again?`, "operator.unbarred", item),
  ];
}

function training({ operator, work_center, status, since, due }, name) {
  const step = (label, question, type) =>
    action(label, `${question} the training of ${name} for ${work_center}?`, type, {
      operator,
      work_center,
    });
  return [
    `Training for ${work_center}, ${status} ${day(since)}${due ? `, due ${day(due)}` : ""}`,
    status === "requested"
      ? step("Start", "Start", "training.started")
      : step("Complete", "Sign off", "training.completed"),
    step("Cancel", "Cancel", "training.cancelled"),
  ];
}

function dated({ operator, change, effective, crew }, name) {
  const what = { join: "Joins on", leave: "Off the roster from", crew: `In crew ${crew} from` }[
    change
  ];
  return [
    `${what} ${day(effective)}`,
    action("Cancel", `Cancel all changes dated ahead for ${name}?`, "operator.changes_cancelled", {
      operator,
    }),
  ];
}
