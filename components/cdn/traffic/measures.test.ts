import { expect, test } from "vitest";
import { formatHitRatio } from "./measures";

test("the hit ratio leaves out those whom protection stopped", () => {
  const results = { HIT: 3, MISS: 1, BYPASS: 96 };
  const ratio = formatHitRatio({ requests: 100, results, reasons: { cold: 1, protected: 96 } });
  expect(ratio).toMatch(/^75/);
});
