import { expect, onTestFinished, test } from "vitest";
import { JobRunner } from "@/lib/control/base/job-runner";
import { provideServices } from "@/lib/control/base/services";
import { startInstalled, startMarketplace } from "@/test/support/marketplace";
import { asSystem } from "../identity/tokens";
import { getInstallation, listInstallations } from "../installations/read-installations";
import { uninstallIntegration } from "../installations/uninstall";
import { JOB_SOURCES } from "../jobs/due-jobs";
import { sweepMarketplace } from "../jobs/sweep";
import { listCalls } from "../log/read-calls";
import { requireInstallation } from "../model/installation";
import { listResources } from "../resources/read-resources";
import { removeResource } from "../resources/remove-resource";
import { callProvider } from "./call-provider";
import { CALLS } from "./calls";

const PROVISION = /POST .*\/resources$/;
const keys = (calls) => calls.map(({ headers }) => headers["idempotency-key"]);

test("whatever a provider answers, the customer is told why, nothing is stored and nothing is repeated", async () => {
  const { ctx, integration, provider, provision } = await startInstalled();
  const spoil = (change) => async (_call, next) => ({
    status: 201,
    body: { ...(await next()).body, ...change },
  });
  const user = { message: "Your quota is used up.", url: "https://example.test/quota" };
  const fields = [{ key: "region", message: "It is full." }];
  const cases = [
    [
      { status: 403, body: { error: { code: "quota", message: "q=0", user } } },
      { message: user.message, details: { url: user.url } },
    ],
    [
      { status: 400, body: { error: { code: "validation_error", message: "No", fields } } },
      { code: "bad_request", details: { fields: { "metadata.region": "It is full." } } },
    ],
    [
      { status: 409, body: { error: true, code: "conflict" } },
      { code: "conflict", message: "Bobbin answered 409: conflict" },
    ],
    [
      { status: 400, body: { error: { user: { message: "Here", url: "javascript:void 0" } } } },
      { details: { url: undefined } },
    ],
    [{ status: 500, body: "Out of\0 disk" }, "Bobbin answered 500: Out of\uFFFD disk"],
    [{ status: 502, body: "<html>Bad gateway</html>" }, "Bobbin answered 502."],
    [{ status: 307, headers: { location: "/elsewhere" } }, "Bobbin answered 307."],
    [{ status: 200, body: "<html>" }, "is not JSON"],
    [{ status: 200, body: "[]" }, "expected object"],
    [{ status: 200, body: "x".repeat(3_000_000) }, "over 2 MB"],
    [spoil({ status: "fine" }), "`status`"],
    [spoil({ id: ".." }), "only dots"],
    [spoil({ secrets: undefined }), "`secrets`"],
    [spoil({ billingPlan: undefined }), "`billingPlan`"],
    [spoil({ name: "a\0b" }), "NUL"],
    [() => Promise.reject(), "could not be reached"],
  ];
  for (const [index, [reply, expected]] of cases.entries()) {
    provider.script(PROVISION, reply);
    const error = await provision().catch((thrown) => thrown);
    expect(error.details.summary ?? error.message).not.toMatch(/`|JSON|expected|closed|\d\.$/);
    expect(error, `case ${index}`).toMatchObject(
      typeof expected === "string"
        ? { code: "provider_error", message: expect.stringContaining(expected) }
        : expected,
    );
  }
  expect(await listResources(ctx, {})).toEqual([]);
  expect(provider.seen(PROVISION)).toHaveLength(cases.length);
  const { items } = await listCalls(ctx, { integration: integration.id, failed: true });
  expect(items).toHaveLength(cases.length);
  expect(JSON.stringify(items)).not.toMatch(/bobbin_[0-9a-f]{24}|eyJ/);
});

test("a slow provider holds up no other work, a double click asks it once, and a call times out", async () => {
  const { ctx, installation, provider, provision } = await startInstalled();
  const held = provider.hold(PROVISION);
  const first = provision("free", { name: "slow" });
  await held.requested;
  await expect(provision("free", { name: "slow" })).rejects.toThrow("still with the provider");
  await provision("free", { name: "quick" });
  held.release();
  await first;
  await expect(provision("free", { name: "slow" })).rejects.toThrow("already has a resource");
  expect(provider.state.stores.map(({ name }) => name)).toEqual(["slow", "quick"]);

  provider.hold(/GET/);
  const caller = asSystem(
    await requireInstallation(ctx, { installation: installation.id }, "team:read"),
  );
  await expect(
    callProvider(ctx, caller, CALLS.getInstallation(installation.id), { timeoutMs: 50 }),
  ).rejects.toThrow("Bobbin did not answer within 0.05 seconds.");
});

test("a provider that keeps many jobs waiting delays none of another provider's", async () => {
  const [slow, quick] = [await startInstalled(), await startInstalled()];
  const { db } = slow;
  provideServices(slow.services);
  const ids = [];
  for (let count = 0; count < 9; count++) ids.push((await slow.provision()).id);
  provideServices(quick.services);
  const { id } = await quick.provision();
  const holds = ids.map(() => slow.provider.hold(/GET .*resources/));
  const jobs = new JobRunner(slow.services, JOB_SOURCES);
  onTestFinished(() => jobs.stop());

  const makeDue = (due) =>
    db.resource.updateMany({ where: { id: { in: due } }, data: { refreshAt: new Date(0) } });
  await makeDue(ids);
  await jobs.poll();
  await Promise.all(holds.slice(0, 8).map(({ requested }) => requested));
  await makeDue([id]);
  await jobs.poll();
  await expect.poll(() => db.resource.count({ where: { id, refreshAt: null } })).toBe(1);
  expect(slow.provider.seen(/GET .*resources/)).toHaveLength(8);
});

test("a retry after a lost answer is the same request, and one after a refusal is a new one", async () => {
  const { ctx, provider, install } = await startMarketplace();
  const loseAnswer = (_call, next) => next().then(() => Promise.reject());
  provider.script(/PUT/, { status: 403 });
  provider.script(/PUT/, loseAnswer);
  await expect(install()).rejects.toThrow("answered 403");
  await expect(install()).rejects.toThrow("could not be reached");
  expect(await listInstallations(ctx, {})).toEqual([]);
  const { provision, api } = await install();
  const [refused, lost, retried] = keys(provider.seen(/PUT/));
  expect([lost === refused, lost === retried]).toEqual([false, true]);
  expect((await api("GET", "")).status).toBe(200);

  provider.script(PROVISION, loseAnswer);
  await expect(provision("pro", { name: "once" })).rejects.toThrow("could not be reached");
  await sweepMarketplace(ctx);
  const { partnerId } = await provision("pro", { name: "once" });
  expect(provider.state.stores).toMatchObject([{ id: partnerId }]);
});

test("while a provider is down nothing is removed, unless that is forced", async () => {
  const { ctx, installation, provider, provision } = await startInstalled();
  const named = { installation: installation.id, resource: (await provision()).id };
  await provider.stop();
  await expect(removeResource(ctx, named)).rejects.toThrow("Bobbin could not be reached");
  expect(await listResources(ctx, {})).toHaveLength(1);
  await removeResource(ctx, { ...named, force: true });
  await expect(uninstallIntegration(ctx, named)).rejects.toThrow("Bobbin could not be reached");
  expect((await getInstallation(ctx, named)).state).toBe("active");
  expect(await uninstallIntegration(ctx, { ...named, force: true })).toMatchObject({
    state: "uninstalling",
  });
});
