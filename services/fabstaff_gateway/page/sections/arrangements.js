// The buttons that open the forms, and everything entered that is in force.

import { cardLink } from "../dialogs/card.js";
import { open } from "../dialogs/dialog.js";
import { formOf, operator } from "../dialogs/fields.js";
import { FORMS, openForm } from "../dialogs/forms.js";
import { entryList } from "../dialogs/in-force.js";
import { act } from "../dialogs/reply.js";
import { $, button, fill, h, note } from "../dom.js";
import { entriesOf } from "../entries.js";
import { named } from "../people.js";
import { day, plannedChange } from "../words.js";
import { plannedByOperator } from "./planned.js";

fill(
  $("forms"),
  Object.values(FORMS).map((spec) => button(spec.title, () => openForm(spec), "quiet")),
  button("Undo a leave", askWhoIsBack, "quiet"),
);

export function showArrangements({ plan }) {
  const planned = plannedByOperator(plan);
  const assignments = new Map(plan.assignments.map((each) => [each.operator, each]));
  const describe = ({ operators: [id], text }) => {
    const { work_center, ready } = assignments.get(id) ?? {};
    return [
      cardLink(named(id)),
      h("p", {}, text),
      ready && note(`In training at ${work_center}, ready ${day(ready)}`),
      planned.get(id)?.map((each) => note(`Planned ${day(each.day)}: ${plannedChange(each)}`)),
    ];
  };
  const entries = entriesOf();
  const current = entries.filter((entry) => !entry.isOver);
  const over = entries.filter((entry) => entry.isOver);
  const summary = h("summary", { class: "note" }, `${over.length} about days that are over`);
  fill(
    $("arrangements"),
    current.length ? entryList(current, describe) : note("Nothing has been entered."),
    over.length > 0 && h("details", { "data-key": "over" }, summary, entryList(over, describe)),
  );
}

function askWhoIsBack() {
  const fields = [
    operator("operator", "Operator", "leavers"),
    note(
      "For a leave of the last 31 days that was a mistake. All that went with them is restored.",
    ),
  ];
  const reinstate = (data) => act(["operator.reinstated", data]);
  open({ title: "Undo a leave", body: formOf(fields, "Save", reinstate) });
}
