import pino from "pino";
import { expect, onTestFinished, test } from "vitest";
import { startEdge } from "@/lib/edge/server/server";
import { send } from "../support/http";
import { page } from "../support/origin";
import { EDGE_OPTIONS, startSite } from "../support/site";

const trace = (digit) => ({
  traceparent: `00-${digit.repeat(32)}-${digit.repeat(16)}-01`,
  tracestate: `vendor=${digit}`,
});

test("traceparent reaches the origin on a miss, a renewal and a bypass, and splits no cache", async () => {
  const site = await startSite();
  site.origin.reply("/", page("v1", ["t"]));
  expect((await site.get("/", trace("1"))).cache).toBe("MISS");
  expect((await site.get("/", trace("2"))).cache).toBe("HIT");
  site.invalidate("t");
  expect((await site.get("/", trace("3"))).cache).toBe("STALE");
  await site.nextHit("/");
  await site.send("/", { method: "POST", headers: trace("4") });
  expect(site.origin.requests("/").map(({ headers }) => headers)).toMatchObject(
    ["1", "3", "4"].map(trace),
  );
});

test("an edge is healthy at once, and ready when it can serve", async () => {
  const { snapshot } = await startSite();
  const edge = await startEdge(EDGE_OPTIONS, { send() {}, log: pino({ level: "silent" }) });
  onTestFinished(() => edge.stop(0));
  const ask = (name) => send(edge.port, `/_selvedge/v1/${name}`);
  expect((await ask("health")).status).toBe(200);
  expect((await ask("ready")).status).toBe(503);
  edge.receive({ type: "snapshot", snapshot });
  expect(await ask("ready")).toMatchObject({ status: 200, body: '{"current":true}' });
});

test("simulated visitors and routine misses use up no room for a visitor's hit or an error", async () => {
  const site = await startSite({ logRate: 0.1 });
  site.origin.reply("/a", { headers: { "cache-control": "s-maxage=60" } });
  site.origin.reply("/broken", { status: 500 });
  for (let time = 0; time < 3; time++) {
    await site.get("/a", { "x-selvedge-inspect": EDGE_OPTIONS.inspectKey });
    await site.get("/missing");
  }
  await site.get("/a");
  await site.get("/broken");
  site.edge.receive({ type: "query", id: 1, kind: "report-traffic", question: {} });
  const { logs } = site.sent.find(({ kind }) => kind === "traffic").request;
  const logged = logs[0].requests.map(({ result, target }) => `${result} ${target}`);
  expect(logged).toEqual(["MISS /a", "MISS /missing", "HIT /a", "MISS /broken"]);
});

test("an inspected request is logged even where no visitor's is", async () => {
  const site = await startSite({ logRate: 0 });
  await site.get("/visited");
  await site.get("/guessed", { "x-selvedge-inspect": "wrong", "x-selvedge-must-log": "1" });
  const key = { "x-selvedge-inspect": EDGE_OPTIONS.inspectKey };
  await site.get("/warmed", key);
  await site.get("/inspected", { ...key, "x-selvedge-must-log": "1" });
  site.edge.receive({ type: "query", id: 1, kind: "report-traffic", question: {} });
  const { logs } = site.sent.find(({ kind }) => kind === "traffic").request;
  expect(logs[0].requests.map(({ target }) => target)).toEqual(["/inspected"]);
});
