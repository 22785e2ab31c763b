// Everything entered that is in force, with the events that enter it and that take it back.

import { fab } from "./fab.js";
import { named } from "./people.js";
import { capital, clock, day, hours, hoursOf, shiftOn, span, who } from "./words.js";

/**
 * The entries of everyone, or of one operator. An entry has its `operators` and `text`, the events
 * `enter` and `remove`, and perhaps a `label` for removing it and further `steps` by label.
 * Entering one replaces another of the same `identity`.
 */
export function entriesOf(operator) {
  if (!fab.entries) return []; // a display is not told
  const { absences, pins, bars, trainings, upcoming } = fab.plan.arrangements;
  const { calls, declined, swaps, no_overtime, overtime } = fab.entries;
  const kinds = [
    [[...absences].sort((one, other) => one.from.localeCompare(other.from)), absence],
    [calls.filter(({ status }) => status !== "proposed"), call],
    [declined, decline],
    [swaps, swap],
    [no_overtime, noOvertime],
    [pins, pin],
    [bars, bar],
    [trainings, training],
    [upcoming, dated],
    [fab.leavers, leaver],
    [overtime.filter(({ status }) => status === "missed"), noShow],
    [overtime.filter(({ status }) => status === "recorded"), recorded],
  ];
  return kinds
    .flatMap(([items, describe]) =>
      items.map((item) => ({ operators: [item.operator], label: "Cancel", ...describe(item) })),
    )
    .filter((entry) => !operator || entry.operators.includes(operator));
}

export const keyOf = (entry) => JSON.stringify(entry.enter);

/**
 * The events that undo `event`, given the operator's entries before and after it.
 * Comparing them also brings back whatever the event replaced.
 */
export function undoing([type, data], before, after) {
  if (type === "operator.left" && !fab.people.has(data.operator))
    return [["operator.reinstated", { operator: data.operator }]];
  if (type === "operator.reinstated") return [["operator.left", data]];
  const notAmong = (entries, others) =>
    entries.filter((entry) => !others.map(keyOf).includes(keyOf(entry)));
  const lost = notAmong(before, after);
  const added = notAmong(after, before).filter(
    (entry) => !lost.some((old) => replaces(old, entry)),
  );
  return [
    ...(type === "training.completed" ? [["operator.disqualified", data]] : []),
    ...added.map((entry) => entry.remove),
    ...lost.map((entry) => entry.enter),
  ];
}

function replaces(entry, other) {
  const offerOverYes = entry.enter[0] === "call.offered" && other.enter[0] === "call.accepted";
  return entry.identity && entry.identity === other.identity && !offerOverYes;
}

const when = (item) => shiftOn(item, fab.plan.shift_starts);
const overridden = ({ override }) => (override ? `. Rule overridden: ${override}` : "");
const callRef = ({ operator, day, shift }) => ({ operator, day, shift });
const callIdentity = ({ day, shift }) => `call ${day} ${shift}`;

function absence(item) {
  const { operator, id, kind, from, to, shift, from_time, to_time } = item;
  const part = [
    shift == null ? span(item) : `on ${when({ day: from, shift })}`,
    from_time && `from ${from_time.slice(0, 5)}`,
    to_time && `until ${to_time.slice(0, 5)}`,
  ];
  const isOver = Boolean(to) && to < fab.today;
  const back = ["absence.ended", { operator, id }];
  return {
    text: `Absent ${part.filter(Boolean).join(", ")}${kind ? ` (${kind})` : ""}`,
    identity: `absence ${id ?? from} ${kind}`,
    enter: ["absence.reported", item],
    remove: ["absence.cancelled", id ? { operator, id } : { operator, from }],
    steps: from < fab.today && !isOver ? { "Back now": back } : {},
    form: "absence",
    isOver,
  };
}

function call({ operator, day, shift, work_center, status, override }) {
  const request = { operator, day, shift, work_center, override };
  return {
    text: `${capital(status)}: overtime at ${request.work_center}, ${when(request)}${overridden(request)}`,
    identity: callIdentity(request),
    enter: [`call.${status}`, request],
    remove: ["call.cancelled", callRef(request)],
  };
}

function decline(item) {
  return {
    text: `Declined overtime, ${when(item)}`,
    label: "Undo",
    identity: callIdentity(item),
    enter: ["call.declined", callRef(item)],
    remove: ["call.decline_withdrawn", callRef(item)],
  };
}

function swap({ shift, other_shift, ...request }) {
  const { operator, other_operator, other_day } = request;
  const other = `${who(named(other_operator))}, ${when({ day: other_day, shift: other_shift })}`;
  return {
    operators: [operator, other_operator],
    text: `Swap of ${when({ ...request, shift })} with ${other}${overridden(request)}`,
    enter: ["shifts.swapped", request],
    remove: ["shifts.swap_cancelled", request],
  };
}

export const swapInWords = (item) => swap(item).text;

function noOvertime(item) {
  const weekdays = item.weekdays.length ? `on ${item.weekdays.map(capital).join(", ")} ` : "";
  return {
    text: `No overtime ${weekdays}${span(item)}`,
    label: "Lift",
    identity: `no overtime ${item.from}`,
    enter: ["overtime.blocked", item],
    remove: ["overtime.unblocked", { operator: item.operator, from: item.from }],
  };
}

function pin(item) {
  return {
    text: `Pinned to ${item.work_center}`,
    label: "Lift",
    enter: ["operator.pinned", item],
    remove: ["operator.unpinned", { operator: item.operator }],
  };
}

function bar(item) {
  return {
    text: `Barred from ${item.work_center}`,
    label: "Lift",
    enter: ["operator.barred", item],
    remove: ["operator.unbarred", item],
  };
}

function training({ status, since, due, ...pair }) {
  return {
    text: `Training for ${pair.work_center}, ${status} ${day(since)}${due ? `, due ${day(due)}` : ""}`,
    enter: [`training.${status}`, { ...pair, due }],
    remove: ["training.cancelled", pair],
    steps:
      status === "requested"
        ? { Start: ["training.started", pair] }
        : { Complete: ["training.completed", pair] },
  };
}

function dated({ operator, change, effective, crew, joiner }) {
  const [what, type, data] = {
    join: ["Joins on", "operator.joined", joiner],
    leave: ["Off the roster from", "operator.left", { operator }],
    crew: [`In crew ${crew} from`, "operator.crew_changed", { operator, crew }],
  }[change];
  return {
    text: `${what} ${day(effective)}`,
    enter: [type, { ...data, effective }],
    remove: ["operator.changes_cancelled", { operator, change, effective }],
  };
}

function leaver({ operator }) {
  return {
    text: "Has left the fab",
    label: "Undo",
    enter: ["operator.left", { operator }],
    remove: ["operator.reinstated", { operator }],
  };
}

function noShow(item) {
  return {
    text: `Did not come for overtime, ${when(item)}`,
    label: "Undo",
    identity: callIdentity(item),
    enter: ["call.missed", callRef(item)],
    remove: ["call.accepted", callRef(item)],
    isOver: item.day < fab.today,
  };
}

function recorded(item) {
  const { operator, starts, work_center } = item;
  const ref = { operator, day: item.day, starts: clock(starts) };
  return {
    text: `Worked ${hours(hoursOf(item))} without a call, ${day(starts)} ${clock(starts)}`,
    label: "Withdraw",
    enter: ["overtime.recorded", { ...ref, hours: hoursOf(item), work_center }],
    remove: ["overtime.withdrawn", ref],
    isOver: item.day < fab.today,
  };
}
