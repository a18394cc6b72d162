import { expect, test } from "vitest";
import { ControlCalls } from "./control-calls";

test("a project with too many calls in flight is told to wait, and others' calls go through", async () => {
  const sent = [];
  const calls = new ControlCalls((message) => sent.push(message));
  const purge = (projectId) => calls.call("purge", { projectId, environment: "production" });
  const answerAll = () => {
    for (const { id } of sent.splice(0)) calls.receive({ type: "reply", id, reply: "done" });
  };
  const burst = Array.from({ length: 1024 }, () => purge("busy"));
  await expect(purge("busy")).rejects.toMatchObject({
    status: 429,
    details: { retryAfterSeconds: 1 },
  });
  const others = [purge("quiet"), calls.call("traffic", {})];
  answerAll();
  const later = purge("busy");
  answerAll();
  expect(new Set(await Promise.all([...burst, ...others, later]))).toEqual(new Set(["done"]));
});
