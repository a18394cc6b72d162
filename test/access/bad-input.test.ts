import { expect, test, vi } from "vitest";
import { summarize } from "@/lib/control/cdn/activity/summarize";
import { FUZZ_SCALE } from "../support/fuzz";
import { thorough } from "../support/thorough";
import { findEntrances } from "./entrances";
import { describeFault, drawCases, placesIn, toJson } from "./odd-values";
import { startStockedWorld } from "./stocked-world";

// Odd text may pass for a host name.
vi.mock("node:dns/promises", () => ({
  lookup: (name) => Promise.reject(new Error(`This test may not look up ${name}`)),
}));
vi.mock("next/navigation", () => ({ redirect: () => ({}) }));
vi.setConfig({ testTimeout: 300_000 * FUZZ_SCALE });

/** The document takes no input, and only a build can make it. */
const entrances = (await findEntrances()).filter(({ key }) => key !== "GET ~/openapi.json");

/** It redirects whether it succeeds or fails, and takes a browser's visit to a provider: see e2e/sign-in.spec.ts. */
const NO_BASELINE = "GET ~/sso/callback";

// Otherwise a route that refused everything would pass the next test.
test("every route and server action accepts a good input", async () => {
  const faults = [];
  let world = await startStockedWorld();
  for (const entrance of entrances.filter(({ key }) => key !== NO_BASELINE)) {
    const { sample, send } = await entrance.prepare(world);
    const { headers, known, extra } = await world.stock(entrance);
    const refusal = await send(headers, sample(known, extra));
    for (const error of [...world.bugs.splice(0), refusal].filter(Boolean))
      faults.push(`${entrance.key}: ${error.message ?? error}`);
    if (!(await world.isIntact()) || !(await world.hasSameProvider()))
      world = await startStockedWorld();
  }
  // A sentence that names a detail which its operation does not record has a hole in it.
  const sentences = (await world.plane.db.auditEvent.findMany()).map(({ action, details }) =>
    summarize(action, details),
  );
  expect(sentences.filter((text) => /undefined|null|\[object/.test(text))).toEqual([]);
  expect(
    faults,
    "Unless the operation is at fault, give it the record or the member that it lacks in test/access/stock.ts",
  ).toEqual([]);
});

thorough("no route or server action answers odd input with a 5xx", async () => {
  const faults = [];
  let [calls, accepted] = [0, 0];
  let world = await startStockedWorld();
  for (const entrance of entrances) {
    const { schema, sample, send } = await entrance.prepare(world);
    async function stock() {
      // An odd value that was accepted may be in the way, as a last possible rule would be.
      const { headers, known, extra } = await world.stock(entrance).catch(async () => {
        world = await startStockedWorld();
        return world.stock(entrance);
      });
      return { headers, places: [...placesIn(schema, sample(known, extra), known)] };
    }
    let { headers, places } = await stock();
    for (const { index, value } of drawCases(places, entrance.credential === "session", 4)) {
      const place = places[index];
      const error = await send(headers, place.put(value), toJson);
      calls++;
      const isServersFault = ["unavailable", "internal_server_error"].includes(error?.code);
      if (isServersFault && world.bugs.length === 0) world.bugs.push(error);
      for (const bug of world.bugs.splice(0))
        faults.push(describeFault(entrance.key, place, value, bug));
      if (error) continue;
      accepted++;
      if (entrance.key.startsWith("GET ")) continue;
      if (!(await world.isIntact())) world = await startStockedWorld();
      ({ headers, places } = await stock());
    }
    if (!(await world.hasSameProvider())) world = await startStockedWorld();
  }
  console.info(`${calls} calls, of which ${accepted} were accepted`);
  expect(faults).toEqual([]);
  // Otherwise the calls are being refused for something else, such as their credentials.
  expect(accepted).toBeGreaterThan(calls / 20);
});
