import { expect, test } from "vitest";
import { parse } from "@/test/support/dry-cli";
import { readWorkerSettings } from "./worker-settings";

async function read(flags, platform) {
  const run = async (invocation) => {
    const { count, drainMs } = readWorkerSettings(invocation, { cacheBytes: 2 ** 22 }, platform);
    return { message: `${count} for ${drainMs.reload} and ${drainMs.stop}` };
  };
  return (await parse(`start ${flags}`.split(" "), run)).message;
}

test.each([
  ["--workers 4", "linux", "4 for 30000 and 5000"],
  ["--drain 1m", "linux", "1 for 60000 and 60000"],
  ["--workers auto", "win32", "1 for 30000 and 5000"],
  ["--workers 2", "win32", "--workers must be 1 on Windows"],
  ["--workers 0", "linux", "--workers must be auto, or a number"],
  ["--workers 65", "linux", "--workers must be auto, or a number"],
  ["--workers 5", "linux", "--cache-size must be 5MB or more"],
  ["--workers 2 --no-edge", "linux", "leave out --workers"],
  ["--drain soon", "linux", "--drain must be a duration"],
])("%s on %s: %s", async (flags, platform, expected) => {
  expect(await read(flags, platform)).toContain(expected);
});
