// What the gateway last said of the fab, and who is told when that changes.

import { get } from "./api.js";

const STATUS_TIMEOUT_SECONDS = 5;
const PATHS = {
  settings: "settings",
  plan: "plan",
  forecast: "forecast",
  accuracy: "forecast/accuracy",
  sheet: "sheet",
  entries: "sheet/entries",
  effects: "effects",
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
    const parts = await Promise.all(
      Object.entries(PATHS).map(async ([name, path]) => [name, await get(path)]),
    );
    const found = { status, ...Object.fromEntries(parts) };
    fab = found.settings && found.plan && found.forecast ? withIndexes(found) : null;
    listener(status);
    versions = latest;
  }
  return status;
}

const byId = (items) => new Map(items.map((each) => [each.operator, each]));

function withIndexes(found) {
  const { plan, sheet, effects } = found;
  const shifts = sheet?.shifts ?? [];
  const joiners = plan.arrangements.upcoming.flatMap((change) => change.joiner ?? []);
  const people = byId([...joiners, ...plan.people]);
  const changed = byId(effects.flatMap((effect) => effect.changes));
  return {
    ...found,
    shifts,
    days: [...new Set(shifts.map((shift) => shift.day))],
    today: shifts[0]?.day ?? plan.start,
    people,
    leavers: [...changed.values()].filter((each) => !people.has(each.operator)),
    duties: dutiesByOperator(shifts),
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
