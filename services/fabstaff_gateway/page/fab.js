// What the gateway last said of the fab, and who is told when that changes.

import { get } from "./api.js";

const STATUS_TIMEOUT_SECONDS = 5;
const DISPLAY_PATHS = { settings: "settings", plan: "plan", sheet: "sheet", effects: "effects" };
const PATHS = {
  ...DISPLAY_PATHS,
  forecast: "forecast",
  accuracy: "forecast/accuracy",
  entries: "sheet/entries",
};

/** Null until the fab has a plan. */
export let fab = null;
let versions = null;
let listener;
let lastRefresh = Promise.resolve();

export const onChange = (show) => (listener = show);

/** Bring `fab` up to date, and give the status. Refreshes take turns, so none shows older news. */
export const refresh = () => (lastRefresh = lastRefresh.then(fetchChanges, fetchChanges));

async function fetchChanges() {
  const status = await get("status", STATUS_TIMEOUT_SECONDS);
  const latest = JSON.stringify({ ...status, problems: null });
  if (latest !== versions) {
    if (fab && fab.status.role !== status.role) location.reload(); // someone else has signed in
    const paths = status.role === "display" ? DISPLAY_PATHS : PATHS;
    const parts = await Promise.all(
      Object.entries(paths).map(async ([name, path]) => [name, await get(path)]),
    );
    const found = { status, ...Object.fromEntries(parts) };
    fab = found.settings && found.plan && found.forecast !== null ? withIndexes(found) : null;
    listener(status);
    versions = latest;
  }
  return status;
}

const byId = (items) => new Map(items.map((each) => [each.operator, each]));

function withIndexes(found) {
  const { plan, sheet, effects } = found;
  const shifts = sheet?.shifts ?? [];
  const duties = dutiesByOperator(shifts);
  const listed = byId(plan.people);
  // A display is not told of changes dated ahead, and so knows joiners only from their shifts.
  const joiners =
    plan.arrangements?.upcoming.flatMap((change) => change.joiner ?? []) ??
    [...duties.values()].map(([first]) => first).filter((each) => !listed.has(each.operator));
  const people = byId([...joiners, ...plan.people]);
  const changed = byId(effects.flatMap((effect) => effect.changes));
  return {
    ...found,
    shifts,
    days: [...new Set(shifts.map((shift) => shift.day))],
    today: shifts[0]?.day ?? plan.start,
    people,
    leavers: [...changed.values()].filter((each) => !people.has(each.operator)),
    duties,
  };
}

/** Each operator's places on the sheet, in order of time. `role` is the list that they are in. */
function dutiesByOperator(shifts) {
  const duties = new Map();
  for (const shift of shifts)
    for (const cover of shift.work_centers)
      for (const role of ["working", "calls", "absent"])
        for (const entry of cover[role]) {
          if (!duties.has(entry.operator)) duties.set(entry.operator, []);
          duties.get(entry.operator).push({ ...entry, role, shift, center: cover.work_center });
        }
  return duties;
}
