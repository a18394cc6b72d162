import { expect, onTestFinished, test, vi } from "vitest";
import { provideServices } from "@/lib/control/base/services";
import { startControlPlane } from "@/test/support/control-plane";
import { describeFailure } from "./failure";

test("work that outlives the database at a stop is not reported as a bug", async () => {
  const { ctx } = await startControlPlane();
  const error = vi.spyOn(ctx.log, "error").mockImplementation(() => {});
  onTestFinished(() => error.mockRestore());
  const answer = (isClosing) => {
    provideServices({ ...ctx, isClosing });
    return describeFailure(new Error("The database is closed")).status;
  };
  expect([answer(true), error.mock.calls.length]).toEqual([503, 0]);
  expect([answer(false), error.mock.calls.length]).toEqual([500, 1]);
});
