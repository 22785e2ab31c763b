// The board of centers by crew, what the plan costs, and what it warns of.

import { centersOf, crewsOf, grouped } from "../choices.js";
import { $, fill, h, person, table, tag } from "../dom.js";
import { plannedByOperator } from "./planned.js";
import { count, day, money, place, trainee } from "../words.js";

export function showWarnings({ plan, sheet, accuracy }) {
  const warnings = [...new Set([sheet, plan, accuracy].flatMap((part) => part?.warnings ?? []))];
  $("warnings").hidden = !warnings.length;
  fill(
    $("warnings"),
    h("h2", {}, "Warnings"),
    h(
      "ul",
      {},
      warnings.map((warning) => h("li", {}, warning)),
    ),
  );
}

export function showBoard({ plan, settings }) {
  const crews = crewsOf(plan);
  const levels = new Map(plan.staffing.map((level) => [place(level), level]));
  const assignments = grouped(plan.assignments, place);
  const pinned = new Set(plan.arrangements?.pins.map((pin) => pin.operator));
  const planned = plannedByOperator(plan);
  const rows = centersOf(plan).map((center) => {
    const places = crews.map((crew) => place({ work_center: center, crew }));
    return h(
      "tr",
      {},
      h("th", { scope: "row" }, center),
      places.map((at) => cell(levels.get(at), assignments.get(at) ?? [], pinned, planned)),
    );
  });
  fill(
    $("board-table"),
    table(["Work center", ...crews.map((crew) => (crew ? `Crew ${crew}` : "Operators"))], rows),
  );
  fill(
    $("board-cost"),
    plan.cost && costs(plan),
    plan.unassigned.length > 0 && [
      " Without a center: ",
      plan.unassigned.map((each) => [person(each), " "]),
    ],
  );
  fill($("board-overtime"), plan.cost && explainOvertime(plan, settings.costs.overtime_shift));
}

function cell(level, assignments, pinned, planned) {
  const over = level.assigned - level.p_star;
  const tone = level.assigned < level.min_operators ? "bad" : over < 0 ? "warn" : "";
  const state =
    tone === "bad" ? "below the minimum" : over < 0 ? `${-over} under` : over > 0 && `${over} over`;
  const people = assignments.map((assignment) =>
    person(
      assignment,
      pinned.has(assignment.operator) && tag("pinned"),
      assignment.needs_training && tag(trainee(assignment), "warn"),
      planned.has(assignment.operator) && nextChange(planned.get(assignment.operator)[0]),
    ),
  );
  return h(
    "td",
    { class: tone },
    h("b", {}, level.assigned),
    ` / p* ${level.p_star} `,
    state && tag(state, tone),
    h("p", { class: "people note" }, people),
  );
}

function nextChange({ from, to, day: date }) {
  const what = from === to ? "requalifies" : `→ ${to ?? "no center"}`;
  return tag(`${what} ${day(date)}`);
}

function costs({ cost, days, start, cost_of_pins, arrangements }) {
  const parts = `${money(cost.normal)} normal pay, ${money(cost.overtime)} overtime and ${money(cost.training)} training`;
  const pins =
    arrangements.pins.length + arrangements.bars.length
      ? ` Pins and bars cost ${money(cost_of_pins)}.`
      : "";
  return `The ${count(days, "day")} from ${day(start)} cost ${money(cost.total)}: ${parts}.${pins}`;
}

/** How the overtime shifts of the expected demand add up to the plan's overtime cost. */
function explainOvertime({ overtime, cost }, rate) {
  const shifts = overtime.reduce((sum, entry) => sum + entry.operators, 0);
  if (!shifts && !cost.overtime) return "";
  const price = shifts ? ` at ${money(rate)} = ${money(shifts * rate)}` : "";
  const rest = cost.overtime - shifts * rate;
  const varying =
    Math.abs(rest) < 0.01
      ? ""
      : `; its ups and downs ${rest > 0 ? "add" : "take off"} ${money(Math.abs(rest))}, on average over the forecast's scenarios`;
  return `Overtime ${money(cost.overtime)}: the expected demand needs ${count(shifts, "overtime shift")}${price}${varying}.`;
}
