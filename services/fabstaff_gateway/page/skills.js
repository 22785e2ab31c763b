// The skills matrix, with the qualifications that are about to lapse.

import { centersOf, crewsOf } from "./choices.js";
import { $, fill, h, note, person, table, tag } from "./dom.js";
import { count, day } from "./words.js";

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
  };
  const people = matching(plan);
  const rows = people.slice(0, MOST_ROWS).map((each) => {
    const name = h("th", { scope: "row" }, person(each, each.away && tag("away", "warn")));
    return h(
      "tr",
      {},
      name,
      crewed && h("td", {}, each.crew),
      centers.map((center) => h("td", {}, skill(each, center, marks))),
    );
  });
  const lapses = `${count(plan.lapses.length, "qualification")} will lapse within ${settings.qualifications.warn_days} days.`;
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
  const text = $("skills-search").value.trim().toLowerCase();
  const crew = $("skills-crew").value;
  const lapsing = new Set(lapses.map((lapse) => lapse.operator));
  return people
    .filter((each) => `${each.operator} ${each.name ?? ""}`.toLowerCase().includes(text))
    .filter(
      (each) =>
        (!crew || each.crew === crew) &&
        (!$("skills-lapsing").checked || lapsing.has(each.operator)),
    )
    .sort((one, other) => lapsing.has(other.operator) - lapsing.has(one.operator));
}

function skill(each, center, { lapses, bars, trainings }) {
  const key = keyOf({ operator: each.operator, work_center: center });
  const assigned = each.work_center === center && !each.away;
  const mark = (symbol, meaning) => h("span", { role: "img", "aria-label": meaning }, symbol);
  if (bars.has(key)) return tag("barred", "bad");
  if (trainings.has(key))
    return tag(trainings.get(key).status === "started" ? "in training" : "to train");
  if (lapses.has(key)) return tag(`lapses ${day(lapses.get(key).day)}`, "warn");
  if (Object.hasOwn(each.qualified, center))
    return assigned ? mark("●", "works there") : mark("✓", "qualified");
  if (assigned) return tag("needs training", "warn");
  return each.lapsed.includes(center) && h("span", { class: "note" }, "lapsed");
}
