// An OpenID provider for the tests: oidc-provider, with a login page that loads nothing.
// Its first line of input is its set-up. Each later line changes how it behaves, and is confirmed.

import { createHmac, generateKeyPairSync, randomUUID, sign } from "node:crypto";
import { once } from "node:events";
import http from "node:http";
import https from "node:https";
import { createInterface } from "node:readline";
import { text } from "node:stream/consumers";

import Provider from "oidc-provider";

const lines = createInterface({ input: process.stdin })[Symbol.asyncIterator]();
const { issuer, tls, client, accounts } = JSON.parse((await lines.next()).value);
const newKey = () => generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey;
const encoded = (object) => Buffer.from(JSON.stringify(object)).toString("base64url");
let [key, kid, changes] = [newKey(), randomUUID(), {}];

/** The ID token with other claims, or signed in another way. */
function altered(token) {
  const claims = { ...JSON.parse(Buffer.from(token.split(".")[1], "base64url")), ...changes.claims };
  const alg = changes.alg ?? "RS256";
  const content = `${encoded({ alg, kid })}.${encoded(claims)}`;
  const signature = {
    RS256: () => sign("sha256", Buffer.from(content), changes.foreign_key ? newKey() : key),
    HS256: () => createHmac("sha256", client.client_secret).update(content).digest(),
    none: () => Buffer.alloc(0),
  }[alg]();
  return `${content}.${signature.toString("base64url")}`;
}

async function logIn(provider, ctx) {
  if (ctx.method === "GET") {
    ctx.body = `<!doctype html><form method="post">
      <label>User <input name="user"></label><button>Log in</button></form>`;
    return;
  }
  const accountId = new URLSearchParams(await text(ctx.req)).get("user");
  const { params } = await provider.interactionDetails(ctx.req, ctx.res);
  const grant = new provider.Grant({ accountId, clientId: client.client_id });
  grant.addOIDCScope(params.scope);
  const result = Object.hasOwn(accounts, accountId)
    ? { login: { accountId }, consent: { grantId: await grant.save() } }
    : { error: "access_denied", error_description: `${accountId} is unknown` };
  ctx.status = 303;
  ctx.redirect(await provider.interactionResult(ctx.req, ctx.res, result));
}

function newHandler() {
  const provider = new Provider(issuer, {
    clients: [client],
    jwks: { keys: [{ ...key.export({ format: "jwk" }), kid }] },
    claims: { email: ["email", "email_verified"], profile: ["employee"], groups: ["groups"] },
    cookies: { keys: ["test"] },
    features: { devInteractions: { enabled: false } },
    pkce: { required: () => true },
    ttl: { AccessToken: 600, Grant: 600, IdToken: 600, Interaction: 600, Session: 600 },
    findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, ...accounts[sub] }) }),
    renderError: (ctx, error) => (ctx.body = JSON.stringify(error)),
  });
  provider.use(async (ctx, next) => {
    if (ctx.path.startsWith("/interaction/")) return logIn(provider, ctx);
    if (ctx.path === changes.broken) return Object.assign(ctx, { status: 503, body: "<h1>Down" });
    await next();
    if (ctx.body?.id_token && (changes.claims || changes.alg || changes.foreign_key)) {
      ctx.body.id_token = altered(ctx.body.id_token);
    }
    if (ctx.path === "/me") Object.assign(ctx.body, changes.userinfo);
    if (ctx.path.startsWith("/.well-known/")) Object.assign(ctx.body, changes.metadata);
  });
  return provider.callback();
}

let handler = newHandler();
const server = (tls ? https : http).createServer(tls ?? {}, (...both) => handler(...both));
await once(server.listen(new URL(issuer).port, "127.0.0.1"), "listening");
console.log("ready");
for await (const line of lines) {
  changes = JSON.parse(line);
  if (changes.new_key) {
    [key, kid] = [newKey(), randomUUID()];
    handler = newHandler();
  }
  console.log("ready");
}
process.exit();
