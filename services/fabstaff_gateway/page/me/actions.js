// Sending what the operator asks for, once, and saying beside it how that went.

import { explanation, newEvent, request } from "../api.js";
import { $, all } from "../dom.js";
import { nextChange } from "./overview.js";

export const ANSWER_SECONDS = 15;
const NOT_YET = "Received, but not yet in force. If it is urgent, phone your supervisor.";

let unanswered = null;

export function say(section, text, tone = "") {
  const outcome = $(section).querySelector(".outcome");
  outcome.className = `outcome banner ${tone}`;
  outcome.textContent = text;
  outcome.scrollIntoView({ block: "nearest" });
}

/** Do something for a section, unless it is still busy with the last tap. */
export async function attempt(section, work) {
  if ($(section).hasAttribute("aria-disabled")) return;
  $(section).setAttribute("aria-disabled", "true");
  await work().catch((error) => say(section, explanation(error), "bad"));
  $(section).removeAttribute("aria-disabled");
}

/** Send an event. If it is taken, say `done` and call `then`. A retry has the first try's id. */
export function act(section, type, data, done, then) {
  return attempt(section, async () => {
    const key = JSON.stringify([type, data]);
    if (unanswered?.key !== key) unanswered = { key, body: JSON.stringify(newEvent(type, data)) };
    say(section, "Sending…");
    const options = { method: "POST", body: unanswered.body };
    const { applied } = await request("events", ANSWER_SECONDS, options).catch((error) => {
      if (error.status < 500) unanswered = null;
      throw error;
    });
    if (applied) unanswered = null;
    then?.();
    say(section, applied ? done : NOT_YET, applied ? "good" : "warn");
    await nextChange();
  });
}

// Yesterday's "You accepted" would mislead if the call has been cancelled since.
addEventListener("visibilitychange", () => {
  if (document.hidden) for (const outcome of all(".outcome:not(.bad)")) outcome.textContent = "";
});
