// Keeping the operator's overview current, with few requests, and only while the page is seen.

import { explanation, get, Refusal } from "../api.js";
import { $ } from "../dom.js";
import { moment } from "../words.js";

const POLL_MS = 10_000;
const FIRST_LOOK_MS = 400;
const CHANGE_MS = 4000;
const ANSWER_SECONDS = 8;
const STOPPED = "Planning has stopped, so this may be out of date. Tell a supervisor.";

/** Null until the fab has a shift sheet. */
export let me;
let show, timer, changed, lastHeard;
let pause = POLL_MS;
let lastLoad = Promise.resolve();

export function onChange(listener) {
  show = listener;
  for (const event of ["visibilitychange", "online", "offline"]) addEventListener(event, poll);
  poll();
}

/** Look often for a moment, as the plan and then the sheet answer an event. */
export function nextChange() {
  pause = FIRST_LOOK_MS;
  poll();
  return new Promise((resume) => setTimeout((changed = resume), CHANGE_MS));
}

async function poll() {
  if (document.hidden) return;
  const error = await (lastLoad = lastLoad.then(load).catch((error) => error));
  showTrouble(error);
  clearTimeout(timer);
  timer = setTimeout(poll, Math.max(pause, 1000 * (error?.wait ?? 0)));
  pause = Math.min(2 * pause, POLL_MS);
}

async function load() {
  const latest = await get("me", ANSWER_SECONDS);
  lastHeard = Date.now();
  if (JSON.stringify(latest) === JSON.stringify(me)) return;
  me = latest;
  show();
  changed?.();
}

function showTrouble(error) {
  const cause = error instanceof Refusal ? explanation(error) : "No connection.";
  const age = me ? ` This is how things stood on ${moment(lastHeard, me.timezone)}.` : "";
  const trouble = error ? cause + age : me?.out_of_date ? STOPPED : "";
  $("trouble").hidden = !trouble;
  if ($("trouble").textContent !== trouble) $("trouble").textContent = trouble;
}
