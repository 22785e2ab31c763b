// Talking to the gateway.

import { sentence } from "./words.js";

const ANSWER_SECONDS = 120; // a large fab's plan and sheet take a while

/** The gateway answered, with a reason for saying no. */
export class Refusal extends Error {
  constructor(status, reason) {
    super(reason);
    this.status = status;
  }
}

/** Why something failed, for the user. */
export function explanation(error) {
  if (error instanceof Refusal || error instanceof RangeError) return sentence(error.message);
  console.warn(error);
  return "No answer came. Check the connection, and try again.";
}

async function request(path, seconds, options = {}) {
  const response = await fetch(`api/${path}`, {
    ...options,
    signal: AbortSignal.timeout(seconds * 1000),
  });
  if (response.status === 401) location.assign("sign-in");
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

/** Send an event, and wait for its `effect`. */
export function send(type, data) {
  const id = crypto.getRandomValues(new Uint32Array(4)).join("-"); // randomUUID needs HTTPS
  return post("events?wait=true", {
    specversion: "1.0",
    id,
    source: "fabstaff/page",
    type: `fabstaff.${type}`,
    data,
  });
}
