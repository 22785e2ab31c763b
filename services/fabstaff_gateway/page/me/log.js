// What changed for the operator, and who did it. It is fetched only while it is unfolded.

import { explanation, get } from "../api.js";
import { $, fill, h, note, someOf } from "../dom.js";
import { capital, day, daysAfter } from "../words.js";
import { me } from "./overview.js";
import { list } from "./sections.js";

const DAYS = 31;
const inWords = (text) => capital(text).replace(/\d{4}-[01]\d-[0-3]\d/g, day);

export async function showLog() {
  if (!(me && $("log").open)) return;
  const query = { operator: me.operator, since: daysAfter(me.today, -DAYS), limit: 30 };
  try {
    const entries = (await get(`log?${new URLSearchParams(query)}`)).reverse().map(entry);
    fill($("log-list"), entries.length ? list(entries) : note(`Nothing in ${DAYS} days.`));
  } catch (error) {
    fill($("log-list"), h("p", { class: "banner bad" }, explanation(error)));
  }
}

function entry({ time, by, entered, what, refused, led_to }) {
  const [date, clock] = new Date(time).toLocaleString("sv", { timeZone: me.timezone }).split(" ");
  const signature = note(`${day(date)} ${clock.slice(0, 5)}, by ${entered?.by ?? by}`);
  const effects = led_to.map((effect) => inWords(`${effect.what}. ${effect.why ?? ""}`));
  const change = h("strong", {}, inWords(what), refused && " (refused)");
  return h("li", {}, signature, change, someOf(effects, 3, time));
}

$("log").addEventListener("toggle", showLog);
