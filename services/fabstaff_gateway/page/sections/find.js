// Finding a person's card by their name or id.

import { cardLink } from "../dialogs/card.js";
import { $, fill, note } from "../dom.js";
import { fab } from "../fab.js";
import { calledBy, matcher } from "../people.js";

const MOST = 12;
const input = $("find-text");

input.addEventListener("input", showFound);
$("find").addEventListener("submit", (event) => {
  event.preventDefault();
  if (calledBy(input.value).length === 1 || found().length === 1)
    $("found").querySelector("button").click();
});

/** Whole names and ids come first. */
function found() {
  if (!input.value.trim()) return [];
  const partly = [...fab.people.values()].filter(matcher(input.value));
  return [...new Set([...calledBy(input.value), ...partly])];
}

export function showFound() {
  const people = found();
  fill(
    $("found"),
    people.slice(0, MOST).map((each) => cardLink(each)),
    people.length > MOST && note(`and ${people.length - MOST} more`),
    input.value.trim() && !people.length && note("Nobody matches."),
  );
}
