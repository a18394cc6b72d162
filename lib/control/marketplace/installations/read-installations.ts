import { z } from "zod";
import { requireTeam, teamInput } from "@/lib/control/accounts/teams/access";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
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
