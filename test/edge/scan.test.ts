import { expect, onTestFinished, test, vi } from "vitest";
import { page } from "../support/origin";
import { PROJECT, startSite } from "../support/site";

const QUESTION = { projectId: PROJECT.id, environment: null, layers: ["cdn"], selector: "tags" };

function ask(site, kind, question) {
  const id = site.sent.length + 1;
  site.edge.receive({ type: "query", id, kind, question });
  return () => site.sent.find((message) => message.type === "answer" && message.id === id)?.answer;
}

async function answer(site, kind, question) {
  const answered = ask(site, kind, question);
  await expect.poll(answered).not.toBe(undefined);
  return answered();
}

/** Makes each reading of the stopwatch later than the last by this much. */
function hurry(stepMs) {
  let nowMs = performance.now();
  const spy = vi.spyOn(performance, "now").mockImplementation(() => (nowMs += stepMs));
  onTestFinished(() => spy.mockRestore());
  return spy;
}

test("a walk lets a purge through, counts each copy once, and says if it ran out of time", async () => {
  const site = await startSite();
  site.origin.reply("/a", page("a", ["t"]));
  await Promise.all(Array.from({ length: 200 }, (_, index) => site.get(`/a?${index}`)));
  const question = { ...QUESTION, values: ["t"] };
  expect(await answer(site, "purge-reach", question)).toMatchObject({
    matches: { entries: 200 },
    isComplete: true,
  });

  const stopwatch = hurry(2);
  const interrupted = ask(site, "purge-reach", question);
  for (let turn = 0; turn < 2; turn++) await new Promise(setImmediate);
  site.delete("t");
  expect([site.sent.at(-1), interrupted()]).toEqual([{ type: "ack", sequence: 1 }, undefined]);
  await expect.poll(interrupted).not.toBe(undefined);
  expect([64, 128]).toContain(interrupted().matches.entries);

  stopwatch.mockRestore();
  hurry(5000);
  expect((await answer(site, "purge-reach", question)).isComplete).toBe(false);
});

test("copies that a write has put out of reach are not counted", async () => {
  const site = await startSite({ cacheProfile: "standard" });
  for (const path of ["/a", "/b"]) {
    site.origin.reply(path, page("x"));
    await site.get(path);
  }
  await site.send("/a", { method: "POST" });
  const { samples } = await answer(site, "purge-reach", { ...QUESTION, values: ["*"] });
  expect(samples.map(({ url }) => new URL(url).pathname)).toEqual(["/b"]);
});

test("a simulated fault ends by itself", async () => {
  const site = await startSite();
  site.origin.reply("/a", { body: "a" });
  const set = { delayMs: 0, errorPercent: 100, status: 502, endsAtMs: Date.UTC(2030, 0, 1, 0, 1) };
  await answer(site, "origin-fault", { projectId: PROJECT.id, set });
  const post = () =>
    site.send("/a", { method: "POST", body: "upload", headers: { host: "preview.localhost" } });
  site.advance(59);
  expect((await post()).status).toBe(502);
  site.advance(1);
  expect((await post()).status).toBe(200);
});
