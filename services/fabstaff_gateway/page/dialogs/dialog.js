// The one dialog, which shows a view at a time: a card, a form, a question or a reply.

import { explanation } from "../api.js";
import { $, button, fill, h } from "../dom.js";
import { focusTrail, refocus } from "../focus.js";

const dialog = $("dialog");
let views = [];
let opener = [];

dialog.addEventListener("close", () => {
  if (dialog.open) return; // a reply has come meanwhile
  views = [];
  fill($("dialog-body"));
  refocus(opener); // the browser cannot, since a refresh has replaced the button
});
$("dialog-close").addEventListener("click", close);

export const isOpen = () => dialog.open;

export function close() {
  dialog.close();
}

/**
 * Show a view, from which "Back" leads to the present one. A view has a `title` and a `body`.
 * A body that is a function is drawn again whenever the fab changes.
 */
export function open(view) {
  if (!dialog.open) {
    opener = focusTrail();
    dialog.showModal();
  }
  views.push(view);
  $("dialog-title").textContent = view.title;
  $("dialog-error").textContent = "";
  fill($("dialog-body"), typeof view.body === "function" ? view.body() : view.body);
  dialog.scrollTop = 0;
  // Never a button, which a repeated Enter would press unread.
  const fields = [...dialog.querySelectorAll("input:required")];
  (fields.find((field) => !field.value) ?? $("dialog-title")).focus();
}

/** Show a view from which there is no way back. */
export function conclude(view) {
  views = [];
  open(view);
}

export function redraw() {
  const body = views.at(-1)?.body;
  if (typeof body === "function") fill($("dialog-body"), body());
}

function back() {
  views.pop();
  if (views.length) open(views.pop());
  else close();
}

/** The row of buttons that ends a view. */
export const footer = (...buttons) => h("div", { class: "actions" }, buttons);
export const backButton = (label = "Back") => button(label, back, "quiet");

/** A listener that runs a task, one at a time, and shows in the dialog why it failed. */
export const attempt = (task) => async (event) => {
  event.preventDefault();
  if (dialog.ariaBusy === "true") return;
  dialog.ariaBusy = "true";
  $("dialog-error").textContent = "";
  try {
    await task();
  } catch (error) {
    if (!dialog.open) open({ title: "That did not go through", body: [] });
    $("dialog-error").textContent = explanation(error);
    $("dialog-error").scrollIntoView({ block: "nearest" });
  }
  dialog.ariaBusy = "false";
};

/** Ask before a task. */
export function ask(title, body, label, task) {
  open({ title, body: [body, footer(backButton(), button(label, attempt(task)))] });
}
