/** The checks that are judged from the call log: webhooks, and the provider's calls back. */
import { randomBytes } from "node:crypto";
import { setTimeout } from "node:timers/promises";
import { newId } from "@/lib/control/base/ids";
import { deliver } from "@/lib/control/cdn/deliveries/deliver";
import { isSuccess, send } from "@/lib/control/cdn/deliveries/send";
import { queueMemberChanged } from "../webhooks/queue";
import { type CheckRun, skipped, verdict } from "./check-run";

const POLL_MS = 50;
const WEBHOOKS = "Webhooks";

/** Gives each of the sandbox's webhooks its first attempt, here or in the background job that got to it first. */
export async function sendWebhooks(run: CheckRun): Promise<void> {
  const { services, installation } = run;
  while (!run.stopped) {
    const next = await services.db.webhook.findFirst({
      where: { installationId: installation.id, attempts: 0 },
      include: { integration: true },
      orderBy: { serial: "asc" },
    });
    if (!next) return;
    if (!(await deliver(services, next))) await setTimeout(POLL_MS);
  }
}

/** Queues a member's change, since every provider can be sent that event, whatever its plans. */
export async function announceMember(run: CheckRun): Promise<void> {
  const { id: userId, role } = run.sandbox.user;
  const { teamId } = run.installation;
  await run.store(({ tx }) => queueMemberChanged(tx, run.services, { teamId, userId, role }));
}

export async function reportWebhooks(run: CheckRun): Promise<void> {
  const rule = { rule: "webhook.accept", section: WEBHOOKS };
  const rows = await worstCalls(run, "webhook");
  for (const { id, name, problems } of rows)
    run.report({ ...rule, title: `Accepts ${name}` }, verdict({ fail: problems }), id);
  if (rows.length === 0) {
    const reason = run.stopped ?? "The integration has no webhook URL.";
    run.report({ ...rule, title: "Accepts webhooks" }, skipped(reason));
  }
}

/** Sends an event with a wrong signature. A 200 only warns, since some providers give it to events that they ignore. */
export async function checkWebhookSignature(run: CheckRun): Promise<void> {
  const { services, installation } = run;
  const url = installation.integration.webhookUrl;
  const accepted = await services.db.webhook.findFirst({
    where: { installationId: installation.id, delivered: true },
    orderBy: { serial: "desc" },
  });
  if (!url || !accepted || run.stopped) return;
  const { status, failure } = await send(services, {
    method: "POST",
    url,
    headers: {
      "content-type": "application/json",
      "x-vercel-signature": randomBytes(20).toString("hex"),
    },
    body: accepted.body.replace(accepted.id, newId("evt")),
  });
  run.report(
    { rule: "webhook.signature", section: WEBHOOKS, title: "Refuses a wrong signature" },
    verdict({
      fail: [failure && `The provider ${failure}.`],
      warn: [isSuccess(status) && `It answered ${status}. Make sure that it ignored the event.`],
    }),
  );
}

/** The sandbox's calls that the check did not make itself. Of those with one name, only the worst. */
async function worstCalls({ services, installation }: CheckRun, direction: "inbound" | "webhook") {
  const { id: installationId, integrationId } = installation;
  const rows = await services.db.loggedCall.findMany({
    where: { integrationId, installationId, direction },
    orderBy: { id: "asc" },
  });
  return [...new Set(rows.map(({ name }) => name))].flatMap((name) => {
    const alike = rows.filter((row) => row.name === name);
    return alike.find(({ ok }) => !ok) ?? alike.find((row) => row.warnings[0]) ?? alike.slice(0, 1);
  });
}

/**
 * Reports the provider's calls back, of which only a malformed one fails. The check changes things faster
 * than any team would, so one that is refused on other grounds may only have come at the wrong moment.
 */
export async function reportCallbacks(run: CheckRun): Promise<void> {
  for (const { id, name, problems, warnings } of await worstCalls(run, "inbound")) {
    const isMalformed = problems.some((text) => /^(Invalid `|The request body )/.test(text));
    run.report(
      { rule: "callback.valid", section: "Calls to Selvedge", title: name },
      isMalformed
        ? verdict({ fail: problems, warn: warnings })
        : verdict({ warn: [...problems, ...warnings] }),
      id,
    );
  }
}
