import { expect, test } from "vitest";
import { EdgeError } from "@/lib/edge/model/edge-error";
import { errorResponse } from "@/lib/edge/model/response";
import { EDGE_ERRORS } from "@/lib/protocol/cache/edge-errors";
import { explain } from "@/lib/protocol/cache/explain";
import { INSPECTING, traceOf } from "../support/http";
import { addNeighbour, NEIGHBOUR, startSite } from "../support/site";

const OPERATORS_WORDS = /origin|edge|selvedge|--\w|ulimit|\d\.\d|\bE[A-Z]{4,}\b|images\.|vercel/i;
const errorPages = {
  "5xx": "<h1>Später: {{status}} {{code}} {{requestId}} {{other}}</h1>",
  504: "<h1>Slow</h1>",
  "4xx": "<h1>Yours</h1>",
};

const idOf = ({ headers }) => headers["x-vercel-id"].split("::").at(-1);

test.each(Object.keys(EDGE_ERRORS))("%s tells its message only to whoever is at fault", (code) => {
  const error = new EdgeError(code, "ECONNREFUSED at 10.0.0.1. Pass --allow-private.");
  const { head, body } = errorResponse(error);
  expect(head).toMatchObject({
    errorDetail: error.message,
    headers: { "x-vercel-error": code, "cache-control": "no-store" },
  });
  const told = body.toString().replace(code, "");
  if (head.status >= 500) expect(told).not.toMatch(OPERATORS_WORDS);
  else expect(told).toContain(error.message);
});

const IMAGES = { sizes: [64], remotePatterns: [{ hostname: "127.0.0.1" }] };
const image = (url) => `/_vercel/image?w=64&q=75&url=${encodeURIComponent(url)}`;
const moveTo = (site, originUrl) => site.deploy({ originUrl });

/** Each sets a site up to fail, and may give the path to ask for. */
const FAILURES = [
  ["502 ROUTER_EXTERNAL_TARGET_CONNECTION_ERROR", "refused", (site) => site.origin.stop()],
  [
    "502 ROUTER_EXTERNAL_TARGET_CONNECTION_ERROR",
    "UND_ERR_SOCKET",
    (site) => void site.origin.reply("/", (request) => void request.socket.destroy()),
  ],
  [
    "502 ROUTER_EXTERNAL_TARGET_HANDSHAKE_ERROR",
    "ERR_SSL",
    (site) => moveTo(site, site.origin.url.replace("http", "https")),
  ],
  ["502 DNS_HOSTNAME_RESOLVED_PRIVATE", "dialled", () => {}, { dialPolicy: { privateRanges: [] } }],
  [
    "504 ROUTER_EXTERNAL_TARGET_ERROR",
    "in time",
    (site) => void site.origin.reply("/", () => {}),
    { originTimeoutMs: 20 },
  ],
  [
    "400 INVALID_IMAGE_OPTIMIZE_REQUEST",
    "images.remotePatterns",
    (site) => {
      site.deploy({ images: IMAGES });
      return image("http://other.localhost/a.png");
    },
  ],
];

test.each(FAILURES)(
  "a visitor's %s has no advice, and its trace says %s",
  async (expected, detail, fail, options = {}) => {
    const site = await startSite(options);
    const path = (await fail(site)) ?? "/";
    const response = await site.get(path);
    const code = response.headers["x-vercel-error"];
    expect(`${response.status} ${code}`).toBe(expected);
    expect(response.body.replace(code, "")).not.toMatch(OPERATORS_WORDS);
    expect(response.headers["x-selvedge-trace"]).toBeUndefined();
    expect(explain(traceOf(await site.get(path, INSPECTING)), "vercel").why).toContain(detail);
    if (response.status < 500) return;
    expect(response.body).toContain(idOf(response));
    expect(site.logs[0]).toMatchObject({
      requestId: idOf(response),
      msg: expect.stringContaining(detail),
    });
  },
);

test("a loop is explained in the server's log alone", async () => {
  const site = await startSite();
  moveTo(site, `http://127.0.0.1:${site.port}`);
  const { status, body } = await site.get("/");
  expect([status, body.replace("INFINITE_LOOP_DETECTED", "")]).toEqual([
    508,
    expect.not.stringMatching(OPERATORS_WORDS),
  ]);
  expect(site.logs).toMatchObject([{ msg: "The origin leads back to this edge." }]);
});

test("a project's page takes the place of the text, for its own visitors who accept HTML", async () => {
  const site = await startSite({ cacheSettings: { errorPages } });
  addNeighbour(site);
  await site.origin.stop();
  const code = "ROUTER_EXTERNAL_TARGET_CONNECTION_ERROR";
  for (const accept of ["text/html,*/*;q=0.8", "*/*"]) {
    const response = await site.get("/", { accept });
    expect(response).toMatchObject({
      status: 502,
      cache: "MISS",
      body: `<h1>Später: 502 ${code} ${idOf(response)} {{other}}</h1>`,
      headers: { "content-type": "text/html; charset=utf-8", "x-vercel-error": code },
    });
  }
  expect(await site.send("/", { method: "HEAD" })).toMatchObject({ status: 502, body: "" });
  for (const headers of [
    { accept: "application/json" },
    { accept: "text/html;q=0,*/*" },
    NEIGHBOUR,
  ])
    expect((await site.get("/", headers)).headers["content-type"]).toContain("text/plain");
});

test("a status outranks its class, and no route makes the page cacheable", async () => {
  const site = await startSite({ cacheProfile: "standard", cacheSettings: { errorPages } });
  const headers = { "CDN-Cache-Control": "max-age=60", "Content-Type": "image/png" };
  site.deploy({ routes: [{ src: "^/.*$", headers, continue: true }] });
  const response = await site.get("/", { "cache-control": "only-if-cached" });
  expect(response).toMatchObject({
    status: 504,
    body: "<h1>Slow</h1>",
    headers: { "cache-control": "no-store", "content-type": "text/html; charset=utf-8" },
  });
  expect(response.headers["cdn-cache-control"]).toBeUndefined();
});

test("what routing refuses gets the page too, and an origin's own error does not", async () => {
  const site = await startSite({ basePath: "/base", cacheSettings: { errorPages } });
  expect(await site.get("/a/../b")).toMatchObject({ status: 400, body: "<h1>Yours</h1>" });
  site.origin.reply("/base/", { status: 503, body: "its own" });
  expect(await site.get("/")).toMatchObject({ status: 503, body: "its own" });
});
