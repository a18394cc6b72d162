import { expect, test } from "vitest";
import { responseTags } from "@/lib/protocol/cache/tags";
import { edgeTags } from "./edge-tags";
import { forEdge } from "./stored-value";

const headersFor = (tags) =>
  forEdge({ kind: "APP_PAGE", headers: { "x-next-cache-tags": tags.join() } }, undefined).headers;

test("the edge reads a page's tags as a revalidation names them, and as people wrote them", () => {
  const given = ["a%20b", "caf%C3%A9", `_N_T_/${"long/".repeat(200)}`, "*"];
  const { tags } = responseTags(headersFor(given));
  expect(tags.toSorted()).toEqual(edgeTags(given).toSorted());
  expect(edgeTags(given)).toEqual([
    "a%20b",
    "café",
    expect.stringMatching(/^sha256:/),
    expect.stringMatching(/^sha256:/),
  ]);
});

test("a page with more tags than the edge keeps is not stored there", () => {
  const tags = Array.from({ length: 129 }, (_, index) => `tag-${index}`);
  expect(headersFor(tags)["vercel-cdn-cache-control"]).toBe("no-store");
  expect(headersFor(tags.slice(1))["vercel-cdn-cache-control"]).toBeUndefined();
});

test("nor is one whose tags would not fit in a response's head", () => {
  const tags = Array.from({ length: 60 }, (_, index) => `${"布".repeat(254)}${index}`);
  expect(headersFor(tags)["vercel-cdn-cache-control"]).toBe("no-store");
});
