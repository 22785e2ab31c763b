// What the page shows of the overview.

import { $, button, fill, h, note, tag } from "../dom.js";
import { capital, clock, day, hours, shiftStart, span, who } from "../words.js";
import { act } from "./actions.js";
import { me } from "./overview.js";

const MONTH = new Intl.DateTimeFormat("en-GB", { month: "long", timeZone: "UTC" });
const BY_SUPERVISOR = "Only a supervisor can change this.";
const OPEN_SWAPS = { requested: "Waits for your colleague", accepted: "Waits for a supervisor" };
const ENDED_SWAPS = { declined: "Declined", rejected: "Not approved", void: "No longer possible" };

export const when = (shift) => (shift.starts ? shiftStart(shift) : day(shift.day));
export const dueShifts = () => me.shifts.filter(({ call }) => call !== "offered");
const times = (shift) => `${shiftStart(shift)}–${clock(shift.ends)}`;
const p = (...children) => h("p", {}, children);
const h2 = (text) => h("h2", {}, text);
const strong = (text) => h("strong", {}, text);
const choices = (...buttons) => h("p", { class: "choices" }, buttons);
const item = (...children) => h("li", {}, children);
export const list = (...items) => h("ul", { class: "spaced" }, items);
const isPutToMe = (swap) => swap.status === "requested" && !swap.asked;

/** Fill an element unless it would look the same, so that nothing is read out a second time. */
function show(id, ...children) {
  const fresh = h("div", {}, children);
  if (fresh.innerHTML !== $(id).innerHTML) fill($(id), [...fresh.childNodes]);
}

export function showSections() {
  $("own").hidden = !(me?.on_roster || me?.joins);
  show("next", next());
  if ($("own").hidden) return;
  $("name").textContent = (me.name ?? me.operator) + (me.crew ? `, crew ${me.crew}` : "");
  const offers = me.shifts.filter(({ call }) => call === "offered");
  const asked = [...offers.map(offer), ...me.swaps.filter(isPutToMe).map(swapPutToMe)];
  const panel = h("div", { class: "panel warn" }, h2("Waiting for your answer"), list(asked));
  show("questions", asked.length > 0 && panel);
  const shifts = dueShifts().map((each) => item(strong(times(each)), p(place(each))));
  const team = !me.has_crews && note("This fab has no crews, so these are all your team's shifts.");
  show("shifts", h2("Coming shifts"), team, shifts.length ? list(shifts) : note("None."));
  $("swaps").hidden = !me.has_crews;
  show("swap-list", h2("Swaps"), list(me.swaps.filter((each) => !isPutToMe(each)).map(swap)));
  const declined = me.declined.map((each) => item(`You declined overtime on ${when(each)}.`));
  const overtime = list(me.overtime.map(month), me.no_overtime.map(noOvertime), declined);
  show("overtime-list", h2("Overtime"), overtime);
  show("ahead", h2("Moves, training and qualifications"), ahead());
  show("zone", `Times are the fab's (${me.timezone}). Your id is ${me.operator}.`);
}

function next() {
  if (!me) return p("No shifts are planned yet. This page will fill by itself.");
  if ($("own").hidden) return p(`Your id, ${me.operator}, is not on the roster. Ask a supervisor.`);
  const [shift] = dueShifts();
  return [
    h("h2", { class: "note" }, shift?.under_way ? "Your shift now" : "Your next shift"),
    shift && h("div", { class: "large" }, p(times(shift)), p(place(shift))),
    !shift && p("None is on the shift sheet yet."),
    me.joins && p(`You join on ${day(me.joins)}.`),
    me.absences.map(absence),
  ];
}

function place(shift) {
  const tags = [
    shift.call && tag(shift.call === "accepted" ? "Overtime" : "Overtime, not confirmed", "warn"),
    shift.needs_training && tag(shift.ready ? `Training, ready ${day(shift.ready)}` : "Training"),
    shift.lent_from && tag(`Lent from ${shift.lent_from}`),
    shift.swapped && tag("Swapped"),
    shift.provisional && tag("Center may change"),
    ...shift.away.map(([goes, comes]) => tag(`Away ${clock(goes)}–${clock(comes)}`, "warn")),
  ];
  return [h("bdi", {}, shift.work_center), tags.map((each) => each && [" ", each])];
}

function absence(away) {
  const part = (away.shift ?? away.from_time ?? away.to_time) != null && ", for part of the day";
  return p(`You are away ${span(away)}`, part, away.kind && ` (${away.kind})`, ".");
}

/** The buttons that answer a call or a swap. `caveat` is said after a yes. */
function answers(kind, data, about, caveat = "") {
  const accept = () => act("waiting", `${kind}.accepted`, data, `You accepted ${about}.${caveat}`);
  const decline = () => act("waiting", `${kind}.declined`, data, `You declined ${about}.`);
  return choices(button("Accept", accept, null, about), button("Decline", decline, "quiet", about));
}

function offer(shift) {
  const call = { operator: me.operator, day: shift.day, shift: shift.shift };
  const about = `overtime at ${shift.work_center} on ${times(shift)}`;
  const question = p(`Can you work overtime at ${shift.work_center}?`);
  return item(strong(times(shift)), question, answers("call", call, about));
}

/** A swap's words, and its data as the events have it, with the one who asked first. */
function termsOf({ asked, colleague, colleague_name, gives, takes }) {
  const [operator, other_operator] = asked ? [me.operator, colleague] : [colleague, me.operator];
  const [day, other_day] = asked ? [gives.day, takes.day] : [takes.day, gives.day];
  const name = who({ operator: colleague, name: colleague_name });
  return {
    name,
    about: `the swap with ${name} of ${when(gives)} for ${when(takes)}`,
    exchange: `You give ${when(gives)}, and take ${when(takes)}.`,
    data: { operator, day, other_operator, other_day },
  };
}

function swapPutToMe(request) {
  const { name, about, exchange, data } = termsOf(request);
  const question = strong(`${name} asks to swap`);
  if (request.gives.starts) {
    const caveat = " It holds once a supervisor approves it.";
    return item(question, p(exchange), answers("swap", data, about, caveat));
  }
  const decline = () => act("waiting", "swap.declined", data, `You declined ${about}.`);
  const problem = p(`They ask for your shift on ${when(request.gives)}, but you have none.`);
  return item(question, problem, choices(button("Decline", decline, "quiet", about)));
}

function swap(request) {
  const { name, about, exchange, data } = termsOf(request);
  const [label, type] = request.asked ? ["Withdraw", "withdrawn"] : ["Back out", "declined"];
  const end = () => act("swaps", `swap.${type}`, data, "The swap is off.");
  const [waits, ended] = [OPEN_SWAPS[request.status], ENDED_SWAPS[request.status]];
  const standing = waits ? tag(waits, "warn") : ended ? tag(ended, "bad") : tag("Approved", "good");
  const buttons = waits && choices(button(label, end, "quiet", about));
  return item(strong(`With ${name}`), " ", standing, p(exchange), buttons);
}

function month({ month, worked_hours: worked, coming_hours: coming, limit_hours: limit }) {
  const total = `${MONTH.format(new Date(month))}: ${hours(worked + coming)} of ${hours(limit)}`;
  return item(
    p(strong(total), " ", worked + coming > limit && tag("Over the limit", "bad")),
    h("meter", { value: worked + coming, max: limit, "aria-hidden": "true" }),
    note(`${hours(worked)} worked, and ${hours(coming)} offered or accepted`),
  );
}

function noOvertime(days) {
  const weekdays = days.weekdays.length ? `on ${days.weekdays.map(capital).join(", ")} ` : "";
  const words = weekdays + span(days);
  const data = { operator: me.operator, from: days.from };
  const lift = () => act("overtime", "overtime.unblocked", data, `You may be called ${words}.`);
  const end = days.own ? choices(button("Unmark", lift, "quiet", words)) : note(BY_SUPERVISOR);
  return item(p(`No overtime ${words}`), end);
}

function ahead() {
  const lines = [...me.trainings.map(training), ...me.moves.map(move), ...me.lapses.map(lapse)];
  return lines.length ? list(lines.map((line) => item(line))) : note("Nothing new is planned.");
}

const training = ({ work_center, status, due }) =>
  `Your training for ${work_center} has been ${status}.${due ? ` It is due ${day(due)}.` : ""}`;

function move({ day: on, to, needs_training, ready }) {
  const change = to ? `${needs_training ? "train for" : "move to"} ${to}` : "leave your center";
  return `You are planned to ${change} on ${day(on)}${ready ? `, ready ${day(ready)}` : ""}.`;
}

const lapse = ({ day: on, work_center, expires }) =>
  expires
    ? `Your certificate for ${work_center} runs out on ${day(on)}, unless it is renewed.`
    : `Your qualification for ${work_center} lapses on ${day(on)}, unless you work there before.`;
