import { expect, test } from "vitest";
import { EDGE_ERRORS } from "./edge-errors";
import { explain, explainReason } from "./explain";
import { CACHE_PROFILES } from "./profiles";
import { REASONS } from "./reasons";

const missed = (facts) => ({ result: "MISS", tags: [], forward: "uri-miss", ...facts });

test.each(CACHE_PROFILES)("in the %s profile, every reason but a hit's has a cure", (profile) => {
  const reasons = Object.keys(REASONS);
  const all = reasons.map((reason) => ({ reason, ...explainReason(reason, profile) }));
  const uncured = all.filter(({ cure }) => !cure).map(({ reason }) => reason);
  expect(uncured).toEqual(["fresh", "shared-tier", "shield"]);
  expect(new Set(all.map(({ label }) => label)).size).toBe(reasons.length);
  for (const { cure } of all.filter(({ cure }) => cure))
    expect(cure.text).toMatch(/^[A-Z]([^`]|`[^`]+`)+\.$/);
});

test("a project is not told to choose the profile that it has", () => {
  const cures = ["status", "authorization"].map((reason) => explainReason(reason, "standard").cure);
  expect(JSON.stringify(cures)).not.toContain("profile");
  expect(explainReason("status", "vercel").cure).toMatchObject({ place: "caches" });
});

test("each of the edge's errors is put in words of its own, with a next step", () => {
  const codes = Object.keys(EDGE_ERRORS);
  const all = codes.map((error) => explain(missed({ reason: "refused", error }), "vercel"));
  expect(new Set(all.map(({ why }) => why)).size).toBe(codes.length);
  for (const { why, cure } of all) expect(`${why} ${cure.text}`).not.toMatch(/[A-Z]+_[A-Z]+/);
});

test("an origin's error is not taken for the edge's, nor for a status worth storing", () => {
  const trace = missed({ reason: "status", originStatus: 500, error: "NOT_FOUND" });
  expect(explain(trace, "vercel")).toMatchObject({
    why: expect.stringContaining("The origin answered 500."),
    cure: { text: expect.stringContaining("origin's own log") },
  });
});

test("a missing page is called missing before its lifetime is blamed", () => {
  const { why, cure } = explain(missed({ reason: "no-store", originStatus: 404 }), "vercel");
  expect(why).toBe("The origin answered 404. The response is marked no-store.");
  expect(cure.text).toMatch(/^Correct the link.*s-maxage/);
});

test("a reason from a later release's edge breaks no page", () => {
  expect(explain(missed({ reason: "later" }), "vercel")).toMatchObject({ cure: null });
});
