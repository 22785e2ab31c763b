// Where the next hire or the next training would do most good.

import { get } from "../api.js";
import { $, fill, h, note, person, tag } from "../dom.js";
import { count, money, moreOrLess, place } from "../words.js";

const MOST = 6;
let latestRequest = 0;

export async function showAdvice({ plan }) {
  const request = ++latestRequest;
  const advice = await get("advice", 120).catch(() => null);
  if (request !== latestRequest) return;
  if (!advice) return fill($("advice-lists"), note("Advice comes with the next plan."));
  const useful = advice.one_more.filter((hire) => hire.saves > 0 || hire.fills_shortfall);
  fill(
    $("advice-lists"),
    list(
      `One more operator, over ${count(plan.days, "day")}`,
      useful.map(hireValue),
      "One more would save nothing.",
    ),
    list(
      "Depends on one person",
      advice.depends_on_one.map(singlePointOfFailure),
      "No center does, in any crew.",
    ),
    list("Cross-train first", advice.cross_train.map(training), "No training would pay."),
    advice.lending && lending(advice.lending, plan.days),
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

function hireValue(each) {
  const net = each.fills_shortfall
    ? tag("fills a required position", "warn")
    : tag(`with pay, the plan costs ${moreOrLess(-each.net)}`, each.net > 0 ? "good" : "");
  return [h("b", {}, place(each)), ` saves ${money(each.saves)} before pay; `, net];
}

function lending({ loans, saves, share, setting }, days) {
  const part = share ? `, ${Math.round(100 * share)}% of the controllable cost` : "";
  const saving = `Loans could replace about ${count(Math.round(loans), "overtime shift")} in ${count(days, "day")}, and save ${money(saves)}${part}.`;
  return h(
    "div",
    {},
    h("h3", {}, "Lending between centers is off"),
    saves > 0
      ? [h("p", {}, saving), note(`To lend, set ${setting}.`)]
      : note("It would save nothing."),
  );
}

const singlePointOfFailure = (each) => [h("b", {}, place(each)), ": only ", person(each)];
const training = (each) => [person(each), " for ", h("b", {}, place(each)), note(each.reason)];
