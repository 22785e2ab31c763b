// Numbers, money, days and shifts in words. Times are the fab's, wherever the browser is.

const DAY = new Intl.DateTimeFormat("en-GB", {
  weekday: "short",
  day: "numeric",
  month: "short",
  timeZone: "UTC",
});

const LONG_AGO_DAYS = 7;

export const capital = (text) => text[0].toUpperCase() + text.slice(1);
export const count = (number, one, many = `${one}s`) => `${number} ${number === 1 ? one : many}`;
export const sentence = (text) =>
  (/[.?]$/.test(text) ? text : `${text}.`).replace(/^(operator|the|a) /, capital);

let currencyLabel = "";

/** Set the fab's currency label, or none, for all the money that is shown from now on. */
export function useCurrency(currency = "") {
  currencyLabel = /[\p{L}\p{N}]$/u.test(currency) ? `${currency}\u00a0` : currency;
}

export const money = (amount) =>
  currencyLabel + amount.toLocaleString("en", { maximumFractionDigits: amount < 100 ? 2 : 0 });
export const inCurrency = ({ currency }) => (currency ? ` in ${currency}` : "");

/** A change of cost in words, as a sign could mean a cost or a gain. */
export function moreOrLess(change) {
  if (Math.abs(change) < 0.005) return "the same";
  return `${money(Math.abs(change))} ${change > 0 ? "more" : "less"}`;
}

export const day = (iso) => DAY.format(new Date(iso.slice(0, 10))).replace(",", "");
export const daysAfter = (iso, days) =>
  new Date(Date.parse(iso) + days * 86400e3).toISOString().slice(0, 10);
export const clock = (iso) => iso.slice(11, 16);
export const shiftStart = ({ starts }) => `${day(starts)} ${clock(starts)}`;
export const who = ({ operator, name }) => (name ? `${name} (${operator})` : operator);
export const place = ({ work_center, crew }) =>
  crew ? `${work_center}, crew ${crew}` : work_center;

export function shiftSpan(shift) {
  const crews = shift.crews.length ? `, crew ${shift.crews.join(" and ")}` : "";
  return `${shiftStart(shift)}–${clock(shift.ends)}${crews}`;
}

/** A shift of a production day, by the date and time of its start. With no `shift`, the day. */
export function shiftOn({ day: date, shift }, starts) {
  if (!starts[shift]) return day(date);
  const pastMidnight = starts[shift] < starts[0];
  return `${day(daysAfter(date, Number(pastMidnight)))} ${starts[shift].slice(0, 5)}`;
}

export const hoursOf = ({ starts, ends }) => (Date.parse(ends) - Date.parse(starts)) / 3600e3;
export const hours = (number) => `${Number(number.toFixed(2))}\u00a0h`;

/** A sentence on a date so far back that it may be a slip, or else null. */
export function longAgo(date, today) {
  const days = (Date.parse(today) - Date.parse(date)) / 86400e3;
  return days > LONG_AGO_DAYS ? `${day(date)} ${date.slice(0, 4)} is ${days} days ago.` : null;
}

export function span({ from, to }) {
  if (from === to) return `on ${day(from)}`;
  return `from ${day(from)} ${to ? `to ${day(to)}` : "until further notice"}`;
}

export function moment(time, timeZone) {
  const parts = { weekday: "short", hour: "2-digit", minute: "2-digit", timeZone };
  return new Date(time).toLocaleString("en-GB", parts).replace(",", "");
}

/** An operator's change of center in a diff. */
export function reassignment(change) {
  if (!change.from) return `starts at ${change.to}`;
  if (!change.to) return `leaves ${change.from}`;
  if (change.from !== change.to) return `${change.from} → ${change.to}`;
  if (change.crew !== change.previous_crew) return `${change.to}, now in crew ${change.crew}`;
  return change.needs_training ? `needs training at ${change.to}` : `is qualified at ${change.to}`;
}

/** A planned change, without its operator and day. */
export function plannedChange(change) {
  const ready = change.ready ? `, ready ${day(change.ready)}` : "";
  if (change.from === change.to) return `requalifies at ${change.to}${ready}`;
  return `${reassignment(change)}${change.needs_training ? ", with training" : ""}${ready}`;
}

export const trainee = ({ ready }) => (ready ? `trainee, ready ${day(ready)}` : "trainee");
