import { expect, test } from "vitest";
import { AUDITED } from "@/lib/control/base/audit";
import { describeDetails } from "./describe-details";
import { kindName, summarize } from "./summarize";

const ACTIONS = Object.entries(AUDITED).flatMap(([kind, verbs]) =>
  verbs.map((verb) => `${kind}.${verb}`),
);

test("each audited action has a sentence of its own, and its kind a name", () => {
  const details = new Proxy({}, { get: () => "x" });
  const sentences = [...ACTIONS, "later.action"].map((action) => summarize(action, details));
  expect(new Set(sentences).size).toBe(ACTIONS.length + 1);
  expect(sentences.filter((text) => /^[^A-Z]|\w\.\w|[a-z][A-Z]|[`_]/.test(text))).toEqual([]);
  expect(ACTIONS.filter((action) => kindName(action) === kindName("later.action"))).toEqual([]);
});

test.each([
  [
    "team.update",
    { name: "A", previousName: "A", slug: "new", previousSlug: "old" },
    "Updated the team: the slug is new (was old)",
  ],
  ["team.update", { name: "A" }, "Updated the team: the name is A"],
  [
    "project.update",
    { name: "b", previousName: "a", shieldRegion: null },
    "Updated the project: the name is b (was a); the shield is off",
  ],
  [
    "project.update",
    { allowCacheBypass: false, cacheProfile: "standard" },
    "Updated the project: the cache profile is Standard; cache bypass is off",
  ],
])("%s with %j reads as a sentence", (action, details, sentence) => {
  expect(summarize(action, details)).toBe(sentence);
});

test("details are shown under labels, and one that has none is left out", () => {
  const details = { targets: ["production", "preview"], permissions: ["purge:preview"] };
  expect(describeDetails({ ...details, regions: [], redirect: null, laterField: 1 })).toEqual([
    ["Environments", "Production, Preview"],
    ["May", "Purge preview"],
  ]);
});
