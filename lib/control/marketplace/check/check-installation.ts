import { randomUUID } from "node:crypto";
import { send } from "@/lib/control/cdn/deliveries/send";
import { VERCEL_ISSUER } from "@/lib/protocol/api/vercel-urls";
import { CALLS } from "../client/calls";
import type { Metadata } from "../contract/metadata-schema";
import type { Plan } from "../contract/objects";
import { upsertCall } from "../installations/install";
import { storeInstallation } from "../model/installation";
import { openProvider } from "../sso/open-provider";
import { inspectPlans, oneOfEachKind } from "./check-plans";
import { checkPurchase } from "./check-purchase";
import { type CheckRun, skipped, verdict } from "./check-run";

const section = "Installation";
const ADVICE = `If the provider refused a good token, compare its client id with the integration's. One written for Vercel needs the issuer ${VERCEL_ISSUER}, and to run under \`selvedge run --provider\`.`;

/** Tries each kind of plan that covers a whole installation, and returns the one that is then in force. */
async function checkSharedPlans(run: CheckRun, assigned?: Plan): Promise<Plan | undefined> {
  const { id } = run.installation;
  const offered = await run.ask({
    rule: "plans.installation",
    section,
    title: "Lists the installation's plans",
    call: CALLS.listInstallationPlans(id),
    inspect: ({ plans }) => inspectPlans(run, plans),
  });
  let current = assigned;
  for (const plan of oneOfEachKind(offered?.plans ?? [])) {
    if (plan.id !== current?.id) {
      const changed = await run.ask({
        rule: "installation.change-plan",
        section,
        title: `Moves to the plan ${plan.name}`,
        call: CALLS.updateInstallation(id, { billingPlanId: plan.id }),
        inspect: ({ billingPlan = plan }) =>
          verdict({ warn: [billingPlan.id !== plan.id && `It is still on "${billingPlan.id}".`] }),
      });
      if (!changed) continue;
      current = changed.billingPlan ?? plan;
      await run.store((locked) => storeInstallation(locked, { ...changed, billingPlan: current }));
    }
    if (current.type === "prepayment") await checkPurchase(run, section, current);
  }
  return current;
}

/** Returns nothing if the provider did not install. */
export async function checkInstallation(
  run: CheckRun,
  metadata?: Metadata,
): Promise<{ sharedPlan?: Plan } | undefined> {
  const { id, integration } = run.installation;
  const call = await upsertCall(run.services, run.installation, run.sandbox.token, metadata);
  const upsert = { section, call, idempotencyKey: randomUUID() };
  const installed = await run.ask({
    ...upsert,
    rule: "installation.create",
    title: "Installs",
    inspect: ({ billingPlan }) =>
      verdict({
        warn: [
          integration.installationBilling &&
            !billingPlan &&
            "It bills whole installations, so it should assign a default `billingPlan` here.",
        ],
      }),
  });
  if (!installed) {
    run.mayHaveForgotten = true;
    const rule = { rule: "check.rest", section, title: "Everything that needs an installation" };
    run.report(rule, skipped(ADVICE));
    return undefined;
  }
  await run.store((locked) => storeInstallation(locked, installed));
  await run.services.db.installation.update({ where: { id }, data: { state: "active" } });

  await run.ask({
    ...upsert,
    rule: "installation.repeat",
    title: "Accepts the same request again",
    note: "repeated",
  });
  await run.ask({
    rule: "installation.read",
    section,
    title: "Returns the installation",
    call: CALLS.getInstallation(id),
  });
  if (!integration.installationBilling) return {};
  return { sharedPlan: await checkSharedPlans(run, installed.billingPlan) };
}

const RULE = { rule: "sso.login", section: "Installation", title: "Signs a member in" };

/** Opens the login URL as a browser would, and checks whether the provider traded the code for a token. */
export async function checkSignIn(run: CheckRun): Promise<void> {
  const { services, sandbox, installation } = run;
  if (!installation.integration.loginUrl)
    return run.report(RULE, skipped("The integration has no login URL."));
  if (run.stopped) return run.report(RULE, skipped(run.stopped));

  const { id: userId, name } = sandbox.user;
  const { url } = await openProvider(
    { ...services, actor: { userId, name, via: "api" } },
    { installation: installation.id },
  );
  const { status, failure } = await send(services, { method: "GET", url, headers: {} });
  const unused = await services.db.grant.count({
    where: { installationId: installation.id, kind: "code" },
  });
  const opened = status !== null && status < 400;
  run.report(
    RULE,
    verdict({
      fail: [!opened && `The login URL ${failure ?? `answered ${status}`}.`],
      warn: [
        opened &&
          unused > 0 &&
          "It did not exchange the code. If its page does that in the browser, try Open in Provider.",
      ],
    }),
  );
}
