// The week's grid of operators by day, for the notice board.

import { cardLink } from "../dialogs/card.js";
import { $, fill, h, note, table } from "../dom.js";
import { fab } from "../fab.js";
import { dutiesOf } from "../people.js";
import { clock, day, moment } from "../words.js";

const MOST_ROWS_ON_SCREEN = 300;
let printing = false;

$("grid-crew").addEventListener("input", showGrid);
$("print").addEventListener("click", () => print());
for (const type of ["beforeprint", "afterprint"])
  addEventListener(type, () => {
    printing = type === "beforeprint";
    if (fab) showGrid();
  });

export function showGrid() {
  const { days, sheet, status, settings } = fab;
  if (!days.length) return fill($("grid-table"), note("No shift sheet yet."));
  const crew = $("grid-crew").value;
  const people = [...fab.people.values()]
    .filter((each) => !crew || each.crew === crew)
    .sort((one, other) => (one.crew ?? "").localeCompare(other.crew ?? ""));
  const shown = printing ? people : people.slice(0, MOST_ROWS_ON_SCREEN);
  const title = `${status.fab}${crew && `, crew ${crew}`}: ${day(days[0])} to ${day(days.at(-1))}`;
  const asOf = `sheet ${sheet.version}, printed ${moment(Date.now(), settings.timezone)}`;
  $("grid-title").textContent = `${title} (${asOf})`;
  fill(
    $("grid-table"),
    table(["Operator", ...days.map(day)], [gapsRow(), shown.map(personRow)]),
    shown.length < people.length &&
      note(`These are the first ${shown.length} of ${people.length} operators. All are printed.`),
  );
}

const dayRow = (heading, linesOn) =>
  h(
    "tr",
    {},
    h("th", { scope: "row" }, heading),
    fab.days.map((date) => h("td", {}, linesOn(date))),
  );

function gapsRow() {
  const lines = (shift) =>
    shift.closed
      ? note(`${clock(shift.starts)} closed`)
      : shift.work_centers
          .filter((cover) => cover.uncovered)
          .map(({ work_center, uncovered }) =>
            h("p", { class: "bad" }, `${clock(shift.starts)} ${work_center} ${uncovered} short`),
          );
  return dayRow("Gaps", (date) => {
    const found = fab.shifts.filter((shift) => shift.day === date).flatMap(lines);
    return found.length ? found : note("none");
  });
}

function personRow(each) {
  const crew = each.crew && h("span", { class: "note" }, `${each.crew} `);
  const on = (date) => dutiesOf(each.operator).filter(({ shift }) => shift.day === date);
  return dayRow([crew, cardLink(each)], (date) => on(date).map(dutyLine));
}

/** All is said in words, since a printer may have no colour. */
function dutyLine({ role, shift, center, status, away = [], needs_training, swapped_with }) {
  if (role === "absent") return h("p", { class: "warn" }, "absent");
  const remarks = [
    role === "calls" && (status === "accepted" ? "overtime" : `overtime, ${status}`),
    needs_training && "trainee",
    swapped_with && "swap",
    ...away.map(([from, to]) => `away ${clock(from)}–${clock(to)}`),
  ].filter(Boolean);
  const remark = remarks.length > 0 && h("small", {}, remarks.join(", "));
  return h("p", { class: role }, `${clock(shift.starts)} ${center} `, remark);
}
