// The private address of the operator's calendar. The gateway tells it only once.

import { request } from "../api.js";
import { $, button, fill, h } from "../dom.js";
import { ANSWER_SECONDS, attempt, say } from "./actions.js";

const ask = (method) => request("me/calendar-address", ANSWER_SECONDS, { method });
const action = (label, work, style) => button(label, () => attempt("calendar", work), style);

function show(exists, ...more) {
  const makes = action(exists ? "Make a new one" : "Make an address", make);
  const revokes = exists && action("Revoke it", revoke, "quiet");
  fill($("address"), h("p", { class: "choices" }, makes, revokes), more);
}

async function make() {
  const address = new URL((await ask("POST")).address, location).href;
  const field = h("input", { readonly: "", value: address, focus: () => field.select() });
  const app = h("a", { href: address.replace(/^https?:/, "webcal:") }, "Open in my calendar app");
  const copies = action("Copy", () => copy(field), "quiet");
  show(true, h("label", {}, "Your address", field), h("p", { class: "choices" }, copies, app));
  say("calendar", "Use it now: it is not shown again. Any earlier address has ended.", "good");
}

async function copy(field) {
  field.select();
  if (navigator.clipboard) await navigator.clipboard.writeText(field.value);
  else document.execCommand("copy"); // the clipboard needs HTTPS
  say("calendar", "Copied.", "good");
}

async function revoke() {
  await ask("DELETE");
  show(false);
  say("calendar", "The address no longer works.", "good");
}

$("calendar").addEventListener("toggle", ({ target }) => {
  if (target.open && !target.querySelector("input"))
    attempt("calendar", async () => show(Boolean((await ask("GET")).created)));
});
