// The forms for all that a supervisor enters, and the questions asked before it is saved.

import { Refusal } from "../api.js";
import { h, note } from "../dom.js";
import { whatIf } from "../effect.js";
import { fab } from "../fab.js";
import { calledBy, named, nextDuty } from "../people.js";
import { capital, day, longAgo, span, who } from "../words.js";
import { ask, open } from "./dialog.js";
import {
  center,
  choice,
  date,
  formOf,
  number,
  operator,
  shift,
  text,
  tick,
  time,
} from "./fields.js";
import { act } from "./reply.js";

const WEEKDAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];

const today = (name, label) => date(name, label, { required: "", value: fab.today });
/** A day that is the shift under way or next of the operator in the field `whose`. */
const dutyDay = (name, label, whose = "operator") =>
  date(name, label, { required: "", value: fab.today, "data-duty-of": whose });
const lastDay = (label) => [date("to", label), tick("open", "Until further notice")];
const withLastDay = ({ open, ...data }) => ({ ...data, to: open ? null : (data.to ?? data.from) });

/**
 * A form has a `title`, its `fields`, and the `event` that its values make. One with a `preview`
 * shows its effect before it is saved: that gives the change in words, and as a what-if.
 */
export const FORMS = {
  absence: {
    title: "Absence or holiday",
    fields: () => [
      h("input", { name: "id", type: "hidden" }),
      text("kind", "Kind", { list: "absence-kinds", placeholder: "Sick, holiday or other" }),
      dutyDay("from", "First day away"),
      lastDay("Last day away"),
      h(
        "details",
        {},
        h("summary", {}, "One shift, or part of one"),
        shift("Whole days"),
        time("from_time", "Goes at"),
        time("to_time", "Comes at"),
      ),
    ],
    event: (values) => ["absence.reported", withLastDay(values)],
    preview: (data) => [`is absent ${span(data)}`, { absences: [data] }],
  },
  swap: {
    title: "Swap shifts",
    fields: () => [
      dutyDay("day", "Gives up the shift of"),
      operator("other_operator", "Swaps with"),
      dutyDay("other_day", "And works their shift of", "other_operator"),
    ],
    event: (values) => ["shifts.swapped", values],
  },
  call: {
    title: "Call in",
    fields: () => [
      today("day", "Day"),
      shift(),
      center(),
      choice("type", "The call is", [
        ["call.offered", "offered"],
        ["call.accepted", "accepted"],
      ]),
    ],
    event: ({ type, ...data }) => [type, data],
  },
  worked: {
    title: "Overtime worked",
    fields: () => [
      today("day", "Day"),
      time("starts", "Began at"),
      number("hours", "Hours", { min: 0.01, max: 24, step: "any", placeholder: "A whole shift" }),
      center("Not known"),
      note(
        "For overtime without a call. With no time, it followed their shift or began their day off.",
      ),
    ],
    event: (values) => ["overtime.recorded", values],
  },
  noOvertime: {
    title: "No overtime",
    fields: () => [
      today("from", "First day"),
      lastDay("Last day"),
      h(
        "fieldset",
        { class: "ticks" },
        h("legend", {}, "Only on"),
        WEEKDAYS.map((name) => tick("weekdays", capital(name), name)),
      ),
    ],
    // Weekdays with no last day can only mean every week.
    event: (values) => [
      "overtime.blocked",
      withLastDay({ open: values.weekdays && !values.to, ...values }),
    ],
  },
  pin: {
    title: "Pin or bar",
    fields: () => [
      choice("type", "Is to be", [
        ["operator.pinned", "pinned to"],
        ["operator.barred", "barred from"],
      ]),
      center(),
    ],
    event: ({ type, ...data }) => [type, data],
    preview: (data, type) =>
      type === "operator.pinned"
        ? [`is pinned to ${data.work_center}`, { pins: [data] }]
        : [`is barred from ${data.work_center}`, { bars: [data] }],
  },
  training: {
    title: "Training",
    fields: () => [center(), date("due", "Due, if known")],
    event: (values) => ["training.requested", values],
  },
  leave: {
    title: "Leaves the fab",
    fields: () => [today("effective", "First day off the roster")],
    event: (values) => ["operator.left", values],
    preview: (data) => [`is off the roster from ${day(data.effective)}`, { leaves: [data] }],
  },
};

/** Open a form, with the `given` values filled in. */
export function openForm(spec, given = {}) {
  const label = spec.preview ? "Show the effect" : "Save";
  const form = formOf([operator(), spec.fields()], label, (values) => check(spec, form, values));
  for (const [name, value] of Object.entries({ ...given, open: given.to === null })) {
    const field = form.elements[name];
    if (field?.type === "checkbox") field.checked = value;
    else if (field && value != null) field.value = value;
    if (value != null) field?.closest("details")?.setAttribute("open", "");
  }
  form.addEventListener("input", () => follow(form));
  follow(form);
  open({ title: spec.title, body: form });
}

/** Keep the fields that depend on others up to date. A day that was typed stays. */
function follow(form) {
  const { to, open: isOpenEnded } = form.elements;
  if (to) to.disabled = isOpenEnded.checked;
  for (const field of form.querySelectorAll("[data-duty-of]")) {
    const [found] = calledBy(form.elements[field.dataset.dutyOf].value);
    const first = nextDuty(found?.operator)?.shift.day ?? fab.today;
    if (field.defaultValue !== first) field.defaultValue = first;
  }
}

function check(spec, form, values) {
  const dates = [...form.querySelectorAll("[type=date]:enabled")].map((field) => field.value);
  const doubt = dates.map((each) => longAgo(each, fab.today)).find(Boolean);
  const proceed = () =>
    spec.preview ? preview(spec, spec.event(values)) : act(spec.event(values));
  if (!doubt) return proceed();
  ask("Is that date right?", h("p", { class: "banner warn" }, doubt), "It is right", proceed);
}

async function preview(spec, [type, data]) {
  const [words, question] = spec.preview(data, type);
  const effect = await whatIf(question).catch((error) => {
    if (error instanceof Refusal && error.status === 422) throw error;
    return h("p", { class: "banner warn" }, "The effect could not be worked out.");
  });
  ask(`If ${who(named(data.operator))} ${words}`, effect, "Save", () => act([type, data]));
}
