// Where the next hire or the next training would do most good.

import { get } from "./api.js";
import { $, fill, h, note, person, tag } from "./dom.js";
import { money, place, signed } from "./words.js";

const MOST = 6;
let asked = 0;

export async function showAdvice({ plan }) {
  const turn = ++asked;
  const advice = await get("advice", 120).catch(() => null);
  if (turn !== asked) return;
  if (!advice) return fill($("advice-lists"), note("Advice comes with the next plan."));
  const useful = advice.one_more.filter((worth) => worth.saves > 0 || worth.fills_shortfall);
  fill(
    $("advice-lists"),
    list(
      `One more operator, over ${plan.days} days`,
      useful.map(worth),
      "One more would save nothing.",
    ),
    list(
      "Depends on one person",
      advice.depends_on_one.map(dependence),
      "No center does, in any crew.",
    ),
    list("Cross-train first", advice.cross_train.map(training), "No training would pay."),
  );
}

function list(title, items, otherwise) {
  const listed = (some) =>
    h(
      "ol",
      { class: "spaced" },
      some.map((item) => h("li", {}, item)),
    );
  const summary = h("summary", { class: "note" }, `${items.length - MOST} more`);
  const rest =
    items.length > MOST && h("details", { "data-key": title }, summary, listed(items.slice(MOST)));
  return h(
    "div",
    {},
    h("h3", {}, title),
    items.length ? listed(items.slice(0, MOST)) : note(otherwise),
    rest,
  );
}

function worth(each) {
  const net = each.fills_shortfall
    ? tag("fills a required position", "warn")
    : tag(`${signed(each.net)} after pay`, each.net > 0 ? "good" : "");
  return [h("b", {}, place(each)), ` saves ${money(each.saves)} `, net];
}

const dependence = (each) => [h("b", {}, place(each)), ": only ", person(each)];
const training = (each) => [person(each), " for ", h("b", {}, place(each)), note(each.reason)];
