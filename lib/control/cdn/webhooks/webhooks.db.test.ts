import { createHmac } from "node:crypto";
import { expect, onTestFinished, test } from "vitest";
import { createTeam } from "@/lib/control/accounts/teams/write-team";
import { randomLabel } from "@/lib/control/base/ids";
import { EVENT_NAMES } from "@/lib/protocol/api/webhooks";
import { LIMITS } from "@/lib/protocol/limits";
import { deploy } from "@/test/support/deploying";
import { deferred } from "@/test/support/http";
import { startMailbox } from "@/test/support/mailbox";
import { publishRules } from "@/test/support/publish-rules";
import { startWithWebhooks } from "@/test/support/webhooks";
import { commitPurge, purgeCache } from "../cache/purge-cache";
import { purgeInput } from "../cache/purge-input";
import { sweepDeliveries } from "../deliveries/queue";
import { deleteDeployment } from "../deployments/deploy";
import { rollBack } from "../deployments/promote";
import { putFirewall } from "../firewall/edit-firewall";
import { createProject, deleteProject } from "../projects/write-projects";
import { saveRedirect } from "../redirects/edit-redirects";
import { updateRedirectsVersion } from "../redirects/publish-redirects";
import { listDeliveries, listWebhooks } from "./read-webhooks";
import {
  createWebhook,
  resendDelivery,
  rotateWebhookSecret,
  testWebhook,
  updateWebhook,
} from "./write-webhooks";

const order = ({ id }, tag = "a") => ({
  project: id,
  selector: "tags",
  mode: "delete",
  tags: [tag],
});
const types = ({ got }) => got.map(({ type }) => type);
const sign = (secret, text) => createHmac("sha1", secret).update(text).digest("hex");

test("deployments, purges and publishes arrive in order, signed, in Vercel's envelope", async () => {
  const plane = await startWithWebhooks();
  const { ctx, db, team, project } = plane;
  const scope = { project: project.id };
  const hook = await plane.listen(EVENT_NAMES);
  const deployment = await deploy(plane);
  const { value: first } = await rollBack(ctx, scope);
  await deleteDeployment(ctx, { ...scope, deployment: deployment.id });
  const { value: purge } = await purgeCache(ctx, order(project, 'é%s"'));
  await publishRules(plane, [{ src: "/a", dest: "/b" }]);
  const redirect = { source: "/c", destination: "/d" };
  const { version } = (await saveRedirect(ctx, { ...scope, redirect })).value;
  await updateRedirectsVersion(ctx, { ...scope, action: "promote", id: version.id });
  await putFirewall(ctx, { ...scope, firewallEnabled: true });
  await plane.settle();

  const about = { team: { id: team.id }, project: { id: project.id } };
  const made = {
    deployment: { id: deployment.id, url: deployment.hostname },
    target: "production",
  };
  expect(hook.got).toMatchObject([
    { type: "deployment.created", region: null, payload: { ...about, ...made } },
    { type: "deployment.succeeded" },
    { type: "deployment.ready" },
    { type: "deployment.promoted" },
    {
      type: "deployment.rollback",
      payload: { fromDeploymentId: deployment.id, toDeploymentId: first.id },
    },
    { type: "deployment.cleanup", payload: made },
    { type: "cache.purged", payload: { ...about, purges: [{ id: purge.id, values: ['é%s"'] }] } },
    { type: "rules.published", payload: { ...about, version: { number: 1 }, restored: false } },
    { type: "redirects.published", payload: { version: { id: version.id } } },
    { type: "firewall.published" },
  ]);
  for (const { text, headers } of hook.got) {
    expect(headers["x-vercel-signature"]).toBe(sign(hook.secret, text));
    // Some receivers check the signature of what they have parsed and written out again.
    expect(JSON.stringify(JSON.parse(text))).toBe(text);
  }
  const { deliveries } = await listDeliveries(ctx, { id: hook.id });
  expect(deliveries.map(({ id }) => id).reverse()).toEqual(hook.got.map(({ id }) => id));
  const stored = await db.$queryRaw`SELECT e::text AS row FROM "WebhookEndpoint" e`;
  expect(JSON.stringify(stored)).not.toContain(hook.secret);
});

test("a webhook gets only its own events, projects and team, and nothing that was rolled back", async () => {
  const plane = await startWithWebhooks();
  const { ctx, project } = plane;
  const other = (await createProject(ctx, { name: `web-${randomLabel(8)}` })).value;
  const stranger = await plane.newUser("Stranger");
  await createTeam(stranger, { slug: `team-${randomLabel(8)}` });
  const hooks = [
    await plane.listen(["cache.purged"]),
    await plane.listen(["cache.purged"], { projectIds: [other.name] }),
    await plane.listen(["deployment.created"]),
    await plane.listen(["cache.purged"], {}, stranger),
  ];
  await purgeCache(ctx, order(other));
  // Its only project has gone, which must not make it hear of all.
  await deleteProject(ctx, { project: other.id });
  await purgeCache(ctx, order(project));
  const input = purgeInput.parse(order(project));
  await expect(commitPurge(ctx, project, input, { auditTeamId: "team_gone" })).rejects.toThrow();
  await plane.settle();
  expect(hooks.map(({ got }) => got.map(({ payload }) => payload.project.id))).toEqual([
    [other.id, project.id],
    [other.id],
    [],
    [],
  ]);
  await expect(testWebhook(stranger, { id: hooks[0].id })).rejects.toThrow("no such webhook");
  await expect(
    plane.listen(["cache.purged"], { projectIds: [project.id] }, stranger),
  ).rejects.toThrow("There is no project");
});

test("a failed event comes again by the test clock, shows its attempts, and can be resent under a new secret", async () => {
  const plane = await startWithWebhooks();
  const { ctx, project } = plane;
  const hook = await plane.listen(["cache.purged"]);
  const { id } = hook;
  hook.reply = { status: 500, body: "Out of disk" };
  const failed = {
    status: 500,
    problem: "The receiver answered 500.",
    responseBody: "Out of disk",
  };
  expect(await testWebhook(ctx, { id })).toMatchObject({ state: "dropped", log: [failed] });
  await purgeCache(ctx, order(project));
  await plane.settle();
  expect((await listWebhooks(ctx, {})).webhooks).toMatchObject([{ waiting: 1 }]);
  hook.reply = { status: 204 };
  await plane.advance(10_000);
  await plane.settle();
  const [delivery] = (await listDeliveries(ctx, { id })).deliveries;
  expect(delivery).toMatchObject({ state: "delivered", log: [{ status: 204 }, failed] });

  const { secret } = await rotateWebhookSecret(ctx, { id });
  await resendDelivery(ctx, { id, delivery: delivery.id });
  expect(types(hook)).toEqual(["test-webhook", "cache.purged", "cache.purged", "cache.purged"]);
  expect(hook.got[3].headers["x-vercel-signature"]).toBe(sign(secret, hook.got[1].text));

  await sweepDeliveries(plane.db, { events: 1, calls: 2 });
  expect((await listDeliveries(ctx, { id })).deliveries).toMatchObject([{ log: [{}, {}] }]);
});

test("a burst of purges shares events, stops at the bound with one notice, and holds up nobody else", async () => {
  const plane = await startWithWebhooks();
  const { ctx, db, project } = plane;
  const hook = await plane.listen(["cache.purged", "deployment.created"]);
  const input = purgeInput.parse(order(project));
  await Promise.all(Array.from({ length: 100 }, () => commitPurge(ctx, project, input, {})));
  const where = { endpointId: hook.id };
  const queued = await db.webhook.findMany({ where, omit: { serial: true } });
  expect(queued.length).toBeLessThan(10);
  expect(queued.flatMap(({ body }) => JSON.parse(body).payload.purges)).toHaveLength(100);

  const length = LIMITS.waitingEvents - queued.length - 1;
  await db.webhook.createMany({
    data: Array.from({ length }, (_, index) => ({ ...queued[0], id: `evt_${index}`, body: "{}" })),
  });
  const other = await plane.listen(["cache.purged"]);
  for (const tag of "abcd") await purgeCache(ctx, order(project, tag));
  await deploy(plane);
  const counts = await db.webhook.groupBy({ by: "type", where, _count: true });
  expect(Object.fromEntries(counts.map(({ type, _count }) => [type, _count]))).toEqual({
    "cache.purged": LIMITS.waitingEvents,
    "webhook.overflowed": 1,
    "deployment.created": 1,
  });

  const held = plane.origin.hold(hook.path);
  await plane.jobs.poll();
  await held.requested;
  await expect.poll(() => other.got.length).toBe(4);
});

test.runIf(process.env.TEST_DATABASE === "postgres")(
  "a purge neither waits for a webhook that is being deleted, nor fails by it",
  async () => {
    const { ctx, db, project, listen } = await startWithWebhooks();
    const { id } = await listen(["cache.purged"]);
    const [deleted, purged] = [deferred(), deferred()];
    const deleting = db.$transaction(async (tx) => {
      await tx.webhookEndpoint.delete({ where: { id } });
      deleted.resolve();
      await purged.promise;
    });
    await deleted.promise;
    await purgeCache(ctx, order(project)).finally(purged.resolve);
    await deleting;
  },
);

test("what could not work is refused by name, and an address is judged again at each attempt", async () => {
  const { ctx, origin, listen } = await startWithWebhooks();
  const hook = await listen(["cache.purged"]);
  const strict = { ...ctx, settings: { ...ctx.settings, dialPolicy: { privateRanges: [] } } };
  const mailbox = await startMailbox();
  onTestFinished(mailbox.stop);
  const mailing = { ...ctx, settings: { ...ctx.settings, mail: mailbox.mail } };
  const mail = { url: "mailto:ops@example.test", events: ["alerts.triggered"] };
  for (const [who, input, words] of [
    [ctx, { events: ["deployment.error"] }, 'Selvedge has no event "deployment.error"'],
    [ctx, { events: [] }, "Choose at least one event."],
    [ctx, { url: "ftp://127.0.0.1/" }, "Use a full http or https URL."],
    [strict, {}, "127.0.0.1"],
    [ctx, mail, "This server sends no mail. It needs SELVEDGE_SMTP_URL."],
    [mailing, { ...mail, url: `${mail.url},b@example.test` }, "Enter an email address."],
    [mailing, { url: mail.url }, "Only alerts go by mail, not cache.purged."],
  ]) {
    const good = { url: origin.url, events: ["cache.purged"] };
    await expect(createWebhook(who, { ...good, ...input })).rejects.toThrow(words);
  }
  const { id } = hook;
  await expect(updateWebhook(mailing, { id, ...mail })).rejects.toThrow("Mail cannot become a URL");
  const stale = { id, events: ["rules.published"], expected: { events: ["alerts.resolved"] } };
  await expect(updateWebhook(ctx, stale)).rejects.toMatchObject({ code: "conflict" });
  expect(await testWebhook(strict, { id })).toMatchObject({ state: "dropped" });
  expect(hook.got).toEqual([]);

  const letters = await createWebhook(mailing, mail);
  expect(await testWebhook(mailing, letters)).toMatchObject({ state: "delivered" });
  expect(mailbox.letters).toMatchObject([{ to: "ops@example.test" }]);
  expect((await testWebhook(ctx, letters)).log[0].problem).toContain("SELVEDGE_SMTP_URL");
});
