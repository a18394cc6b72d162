/** What is past a limit is refused, with the limit named, by a server that has little memory. */
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import http from "node:http";
import { isIP } from "node:net";
import { join } from "node:path";
import { Readable } from "node:stream";
import pg from "pg";
import { afterAll, beforeAll, expect, test } from "vitest";
import { sizePrefix } from "@/lib/cli/deploy/local-file";
import { CALL_LIMITS } from "@/lib/host/http/admission";
import { read, send } from "../support/http";
import { startInstance, TOKEN } from "../support/instance";
import { page, startOrigin } from "../support/origin";
import { connectRaw } from "../support/raw-calls";
import { scratchDatabase, scratchFolder } from "../support/scratch";
import { thorough } from "../support/thorough";

const MB = 1024 * 1024;
const PROJECT = "/api/selvedge/projects/default";
const IMPORT = `POST ${PROJECT}/redirects/import`;
const STAGE = "PUT /v1/bulk-redirects?projectId=default";
const RULES = "PUT /v1/projects/default/routes";
const purge = (kind) => `POST /v1/edge-cache/invalidate-by-${kind}?projectIdOrName=default`;

const dials = join(scratchFolder(), "dials");
const origin = await startOrigin();
let database;
let instance;
beforeAll(async () => {
  database = await scratchDatabase();
  instance = await startInstance(scratchFolder(), ["--origin", origin.url], {
    SELVEDGE_DATABASE_URL: database,
    DIALS: dials,
    NODE_OPTIONS: "--max-old-space-size=256 --require ./test/support/note-dials.cjs",
  });
});
afterAll(() => Promise.all([instance?.stop(), origin.stop()]));

/** `start`, and then `rest` over and over. */
function* repeated(start, rest, megabytes) {
  yield Buffer.from(start);
  const piece = Buffer.from(rest.repeat(Math.ceil(MB / rest.length)));
  for (let count = 0; count < megabytes; count++) yield piece;
}

/** Stops sending once there is an answer, as a client should. */
async function call(line, body, headers = {}) {
  const [method, path] = line.split(" ");
  const authorization = `Bearer ${TOKEN}`;
  const request = http.request(instance.url + path, {
    method,
    headers: { authorization, ...headers },
    agent: false,
  });
  const isRaw = typeof body === "string" || body.next;
  Readable.from(isRaw ? body : JSON.stringify(body)).pipe(request.on("error", () => {}));
  const answer = await read((await once(request, "response"))[0]);
  request.destroy();
  return `${answer.status} ${answer.body}`;
}

const many = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const rules = (count, route) => ({
  routes: many(count, () => ({ name: "a", route: { src: "/", status: 404, ...route } })),
});
const variables = (count, value) =>
  many(count, (index) => ({ key: `A${index}`, value, target: "preview" }));

test.each([
  ["a body over 5 MB", "POST /v1/teams", () => repeated("{", " ", 6), /^413 .*5 MB/],
  [
    "the same, from a stranger",
    "POST /api/selvedge/session",
    () => repeated("{", " ", 6),
    /^413 .*5 MB/,
  ],
  [
    "65 levels",
    "POST /v1/teams",
    () => `{"a":${"[".repeat(64)}${"]".repeat(64)}}`,
    /^400 .*64 levels/,
  ],
  ["millions of levels", "POST /v1/teams", () => repeated("", "[", 4), /^400 .*250,000 values/],
  ["a million values", RULES, () => ({ routes: Array(1e6).fill({}) }), /^400 .*250,000 values/],
  ["120,000 faults", RULES, () => ({ routes: Array(120_000).fill({}) }), /^400 .*routes/],
  ["240,000 empty tags", purge("tags"), () => ({ tags: Array(240_000).fill("") }), /^400 .*tags/],
  ["17 tags", purge("tags"), () => ({ tags: many(17, String) }), /^400 .*16/],
  ["a tag of 257 characters", purge("tags"), () => ({ tags: ["a".repeat(257)] }), /^400 .*256/],
  ["a long list of tags", purge("tags"), () => ({ tags: "a,".repeat(4099) }), /^400 .*8,?196/],
  [
    "a long source image",
    purge("src-images"),
    () => ({ srcImages: ["a".repeat(8193)] }),
    /^400 .*8,?192/,
  ],
  ["2,049 rules", RULES, () => rules(2049), /^400 .*2048/],
  ["a long path", RULES, () => rules(1, { src: "a".repeat(4097) }), /^400 .*4096/],
  ["a long header", RULES, () => rules(1, { headers: { a: "a".repeat(32_769) } }), /^400 .*32768/],
  [
    "a long header name",
    RULES,
    () => rules(1, { headers: { ["a".repeat(257)]: "1" } }),
    /^400 .*256/,
  ],
  [
    "a long path for the origin",
    RULES,
    () => rules(1, { transforms: [{ type: "request.path", op: "set", args: "/a".repeat(1025) }] }),
    /^400 .*2048/,
  ],
  ["17 conditions", RULES, () => rules(1, { has: Array(17).fill({ type: "host" }) }), /^400 .*16/],
  [
    "101 headers",
    RULES,
    () => rules(1, { headers: Object.fromEntries(many(101, (n) => [`a${n}`, "1"])) }),
    /^400 .*100/,
  ],
  ["65 variables in a rule", RULES, () => rules(1, { env: many(65, String) }), /^400 .*64/],
  [
    "patterns that unfold",
    RULES,
    () => rules(2048, { src: "^/a{9000}$" }),
    /^400 .*1,000,000 instructions/,
  ],
  [
    "a variable over 64 kB",
    "POST /v1/projects/default/env",
    () => variables(1, "a".repeat(65_537)),
    /^400 .*64 kB/,
  ],
  ["1,001 variables", "POST /v1/projects/default/env", () => variables(1001, ""), /^400 .*1000/],
  ["a long redirect", IMPORT, () => `source,destination\n/${"a".repeat(2048)},/b`, /^400 .*2048/],
  ["a row of 100 MB", IMPORT, () => repeated("source,destination\n", ",", 100), /^400 .*too long/],
  [
    "a text of 100 MB in a file",
    IMPORT,
    () => repeated('[{"source":"', "a", 100),
    /^400 .*too large/,
  ],
  ["the same in a body", STAGE, () => repeated('{"name":"', "a", 100), /^400 .*too large/],
  [
    "a file over 200 MB",
    `POST ${PROJECT}/files`,
    () => repeated(sizePrefix(200 * MB + 1), "a", 1),
    /^400 .*200 MB/,
  ],
])("%s", async (_, line, body, refusal) => {
  expect(await call(line, body())).toMatch(refusal);
});

test("redirects of over 200 MB", async () => {
  const length = { "content-length": 201 * MB };
  expect(await call(IMPORT, repeated("", "\n", 201), length)).toMatch(/^413 .*200 MB/);
});

thorough("a million redirects and one", async () => {
  const file = repeated("source,destination\n", "/a,/b\n", 6);
  expect(await call(IMPORT, file)).toMatch(/^400 .*1,000,000 redirects/);
});

test.each([
  ["50,001 files", JSON.stringify(Array(50_001).fill({ path: "a" }))],
  ["ten million", `[${"{},".repeat(1e7)}{}]`],
])("a deployment of %s", async (_, list) => {
  const uploaded = await call(`POST ${PROJECT}/files`, [sizePrefix(list.length), list].values());
  const [fileList] = JSON.parse(uploaded.slice(4)).hashes;
  const body = { environment: "preview", fileList };
  expect(await call(`POST ${PROJECT}/deployments`, body)).toMatch(/^400 .*50000/);
});

const signed = { authorization: `Bearer ${TOKEN}` };
const LARGE = Buffer.alloc(20 * MB, "a");

test.each([
  ["a body that is too large", "POST /v1/teams", signed, 413],
  ["a stranger's body that is too large", "POST /api/selvedge/session", {}, 413],
  ["a file of redirects with a bad first row", IMPORT, signed, 400],
  ["redirects that are not JSON", STAGE, signed, 400],
  ["an upload of a file that is too large", `POST ${PROJECT}/files`, signed, 400],
  ["a call with no token", "POST /v1/teams", {}, 403],
  ["a call to another host", "POST /v1/teams", { host: "other.test" }, 403],
  ["a call to no route", "POST /v1/nothing", signed, 404],
  ["a call by the wrong method", "PUT /v1/teams", signed, 405],
  ["a call to a path that cannot be decoded", "POST /%", signed, 400],
])(
  "the refusal of %s is read, and the connection goes on or closes as asked",
  async (_, line, headers, status) => {
    const { call, ended } = connectRaw(instance.port);
    expect(await call(line, headers, LARGE)).toBe(status);
    expect(await call("GET /v2/user", signed)).toBe(200);
    expect(await call(line, { ...headers, connection: "close" }, LARGE)).toBe(status);
    await ended();
  },
);

test.each([
  [{ cookie: "a".repeat(100_000) }, 431],
  [{ "content-length": "much" }, 400],
])("the refusal of a head is read, though a body follows it: %#", async (headers, status) => {
  const { call, ended } = connectRaw(instance.port);
  expect(await call("POST /v1/teams", headers, LARGE)).toBe(status);
  await ended();
});

test("one call too many at once gets 429, those that wait succeed, and another token is served meanwhile", async () => {
  const { json } = await instance.api("POST", "/api/selvedge/tokens", { name: "Other" });
  const other = { authorization: `Bearer ${json.secret}` };
  const holder = new pg.Client(database);
  await holder.connect();
  await holder.query(`BEGIN; SELECT FROM "ChangeCounter" FOR UPDATE`);
  const [method, path] = purge("tags").split(" ");
  const burst = many(CALL_LIMITS.perCaller + 1, (index) =>
    send(instance.port, path, { method, headers: signed, body: `{"tags":["t${index}"]}` }),
  );
  try {
    const refused = await Promise.race(burst);
    expect(refused).toMatchObject({ status: 429, headers: { "retry-after": "1" } });
    expect(JSON.parse(refused.body).error.code).toBe("rate_limited");
    expect((await send(instance.port, "/v2/user", { headers: other })).status).toBe(200);
    expect((await send(instance.port, "/api/selvedge/health")).status).toBe(200);
  } finally {
    await holder.end();
  }
  // On a slow machine the last ones wait too long, and get 429 too.
  const admitted = (await Promise.all(burst)).filter(({ status }) => status !== 429);
  expect(new Set(admitted.map(({ status }) => status))).toEqual(new Set([200]));
  expect(admitted.length).toBeGreaterThan(CALL_LIMITS.runningPerCaller);
});

test("a URL and headers at the edge", async () => {
  const status = async (...request) => (await instance.get(...request)).status;
  expect(await status(`/${"a".repeat(14 * 1024)}`)).toBe(414);
  expect(await status("/", { cookie: "a".repeat(64 * 1024) })).toBe(431);
});

test("a path that cannot be decoded or stored is no fault of the server's", async () => {
  const headers = { authorization: `Bearer ${TOKEN}` };
  for (const odd of ["%", "%zz", "%ED%A0%80", "%00", "%5C", "%2e%2e%2f"]) {
    for (const path of [
      "/v9/projects/",
      `${PROJECT}/deployments/`,
      "/dashboard/",
      "/claim/",
      "/_next/static/",
    ]) {
      const { status } = await send(instance.port, path + odd, { headers });
      expect(status, path + odd).toBeLessThan(500);
    }
  }
});

test("an origin's escapes stay text in the log", async () => {
  origin.reply("/", page("", [`\u009b2J"\t${"a".repeat(256)}`]));
  await instance.get("/");
  await expect.poll(() => instance.output.stderr).toContain(String.raw`\u009b2J\"\taaa`);
});

test("after all that, the server has logged no error and never held half a gigabyte", () => {
  expect(instance.output.stderr).not.toMatch(/^\{"level":[56]0.*/m);
  const status = `/proc/${instance.pid}/status`;
  if (!existsSync(status)) return;
  expect(Number(/VmHWM:\s*(\d+)/.exec(readFileSync(status, "utf8"))[1])).toBeLessThan(512 * 1024);
});

test("it listens on one address, and has called nothing but its database and its origin", async () => {
  expect((await fetch(`${instance.url}/sign-in`)).status).toBe(200);
  await expect(fetch(`http://127.0.0.2:${instance.port}`)).rejects.toThrow();
  const noted = readFileSync(dials, "utf8").trim().split("\n");
  // A path is a socket on this machine, and looking up an address asks nobody.
  expect(new Set(noted.filter((place) => !place.startsWith("/") && !isIP(place)))).toEqual(
    new Set([database, origin.url].map((url) => new URL(url).host)),
  );
});
