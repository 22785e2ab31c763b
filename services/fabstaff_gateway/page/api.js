// Talking to the gateway.

import { count, sentence } from "./words.js";

const ANSWER_SECONDS = 120; // a large fab's plan and sheet take a while
const MOST_WAITS = 3;
const LONGEST_WAIT_SECONDS = 10; // for more than that, the user is told

export const pause = (seconds) => new Promise((resume) => setTimeout(resume, seconds * 1000));

/** The gateway answered, with a reason for saying no, and perhaps the seconds to `wait`. */
export class Refusal extends Error {
  constructor(status, reason, wait = 0) {
    super(reason);
    this.wait = wait;
    this.status = status;
  }
}

/** Why something failed, for the user. */
export function explanation(error) {
  if (error instanceof Refusal || error instanceof RangeError) return sentence(error.message);
  console.warn(error);
  return "No answer came. Check the connection, and try again.";
}

export async function request(path, seconds, options = {}, waits = 0) {
  const response = await fetch(`api/${path}`, {
    ...options,
    signal: AbortSignal.timeout(seconds * 1000),
  });
  // A revoked token gets 429 with a challenge, if its address has sent many wrong ones.
  if (response.status === 401 || response.headers.has("WWW-Authenticate")) {
    document.body.hidden = true; // the sign-in page may be slow to come
    location.replace("sign-in");
    return new Promise(() => {});
  }
  if (response.status === 429) {
    const wait = Number(response.headers.get("Retry-After")) || 1;
    if (wait > LONGEST_WAIT_SECONDS || waits === MOST_WAITS)
      throw new Refusal(
        429,
        `Too many requests. The next may go in ${count(wait, "second")}.`,
        wait,
      );
    await pause(wait);
    return request(path, seconds, options, waits + 1);
  }
  const body = await response.json();
  if (!response.ok) throw new Refusal(response.status, body.detail);
  return body;
}

/** Null for what the fab does not have yet. */
export async function get(path, seconds = 30) {
  try {
    return await request(path, seconds);
  } catch (error) {
    if (error.status === 404) return null;
    throw error;
  }
}

export function post(path, body) {
  const headers = { "Content-Type": "application/json" };
  return request(path, ANSWER_SECONDS, { method: "POST", headers, body: JSON.stringify(body) });
}

/** An event with a new id. Sent twice, it counts once. */
export function newEvent(type, data) {
  const id = crypto.getRandomValues(new Uint32Array(4)).join("-"); // randomUUID needs HTTPS
  return { specversion: "1.0", id, source: "fabstaff/page", type: `fabstaff.${type}`, data };
}

/** Send an event, and wait for its `effect`. */
export const send = (type, data) => post("events?wait=true", newEvent(type, data));
