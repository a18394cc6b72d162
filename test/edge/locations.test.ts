import { renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ask, startFastSite } from "@/test/support/fast-site";
import { INSPECTING } from "@/test/support/http";
import { inCountry, mmdb } from "@/test/support/mmdb";
import { page } from "@/test/support/origin";
import { temporaryFolder } from "@/test/support/temporary-folder";
import { openWire, request } from "@/test/support/wire";

const [BRAZIL, FRANCE, UNKNOWN] = ["203.0.113.9", "198.51.100.1", "192.0.2.1"];
const CITIES = mmdb({
  "203.0.113.0/24": {
    ...inCountry("BR"),
    continent: { code: "SA" },
    subdivisions: [{ iso_code: "SP" }],
    city: { names: { en: "São Paulo" } },
    postal: { code: "01000" },
    location: { latitude: -23.55, longitude: -46.63, time_zone: "America/Sao_Paulo" },
  },
  "198.51.100.0/24": { ...inCountry("FR"), postal: { code: "75\r\nx-evil: 1" } },
  "2001:db8::/32": inCountry("JP"),
});
// 32.1.13.184 has the same bits as the start of 2001:db8::.
const NETWORKS = mmdb(
  {
    "203.0.113.0/25": { autonomous_system_number: 64500 },
    "32.1.13.184/32": { autonomous_system_number: 64501 },
  },
  4,
);

async function startLocated(contents = [CITIES, NETWORKS], options = {}) {
  const folder = temporaryFolder();
  const geoipFiles = contents.map((content, index) => {
    writeFileSync(join(folder, `${index}.mmdb`), content);
    return join(folder, `${index}.mmdb`);
  });
  const proxied = { trustedProxies: ["127.0.0.1"], simulateLocations: false };
  const site = await startFastSite({ geoipFiles, ...proxied, ...options });
  site.origin.reply("/where", ({ headers }) => {
    const own = Object.entries(headers).filter(([name]) => name.startsWith("x-vercel-ip-"));
    return { body: JSON.stringify(Object.fromEntries(own.map(([k, v]) => [k.slice(12), v]))) };
  });
  return {
    ...site,
    where: async (client, headers = {}) =>
      JSON.parse((await site.get("/where", { "x-forwarded-for": client, ...headers })).body),
    replace(content) {
      writeFileSync(join(folder, "new"), content);
      renameSync(join(folder, "new"), geoipFiles[0]);
    },
  };
}

test("the origin is told what the files know of the client, whatever the request claims", async () => {
  const site = await startLocated();
  const claims = { "x-vercel-ip-country": "US", "x-vercel-ip-city": "Reno" };
  expect(await site.where(BRAZIL, claims)).toEqual({
    continent: "SA",
    country: "BR",
    "country-region": "SP",
    city: "S%C3%A3o%20Paulo",
    latitude: "-23.55",
    longitude: "-46.63",
    timezone: "America/Sao_Paulo",
    "postal-code": "01000",
    "as-number": "64500",
  });
  expect(await site.where(FRANCE, claims)).toEqual({ continent: "EU", country: "FR" });
  expect(await site.where("::ffff:198.51.100.1")).toMatchObject({ country: "FR" });
  expect(await site.where("2001:db8::1")).toEqual({ continent: "AS", country: "JP" });
  expect(await site.where(UNKNOWN, claims)).toEqual({});
  expect(await site.where(BRAZIL, { ...claims, ...INSPECTING })).toMatchObject({ country: "US" });
});

test("with no trusted proxy, the connection's address is the one that is located", async () => {
  const file = mmdb({ "127.0.0.0/8": inCountry("NZ"), "203.0.113.0/24": inCountry("BR") });
  const site = await startLocated([file], { trustedProxies: [] });
  expect(await site.where(BRAZIL)).toMatchObject({ country: "NZ" });
});

test.each([
  ["is an archive", Buffer.from("\x1f\x8b not a database"), "not a whole MMDB file"],
  ["lacks its end", CITIES.subarray(0, -200), "not a whole MMDB file"],
  ["lacks its start", CITIES.subarray(200), "damaged"],
  ["has another layout", mmdb({ "203.0.113.0/24": { land: "BR" } }), "not laid out"],
])("a file that %s stops the start", async (_what, content, cause) => {
  await expect(startLocated([content])).rejects.toThrow(new RegExp(`--geoip .*0.mmdb: .*${cause}`));
});

test("a replaced file is read again, and a bad one leaves the old in use", {
  tags: "full",
}, async () => {
  const site = await startLocated();
  const logged = (text) =>
    expect.poll(() => site.logs.map(({ msg }) => msg), { timeout: 10_000 }).toContain(text);
  expect(await site.where(BRAZIL)).toMatchObject({ country: "BR" });
  site.replace(CITIES.subarray(0, 100));
  await logged("Kept the old locations");
  expect(await site.where(FRANCE)).toMatchObject({ country: "FR" });
  site.replace(mmdb({ "203.0.113.0/24": inCountry("PT") }));
  await logged("Loaded new locations");
  expect(await site.where(BRAZIL)).toEqual({
    continent: "EU",
    country: "PT",
    "as-number": "64500",
  });
});

test("a hit that depends on the location is never repeated for a client from elsewhere", async () => {
  const site = await startLocated();
  site.origin.reply("/varied", ({ headers }) =>
    page(`for ${headers["x-vercel-ip-country"]}.`, [], { vary: "X-Vercel-IP-Country" }),
  );
  site.origin.reply("/routed", page("for the world."));
  site.origin.reply("/french", page("for FR."));
  const has = [{ type: "header", key: "X-Vercel-IP-Country", value: "FR" }];
  site.setRules([{ src: "/routed", has, dest: "/french" }]);
  const wire = await openWire(site.port);
  const visit = async (path, client) =>
    /for [^.]*/.exec(await ask(wire, request(path, { "X-Forwarded-For": client })))?.[0];
  const clients = [BRAZIL, BRAZIL, BRAZIL, FRANCE, FRANCE, FRANCE, UNKNOWN, BRAZIL];
  for (const client of clients) {
    const country = { [BRAZIL]: "BR", [FRANCE]: "FR" }[client];
    expect(await visit("/varied", client)).toBe(`for ${country}`);
    expect(await visit("/routed", client)).toBe(country === "FR" ? "for FR" : "for the world");
  }

  // Any other hit still takes the fast path, and is logged with its own client's location.
  for (const client of clients) await visit("/a", client);
  expect(site.edge.fastHits()).toBe(clients.length - 2);
  site.edge.receive({ type: "query", id: 1, kind: "report-traffic", question: {} });
  const [{ requests }] = site.sent.find(({ kind }) => kind === "traffic").request.logs;
  const logged = requests.filter(({ target }) => target === "/a");
  expect(logged.map(({ headers }) => headers["x-vercel-ip-country"] ?? "-").join(" ")).toBe(
    "BR BR BR FR FR FR - BR",
  );
});
