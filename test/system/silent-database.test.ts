import { expect, onTestFinished, test } from "vitest";
import { startInstance } from "../support/instance";
import { page, startOrigin } from "../support/origin";
import { scratchDatabase, scratchFolder } from "../support/scratch";
import { startSilentProxy } from "../support/silent-proxy";

test("a change whose connection goes silent gets 503, and its lock does not keep the next purge out", async () => {
  const proxy = await startSilentProxy(await scratchDatabase());
  const origin = await startOrigin();
  const instance = await startInstance(scratchFolder(), ["--origin", origin.url], {
    SELVEDGE_DATABASE_URL: proxy.url,
  });
  onTestFinished(() => Promise.all([instance.stop(), origin.stop()]));
  origin.reply("/", page("old", [], { "cache-control": "s-maxage=3600" }));
  await instance.get("/");
  origin.reply("/", page("new"));

  // Its transaction holds the project and the counter by then.
  proxy.silenceAfter('INSERT INTO "Change"');
  const change = await instance.api("PATCH", "/v9/projects/default", { allowCacheBypass: false });
  expect([change.status, change.headers.get("retry-after")]).toEqual([503, "1"]);

  const purge = await instance.api("POST", "/v1/edge-cache/purge-all?projectIdOrName=default");
  expect([purge.status, purge.headers.get("x-selvedge-pending")]).toEqual([200, null]);
  expect((await instance.get("/")).body).toBe("new");
  expect((await instance.get("/")).cache).toBe("HIT");
});
