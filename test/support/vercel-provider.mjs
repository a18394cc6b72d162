/** A provider as one is written for Vercel, which knows nothing of Selvedge. It installs, and reads its account. */
import { createServer } from "node:http";
import https, { get } from "node:https";
import { json, text } from "node:stream/consumers";
import { createLocalJWKSet, createRemoteJWKSet, jwtVerify } from "jose";
import undici from "undici";

const ISSUER = "https://marketplace.vercel.com";
const KEYS = `${ISSUER}/.well-known/jwks`;

const answerTo = (request) =>
  new Promise((resolve, reject) => request.on("response", resolve).on("error", reject));

async function install(request) {
  const token = request.headers.authorization.replace("Bearer ", "");
  const expected = { issuer: ISSUER, audience: process.env.INTEGRATION_CLIENT_ID };
  await jwtVerify(token, createRemoteJWKSet(new URL(KEYS)), expected);
  // As version 5 of jose loads them.
  const keys = await json(await answerTo(get(KEYS, { agent: new https.Agent(), timeout: 5000 })));
  const { payload } = await jwtVerify(token, createLocalJWKSet(keys), expected);

  const path = `/v1/installations/${payload.installation_id}`;
  const headers = { authorization: `Bearer ${(await json(request)).credentials.access_token}` };
  const account = await (await fetch(`https://vercel.com/api${path}/account`, { headers })).json();
  const body = JSON.stringify({ notification: { level: "info", title: `Hello, ${account.name}` } });
  await fetch(new Request(`https://api.vercel.com${path}`, { method: "PATCH", headers, body }));
  const read = await undici.fetch(`https://api.vercel.com${path}`, { headers });
  if (!(await read.json()).notification) throw new Error("The notification was not kept");
  const pool = { dispatcher: new undici.Agent() };
  const leak = await undici
    .fetch(`https://api.vercel.com${path}`, pool)
    .catch(({ cause }) => cause);
  if (!leak.message.includes("cannot redirect")) throw leak;
  // As axios calls.
  const options = {
    protocol: "https:",
    hostname: "api.vercel.com",
    port: 443,
    path,
    method: "PATCH",
    headers: { ...headers, Host: "api.vercel.com" },
  };
  await text(await answerTo(https.request(options).end(JSON.stringify({ status: "ready" }))));
}

const server = createServer((request, response) =>
  install(request).then(
    () => response.writeHead(204).end(),
    (error) => response.writeHead(500).end(String(error)),
  ),
);
server.listen(0, "127.0.0.1", () => console.log(server.address().port));
