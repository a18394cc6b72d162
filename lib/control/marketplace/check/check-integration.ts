import { z } from "zod";
import { audit } from "@/lib/control/base/audit";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { type CheckReport, countResults } from "@/lib/protocol/api/check-report";
import { fieldError } from "@/lib/protocol/errors";
import { type Metadata, type MetadataSchema, metadataInput } from "../contract/metadata-schema";
import type { Plan } from "../contract/objects";
import { isBeingChecked } from "../model/check-team";
import {
  getIntegrationInput,
  type IntegrationRow,
  integrationInput,
  requireOwnIntegration,
  requireProduct,
  toProduct,
} from "../model/integration";
import { checkInstallation, checkSignIn } from "./check-installation";
import { checkProductPlans, oneOfEachKind, type Sample } from "./check-plans";
import { checkPurchase } from "./check-purchase";
import { checkRemoval } from "./check-removal";
import { checkProvisioning, checkResource, type Provisioned } from "./check-resource";
import { CheckRun, verdict } from "./check-run";
import { checkTokens } from "./check-tokens";
import {
  announceMember,
  checkWebhookSignature,
  reportCallbacks,
  reportWebhooks,
  sendWebhooks,
} from "./check-webhooks";
import { sampleMetadata } from "./sample-metadata";
import { discardSandbox, openSandbox } from "./sandbox";

export const checkIntegrationInput = z.object({
  ...integrationInput,
  /** Without it, every product. */
  product: z.string().min(1).optional(),
  /** Settings to use in place of defaults and made-up values, wherever a schema has them. */
  metadata: metadataInput.default({}),
});

interface Samples {
  installation?: Metadata;
  products: Sample[];
}

function chooseSamples(integration: IntegrationRow, given: Metadata, only?: string): Samples {
  const products = (only ? [requireProduct(integration, only)] : integration.products).map(
    toProduct,
  );
  const own = integration.metadataSchema as MetadataSchema | null;
  const schemas = [own, ...products.map(({ metadataSchema }) => metadataSchema)];
  for (const key of Object.keys(given)) {
    if (!schemas.some((schema) => schema && Object.hasOwn(schema.properties, key)))
      throw fieldError("bad_request", `metadata.${key}`, `There is no setting "${key}".`);
  }
  return {
    installation: own ? sampleMetadata(own, given) : undefined,
    products: products.map((product) => ({
      product,
      metadata: sampleMetadata(product.metadataSchema, given),
    })),
  };
}

/** Provisions on each kind of plan, and takes the first resource, which it returns, through the rest. */
async function checkProduct(run: CheckRun, sample: Sample, sharedPlan?: Plan) {
  const offered = await checkProductPlans(run, sample, "after");
  if (!offered) return undefined;
  const own = offered.filter(({ scope }) => scope === "resource");
  const plans =
    sharedPlan && own.length === 0 ? [sharedPlan] : oneOfEachKind(own[0] ? own : offered);
  if (plans.length === 0) {
    run.report(
      { rule: "plans.usable", section: "Plans", title: `Offers a plan for ${sample.product.name}` },
      verdict({
        fail: [`None can be chosen with the settings ${JSON.stringify(sample.metadata)}.`],
      }),
    );
  }
  let first: Provisioned | undefined;
  for (const plan of plans) {
    const made = await run.changing(() => checkProvisioning(run, sample, plan));
    if (!made) continue;
    if (plan.type === "prepayment" && plan !== sharedPlan)
      await checkPurchase(run, made.section, plan, made.resource.id);
    if (!first) await run.changing(() => checkResource(run, made));
    first ??= made;
  }
  return first;
}

async function checkLifecycle(run: CheckRun, samples: Samples): Promise<void> {
  for (const sample of samples.products) await checkProductPlans(run, sample, "before");
  if (run.stopped) return;
  try {
    const installed = await run.changing(() => checkInstallation(run, samples.installation));
    if (!installed) return;
    await checkSignIn(run);
    let made: Provisioned | undefined;
    for (const sample of samples.products)
      made = (await checkProduct(run, sample, installed.sharedPlan)) ?? made;
    await announceMember(run);
    await sendWebhooks(run);
    await checkTokens(run, made);
  } finally {
    await checkRemoval(run);
  }
  await sendWebhooks(run);
  await reportWebhooks(run);
  await checkWebhookSignature(run);
}

async function runCheck(run: CheckRun, samples: Samples, startedAt: number): Promise<CheckReport> {
  await checkLifecycle(run, samples);
  await reportCallbacks(run);
  const { findings, stopped, installation } = run;
  // A check that left steps out has not shown that the provider passes them.
  if (stopped && findings.every(({ result }) => result !== "fail")) {
    const rule = { rule: "check.complete", section: "Check", title: "Finishes in time" };
    run.report(rule, verdict({ fail: [`${stopped} Check one product at a time.`] }));
  }
  const counts = countResults(findings);
  return {
    passed: counts.fail === 0,
    counts,
    baseUrl: installation.integration.baseUrl,
    installationId: installation.id,
    startedAt,
    durationMs: Date.now() - startedAt,
    findings,
  };
}

/** Drives a provider from installation to removal, in a team that exists only meanwhile, and keeps the report. */
export async function checkIntegration(ctx: Context, raw: unknown): Promise<CheckReport> {
  const input = parseInput(checkIntegrationInput, raw);
  const integration = await requireOwnIntegration(ctx, input);
  const samples = chooseSamples(integration, input.metadata, input.product);
  const startedAt = Date.now();
  const run = new CheckRun(ctx, await openSandbox(ctx, integration));
  const { id, slug, teamId } = integration;
  try {
    const report = await runCheck(run, samples, startedAt);
    // The report is stored while the sandbox stands, so that no reader finds the check gone with no result.
    await ctx.db.$transaction(async (tx) => {
      // Prisma would move `updatedAt`, which is how the console knows that a report is out of date.
      await tx.$executeRaw`
        UPDATE "Integration"
        SET "checkReport" = ${JSON.stringify(report)}::text::jsonb, "checkStartedAt" = NULL
        WHERE id = ${id}`;
      const details = { slug, passed: report.passed };
      await audit(tx, ctx, { action: "integration.check", teamId, details });
    });
    return report;
  } finally {
    await discardSandbox(ctx, run.installation.team);
  }
}

export interface CheckStatus {
  /** Of the last check that finished. Null until one has. */
  report: CheckReport | null;
  /** A later check that has no report: it is running, or else it was cut short. */
  unfinished: { startedAt: number; running: boolean } | null;
}

export async function getCheckReport(ctx: Context, raw: unknown): Promise<CheckStatus> {
  const { id } = await requireOwnIntegration(ctx, parseInput(getIntegrationInput, raw));
  // One statement, or a check that ends between two would seem to have been cut short.
  const [row] = await ctx.db.$queryRaw<
    { report: CheckReport | null; startedAt: Date | null; running: boolean }[]
  >`SELECT "checkReport" AS report, "checkStartedAt" AS "startedAt", ${isBeingChecked()} AS running
    FROM "Integration" WHERE id = ${id}`;
  return {
    report: row?.report ?? null,
    unfinished: row?.startedAt
      ? { startedAt: row.startedAt.getTime(), running: row.running }
      : null,
  };
}
