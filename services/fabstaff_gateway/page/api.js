// Talking to the gateway.

/** The gateway answered, with a reason for saying no. */
export class Refusal extends Error {
  constructor(status, reason) {
    super(reason);
    this.status = status;
  }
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
  return request(path, 30, { method: "POST", headers, body: JSON.stringify(body) });
}

export function send(type, data) {
  const id = crypto.getRandomValues(new Uint32Array(4)).join("-"); // randomUUID needs HTTPS
  return post("events", {
    specversion: "1.0",
    id,
    source: "fabstaff/page",
    type: `fabstaff.${type}`,
    data,
  });
}
