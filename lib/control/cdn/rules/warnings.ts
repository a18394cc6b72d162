import { z } from "zod";
import { projectInput, requireProject } from "@/lib/control/accounts/teams/project-access";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { sampleSources } from "@/lib/control/cdn/redirects/sample-sources";
import { findWarnings, type RoutingWarning } from "./find-warnings";
import { loadRouting } from "./load-table";

const SOURCES_FOLLOWED = 10_000;
const MAX_WARNINGS = 50;

export const warningsInput = z.object({
  ...projectInput,
  staged: z.enum(["rules", "redirects"]).default("rules"),
});

/** What would be wrong with the project's routing if its staged rules, or its staged redirects, were published. */
export async function routingWarnings(ctx: Context, raw: unknown): Promise<RoutingWarning[]> {
  const { staged, ...input } = parseInput(warningsInput, raw);
  const { id } = await requireProject(ctx, input, "team:read");
  const routing = await loadRouting(ctx, id, { [staged]: true });
  return (await findWarnings(routing, await sampleSources(ctx, id, SOURCES_FOLLOWED))).slice(
    0,
    MAX_WARNINGS,
  );
}
