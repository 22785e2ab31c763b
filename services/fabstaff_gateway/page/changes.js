// What changed lately: the diffs of the plan and of the shift sheet, told together by their cause.

import { grouped, peopleOf } from "./choices.js";
import { $, fill, h, note, person } from "./dom.js";
import { count, day, moment, moreOrLess, reassignment, sentence, shiftStart } from "./words.js";

const MOST_ENTRIES = 12;
const MOST_LINES = 6;

export function showChanges({ diffs, sheetDiffs, settings, plan }) {
  const entries = new Map();
  const add = (key, diff, lines) => {
    const entry = entries.get(key) ?? { because: diff.because, time: diff.time, lines: [] };
    entries.set(key, { ...entry, lines: [...entry.lines, ...lines] });
  };
  for (const diff of diffs) add(`${diff.version} ${diff.because}`, diff, planLines(diff));
  for (const diff of sheetDiffs)
    add(`${diff.plan_version} ${diff.because}`, diff, sheetLines(diff));

  const latest = [...entries.values()]
    .filter((entry) => entry.lines.length)
    .sort((one, other) => Date.parse(other.time) - Date.parse(one.time));
  const people = peopleOf(plan);
  const items = latest
    .slice(0, MOST_ENTRIES)
    .map((entry) => item(entry, people, settings.timezone));
  fill($("changes"), items.length ? h("ol", {}, items) : note("Nothing has changed yet."));
}

function item({ because, time, lines }, people, timeZone) {
  const more = lines.length - MOST_LINES;
  const rest =
    more > 0 &&
    h(
      "details",
      { "data-key": time },
      h("summary", { class: "note" }, `${more} more`),
      list(lines.slice(MOST_LINES)),
    );
  return h(
    "li",
    {},
    h("time", { datetime: time }, moment(time, timeZone)),
    h("h3", {}, title(because, people)),
    list(lines.slice(0, MOST_LINES)),
    rest,
  );
}

/** A cause, with names for the ids that its clauses begin with, and days as people say them. */
function title(because, people) {
  const named = (clause) =>
    clause.replace(/^\S+(?= (?!more$))/, (id) => people.get(id)?.name ?? id);
  const clauses = because
    .replace(/\b\d{4}-\d\d-\d\d\b/g, (text) => (Date.parse(text) ? day(text) : text))
    .split(" and ");
  return sentence(clauses.map(named).join(" and ")).slice(0, -1);
}

const list = (lines) =>
  h(
    "ul",
    {},
    lines.map((line) => h("li", {}, line)),
  );

function planLines(diff) {
  if (diff.previous_version === null)
    return [`The first plan assigns ${count(diff.changes.length, "operator")}.`];
  const explained = (change) => {
    const summary = h("summary", {}, person(change), ` ${reassignment(change)}`);
    return h(
      "details",
      { "data-key": `${diff.version} ${change.operator}` },
      summary,
      h("p", {}, change.reason),
    );
  };
  const levels = diff.staffing.filter((level) => level.p_star !== level.previous_p_star).length;
  const cheapest = levels ? `, and the cheapest staffing changes in ${count(levels, "place")}` : "";
  const cost = `The plan costs ${moreOrLess(diff.cost_change)}${cheapest}.`;
  return [note(cost), ...diff.changes.map(explained)];
}

/** Regular shifts that come with a new day or a new plan are no news. Calls and lost shifts are. */
function sheetLines(diff) {
  if (diff.previous_version === null) return [];
  const lost = grouped(
    diff.changes.filter((change) => !change.overtime && !change.to),
    (change) => change.operator,
  );
  const call = (change) =>
    change.to ? ` called to ${change.to}` : ` no longer called to ${change.from}`;
  return [
    ...[...lost.values()].map((own) => [
      person(own[0]),
      ` is off ${count(own.length, "shift")}, from ${shiftStart(own[0])}`,
    ]),
    ...diff.changes
      .filter((change) => change.overtime)
      .map((change) => [person(change), `${call(change)}, ${shiftStart(change)}`]),
    ...diff.changes
      .filter((change) => change.lent_from)
      .map((change) => [person(change), ` lent to ${change.to}, ${shiftStart(change)}`]),
  ];
}
