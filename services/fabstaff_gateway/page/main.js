// Keeping the page current, and saying so when it is not.

import { showAccuracy } from "./accuracy.js";
import { showAdvice } from "./advice.js";
import { Refusal, get } from "./api.js";
import { showArrangements } from "./arrangements.js";
import { showBoard, showWarnings } from "./board.js";
import { showChanges } from "./changes.js";
import { showCharts } from "./charts.js";
import { showChoices } from "./choices.js";
import { $, all } from "./dom.js";
import { showForms } from "./forms.js";
import { showPlanned } from "./planned.js";
import { showShifts } from "./shifts.js";
import { showSkills } from "./skills.js";
import { showWhatIf } from "./what-if.js";
import { moment, useCurrency } from "./words.js";

const POLL_MS = 1500;
const STATUS_TIMEOUT_SECONDS = 5;
const PATHS = {
  settings: "settings",
  plan: "plan",
  forecast: "forecast",
  accuracy: "forecast/accuracy",
  sheet: "sheet",
  diffs: "diffs",
  sheetDiffs: "sheet/diffs",
};
const VIEWS = [
  showChoices,
  showShifts,
  showChanges,
  showWarnings,
  showBoard,
  showPlanned,
  showSkills,
  showForms,
  showArrangements,
  showWhatIf,
  showCharts,
  showAccuracy,
  showAdvice,
];

let shown = { key: null, fab: null };
let lastHeard = null;

async function refresh() {
  const status = await get("status", STATUS_TIMEOUT_SECONDS);
  const key = JSON.stringify({ ...status, problems: null });
  if (key !== shown.key) {
    const parts = await Promise.all(
      Object.entries(PATHS).map(async ([name, path]) => [name, await get(path)]),
    );
    const found = { status, ...Object.fromEntries(parts) };
    const fab = found.settings && found.plan && found.forecast && found;
    show(status, fab);
    shown = { key, fab };
  }
  lastHeard = Date.now();
  const problems = status.problems.join(" ");
  $("waiting").textContent = problems; // before the first plan they are no cause for alarm
  if (shown.fab) showConnection(`Live, plan ${shown.fab.plan.version}`, problems);
  else showConnection("Connected", "");
}

function show(status, fab) {
  document.title = `${status.fab} · fabstaff`;
  $("fab-name").textContent = status.fab;
  $("sign-out").hidden = !status.signed_in;
  $("empty").hidden = Boolean(fab);
  for (const part of all("[data-needs-plan]")) part.hidden = !fab;
  useCurrency(fab?.plan.cost.currency);
  for (const view of fab ? VIEWS : []) view(fab);
}

function showConnection(state, trouble) {
  const warning = trouble && shown.fab ? `${trouble} What you see may be out of date.` : trouble;
  document.body.classList.toggle("out-of-date", Boolean(trouble));
  $("connection").textContent = state;
  $("trouble").hidden = !trouble;
  if ($("trouble").textContent !== warning) $("trouble").textContent = warning; // or it is read out again
}

for (;;) {
  try {
    await refresh();
  } catch (error) {
    const since = lastHeard ? ` since ${moment(lastHeard, shown.fab?.settings.timezone)}` : "";
    const cause = error instanceof Refusal ? error.message : "Trying again.";
    showConnection("Disconnected", `No connection${since}. ${cause}`);
    console.warn(error);
  }
  await new Promise((resume) => setTimeout(resume, POLL_MS));
}
