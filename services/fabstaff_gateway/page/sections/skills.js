// The skills matrix, with the qualifications that are about to lapse or expire.

import { centersOf, crewsOf } from "../choices.js";
import { $, fill, h, note, person, table, tag } from "../dom.js";
import { matcher } from "../people.js";
import { plannedByOperator } from "./planned.js";
import { count, day, trainee } from "../words.js";

const MOST_ROWS = 300;
let latest;

for (const id of ["skills-search", "skills-crew", "skills-lapsing"])
  $(id).addEventListener("input", () => showSkills(latest));

const keyOf = ({ operator, work_center }) => `${operator}\n${work_center}`;
const byOperatorAndCenter = (items) => new Map(items.map((item) => [keyOf(item), item]));

export function showSkills(fab) {
  latest = fab;
  const { plan, settings } = fab;
  const centers = centersOf(plan);
  const crewed = crewsOf(plan).some(Boolean);
  const marks = {
    lapses: byOperatorAndCenter(plan.lapses),
    bars: byOperatorAndCenter(plan.arrangements.bars),
    trainings: byOperatorAndCenter(plan.arrangements.trainings),
    assignments: byOperatorAndCenter(plan.assignments),
  };
  const planned = plannedByOperator(plan);
  const people = matching(plan);
  const rows = people.slice(0, MOST_ROWS).map((each) => {
    const name = h("th", { scope: "row" }, person(each, each.away && tag("away", "warn")));
    return h(
      "tr",
      {},
      name,
      crewed && h("td", {}, each.crew),
      centers.map((center) => {
        const arrival = planned.get(each.operator)?.find((change) => change.to === center);
        return h("td", {}, skill(each, center, marks), arrival && plannedAt(arrival));
      }),
    );
  });
  const expiring = plan.lapses.filter((lapse) => lapse.expires).length;
  const expiries = expiring ? ` ${count(expiring, "certificate")} will expire soon.` : "";
  const lapses = `${count(plan.lapses.length - expiring, "qualification")} will lapse from disuse within ${settings.qualifications.warn_days} days.${expiries}`;
  const cut =
    people.length > MOST_ROWS
      ? ` These are the first ${MOST_ROWS} of ${people.length} operators.`
      : "";
  $("skills-summary").textContent = `● works there, ✓ qualified. ${lapses}${cut}`;
  fill(
    $("skills-table"),
    rows.length
      ? table(["Operator", ...(crewed ? ["Crew"] : []), ...centers], rows)
      : note("Nobody matches."),
  );
}

/** Those with a coming lapse are first. */
function matching({ people, lapses }) {
  const crew = $("skills-crew").value;
  const lapsing = new Set(lapses.map((lapse) => lapse.operator));
  return people
    .filter(matcher($("skills-search").value))
    .filter(
      (each) =>
        (!crew || each.crew === crew) &&
        (!$("skills-lapsing").checked || lapsing.has(each.operator)),
    )
    .sort((one, other) => lapsing.has(other.operator) - lapsing.has(one.operator));
}

function plannedAt(change) {
  const training = change.from === change.to ? "requalifies" : "trains from";
  const ready = change.ready && h("div", {}, `ready ${day(change.ready)}`);
  const what = change.needs_training ? training : "planned from";
  return h("div", { class: "note planned" }, `${what} ${day(change.day)}`, ready);
}

function skill(each, center, { lapses, bars, trainings, assignments }) {
  const key = keyOf({ operator: each.operator, work_center: center });
  const assigned = each.work_center === center && !each.away;
  const mark = (symbol, meaning) => h("span", { role: "img", "aria-label": meaning }, symbol);
  if (bars.has(key)) return tag("barred", "bad");
  if (assignments.get(key)?.ready) return tag(trainee(assignments.get(key)), "warn");
  if (trainings.has(key))
    return tag(trainings.get(key).status === "started" ? "in training" : "to train");
  const lapse = lapses.get(key);
  if (lapse) return tag(`${lapse.expires ? "expires" : "lapses"} ${day(lapse.day)}`, "warn");
  if (Object.hasOwn(each.qualified, center))
    return assigned ? mark("●", "works there") : mark("✓", "qualified");
  if (assigned) return tag("needs training", "warn");
  return each.lapsed.includes(center) && h("span", { class: "note" }, "lapsed");
}
