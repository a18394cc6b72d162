import { z } from "zod";
import { projectInput, requireProject } from "@/lib/control/accounts/teams/access";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { type Explanation, explain } from "@/lib/protocol/cache/explain";
import { SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import type { Environment } from "@/lib/protocol/log/sites";
import { previewUrl } from "../config/hostnames";
import { loadProject } from "../projects/read-projects";
import { type Probe, type ProbeAnswer, probeRegions } from "./probe";

/** The path and query as a browser would send them. A whole URL may be pasted too. */
export function toTarget(text: string): string {
  const path = text.replace(/^https?:\/\/[^/?#]*/i, "");
  const url = new URL(`http://site${path.startsWith("/") ? "" : "/"}${path}`);
  return url.pathname + url.search;
}

export const targetInput = z
  .string()
  .trim()
  .default("/")
  .transform(toTarget)
  .pipe(z.string().max(LIMITS.urlBytes, `A URL has at most ${LIMITS.urlBytes} bytes.`));

export const sendRequestInput = z.object({
  ...projectInput,
  path: targetInput,
  deploymentId: z.string().optional().describe("Without it, the project's own address"),
});

export type ExplainedAnswer = ProbeAnswer & { explanation: Explanation };

export interface RequestReport {
  url: string;
  /** Whose purges reach these responses. */
  environment: Environment;
  regions: Probe<ExplainedAnswer>[];
}

/** Requests one URL in every region, as a visitor would, and reports what the edge did and why. */
export async function sendRequest(ctx: Context, raw: unknown): Promise<RequestReport> {
  const { path, deploymentId, ...input } = parseInput(sendRequestInput, raw);
  const { id: projectId } = await requireProject(ctx, input, "team:read");
  const project = await loadProject(ctx, ctx.db, projectId);
  let site = project.url;
  let environment: Environment = "production";
  if (deploymentId) {
    const deployment = await ctx.db.deployment.findFirst({
      where: { id: deploymentId, projectId },
    });
    if (!deployment) throw new SelvedgeError("not_found", "The project has no such deployment.");
    site = previewUrl(ctx.settings, deployment.hostname);
    environment = deployment.environment;
  }
  const { host, protocol } = new URL(site);
  const scheme = protocol.slice(0, -1);
  const probes = await probeRegions(ctx, ctx.edges.regions, { projectId, host, path, scheme });
  const regions = probes.map((probe) =>
    "error" in probe
      ? probe
      : { ...probe, explanation: explain(probe.trace, project.cacheProfile) },
  );
  return { url: site + path, environment, regions };
}
