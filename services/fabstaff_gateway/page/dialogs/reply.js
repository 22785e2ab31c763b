// Sending what a supervisor asks for, and telling them what came of it and whom to phone.

import { Refusal, send } from "../api.js";
import { button, h, note, someOf } from "../dom.js";
import { callLines, inPlainWords, planLines, shiftLines, titleOf, withReason } from "../effect.js";
import { entriesOf, undoing } from "../entries.js";
import { fab, refresh } from "../fab.js";
import { callList, placesOf } from "./calls.js";
import { attempt, close, conclude, footer, open } from "./dialog.js";
import { formOf, text } from "./fields.js";

/** Send an event and show the reply. `places` are the shifts whose calls are being made. */
export async function act(event, places = []) {
  const [type, data] = event;
  await refresh();
  const before = entriesOf(data.operator);
  let receipt;
  try {
    receipt = await send(type, data);
  } catch (error) {
    const overridable = error instanceof Refusal && /\boverride\b/i.test(error.message);
    if (!overridable || data.override) throw error;
    return offerOverride(event, error.message, places);
  }
  await refresh().catch(console.warn); // the event is in, whatever happens here
  reply(receipt.effect, places, undoing(event, before, entriesOf(data.operator)));
}

/** Whom to phone for one center on one shift. */
export function openCalls(place) {
  const answer = (event) => act(event, [place]);
  open({
    title: "Whom to phone",
    body: () => [callList([place], answer), footer(button("Done", close))],
  });
}

function offerOverride([type, data], refusal, places) {
  const rule = h("p", { class: "banner warn" }, inPlainWords(refusal));
  const fields = [
    rule,
    text("override", "Reason", { required: "" }),
    note("It is kept on record."),
  ];
  open({
    title: "That breaks a rule",
    body: formOf(fields, "Override", (reason) => act([type, { ...data, ...reason }], places)),
  });
}

async function undo(steps, places) {
  let receipt;
  while (steps.length) {
    receipt = await send(...steps[0]);
    steps.shift(); // only now, so that trying again goes on from the step that failed
  }
  await refresh().catch(console.warn);
  reply(receipt.effect, places, [], "Undone. ");
}

function reply(effect, earlierPlaces, undoSteps, prefix = "") {
  if (!effect) {
    const waits = note("It takes effect when the services get to it.");
    return conclude({ title: "Saved", body: [waits, footer(button("Done", close))] });
  }
  const places = placesOf(effect, earlierPlaces);
  const notListed = effect.sheet_changes.filter((change) => !change.overtime || !change.to);
  const others = [...callLines(notListed), ...planLines(effect, withReason)];
  const undoButton = button(
    "Undo",
    attempt(() => undo(undoSteps, earlierPlaces)),
    "quiet",
  );
  const body = () => [
    someOf(shiftLines(effect), 3, "shifts"),
    callList(places, (event) => act(event, places)),
    someOf(others, 4, "others"),
    footer(undoSteps.length > 0 && fab.status.may_write && undoButton, button("Done", close)),
  ];
  conclude({ title: prefix + titleOf(effect), body });
}
