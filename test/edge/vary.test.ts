import fc from "fast-check";
import { expect, test } from "vitest";
import { page } from "../support/origin";
import { startSite } from "../support/site";

test("C1: HTML and RSC responses of one URL stay apart", async () => {
  const site = await startSite();
  site.origin.reply("/docs", ({ headers }) =>
    page(headers.rsc ? "flight" : "<html>", [], {
      "content-type": headers.rsc ? "text/x-component" : "text/html",
      vary: ["Accept-Language", "rsc"],
    }),
  );
  for (const cache of ["MISS", "HIT"]) {
    expect(await site.get("/docs", { RSC: "1" })).toMatchObject({
      cache,
      body: "flight",
      headers: { "content-type": "text/x-component", vary: "Accept-Language, rsc" },
    });
    expect(await site.get("/docs")).toMatchObject({
      cache,
      body: "<html>",
      headers: { "content-type": "text/html", vary: "Accept-Language, rsc" },
    });
  }
  expect((await site.get("/docs", { "accept-language": "de" })).cacheStatus).toContain(
    "fwd=vary-miss",
  );
});

test("a header that Connection withholds from the origin does not select the response", async () => {
  const site = await startSite();
  site.origin.reply("/", ({ headers }) =>
    page(headers["x-plan"] ?? "none", [], { vary: "x-plan" }),
  );
  expect((await site.get("/", { "x-plan": "pro", connection: "x-plan" })).body).toBe("none");
  expect((await site.get("/", { "x-plan": "pro" })).body).toBe("pro");
});

test("Vary can name a location header, which a visitor cannot forge", async () => {
  const site = await startSite();
  site.origin.reply("/", ({ headers }) =>
    page(headers["x-vercel-ip-country"], [], { vary: "X-Vercel-IP-Country" }),
  );
  expect((await site.get("/", { "x-vercel-ip-country": "FR" })).body).toBe("US");
  expect(await site.get("/", { "x-vercel-ip-country": "JP" })).toMatchObject({
    cache: "HIT",
    body: "US",
  });
});

test("variants of one URL can each vary by different fields", async () => {
  const site = await startSite();
  site.origin.reply("/", ({ headers }) =>
    page(`${headers.rsc} ${headers.rsc && headers["next-url"]}`, [], {
      vary: headers.rsc ? "rsc, next-url" : "rsc",
    }),
  );
  const requests = [{}, { rsc: "1", "next-url": "/a" }, { rsc: "1", "next-url": "/b" }];
  for (const headers of requests) await site.get("/", headers);
  const again = await Promise.all(requests.map((headers) => site.get("/", headers)));
  expect(again.map(({ cache, body }) => `${cache} ${body}`)).toEqual([
    "HIT undefined undefined",
    "HIT 1 /a",
    "HIT 1 /b",
  ]);
});

test("whatever the mix of concurrent requests, each gets the variant that it asked for", async () => {
  const site = await startSite();
  const fields = ["x-a", "x-b", "constructor"];
  const value = fc.constantFrom(undefined, "", "1", "1, 2", "x-b:1");
  const describe = (headers, vary) =>
    JSON.stringify(vary.map((name) => (Object.hasOwn(headers, name) ? headers[name] : null)));
  let run = 0;
  await fc.assert(
    fc.asyncProperty(
      fc.subarray(fields),
      fc.array(fc.tuple(value, value), { minLength: 2, maxLength: 12 }),
      async (vary, rows) => {
        const path = `/${run++}`;
        site.origin.reply(path, ({ headers }) =>
          page(describe(headers, vary), [], { vary: vary.join(",") }),
        );
        const requests = rows.map((row) =>
          Object.fromEntries(
            row.flatMap((sent, index) => (sent === undefined ? [] : [[fields[index], sent]])),
          ),
        );
        for (const _ of [1, 2]) {
          const responses = await Promise.all(requests.map((headers) => site.get(path, headers)));
          expect(responses.map(({ body }) => body)).toEqual(
            requests.map((headers) => describe(headers, vary)),
          );
        }
        expect(site.origin.count(path)).toBe(
          new Set(requests.map((headers) => describe(headers, vary))).size,
        );
      },
    ),
    { seed: 9111, numRuns: 60 },
  );
});
