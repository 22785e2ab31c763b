// Is the next shift covered, and who works each shift of the week.

import { action } from "./actions.js";
import { $, fill, h, note, person, tag } from "./dom.js";
import { clock, count, day, shiftSpan, shiftStart, who } from "./words.js";

const BACK_TO_NEXT_MS = 120e3; // a wall display must not stay on the shift that someone once chose

let chosen = { starts: null, timer: null };
let latest;

const total = (shift, of) => shift.work_centers.reduce((sum, cover) => sum + of(cover), 0);
const gaps = (shift) => total(shift, (cover) => cover.uncovered);
const inTraining = (shift) =>
  total(shift, (cover) => cover.working.filter((duty) => duty.ready).length);
const calls = (shift) => total(shift, (cover) => cover.calls.length);
const onlyTrainees = (cover) =>
  cover.need > 0 &&
  !cover.calls.length &&
  cover.working.length > 0 &&
  cover.working.every((duty) => duty.needs_training);
const tone = (shift) =>
  gaps(shift) ? "bad" : shift.work_centers.some(onlyTrainees) ? "warn" : "good";
const centers = (shift, test) =>
  shift.work_centers
    .filter(test)
    .map((cover) => cover.work_center)
    .join(", ");

export function showShifts(fab) {
  latest = fab;
  const shifts = fab.sheet?.shifts ?? [];
  const next = shifts.find((shift) => !shift.under_way) ?? shifts[0];
  const shown = shifts.find((shift) => shift.starts === chosen.starts) ?? next;
  $("verdict").className = next ? tone(next) : "";
  fill($("verdict"), next ? verdict(next, shifts[0]) : h("h2", {}, "No shift sheet yet"));
  fill(
    $("week"),
    [...new Set(shifts.map((shift) => shift.day))].map((date) => dayColumn(date, shifts, shown)),
  );
  fill($("cover"), shown && coverOf(shown, fab.status.may_write));
}

function verdict(next, first) {
  const which = next.under_way ? "This shift" : "The next shift";
  const open = (shift) => centers(shift, (cover) => cover.uncovered);
  const facts = [
    `${total(next, (cover) => cover.working.length)} on duty`,
    inTraining(next) > 0 && `${inTraining(next)} of them in training`,
    calls(next) > 0 && `${calls(next)} to call in`,
    gaps(next) > 0 && `short at ${open(next)}`,
    next.work_centers.some(onlyTrainees) && `only trainees at ${centers(next, onlyTrainees)}`,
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
  clearTimeout(chosen.timer);
  chosen = { starts, timer: starts && setTimeout(choose, BACK_TO_NEXT_MS, null) };
  showShifts(latest);
}

function coverOf(shift, mayWrite) {
  const gapsFirst = [...shift.work_centers].sort(
    (one, other) => Math.sign(other.uncovered) - Math.sign(one.uncovered),
  );
  return [
    h("h3", {}, shiftSpan(shift)),
    h(
      "ul",
      {},
      gapsFirst.map((cover) => centerCard(shift, cover, mayWrite)),
    ),
  ];
}

function centerCard(shift, cover, mayWrite) {
  const there = cover.working.filter((duty) => !duty.ready).length + cover.calls.length;
  const staffed = `has ${there}, needs ${cover.need}`;
  return h(
    "li",
    { class: `center ${cover.uncovered ? "bad" : ""}` },
    h(
      "h4",
      {},
      cover.work_center,
      h("span", {}, cover.uncovered ? `${staffed}: ${cover.uncovered} short` : staffed),
    ),
    cover.working.length
      ? h("p", { class: "people" }, cover.working.map(onDuty))
      : note("Nobody on a regular shift"),
    cover.calls.map((call) =>
      h("p", { class: "call" }, tag("Call"), person(call), mayWrite && declineButton(shift, call)),
    ),
    cover.absent.length > 0 &&
      h(
        "p",
        { class: "people" },
        tag("Absent", "warn"),
        cover.absent.map((each) => person(each)),
      ),
    cover.reason && h("p", {}, cover.reason),
  );
}

function onDuty(duty) {
  const lent = duty.lent_from && tag(`from ${duty.lent_from}`);
  return person(
    duty,
    lent,
    duty.needs_training && tag(duty.ready ? `ready ${day(duty.ready)}` : "trainee", "warn"),
    duty.provisional && tag("provisional"),
  );
}

function declineButton(shift, call) {
  const decline = { operator: call.operator, day: shift.day, shift: shift.shift };
  return action(
    "Decline",
    `Has ${who(call)} declined the call for ${shiftStart(shift)}?`,
    "call.declined",
    decline,
  );
}
