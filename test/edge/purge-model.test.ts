import fc from "fast-check";
import { expect, test } from "vitest";
import { deferred } from "../support/http";
import { page } from "../support/origin";
import { startSite } from "../support/site";

const PAGES = [["a"], ["a", "b"], ["b"]];
const tag = fc.constantFrom("a", "b", "*");

const step = fc.oneof(
  {
    weight: 6,
    arbitrary: fc.record({
      do: fc.constant("read"),
      page: fc.nat(2),
      region: fc.constantFrom("iad1", "iad1", "fra1"),
      pragma: fc.boolean(),
    }),
  },
  {
    weight: 7,
    arbitrary: fc.record({
      do: fc.constant("answer"),
      which: fc.nat(),
      fail: fc.nat(5).map((n) => n === 0),
    }),
  },
  { weight: 2, arbitrary: fc.record({ do: fc.constant("invalidate"), tag }) },
  {
    weight: 2,
    arbitrary: fc.record({
      do: fc.constant("delete"),
      tag,
      deadline: fc.constantFrom(0, 0, 10, 40),
    }),
  },
  {
    weight: 1,
    arbitrary: fc.record({ do: fc.constant("advance"), seconds: fc.constantFrom(10, 35) }),
  },
);

/**
 * The model: a body is the version that the origin read, and each purge raises the version. So a
 * purge says which bodies are old, and a request is judged by the purges that came before it began.
 */
test("no request gets a deleted body, nor an invalidated one as a HIT, however fills and purges interleave", async () => {
  const site = await startSite();
  const seen = new Set();
  let run = 0;

  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 20, maxLength: 60 }), async (steps) => {
      const prefix = `/${run++}/`;
      const purges = [];
      const reads = [];
      // A fetch waits here twice: before its head, and in the middle of its body.
      const gates = [];
      let open = false;
      let version = 0;
      let now = 0;
      const gate = () => {
        const opened = deferred();
        if (open) opened.resolve(false);
        else gates.push(opened.resolve);
        return opened.promise;
      };

      for (const [index, tags] of PAGES.entries()) {
        site.origin.reply(prefix + index, async (_request, response) => {
          const body = String(version);
          if (await gate()) return { status: 503 };
          const control = "s-maxage=30, stale-while-revalidate=30, stale-if-error=90";
          response.writeHead(200, page("", tags, { "cache-control": control }).headers).write(body);
          await gate();
          response.end();
        });
      }

      for (const action of steps) {
        if (action.do === "read") {
          const applying = purges.filter(
            (purge) => purge.tag === "*" || PAGES[action.page].includes(purge.tag),
          );
          const oldest = (some) => Math.max(0, ...some.map((purge) => purge.version));
          const bounds = {
            any: oldest(applying.filter(({ at }) => at <= now)),
            hit: oldest(applying),
          };
          const headers = {
            "x-selvedge-region": action.region,
            ...(action.pragma && { pragma: "no-cache" }),
          };
          const { responses } = await site.rush(1, () => site.get(prefix + action.page, headers));
          reads.push({ responses, bounds });
        } else if (action.do === "answer") {
          gates.splice(action.which % (gates.length || 1), 1)[0]?.(action.fail);
          // A round trip through the edge lets what was just released get there.
          await site.send("/tick", { method: "POST" });
        } else if (action.do === "advance") {
          now += action.seconds;
          site.advance(action.seconds);
        } else {
          const at = action.do === "delete" ? now + action.deadline : Number.POSITIVE_INFINITY;
          purges.push({ tag: action.tag, version: ++version, at });
          if (action.do === "invalidate") site.invalidate(action.tag);
          else site.deleteIn(action.deadline, action.tag);
        }
      }

      open = true;
      for (const release of gates) release(false);
      for (const { responses, bounds } of reads) {
        const [{ status, cache, body }] = await responses;
        if (status === 503) continue;
        seen.add(cache);
        expect(Number.parseInt(body, 10)).toBeGreaterThanOrEqual(
          cache === "HIT" ? bounds.hit : bounds.any,
        );
      }
    }),
    { seed: 5861, numRuns: 120 },
  );
  expect(seen).toEqual(new Set(["MISS", "HIT", "STALE", "REVALIDATED"]));
});
