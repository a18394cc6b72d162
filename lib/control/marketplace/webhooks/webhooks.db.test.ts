import { createHmac } from "node:crypto";
import { decodeJwt } from "jose";
import { expect, onTestFinished, test } from "vitest";
import { changeRole, removeMember } from "@/lib/control/accounts/teams/change-members";
import { JobRunner } from "@/lib/control/base/job-runner";
import { retryDelayMs } from "@/lib/control/cdn/deliveries/deliver";
import { queueTeamEvent } from "@/lib/control/cdn/deliveries/queue";
import { deleteProject } from "@/lib/control/cdn/projects/write-projects";
import { createWebhook } from "@/lib/control/cdn/webhooks/write-webhooks";
import { LIMITS } from "@/lib/protocol/limits";
import { DAY_MS, invoiceFor, startInstalled } from "@/test/support/marketplace";
import { startOrigin } from "@/test/support/origin";
import { JOB_SOURCES } from "../jobs/due-jobs";
import { listCalls } from "../log/read-calls";
import { connectProject } from "../resources/connections";
import { runRepl } from "../resources/update-resource";
import { resendWebhook } from "./resend";

const WEBHOOK = /POST \/webhook/;

test("an event answered with 500 comes again after a delay and not after the 200, signed over its exact bytes", async () => {
  const { api, installation, integration, provider, provision, advance, settle } =
    await startInstalled();
  const body = invoiceFor(await provision("pro"), ["20"], Date.now(), { externalId: "reçu-№1" });
  provider.script(WEBHOOK, { status: 200 });
  provider.script(WEBHOOK, { status: 500 });
  const { invoiceId } = (await api("POST", "/billing/invoices", body)).json;
  await settle();
  await settle();
  expect(provider.events(/\.paid/)).toHaveLength(1);
  await advance(10_000);
  await advance(DAY_MS);

  const [, failed, accepted, ...more] = provider.seen(WEBHOOK);
  expect([accepted.text, more]).toEqual([failed.text, []]);
  for (const { headers, text } of provider.seen(WEBHOOK))
    expect(headers["x-vercel-signature"]).toBe(
      createHmac("sha1", integration.clientSecret).update(Buffer.from(text)).digest("hex"),
    );
  expect(accepted.json).toEqual({
    id: expect.stringMatching(/^evt_/),
    type: "marketplace.invoice.paid",
    createdAt: expect.any(Number),
    region: null,
    payload: {
      configuration: { id: installation.id },
      installationId: installation.id,
      invoiceId,
      externalInvoiceId: "reçu-№1",
      period: body.period,
      invoiceDate: body.invoiceDate,
      invoiceTotal: "20.00",
    },
  });
});

test("the delay doubles to an hour, and after a day the event is dropped until someone resends it", async () => {
  expect([1, 2, 9, 10, 99].map(retryDelayMs)).toEqual([
    10_000, 20_000, 2_560_000, 3_600_000, 3_600_000,
  ]);
  const { ctx, project, integration, provider, provision, advance, settle } =
    await startInstalled();
  await connectProject(ctx, { resource: (await provision()).id, project: project.id });
  await provider.stop();
  await settle();
  await advance(DAY_MS);
  await provider.restart();
  await advance(DAY_MS);
  expect(provider.events()).toEqual([]);

  const named = { integration: integration.id };
  const [{ webhook, problems }] = (await listCalls(ctx, { ...named, direction: "webhook" })).items;
  expect([webhook.state, problems]).toEqual([
    "dropped",
    [expect.stringContaining("could not be reached")],
  ]);
  expect(await resendWebhook(ctx, { ...named, webhook: webhook.id })).toMatchObject({
    state: "delivered",
  });
  expect(provider.events()).toMatchObject([{ id: webhook.id }]);
});

test("servers that share the queue send each event once and in order, and one that stops hands its event on", async () => {
  const { ctx, services, project, provider, provision, newMember } = await startInstalled();
  const resource = await provision();
  const member = await newMember("MEMBER");
  const { userId } = member.actor;
  await runRepl(member, { resource: resource.id, input: "KEYS" });
  const memberId = decodeJwt(provider.seen(/repl/)[0].headers.authorization.slice(7)).user_id;
  await connectProject(ctx, { resource: resource.id, project: project.id, targets: ["preview"] });
  await changeRole(ctx, { userId, role: "VIEWER" });
  await removeMember(ctx, { userId });
  await deleteProject(ctx, { project: project.id });

  const held = provider.hold(WEBHOOK);
  const stopping = new JobRunner(services, JOB_SOURCES);
  await stopping.poll();
  await held.requested;
  await new JobRunner(services, JOB_SOURCES).settle();
  expect(provider.events()).toHaveLength(1);
  await stopping.stop();
  await Promise.all([1, 2, 3].map(() => new JobRunner(services, JOB_SOURCES).settle()));

  const connection = {
    resourceId: resource.partnerId,
    projectId: project.id,
    targets: ["preview"],
  };
  const connected = {
    type: "integration-resource.project-connected",
    payload: { ...connection, project: { id: project.id, name: project.name } },
  };
  expect(provider.events()).toMatchObject([
    connected,
    connected,
    { type: "marketplace.member.changed", payload: { memberId, role: "USER" } },
    { type: "marketplace.member.changed", payload: { memberId, role: "NONE" } },
    { type: "integration-resource.project-disconnected", payload: connection },
  ]);
});

test("a team whose receivers all hang does not hold up a provider", async () => {
  const { ctx, project, provider, provision } = await startInstalled();
  const resource = (await provision()).id;
  const [receiver, jobs] = [await startOrigin(), new JobRunner(ctx, JOB_SOURCES)];
  onTestFinished(async () => {
    await jobs.stop();
    await Promise.all([receiver.stop(), ctx.db.webhookEndpoint.deleteMany()]);
  });
  receiver.reply("/", () => new Promise(() => {}));
  for (let count = 0; count < LIMITS.webhooks; count++)
    await createWebhook(ctx, { url: receiver.url, events: ["cache.purged"] });
  const about = { projectId: project.id };
  await queueTeamEvent(ctx.db, ctx, { type: "cache.purged", about, payload: { purges: [] } });
  await jobs.poll();

  await connectProject(ctx, { resource, project: project.id });
  await jobs.poll();
  await expect.poll(() => provider.events(/project-connected/)).toHaveLength(1);
});
