// A list of entries, each with its way out.

import { button, h } from "../dom.js";
import { keyOf } from "../entries.js";
import { fab } from "../fab.js";
import { named } from "../people.js";
import { who } from "../words.js";
import { ask } from "./dialog.js";
import { FORMS, openForm } from "./forms.js";
import { act } from "./reply.js";

/** A button that sends an event. It asks first, since a sleeve can press a tablet. */
export function step(label, operator, text, event) {
  const about = `${who(named(operator))}: ${text}`;
  const click = () => ask(`${label}?`, h("p", {}, `${about}.`), "Yes", () => act(event));
  return button(label, click, "quiet", about);
}

/** `describe` gives what is shown of an entry. */
export function entryList(entries, describe = (entry) => entry.text) {
  const buttons = ({ operators: [operator], text, label, enter, remove, steps, form }) => [
    Object.entries({ ...steps, [label]: remove }).map(([name, event]) =>
      step(name, operator, text, event),
    ),
    form &&
      button("Change", () => openForm(FORMS[form], enter[1]), "quiet", `${operator}: ${text}`),
  ];
  const item = (entry) =>
    h(
      "li",
      { "data-key": keyOf(entry) },
      h("div", {}, describe(entry)),
      fab.status.may_write && h("div", {}, buttons(entry)),
    );
  return h("ul", { class: "entries" }, entries.map(item));
}
