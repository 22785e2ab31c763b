// Keeping the page current, and saying so when it is not.

import { Refusal, pause } from "./api.js";
import { showChoices } from "./choices.js";
import { redraw } from "./dialogs/dialog.js";
import { $, all } from "./dom.js";
import { fab, onChange, refresh } from "./fab.js";
import { showAccuracy } from "./sections/accuracy.js";
import { showAdvice } from "./sections/advice.js";
import { showArrangements } from "./sections/arrangements.js";
import { showBoard, showWarnings } from "./sections/board.js";
import { showChanges } from "./sections/changes.js";
import { showCharts } from "./sections/charts.js";
import { showFound } from "./sections/find.js";
import { showGrid } from "./sections/grid.js";
import { showLog } from "./sections/log.js";
import { showOvertime } from "./sections/overtime.js";
import { showPlanned } from "./sections/planned.js";
import { showShifts } from "./sections/shifts.js";
import { showSkills } from "./sections/skills.js";
import { showSwapRequests } from "./sections/swap-requests.js";
import { showWhatIf } from "./sections/what-if.js";
import { moment, useCurrency } from "./words.js";

const POLL_SECONDS = 1.5;
const DISPLAY_VIEWS = [
  showChoices,
  showShifts,
  showFound,
  showChanges,
  showGrid,
  showBoard,
  showPlanned,
  redraw,
];
const VIEWS = [
  ...DISPLAY_VIEWS,
  showSwapRequests,
  showWarnings,
  showSkills,
  showArrangements,
  showOvertime,
  showWhatIf,
  showCharts,
  showAccuracy,
  showAdvice,
  showLog,
];

let lastHeard = null;

onChange((status) => {
  document.title = `${status.fab} · fabstaff`;
  $("fab-name").textContent = status.fab;
  $("sign-out").hidden = !status.signed_in;
  $("empty").hidden = Boolean(fab);
  for (const part of all("[data-needs-plan]")) part.hidden = !fab;
  $("caller").textContent = status.signed_in ? `${status.name} (${status.role})` : "";
  $("own-page").hidden = !status.operator;
  const isDisplay = status.role === "display";
  for (const part of all("[data-not-for-display]")) part.hidden = isDisplay;
  useCurrency(fab?.plan.cost?.currency);
  for (const view of !fab ? [] : isDisplay ? DISPLAY_VIEWS : VIEWS) view(fab);
});

// A link must not scroll its heading under the header, whose height varies.
new ResizeObserver(([{ target }]) => {
  document.documentElement.style.scrollPaddingTop = `${target.offsetHeight + 8}px`;
}).observe(document.querySelector("header"));

function showConnection(state, trouble) {
  const warning = trouble && fab ? `${trouble} What you see may be out of date.` : trouble;
  document.body.classList.toggle("out-of-date", Boolean(trouble));
  $("connection").textContent = state;
  $("trouble").hidden = !trouble;
  if ($("trouble").textContent !== warning) $("trouble").textContent = warning; // or it is read out again
}

for (;;) {
  try {
    const problems = (await refresh()).problems.join(" ");
    lastHeard = Date.now();
    $("waiting").textContent = problems; // before the first plan they are no cause for alarm
    if (fab) showConnection(`Live, plan ${fab.plan.version}`, problems);
    else showConnection("Connected", "");
  } catch (error) {
    const since = lastHeard ? ` since ${moment(lastHeard, fab?.settings.timezone)}` : "";
    const cause = error instanceof Refusal ? error.message : "Trying again.";
    showConnection("Disconnected", `No connection${since}. ${cause}`);
    console.warn(error);
    await pause(error.wait ?? 0);
  }
  await pause(POLL_SECONDS);
}
