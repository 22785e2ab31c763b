// The list that a supervisor phones down: who is called, who is next, and what each one said.

import { button, h, note, person, phoneLink, tag } from "../dom.js";
import { fab } from "../fab.js";
import { hours, shiftStart, who } from "../words.js";
import { attempt, open } from "./dialog.js";
import { formOf, operator } from "./fields.js";

const MOST_OPEN = 3;
const TONES = { proposed: "", offered: "warn", accepted: "good" };

/** Earlier places, and then those where an effect has calls or gaps. A place is a center-shift. */
export function placesOf({ sheet_changes, uncovered }, earlier) {
  const calls = sheet_changes.filter((change) => change.overtime && change.to);
  const found = [...calls.map((call) => ({ ...call, work_center: call.to })), ...uncovered]
    .sort((one, other) => one.day.localeCompare(other.day) || one.shift - other.shift)
    .map(({ day, shift, work_center }) => ({ day, shift, work_center }));
  return [...new Map([...earlier, ...found].map((each) => [JSON.stringify(each), each])).values()];
}

/** The calls at some places as they stand now. `answer` sends an event. */
export function callList(places, answer) {
  const sections = places.flatMap((place) => {
    const shift = fab.shifts.find((each) => each.day === place.day && each.shift === place.shift);
    const cover = shift?.work_centers.find((each) => each.work_center === place.work_center);
    return cover ? [section(place, shift, cover, answer)] : [];
  });
  if (!sections.length) return note("Nobody new is called in.");
  const later = sections.slice(MOST_OPEN);
  const summary = h("summary", {}, `Calls for ${later.length} more`);
  return [
    sections.slice(0, MOST_OPEN),
    later.length > 0 && h("details", { "data-key": "later calls" }, summary, later),
  ];
}

export const callTags = (call) => [
  tag(`call ${call.status}`, TONES[call.status]),
  !call.needed && tag("no longer needed", "warn"),
];

export const overtimeSoFar = (contact) => `${hours(contact.overtime_hours)} overtime so far`;

function section(place, shift, cover, answer) {
  const key = JSON.stringify(place);
  /** A row of buttons, each a label and the type of its event. */
  const answers = (contact, ...choices) =>
    fab.status.may_write &&
    h(
      "div",
      { class: "answers" },
      choices.filter(Boolean).map(([label, type]) => {
        const event = [`call.${type}`, { operator: contact.operator, ...place }];
        const about = `${who(contact)}, ${shiftStart(shift)}`;
        return button(
          label,
          attempt(() => answer(event)),
          "quiet",
          about,
        );
      }),
    );
  const called = (call) =>
    row(
      call,
      callTags(call),
      answers(
        call,
        call.status !== "accepted" && ["Yes", "accepted"],
        ["No", "declined"],
        call.status === "proposed" ? ["Offered", "offered"] : ["Cancel call", "cancelled"],
        shift.under_way && ["No-show", "missed"],
      ),
    );
  const other = (contact) =>
    row(
      contact,
      [],
      answers(contact, ["Yes", "accepted"], ["No", "declined"], ["Offered", "offered"]),
    );
  const declined = (contact) =>
    row(
      contact,
      tag("declined", "bad"),
      answers(contact, ["Yes after all", "accepted"], ["Undo", "decline_withdrawn"]),
    );
  const [next] = cover.alternatives;
  const unsettled = cover.uncovered || cover.calls.some((call) => call.status !== "accepted");
  return h(
    "section",
    { class: "place", "data-key": key },
    h("h3", {}, `${cover.work_center}, ${shiftStart(shift)}`),
    cover.uncovered > 0 &&
      h("p", { class: "banner bad" }, `${cover.uncovered} short. ${cover.reason}`),
    !cover.uncovered && !cover.calls.length && note("It is covered without a call."),
    cover.calls.map(called),
    Boolean(unsettled) &&
      h(
        "p",
        { class: "next" },
        next
          ? ["Next: ", person(next), `, ${overtimeSoFar(next)} `, phoneLink(next)]
          : "Nobody else can be asked within the rules.",
      ),
    h(
      "details",
      { "data-key": `others ${key}` },
      h("summary", {}, "Someone else"),
      cover.alternatives.map(other),
      cover.declined.map(declined),
      fab.status.may_write &&
        button("Anyone else…", () => askAnyone(place, shift, answer), "quiet", key),
    ),
  );
}

function row(contact, tags, answers) {
  const facts = [
    contact.crew && `Crew ${contact.crew}`,
    contact.overtime_hours != null && overtimeSoFar(contact),
    contact.override && `rule overridden: ${contact.override}`,
  ];
  return h(
    "div",
    { class: "contact" },
    h(
      "div",
      {},
      contact.status === "proposed" && h("b", {}, "Phone "),
      person(contact, tags),
      note(facts.filter(Boolean).join(", ")),
    ),
    phoneLink(fab.people.get(contact.operator) ?? contact),
    answers,
  );
}

function askAnyone(place, shift, answer) {
  open({
    title: `Offer ${place.work_center}, ${shiftStart(shift)}`,
    body: formOf([operator()], "Offer", (chosen) =>
      answer(["call.offered", { ...chosen, ...place }]),
    ),
  });
}
