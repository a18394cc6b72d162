import { z } from "zod";
import { requireTeam, teamInput } from "@/lib/control/accounts/teams/access";
import type { Context } from "@/lib/control/base/context";
import { hashSecret } from "@/lib/control/base/ids";
import { parseInput } from "@/lib/control/base/parse-input";
import { isBeingChecked } from "../model/check-team";
import {
  getInstallationInput,
  type Installation,
  loadInstallation,
  requireInstallation,
  toInstallation,
  WITH_COUNTS,
} from "../model/installation";
import { named } from "../model/integration";

export const listInstallationsInput = z.object({
  ...teamInput,
  integration: z.string().optional(),
});

/** The team's installations, with those that are uninstalled but not yet finalized. */
export async function listInstallations(ctx: Context, raw: unknown): Promise<Installation[]> {
  const { integration, ...input } = parseInput(listInstallationsInput, raw);
  const team = await requireTeam(ctx, input, "team:read");
  const rows = await ctx.db.installation.findMany({
    where: {
      teamId: team.id,
      state: { in: ["active", "uninstalling"] },
      integration: integration ? named(integration) : undefined,
    },
    include: WITH_COUNTS,
    orderBy: { createdAt: "desc" },
  });
  return rows.map(toInstallation);
}

export async function getInstallation(ctx: Context, raw: unknown): Promise<Installation> {
  const { id } = await requireInstallation(ctx, parseInput(getInstallationInput, raw), "team:read");
  return loadInstallation(ctx.db, id);
}

export const getRevisionInput = z.object(teamInput);

/** An opaque value that changes when a provider, a job or another team changes what the team's Marketplace pages show. */
export async function getRevision(ctx: Context, raw: unknown): Promise<{ revision: string }> {
  const { id } = await requireTeam(ctx, parseInput(getRevisionInput, raw), "team:read");
  const [row] = await ctx.db.$queryRaw<[{ marks: string }]>`
    WITH own AS (SELECT id, "integrationId", "updatedAt" FROM "Installation" WHERE "teamId" = ${id}),
      customers AS (SELECT id, state, disabled, "billingPlan"->>'name' FROM "Installation"
        WHERE "integrationId" IN (SELECT id FROM "Integration" WHERE "teamId" = ${id})),
      resources AS (SELECT id, "updatedAt" FROM "Resource" WHERE "installationId" IN (SELECT id FROM own)),
      invoices AS (SELECT id FROM "Invoice" WHERE "installationId" IN (SELECT id FROM own))
    SELECT concat_ws('|',
      (SELECT string_agg(own::text, '' ORDER BY id) FROM own),
      (SELECT string_agg(resources::text, '' ORDER BY id) FROM resources),
      (SELECT sum(revision) FROM "InvoiceSum" WHERE "installationId" IN (SELECT id FROM own)),
      (SELECT string_agg(credit::text, '' ORDER BY "invoiceId") FROM "Purchase"
        WHERE credit <> 'credited' AND "invoiceId" IN (SELECT id FROM invoices)),
      (SELECT string_agg(b::text, '' ORDER BY b::text) FROM "Balance" b
        WHERE "installationId" IN (SELECT id FROM own)),
      (SELECT sum(extract(epoch FROM timestamp)) FROM "UsageDay"
        WHERE "installationId" IN (SELECT id FROM own)),
      (SELECT sum(hashtext(fields::text)) FROM "ExperimentationItem"
        WHERE "resourceId" IN (SELECT id FROM resources)),
      (SELECT sum(extract(epoch FROM "updatedAt")) FROM "Integration"
        WHERE listed OR id IN (SELECT "integrationId" FROM own)),
      (SELECT string_agg(concat(id, "checkStartedAt", ${isBeingChecked()}), '' ORDER BY id)
        FROM "Integration" WHERE "teamId" = ${id}),
      (SELECT sum(hashtext(customers::text)) FROM customers),
      (SELECT sum(hashtext(id || "installationId")) FROM "Resource"
        WHERE "installationId" IN (SELECT id FROM customers))
    ) AS marks`;
  return { revision: hashSecret(row.marks) };
}
