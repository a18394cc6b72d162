import { z } from "zod";
import {
  projectInput,
  projectScopeInput,
  requireProject,
} from "@/lib/control/accounts/teams/access";
import { auditProject } from "@/lib/control/base/audit";
import type { Context } from "@/lib/control/base/context";
import { parseInput, wholeNumber } from "@/lib/control/base/parse-input";
import { fieldError, SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import { continentOf } from "@/lib/protocol/regions/countries";
import {
  type JobPlan,
  type JobProgress,
  mergeProgress,
  SIMULATION,
  type Subrequest,
} from "@/lib/protocol/rpc/jobs";
import { AGENTS } from "@/lib/protocol/traffic/agents";
import { previewUrl } from "../config/hostnames";
import { findDeployment } from "../deployments/deployment";
import { askEdges, jobProgress } from "../edges/ask-edges";
import { loadProject } from "../projects/read-projects";
import { toTarget } from "./send-request";

const MAX_CHOICES = 20;
const MAX_PATH_CHARACTERS = 1024;

const country = z
  .string()
  .trim()
  .toUpperCase()
  .refine(continentOf, "Use two-letter country codes, such as DE.");

export const simulateTrafficInput = z.object({
  ...projectInput,
  /** A deployment's id, host name or URL. Without it, the project's own address. */
  deployment: z.string().optional(),
  paths: z
    .array(
      z
        .string()
        .trim()
        .max(MAX_PATH_CHARACTERS, `A path has at most ${MAX_PATH_CHARACTERS} characters.`)
        .transform(toTarget),
    )
    .min(1, "Name at least one path.")
    .max(MAX_CHOICES, `Name at most ${MAX_CHOICES} paths.`)
    .default(["/"]),
  /** Without it, all. */
  regions: z.array(z.string()).min(1, "Choose at least one region.").max(100).optional(),
  /** Without any, each region's own. */
  countries: z
    .array(country)
    .max(MAX_CHOICES, `Name at most ${MAX_CHOICES} countries.`)
    .default([]),
  requests: wholeNumber(1, LIMITS.simulatedRequests).default(100),
  perSecond: wholeNumber(1, LIMITS.subrequestsPerSecond).default(10),
});

export interface SimulatedTraffic {
  /** The latest run, if the edges remember one. */
  traffic: JobProgress | null;
}

/** Cycles through the regions, then the paths, then the countries, so that every combination is sent. */
function planRequests(
  { paths, countries, requests }: z.output<typeof simulateTrafficInput>,
  regions: string[],
  { host, protocol }: URL,
): Subrequest[] {
  const places = countries.map((code) => ({
    "x-vercel-ip-country": code,
    "x-vercel-ip-continent": continentOf(code) ?? "",
  }));
  const common = {
    accept: "*/*",
    "user-agent": AGENTS.simulation,
    "x-forwarded-proto": protocol.slice(0, -1),
  };
  const round = (places.length > 0 ? places : [{}]).flatMap((place) =>
    paths.flatMap((target) =>
      regions.map((region) => ({ region, host, target, headers: { ...common, ...place } })),
    ),
  );
  return Array.from({ length: requests }, (_, index) => round[index % round.length] ?? []).flat();
}

function chosenRegions({ edges }: Context, named: string[] | undefined): string[] {
  if (edges.regions.length === 0)
    throw new SelvedgeError("conflict", "No edge is running, so there is nothing to send to.");
  const unknown = named?.find((region) => !edges.regions.includes(region));
  if (unknown === undefined) return [...new Set(named ?? edges.regions)];
  const message = `There is no region "${unknown}". Choose from ${edges.regions.join(", ")}.`;
  throw fieldError("bad_request", "regions", message);
}

/** Has the edges send made-up visitors to a deployment. It replaces any run in progress, and answers once it has begun. */
export async function simulateTraffic(ctx: Context, raw: unknown): Promise<SimulatedTraffic> {
  const input = parseInput(simulateTrafficInput, raw);
  const need = input.deployment ? "deploy:preview" : "deploy:production";
  const access = await requireProject(ctx, input, need);
  const projectId = access.id;
  const deployment = input.deployment
    ? await findDeployment(ctx.db, projectId, input.deployment)
    : undefined;
  if (deployment?.environment === "production")
    await requireProject(ctx, input, "deploy:production");
  const project = await loadProject(ctx, ctx.db, projectId);
  if (!deployment && !project.production)
    throw new SelvedgeError("conflict", "The project has no production deployment to send to.");
  const site = new URL(deployment ? previewUrl(ctx.settings, deployment.hostname) : project.url);
  const regions = chosenRegions(ctx, input.regions);

  const edges = await askEdges(ctx, "errand", { projectId, name: SIMULATION });
  const plans: Record<string, JobPlan> = {};
  for (const request of planRequests(input, regions, site)) {
    const edge = edges.find((one) => one.regions.includes(request.region));
    if (!edge) throw new SelvedgeError("unavailable", `${request.region} did not answer.`);
    const plan = plans[edge.edgeId] ?? { requests: [], perSecond: 0 };
    plans[edge.edgeId] = plan;
    plan.requests.push(request);
    plan.perSecond += input.perSecond / input.requests;
  }
  const { requests, perSecond, countries } = input;
  await auditProject(ctx.db, ctx, access, "simulation.traffic", {
    host: site.host,
    requests,
    perSecond,
    regions,
    countries,
  });
  return { traffic: mergeProgress(await askEdges(ctx, "simulate-traffic", { projectId, plans })) };
}

export async function readSimulatedTraffic(ctx: Context, raw: unknown): Promise<SimulatedTraffic> {
  const { id } = await requireProject(ctx, parseInput(projectScopeInput, raw), "team:read");
  return { traffic: await jobProgress(ctx, { projectId: id, name: SIMULATION }) };
}

export async function stopSimulatedTraffic(ctx: Context, raw: unknown): Promise<SimulatedTraffic> {
  const { id } = await requireProject(ctx, parseInput(projectScopeInput, raw), "deploy:preview");
  return { traffic: await jobProgress(ctx, { projectId: id, name: SIMULATION, stop: true }) };
}
