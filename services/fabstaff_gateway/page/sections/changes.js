// What changed lately in the plan and on the shift sheet, by cause.

import { $, fill, h, note, someOf } from "../dom.js";
import { linesOf, titleOf } from "../effect.js";
import { moment } from "../words.js";

const MOST_LINES = 6;

export function showChanges({ effects, settings }) {
  const items = effects.map((effect) => item(effect, settings.timezone)).reverse();
  fill($("changes"), items.length ? h("ol", {}, items) : note("Nothing has changed yet."));
}

function item(effect, timeZone) {
  const { time } = effect;
  let reasons = 0;
  const folded = (line, reason) =>
    reason
      ? h("details", { "data-key": `${time} ${reasons++}` }, h("summary", {}, line), note(reason))
      : line;
  return h(
    "li",
    {},
    h("time", { datetime: time }, moment(time, timeZone)),
    h("h3", {}, titleOf(effect)),
    someOf(linesOf(effect, folded), MOST_LINES, time),
  );
}
