// The resolver and the dialler are fakes, so nothing here connects to anything.
import { lookup } from "node:dns/promises";
import { expect, test, vi } from "vitest";
import { deferred } from "@/test/support/http";
import { allowedAddresses, guardedConnector } from "./dialler";

vi.mock("node:dns/promises", () => ({ lookup: vi.fn() }));

const OPEN = { privateRanges: "all" };
const CLOSED = { privateRanges: [] };

/** The addresses that would be dialled for a host, or the refusal. */
function dial(hostname, policy, resolved = []) {
  const build =
    ({ lookup }) =>
    (options, done) =>
      /^[\d.]+$|:/.test(options.hostname)
        ? done(null, [options.hostname])
        : lookup(options.hostname, { all: true }, (error, found) =>
            done(
              error,
              found.map(({ address }) => address),
            ),
          );
  const connect = guardedConnector(policy, { resolve: async () => resolved, build });
  return new Promise((resolve) =>
    connect({ hostname }, (error, dialled) => resolve(error?.message ?? dialled)),
  );
}

test.each([
  "169.254.169.254",
  "::ffff:169.254.169.254",
  "64:ff9b::a9fe:a9fe",
  "2002:a9fe:a9fe::",
  "fe80::1",
  "fd00:ec2::254",
  "100.100.100.200",
  "168.63.129.16",
  "0.0.0.0",
  "::",
  "224.0.0.1",
])("%s is refused under any policy, written out or behind a name", async (address) => {
  for (const policy of [OPEN, { privateRanges: ["0.0.0.0/0", "::/0"] }]) {
    expect(await dial(address, policy)).toContain("never dialled");
    expect(await dial("origin.test", policy, [address])).toContain("never dialled");
  }
});

test.each([
  "127.0.0.1",
  "::1",
  "10.1.2.3",
  "::ffff:10.1.2.3",
  "172.16.0.1",
  "192.168.1.1",
  "100.64.0.1",
  "fd12::1",
])("%s is dialled only where private addresses are open", async (address) => {
  expect(await dial(address, OPEN)).toEqual([address]);
  expect(await dial(address, CLOSED)).toContain("--allow-private");
  expect(await dial("origin.test", CLOSED, [address])).toContain("--allow-private");
});

test("of a name's addresses only the allowed ones are dialled", async () => {
  const resolved = ["10.0.0.1", "169.254.0.1", "10.1.0.1", "93.184.215.14", "fd12::1"];
  expect(
    await dial("origin.test", { privateRanges: ["10.1.0.0/16", "fd12::1"] }, resolved),
  ).toEqual(["10.1.0.1", "93.184.215.14", "fd12::1"]);
});

test("a name that is slow to resolve is looked up once for all who wait, and afresh after that", async () => {
  const answer = deferred();
  vi.mocked(lookup).mockReturnValue(answer.promise);
  const waiting = [1, 2, 3].map(() => allowedAddresses("slow.test", OPEN));
  answer.resolve([{ address: "127.0.0.1" }]);
  expect((await Promise.all(waiting)).join()).toBe("127.0.0.1,127.0.0.1,127.0.0.1");
  expect(lookup).toHaveBeenCalledTimes(1);
  await allowedAddresses("slow.test", OPEN);
  expect(lookup).toHaveBeenCalledTimes(2);
});
