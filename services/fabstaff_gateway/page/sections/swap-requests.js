// The swaps that two operators have agreed on, which wait for a supervisor.

import { cardLink } from "../dialogs/card.js";
import { step } from "../dialogs/in-force.js";
import { $, fill, h } from "../dom.js";
import { swapInWords } from "../entries.js";
import { named } from "../people.js";
import { count } from "../words.js";

const ANSWERS = { Approve: "swap.approved", Reject: "swap.rejected" };

const firstDay = ({ day, other_day }) => (day < other_day ? day : other_day);

export function showSwapRequests({ entries, status }) {
  const waiting = entries.swap_requests
    .filter((request) => request.status === "accepted")
    .sort((one, other) => firstDay(one).localeCompare(firstDay(other)));
  const item = (request) => {
    const { operator, day, other_operator, other_day } = request;
    const text = swapInWords(request);
    const buttons = Object.entries(ANSWERS)
      .filter(([, type]) => status.may_send.includes(`fabstaff.${type}`))
      .map(([label, type]) =>
        step(label, operator, text, [type, { operator, day, other_operator, other_day }]),
      );
    const words = h("div", {}, cardLink(named(operator)), h("p", {}, text));
    return h("li", { "data-key": `${operator} ${text}` }, words, h("div", {}, buttons));
  };
  $("swap-requests").hidden = !waiting.length;
  fill(
    $("swap-requests"),
    h("h2", {}, `${count(waiting.length, "swap")} to approve`),
    h("ul", { class: "entries" }, waiting.map(item)),
  );
}
