import { expect, test, vi } from "vitest";
import { z } from "zod";
import { isSelvedgeError } from "@/lib/protocol/errors";
import { describeFault, drawCases, placesIn, toJson } from "@/test/access/odd-values";
import { FUZZ_SCALE } from "@/test/support/fuzz";
import { startInstalled } from "@/test/support/marketplace";
import { CALLS } from "./calls";

vi.setConfig({ testTimeout: 60_000 * FUZZ_SCALE });

test("whatever stands in a provider's answer, it is stored or the provider is blamed", async () => {
  const { provider, provision } = await startInstalled();
  const { answer } = CALLS.provisionResource("");
  const schema = z.toJSONSchema(answer, { io: "input", unrepresentable: "any" });
  const placesOf = (valid) => [...placesIn(schema, valid, {}, ["body"])];
  const places = placesOf({});
  const faults = [];
  let stored = 0;
  for (const { index, value } of drawCases(places, false, 24)) {
    let place;
    provider.script(/POST .*resources$/, async (_call, next) => {
      const path = `${places[index].path}`;
      place = placesOf((await next()).body).find((one) => `${one.path}` === path);
      return { status: 201, body: toJson(place.put(value)) };
    });
    await provision().then(
      () => stored++,
      (error) => {
        if (!isSelvedgeError(error) || error.status >= 500)
          faults.push(describeFault("Provisioning", place, value, error));
      },
    );
  }
  expect(faults).toEqual([]);
  expect(stored).toBeGreaterThan(0);
});
