import { expect, test } from "vitest";
import { WorkerGroup } from "./worker-group";

/** A group between a control plane and workers that the test plays. */
function startGroup(count) {
  const group = new WorkerGroup(count);
  const told = [];
  group.follow({ greet() {}, receive: (message) => told.push(message) });
  function join(index, answers = {}) {
    const asked = [];
    const seat = group.join(index, ({ type, id, kind, question }) => {
      if (type !== "query") return;
      asked.push({ kind, question });
      if (kind in answers) seat.receive({ type: "answer", id, answer: answers[kind] });
    });
    const ack = (sequence, epoch = undefined) => seat.receive({ type: "ack", sequence, epoch });
    return { ...seat, asked, ack };
  }
  function serving(index, answers = {}) {
    const worker = join(index, answers);
    worker.ack(1);
    worker.setServing(true);
    return worker;
  }
  async function ask(kind, question) {
    const id = Math.random();
    group.receive({ type: "query", id, kind, question });
    await expect.poll(() => told.some((one) => one.id === id)).toBe(true);
    return told.find((one) => one.id === id).answer;
  }
  const acks = () => told.filter(({ type }) => type === "ack");
  return { join, serving, ask, acks, applied: () => acks().at(-1).sequence };
}

test("a change waits for workers that are serving, starting or draining, and not for a dead one", () => {
  const node = startGroup(2);
  const [old, other] = [node.serving(0), node.serving(1)];
  other.ack(2);
  expect(node.applied()).toBe(1);
  old.ack(2);
  expect(node.acks().at(-1)).toMatchObject({ sequence: 2, workers: 2 });

  old.setServing(false);
  const next = node.join(0);
  for (const worker of [old, other]) worker.ack(3);
  expect(node.applied()).toBe(2);
  next.ack(3);
  expect(node.acks().at(-1)).toMatchObject({ sequence: 3, workers: 2 });

  for (const worker of [next, other]) worker.ack(4);
  expect(node.applied()).toBe(3);
  old.leave();
  expect(node.applied()).toBe(4);

  next.ack(5);
  next.leave();
  other.leave();
  expect(node.applied()).toBe(4);
});

test("a node is silent while one worker is, and has applied nothing while they follow different logs", () => {
  const node = startGroup(2);
  const [one, other] = [node.serving(0), node.serving(1)];
  one.ack(1);
  const before = node.acks().length;
  for (let beat = 0; beat < 3; beat++) one.ack(1);
  expect(node.acks()).toHaveLength(before);
  other.ack(1);
  expect(node.acks()).toHaveLength(before + 1);
  one.ack(1, "restored");
  expect(node.applied()).toBe(-1);
});

test("a scan is incomplete if a worker dies without answering", async () => {
  const node = startGroup(2);
  const matches = { entries: 2, bytes: 10 };
  node.serving(0, { "stored-urls": { matches, urls: [], isComplete: true, regions: ["iad1"] } });
  const dying = node.serving(1);
  const asking = node.ask("stored-urls", { limit: 10 });
  dying.leave();
  expect(await asking).toMatchObject({ matches, isComplete: false });
});

test("one worker warms the most wanted of what all have chosen", async () => {
  const node = startGroup(2);
  const want = (target, perSecond) => ({ request: { region: "iad1", target }, perSecond });
  const choice = (...wanted) => ({ wanted, skipped: 1, renewed: 0 });
  const first = node.serving(0, {
    "warm-choice": choice(want("/a", 1), want("/b", 5)),
    warm: null,
  });
  const second = node.serving(1, { "warm-choice": choice(want("/c", 9)) });
  await node.ask("warm", { limit: 2, perSecond: 10 });
  expect(first.asked[1].question).toEqual({
    limit: 2,
    perSecond: 10,
    choice: { wanted: [want("/c", 9), want("/b", 5)], skipped: 2, renewed: 0 },
  });
  expect(second.asked).toHaveLength(1);
});

test("a worker that joins later is told of the faults that are in force", async () => {
  const node = startGroup(1);
  node.serving(0, { "origin-fault": null });
  const set = { endsAtMs: Date.now() + 3_600_000 };
  for (const projectId of ["kept", "ended"]) await node.ask("origin-fault", { projectId, set });
  await node.ask("origin-fault", { projectId: "ended", set: null });
  expect(node.serving(0, { "origin-fault": null }).asked).toEqual([
    { kind: "origin-fault", question: { projectId: "kept", set } },
  ]);
});
