import { expect, test, vi } from "vitest";
import { follow } from "./follow";
import { CliError } from "./outcome";

const down = new CliError("unreachable", "Down");

test("a follower waits out a server that has gone away, goes on where it was, and at last gives up", async () => {
  const print = vi.fn().mockRejectedValue(down);
  print.mockResolvedValueOnce(7).mockRejectedValueOnce(down).mockResolvedValueOnce(9);
  await expect(follow(print, 0)).rejects.toBe(down);
  expect(print.mock.calls.flat()).toEqual([undefined, 7, 7, ...Array(60).fill(9)]);
});

test("it does not wait for a server that never answered, or that refuses", async () => {
  const never = vi.fn().mockRejectedValue(down);
  await expect(follow(never, 0)).rejects.toBe(down);
  const refuses = vi
    .fn()
    .mockResolvedValueOnce(1)
    .mockRejectedValue(new CliError("forbidden", "No"));
  await expect(follow(refuses, 0)).rejects.toThrow("No");
  expect([never.mock.calls.length, refuses.mock.calls.length]).toEqual([1, 2]);
});
