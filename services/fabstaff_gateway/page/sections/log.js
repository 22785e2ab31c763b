// Who changed what, and what it led to.

import { explanation, get } from "../api.js";
import { close } from "../dialogs/dialog.js";
import { $, fill, h, note, person, someOf, tag } from "../dom.js";
import { inPlainWords } from "../effect.js";
import { fab } from "../fab.js";
import { lookUp, named } from "../people.js";
import { count } from "../words.js";

const MOST = 100;
const MOST_EFFECTS = 4;
const form = $("log-filter");
let isInView = false;
let latestRequest = 0;

// A year's log takes a while to search, so it is asked for only while someone looks at it.
new IntersectionObserver((changes) => {
  isInView = changes.at(-1).isIntersecting;
  showLog();
}).observe($("log"));

form.addEventListener("submit", (event) => {
  event.preventDefault();
  load();
});

export const showLog = () => isInView && load();

/** Leave the dialog for one person's log. */
export function openLog(operator) {
  form.reset();
  form.elements.operator.value = operator;
  $("dialog").addEventListener("close", () => $("log-entries").focus(), { once: true });
  close();
  fill($("log-entries"));
  load();
}

async function load() {
  const request = ++latestRequest;
  const content = await fetchList().catch((error) => note(explanation(error)));
  if (request === latestRequest) fill($("log-entries"), content);
}

async function fetchList() {
  const { operator, since } = Object.fromEntries(new FormData(form));
  const filters = { operator: operator.trim() && lookUp(operator), since, limit: MOST };
  const query = new URLSearchParams(Object.entries(filters).filter(([, value]) => value));
  const entries = await get(`log?${query}`);
  return [
    entries.length === 0 && note("The log has nothing of that."),
    h("ol", { class: "spaced" }, entries.reverse().map(item)),
    entries.length === MOST && note(`These are the newest ${MOST}. "fabstaff log" lists all.`),
  ];
}

function item({ time, by, via, what, operators, refused, entered, led_to, shared_with }) {
  const style = { dateStyle: "medium", timeStyle: "short", timeZone: fab.settings.timezone };
  const when = (at) => h("time", { datetime: at }, new Date(at).toLocaleString("en-GB", style));
  const effects = led_to
    .slice(0, MOST)
    .map((effect) => [
      person(named(effect.operator)),
      ` ${effect.what}`,
      effect.reason && note(effect.reason),
    ]);
  if (led_to.length > MOST) effects.push(note(`and ${led_to.length - MOST} further effects`));
  const about = operators.length <= MOST_EFFECTS ? operators : [];
  return h(
    "li",
    {},
    h("p", { class: "note" }, when(time), " · ", h("bdi", {}, by), ` (${via})`),
    h("h3", {}, refused && [tag("Refused", "bad"), " "], inPlainWords(what).slice(0, -1)),
    refused && [
      h(
        "p",
        {},
        about.map((id) => [person(named(id)), " "]),
      ),
      h("p", {}, inPlainWords(refused)),
    ],
    entered && h("p", { class: "note" }, `Entered by ${entered.by}, `, when(entered.time)),
    someOf(effects, MOST_EFFECTS, `${time} ${what}`),
    effects.length > 0 &&
      shared_with > 0 &&
      note(`${count(shared_with, "other change")} came with it, and may be the cause.`),
  );
}
