// The forms for an absence, a pin or bar, and a training.

import { onSubmit, sendEvent } from "./actions.js";
import { lookUp } from "./choices.js";
import { $ } from "./dom.js";
import { span, who } from "./words.js";

const absence = $("absence-form").elements;
let plan;

export function showForms(fab) {
  plan = fab.plan;
  absence.from.defaultValue = fab.sheet?.shifts[0]?.day ?? plan.start;
}

/** `describe` turns the fields and the operator into an event's type and data, and a confirmation. */
function wire(form, describe) {
  const submit = (fields) => {
    const person = lookUp(plan, fields.operator);
    const [type, data, done] = describe(fields, who(person));
    return sendEvent(type, { ...data, operator: person.operator }, done);
  };
  onSubmit(form, submit, () => form.reset());
}

absence.open.addEventListener("change", () => (absence.to.disabled = absence.open.checked));
$("absence-form").addEventListener("reset", () => (absence.to.disabled = false));

wire($("absence-form"), ({ from, to, open }, name) => {
  const days = { from, to: open ? null : to || from };
  return ["absence.reported", days, `${name} is absent ${span(days)}.`];
});

wire($("pin-form"), ({ type, work_center }, name) => {
  return [
    type,
    { work_center },
    `${name} is ${type === "operator.pinned" ? "pinned to" : "barred from"} ${work_center}.`,
  ];
});

wire($("training-form"), ({ work_center, due }, name) => {
  return [
    "training.requested",
    { work_center, due: due || null },
    `${name} is to train for ${work_center}.`,
  ];
});
