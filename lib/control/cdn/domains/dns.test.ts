import { expect, onTestFinished, test } from "vitest";
import { startDns } from "@/test/support/pebble";
import { asksDns, checkDns } from "./dns";

const PUBLIC = { privateRanges: ["127.0.0.0/24", "::1"] };

test.each([
  ["example.com", { privateRanges: "all" }, undefined, false],
  ["example.com", PUBLIC, undefined, true],
  ["shop.test", PUBLIC, undefined, false],
  ["shop.test", { privateRanges: "all" }, "127.0.0.1", true],
  ["shop.localhost", PUBLIC, "127.0.0.1", false],
])("whether %s is asked about under %j with the server %s", (name, dialPolicy, server, asks) => {
  expect(asksDns({ dialPolicy, dns: { server } }, name)).toBe(asks);
});

test("a domain's records are compared with the server's own", { tags: "full" }, async () => {
  const dns = await startDns();
  onTestFinished(dns.stop);
  const check = (name, publicAddresses = ["cdn.host.test"]) =>
    checkDns({ dialPolicy: PUBLIC, dns: { server: dns.server, publicAddresses } }, name);
  await dns.point("cdn.host.test");
  expect(await check("shop.test")).toMatchObject({
    status: "missing",
    wanted: [{ type: "A", name: "shop.test", value: "127.0.0.1" }],
  });
  expect((await check("*.shop.test")).wanted).toEqual([
    { type: "CNAME", name: "*.shop.test", value: "cdn.host.test" },
  ]);
  expect((await check("www.shop.test", ["127.0.0.1", "0::1"])).wanted).toMatchObject([
    { type: "A" },
    { type: "AAAA", value: "::1" },
  ]);

  await dns.point("shop.test");
  await dns.alias("www.shop.test", "cdn.host.test");
  expect((await check("shop.test")).status).toBe("here");
  expect((await check("www.shop.test")).status).toBe("here");
  expect((await check("shop.test", [])).message).toContain("--public-address");
  await dns.point("shop.test", "::1");
  expect(await check("shop.test")).toMatchObject({
    status: "elsewhere",
    message: "shop.test also leads to ::1, which is not this server.",
  });

  await dns.point("inside.test", "127.9.9.9");
  const inside = await check("inside.test");
  expect(inside.message).toContain("a private address");
  expect(JSON.stringify(inside)).not.toContain("127.9.9.9");

  await dns.stop();
  expect((await check("shop.test", ["127.0.0.1"])).status).toBe("unknown");
});
