// The board of centers by crew, what the plan costs, and what it warns of.

import { centersOf, crewsOf, grouped } from "./choices.js";
import { $, fill, h, person, table, tag } from "./dom.js";
import { day, money, place } from "./words.js";

export function showWarnings({ plan, sheet }) {
  const warnings = [...(sheet?.warnings ?? []), ...plan.warnings];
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

export function showBoard({ plan }) {
  const crews = crewsOf(plan);
  const levels = new Map(plan.staffing.map((level) => [place(level), level]));
  const posts = grouped(plan.assignments, place);
  const pinned = new Set(plan.arrangements.pins.map((pin) => pin.operator));
  const rows = centersOf(plan).map((center) => {
    const places = crews.map((crew) => place({ work_center: center, crew }));
    return h(
      "tr",
      {},
      h("th", { scope: "row" }, center),
      places.map((at) => cell(levels.get(at), posts.get(at) ?? [], pinned)),
    );
  });
  fill(
    $("board-table"),
    table(["Work center", ...crews.map((crew) => (crew ? `Crew ${crew}` : "Operators"))], rows),
  );
  fill(
    $("board-cost"),
    costs(plan),
    plan.unassigned.length > 0 && [
      " Without a center: ",
      plan.unassigned.map((each) => [person(each), " "]),
    ],
  );
}

function cell(level, posts, pinned) {
  const over = level.assigned - level.p_star;
  const tone = level.assigned < level.min_operators ? "bad" : over < 0 ? "warn" : "";
  const state =
    tone === "bad" ? "below the minimum" : over < 0 ? `${-over} under` : over > 0 && `${over} over`;
  const people = posts.map((post) =>
    person(
      post,
      pinned.has(post.operator) && tag("pinned"),
      post.needs_training && tag("trainee", "warn"),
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

function costs({ cost, days, start, cost_of_pins, arrangements }) {
  const parts = `${money(cost.normal)} normal pay, ${money(cost.overtime)} overtime and ${money(cost.training)} training`;
  const pins =
    arrangements.pins.length + arrangements.bars.length
      ? ` Pins and bars cost ${money(cost_of_pins)}.`
      : "";
  return `The ${days} days from ${day(start)} cost ${money(cost.total)}: ${parts}.${pins}`;
}
