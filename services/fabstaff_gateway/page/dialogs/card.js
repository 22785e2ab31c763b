// One person's card: their week, their overtime and entries, and all that can be done for them.

import { button, h, note, person, phoneLink, tag } from "../dom.js";
import { entriesOf } from "../entries.js";
import { fab } from "../fab.js";
import { dutiesOf, named, nextDuty } from "../people.js";
import { openLog } from "../sections/log.js";
import { clock, day, hours, hoursOf, shiftStart, who } from "../words.js";
import { callTags } from "./calls.js";
import { attempt, open } from "./dialog.js";
import { FORMS, openForm } from "./forms.js";
import { entryList, step } from "./in-force.js";
import { act, openCalls } from "./reply.js";

/** A person's name, which opens their card. `shift` is the shift on which they are shown. */
export function cardLink(each, shift, ...tags) {
  const click = () => open({ title: who(each), body: () => card(each.operator, shift) });
  const attributes = { type: "button", class: "name", "data-key": each.operator, click };
  return h("button", attributes, person(each, ...tags));
}

/** What there is to say of someone on a regular shift. */
export function dutyTags(duty) {
  const training = duty.ready ? `ready ${day(duty.ready)}` : "trainee";
  const away = duty.away.map(([from, to]) => tag(`away ${clock(from)}–${clock(to)}`, "warn"));
  return [
    duty.lent_from && tag(`from ${duty.lent_from}`),
    duty.swapped_with && tag(`for ${named(duty.swapped_with).name ?? duty.swapped_with}`),
    duty.needs_training && tag(training, "warn"),
    away,
    !duty.covers && !duty.needs_training && !away.length && tag("not cover", "warn"),
    duty.provisional && tag("provisional"),
  ];
}

function card(operator, shown) {
  const each = named(operator);
  const mayWrite = fab.status.may_write && fab.people.has(operator);
  const entries = entriesOf(operator);
  const facts = [each.crew && `Crew ${each.crew}`, each.work_center, each.away && "away"];
  const forms = Object.values(FORMS).map((spec) =>
    button(spec.title, () => openForm(spec, { operator }), "quiet"),
  );
  return [
    h("div", { class: "contact" }, note(facts.filter(Boolean).join(", ")), phoneLink(each)),
    mayWrite && sickButton(operator, shown),
    h(
      "ul",
      { class: "rota" },
      fab.days.map((date) => dayOf(operator, date)),
    ),
    entries.length > 0 && [h("h3", {}, "Entered"), entryList(entries)],
    fab.entries && worked(operator),
    fab.status.may_write && button("Show their log", () => openLog(operator), "quiet"),
    mayWrite && [h("h3", {}, "Enter"), h("div", { class: "choices" }, forms)],
  ];
}

/** It names its shift: the one on which the person was tapped, or else their next. */
function sickButton(operator, shown) {
  const isShown = ({ role, shift }) => role !== "absent" && shift.starts === shown?.starts;
  const duty = dutiesOf(operator).find(isShown) ?? nextDuty(operator);
  if (!duty) return null;
  const event = ["absence.reported", { operator, from: duty.shift.day, kind: "sick" }];
  return button(
    `Sick for ${shiftStart(duty.shift)}`,
    attempt(() => act(event)),
    "wide",
  );
}

function dayOf(operator, date) {
  const line = (duty) => {
    const { role, shift, center } = duty;
    const times = `${clock(shift.starts)}–${clock(shift.ends)}`;
    if (role === "absent") return h("p", {}, h("s", {}, times), tag("absent", "warn"));
    if (role === "working") return h("p", {}, `${times} ${center}`, dutyTags(duty));
    const place = { day: date, shift: shift.shift, work_center: center };
    const calls = button("Answer", () => openCalls(place), "quiet", shiftStart(shift));
    return h("p", {}, `${times} ${center}`, callTags(duty), fab.status.may_write && calls);
  };
  const lines = dutiesOf(operator)
    .filter(({ shift }) => shift.day === date)
    .map(line);
  return h("li", {}, h("b", {}, day(date)), h("div", {}, lines.length ? lines : note("Off")));
}

/** The calls that are over, which count as worked unless they are marked as a no-show. */
function worked(operator) {
  const calls = fab.entries.overtime.filter(
    (each) => each.operator === operator && !["missed", "recorded"].includes(each.status),
  );
  const item = (call) => {
    const text = `${shiftStart(call)}, ${hours(hoursOf(call))} at ${call.work_center}`;
    const mark = (label, type) =>
      step(label, operator, text, [type, { operator, day: call.day, shift: call.shift }]);
    const unconfirmed = call.status !== "accepted";
    const buttons = [
      unconfirmed && mark("Worked", "call.accepted"),
      mark("No-show", "call.missed"),
    ];
    return h(
      "li",
      {},
      h("div", {}, text, " ", unconfirmed && tag("not confirmed", "warn")),
      fab.status.may_write && h("div", {}, buttons),
    );
  };
  return (
    calls.length > 0 && [
      h("h3", {}, "Calls worked"),
      h("ul", { class: "entries" }, calls.reverse().map(item)),
    ]
  );
}
