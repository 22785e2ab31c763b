// Finding operators by name or id, and their shifts.

import { fab } from "./fab.js";

/** Text without its case, accents and extra spaces, as someone in a hurry would type it. */
const folded = (text) =>
  text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().trim().replace(/\s+/g, " ");

export const named = (operator) =>
  fab.people.get(operator) ??
  fab.leavers.find((each) => each.operator === operator) ?? { operator };
export const dutiesOf = (operator) => fab.duties.get(operator) ?? [];

/** The shift under way or next that an operator is to work, if the sheet has one. */
export const nextDuty = (operator) => dutiesOf(operator).find((duty) => duty.role !== "absent");

/** A test of whether a person's name or id has each of the typed words. */
export function matcher(typed) {
  const words = folded(typed).split(" ");
  return ({ operator, name }) => {
    const text = folded(`${operator} ${name ?? ""}`);
    return words.every((word) => text.includes(word));
  };
}

/** Those whose whole id or name was typed. An exact id wins, and a recent leaver comes last. */
export function calledBy(typed) {
  if (fab.people.has(typed.trim())) return [fab.people.get(typed.trim())];
  const text = folded(typed);
  const isCalled = ({ operator, name }) =>
    folded(operator) === text || (name && folded(name) === text);
  const staff = [...fab.people.values()].filter(isCalled);
  return staff.length ? staff : fab.leavers.filter(isCalled);
}

/** The id of the one operator who is meant. The services answer for an unknown one. */
export function lookUp(typed) {
  const ids = calledBy(typed).map((each) => each.operator);
  if (ids.length > 1)
    throw new RangeError(
      `Several operators are called ${typed.trim()}. Give the id: ${ids.join(" or ")}.`,
    );
  return ids[0] ?? typed.trim();
}
