// Who covers each work center on one shift.

import { callTags, overtimeSoFar } from "../dialogs/calls.js";
import { cardLink, dutyTags } from "../dialogs/card.js";
import { openCalls } from "../dialogs/reply.js";
import { button, h, note, phoneLink, tag } from "../dom.js";
import { fab } from "../fab.js";
import { shiftSpan, shiftStart } from "../words.js";

const MOST_ALTERNATIVES = 3;

export function coverOf(shift) {
  const hasPeople = (cover) => cover.working.length + cover.calls.length > 0;
  const gapsFirst = shift.work_centers
    .filter((cover) => !shift.closed || hasPeople(cover))
    .sort((one, other) => Math.sign(other.uncovered) - Math.sign(one.uncovered));
  return [
    h("h3", {}, shiftSpan(shift)),
    shift.closed && note("This shift is closed, so no center needs anyone."),
    h(
      "ul",
      {},
      gapsFirst.map((cover) => centerCard(shift, cover)),
    ),
  ];
}

function centerCard(shift, cover) {
  const { work_center, need, working, calls, absent, uncovered } = cover;
  const { declined = [], alternatives = [] } = cover; // a display is not told
  const has = working.filter((duty) => duty.covers).length + calls.length;
  const staffed = `has ${has}, needs ${need}${uncovered ? `: ${uncovered} short` : ""}`;
  const people = (label, list, tags = () => []) =>
    list.length > 0 &&
    h(
      "p",
      { class: "people" },
      label,
      list.map((each) => cardLink(each, shift, tags(each))),
    );
  const place = { day: shift.day, shift: shift.shift, work_center };
  const about = `${work_center}, ${shiftStart(shift)}`;
  return h(
    "li",
    { class: `center ${uncovered ? "bad" : ""}`, "data-key": `center ${work_center}` },
    h("h4", {}, work_center, h("span", {}, shift.closed ? "closed" : staffed)),
    people(null, working, dutyTags) || note("Nobody on a regular shift"),
    calls.map((call) => callLine(shift, call)),
    people(tag("Absent", "warn"), absent),
    people(tag("Declined", "warn"), declined),
    cover.reason && h("p", {}, cover.reason),
    uncovered > 0 && people(tag("Could be asked"), alternatives.slice(0, MOST_ALTERNATIVES)),
    fab.status.may_write &&
      uncovered + calls.length > 0 &&
      button("Calls and answers", () => openCalls(place), "quiet", about),
  );
}

const callLine = (shift, call) =>
  h(
    "div",
    { class: "call" },
    h("p", { class: "people" }, cardLink(call, shift), callTags(call)),
    call.overtime_hours != null &&
      h(
        "p",
        { class: "people note" },
        overtimeSoFar(call),
        fab.status.may_write && phoneLink(call),
      ),
  );
