// The forms: a sick report, a request for a swap, and days without overtime.

import { $, all, button, fill, h } from "../dom.js";
import { day, shiftStart, span } from "../words.js";
import { act } from "./actions.js";
import { me } from "./overview.js";
import { dueShifts, when } from "./sections.js";

/** Bring the choices up to date. In an open form, what is chosen or typed stays. */
export function showForms() {
  const firsts = dueShifts().filter((shift, index, due) => shift.day !== due[index - 1]?.day);
  const days = firsts.map((shift) => [shift.day, when(shift) + (shift.under_way ? " (now)" : "")]);
  offer($("sick-from"), days.length ? days : [[me.today, day(me.today)]]);
  offer($("swap-day"), [["", "Choose a shift"], ...me.swappable.map((s) => [s.day, when(s)])]);
  for (const field of all("[type=date]")) field.min = me.today;
}

function offer(select, choices) {
  const options = choices.map(([value, label]) => new Option(label, value));
  if (options.map((option) => option.outerHTML).join("") === select.innerHTML) return;
  const chosen = select.closest("details").open && select.value;
  select.replaceChildren(...options);
  if (choices.some(([value]) => value === chosen)) select.value = chosen;
}

/** `submit` gets the form's fields, and a function that clears the form and folds it away. */
function onSubmit(form, submit) {
  const fold = form.closest("details");
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    submit({ operator: me.operator, ...Object.fromEntries(new FormData(form)) }, () => {
      if (fold.contains(document.activeElement)) fold.firstElementChild.focus();
      form.reset();
      fold.open = false;
    });
  });
  if (form.to) form.addEventListener("input", () => (form.to.min = form.from.value));
}

// The days are production days, so a night shift's report is for the evening on which it began.
onSubmit($("sick-form"), (fields, close) => {
  const report = { ...fields, to: fields.to || fields.from, kind: "sick" };
  const missed = dueShifts().filter((shift) => report.from <= shift.day && shift.day <= report.to);
  const done = `You are reported sick ${span(report)}. Get well soon.`;
  const confirm = () => act("sick", "absence.reported", report, done, close);
  fill(
    $("sick-check"),
    h("h3", {}, `Report sick ${span(report)}?`),
    missed.length > 0 && h("p", {}, `You will miss ${missed.map(shiftStart).join(", ")}.`),
    h("p", {}, "Only a supervisor can take this back."),
    h("p", { class: "choices" }, button("Yes, I am sick", confirm), button("No", close, "quiet")),
  );
  $("sick-check").focus();
  $("sick-check").scrollIntoView({ block: "nearest" });
});
for (const event of ["input", "reset"])
  $("sick-form").addEventListener(event, () => $("sick-check").replaceChildren());

onSubmit($("swap-form"), (fields, close) => {
  const request = { ...fields, other_operator: fields.other_operator.trim() };
  const done = "Asked. Your shift is yours until your colleague and a supervisor agree.";
  act("swaps", "swap.requested", request, done, close);
});

onSubmit($("no-overtime-form"), (fields, close) => {
  const days = { ...fields, to: fields.to || fields.from, own: true };
  act("overtime", "overtime.blocked", days, `You take no overtime ${span(days)}.`, close);
});
