// Is the next shift covered, and who works each shift of the week.

import { close, isOpen } from "../dialogs/dialog.js";
import { $, fill, h } from "../dom.js";
import { fab } from "../fab.js";
import { clock, count, day, shiftSpan } from "../words.js";
import { coverOf } from "./cover.js";

const IDLE_MS = 300e3;

let chosen = null;
let idleTimer;

for (const type of ["pointerdown", "pointermove", "keydown", "wheel", "focusin", "click"])
  addEventListener(type, restartIdleTimer, { capture: true, passive: true });

function restartIdleTimer() {
  clearTimeout(idleTimer);
  idleTimer = setTimeout(backToNextShift, IDLE_MS);
}

/** A wall display must not stay on the shift that someone once chose. */
function backToNextShift() {
  // A supervisor with a list of calls open, or in the phone app, has not walked away.
  if (!fab || document.hidden || (isOpen() && fab.status.may_write)) return restartIdleTimer();
  close();
  choose(null);
}

const total = (shift, of) => shift.work_centers.reduce((sum, cover) => sum + of(cover), 0);
const gaps = (shift) => total(shift, (cover) => cover.uncovered);
const inTraining = (shift) =>
  total(shift, (cover) => cover.working.filter((duty) => duty.ready).length);
const calls = (shift) => total(shift, (cover) => cover.calls.length);
const unconfirmed = (shift) =>
  total(shift, (cover) => cover.calls.filter((call) => call.status !== "accepted").length);
const tone = (shift) => (gaps(shift) ? "bad" : shift.closed ? "" : "good");
const centers = (shift, test) =>
  shift.work_centers
    .filter(test)
    .map((cover) => cover.work_center)
    .join(", ");

export function showShifts() {
  const { shifts, days } = fab;
  const coming = shifts.filter((shift) => !shift.under_way);
  const next = coming.find((shift) => !shift.closed) ?? coming[0] ?? shifts[0];
  const shown = shifts.find((shift) => shift.starts === chosen) ?? next;
  $("verdict").className = next ? tone(next) : "";
  fill($("verdict"), next ? verdict(next, shifts[0]) : h("h2", {}, "No shift sheet yet"));
  fill(
    $("week"),
    days.map((date) => dayColumn(date, shifts, shown)),
  );
  fill($("cover"), shown && coverOf(shown));
}

function verdict(next, first) {
  const which = next.under_way ? "This shift" : "The next shift";
  if (next.closed) return [h("h2", {}, `${which} is closed`), h("p", {}, shiftSpan(next))];
  const open = (shift) => centers(shift, (cover) => cover.uncovered);
  const facts = [
    `${total(next, (cover) => cover.working.length)} on duty`,
    inTraining(next) > 0 && `${inTraining(next)} of them in training`,
    calls(next) > 0 && `${calls(next)} on overtime`,
    unconfirmed(next) > 0 && `${count(unconfirmed(next), "call")} still to confirm`,
    gaps(next) > 0 && `short at ${open(next)}`,
  ];
  const state = gaps(next)
    ? `is ${gaps(next)} short`
    : calls(next)
      ? `is covered, with ${count(calls(next), "call")}`
      : "is covered";
  return [
    h("h2", {}, `${which} ${state}`),
    h("p", {}, `${shiftSpan(next)}: ${facts.filter(Boolean).join(", ")}.`),
    first !== next &&
      gaps(first) > 0 &&
      h("p", { class: "also" }, `The shift under way is ${gaps(first)} short, at ${open(first)}.`),
  ];
}

function dayColumn(date, shifts, shown) {
  const button = (shift) => {
    const state = gaps(shift)
      ? `${gaps(shift)} short`
      : calls(shift)
        ? count(calls(shift), "call")
        : shift.closed
          ? "closed"
          : "✓";
    const attributes = {
      class: tone(shift),
      "data-key": shift.starts,
      "aria-pressed": shift === shown,
      "aria-label": `${shiftSpan(shift)}: ${state.replace("✓", "covered")}`,
      click: () => choose(shift.starts),
    };
    return h(
      "li",
      {},
      h("button", attributes, shift.under_way ? "Now" : clock(shift.starts), h("b", {}, state)),
    );
  };
  return h(
    "div",
    {},
    h("h3", {}, day(date)),
    h("ul", {}, shifts.filter((shift) => shift.day === date).map(button)),
  );
}

function choose(starts) {
  chosen = starts;
  showShifts();
}
