// A month's overtime by person, and its downloads for payroll.

import { explanation, get } from "../api.js";
import { offer } from "../choices.js";
import { cardLink } from "../dialogs/card.js";
import { $, all, fill, h, note, row, table } from "../dom.js";
import { fab } from "../fab.js";

const MONTHS_KEPT = 3;
const MONTH = new Intl.DateTimeFormat("en-GB", { month: "long", year: "numeric", timeZone: "UTC" });
let latestRequest = 0;

$("overtime-month").addEventListener("input", showOvertime);

export async function showOvertime() {
  const [year, thisMonth] = fab.today.split("-");
  const months = Array.from({ length: MONTHS_KEPT }, (_, ago) => {
    const first = new Date(Date.UTC(year, thisMonth - 1 - ago));
    return [first.toISOString().slice(0, 7), MONTH.format(first)];
  });
  offer($("overtime-month"), months);
  const query = `?month=${$("overtime-month").value}`;
  for (const link of all("#overtime a")) link.search = query;
  const request = ++latestRequest;
  const content = await get(`overtime${query}`)
    .then(monthTable)
    .catch((error) => note(explanation(error)));
  if (request === latestRequest) fill($("overtime-table"), content);
}

function monthTable({ operators, warnings }) {
  const rows = operators.map((each) =>
    row(cardLink(each), h("b", {}, each.total_hours), each.unconfirmed_hours, each.no_shows),
  );
  return [
    warnings.map(note),
    rows.length
      ? table(["Operator", "Hours", "Not confirmed", "No-shows"], rows)
      : h("p", {}, "Nobody has worked overtime."),
  ];
}
