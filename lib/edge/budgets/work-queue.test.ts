import { setImmediate } from "node:timers/promises";
import { expect, test } from "vitest";
import { WorkQueue } from "./work-queue";

function start(size) {
  const queue = new WorkQueue(size);
  const running = new Map();
  return {
    queue,
    /** A job is named by its project's letter and a number. */
    add(names) {
      for (const name of names.split(" "))
        queue.run(() => new Promise((end) => running.set(name, end)), name[0]);
      return [...running.keys()].join(" ");
    },
    async end(name) {
      running.get(name)();
      running.delete(name);
      await setImmediate();
      return [...running.keys()].join(" ");
    },
  };
}

test("projects take turns, whatever the order of arrival", async () => {
  const { add, end } = start({ shared: 1 });
  expect(add("a1 a2 a3 b1 b2 c1")).toBe("a1");
  const order = ["a1"];
  while (order.at(-1)) order.push(await end(order.at(-1)));
  expect(order.join(" ")).toBe("a1 b1 c1 a2 b2 a3 ");
});

test("each project has places of its own up to the ceiling, and a line of its own", async () => {
  const { queue, add, end } = start({ shared: 2, own: 1, most: 4, waiting: 2 });
  expect(add("a1 a2 a3 a4 b1 b2 c1 d1")).toBe("a1 a2 b1 c1");
  expect([queue.isFull("a"), queue.isFull("b"), queue.isFull("e")]).toEqual([true, false, false]);
  expect(await end("a1")).toBe("a2 b1 c1 d1");
  expect(await end("c1")).toBe("a2 b1 d1");
  expect(await end("b1")).toBe("a2 d1 b2");
});
