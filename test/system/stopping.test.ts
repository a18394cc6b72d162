import { startSelvedge } from "selvedge/testing";
import { expect, test } from "vitest";

test("a stop lets the requests of callers who have left end before the database closes", async () => {
  const selvedge = await startSelvedge();
  const leaving = new AbortController();
  const calls = Array.from({ length: 20 }, () =>
    fetch(`${selvedge.url}/api/selvedge/workspace?team=main`, {
      headers: { authorization: `Bearer ${selvedge.token}` },
      signal: leaving.signal,
    }),
  );
  expect((await Promise.any(calls)).status).toBe(200);
  leaving.abort();
  await selvedge.stop();
  expect(selvedge.output.stderr).not.toContain('"level":50');
});
