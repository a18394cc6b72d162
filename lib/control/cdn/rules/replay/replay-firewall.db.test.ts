import { expect, test } from "vitest";
import { limitOf, startBehindProxy, under } from "@/test/support/firewall-plane";
import { replayFirewall } from "./replay-firewall";

const DENY = { action: "deny" };
const doubts = ({ unrecorded }) => unrecorded.map((one) => [one.name, one.tests, one.requests]);

test("the prediction equals what the edge does after Publish", async () => {
  const { call, stage, stageRule, publish, askAs, newMember } = await startBehindProxy();
  const block = await stage({ action: "ip.insert", value: { ip: "192.0.2.7" } });
  await publish();
  const askAll = async () => [
    ...(await askAs("203.0.113.7", "/api/a", 4)),
    ...(await askAs("198.51.100.9", "/api/a")),
    ...(await askAs("198.51.100.9", "/admin", 1, { "user-agent": "Prober/1" })),
    ...(await askAs("198.51.100.9", "/admin")),
    ...(await askAs("192.0.2.7", "/")),
    ...(await askAs("192.0.2.8", "/")),
  ];
  expect(await askAll()).toEqual([200, 200, 200, 200, 200, 200, 200, 403, 200]);
  expect(await call(replayFirewall)).toMatchObject({ hasStaged: false, changed: 0, uncertain: 0 });

  await stage({ action: "ip.remove", id: block });
  await stageRule("Limit", [under("/api/")], limitOf(2));
  await stageRule("Probes", [{ type: "user_agent", op: "sub", value: "prober" }], DENY);
  const replay = await call(replayFirewall);
  expect(replay).toMatchObject({ total: 9, changed: 4, uncertain: 0 });
  expect(replay.outcomes).toEqual({ limited: 2, denied: 1, letIn: 1 });
  expect(replay.groups.map(({ name }) => name)).toEqual(["Limit", "Probes", "192.0.2.7"]);
  expect(replay.groups[2].examples).toMatchObject([
    { before: "denied, with a 403", after: "let in" },
  ]);
  expect(replay.notes).toEqual([
    '"Limit" would count 5 of them.',
    expect.stringContaining("estimate"),
  ]);
  const masked = await call(replayFirewall, {}, await newMember("VIEWER"));
  expect(JSON.stringify(masked)).not.toContain("192.0.2.7");

  await publish();
  expect(await askAll()).toEqual([200, 200, 429, 429, 200, 403, 200, 200, 200]);
});

test("what the log does not have is reported, and not taken for no match", async () => {
  const { call, stage, stageRule, askAs } = await startBehindProxy();
  await askAs("203.0.113.7", "/");
  await askAs("192.0.2.1", "/");
  await askAs("198.51.100.1", "/admin", 1, { cookie: "plan=free" });
  await askAs("198.51.100.1", "/admin");
  await askAs("198.51.100.1", "/", 1, { referer: "https://spam.example/" });
  for (const key of ["a", "b"]) await askAs("198.51.100.1", "/api/a", 1, { "x-key": key });

  await stage({ action: "ip.import", value: [{ ip: "203.0.113.7" }, { ip: "192.0.0.0/16" }] });
  await stageRule(
    "Plan",
    [under("/admin"), { type: "cookie", key: "plan", op: "eq", value: "free" }],
    DENY,
  );
  await stageRule("Spam", [{ type: "header", key: "Referer", op: "sub", value: "spam" }], DENY);
  await stageRule("Keys", [under("/api/")], limitOf(1, ["header:x-key"]));
  const replay = await call(replayFirewall);
  expect(replay).toMatchObject({ total: 7, changed: 1, uncertain: 4 });
  expect(doubts(replay)).toEqual([
    ["203.0.113.7", "the client's whole address", 1],
    ["Plan", "the value of the cookie plan", 1],
    ["Spam", "the value of the header referer", 1],
    ["Keys", "the value of the header x-key", 1],
  ]);
});
