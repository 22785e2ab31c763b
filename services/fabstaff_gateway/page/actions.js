// Sending what a supervisor asks for, and telling them what came of it.

import { Refusal, send } from "./api.js";
import { $, fill, h } from "./dom.js";
import { sentence } from "./words.js";

const TOAST_MS = 10e3;
let toastTimer;

/** Send an event, and give `done` back once it has taken effect. */
export async function sendEvent(type, data, done) {
  const { applied } = await send(type, data);
  return applied ? done : "Saved. It takes effect when the services get to it.";
}

/** Show in `output` what the task gives, or why it failed. Returns whether it succeeded. */
async function report(output, task) {
  try {
    const result = await task();
    output.className = typeof result === "string" ? "good" : "";
    fill(output, result);
    return true;
  } catch (error) {
    const explained = error instanceof Refusal || error instanceof RangeError;
    output.className = "bad";
    fill(
      output,
      explained ? sentence(error.message) : "No answer came. Check the connection, and try again.",
    );
    return false;
  }
}

export function onSubmit(form, task, afterSuccess = () => {}) {
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (form.ariaBusy === "true") return;
    form.ariaBusy = "true";
    if (
      await report(form.querySelector("output"), () => task(Object.fromEntries(new FormData(form))))
    )
      afterSuccess();
    form.ariaBusy = "false";
  });
}

/** A button that sends an event. It asks first, since a sleeve can press a tablet. */
export function action(label, question, type, data) {
  async function click() {
    if (!(await confirmed(question))) return;
    await report($("toast"), () => sendEvent(type, data, "Done."));
    clearTimeout(toastTimer);
    toastTimer = setTimeout(fill, TOAST_MS, $("toast"));
  }
  return h(
    "button",
    { class: "quiet", "data-key": question, "aria-label": `${label}: ${question}`, click },
    label,
  );
}

function confirmed(question) {
  const dialog = $("confirm");
  $("confirm-question").textContent = question;
  dialog.returnValue = "no";
  dialog.showModal();
  return new Promise((answer) =>
    dialog.addEventListener("close", () => answer(dialog.returnValue === "yes"), { once: true }),
  );
}
