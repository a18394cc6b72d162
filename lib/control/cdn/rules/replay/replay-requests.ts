import { setImmediate } from "node:timers/promises";
import { z } from "zod";
import { projectInput, requireProject } from "@/lib/control/accounts/teams/access";
import type { Context } from "@/lib/control/base/context";
import { parseInput, wholeNumber } from "@/lib/control/base/parse-input";
import { LIMITS } from "@/lib/protocol/limits";
import type { DiffRow } from "@/lib/protocol/routing/diff";
import type { Replay } from "@/lib/protocol/routing/replay";
import { isBy } from "@/lib/protocol/staging/authors";
import { isSame } from "@/lib/protocol/text/same-json";
import { isStopped } from "@/lib/protocol/traffic/firewall-counts";
import type { LoggedRequest } from "@/lib/protocol/traffic/logged-request";
import { readRedirectsConfigs } from "../../config/edge-config";
import { mineInput } from "../../config/version-transitions";
import { recentRequests } from "../../traffic/request-log";
import { loadRouting } from "../load-routing";
import { currentVersions, stagedDiff } from "../versions";
import { judgeRequest, type Verdict, type Versions } from "./judge-request";

const EXAMPLES = 3;
const LISTED_GROUPS = 50;
const TURN_MS = 5;
const MOST_MS = 10_000;

export const replayRequestsInput = z.object({
  ...projectInput,
  /** Which staged changes to apply. Rules and redirects are published apart. */
  staged: z.enum(["all", "rules", "redirects"]).default("all"),
  mine: mineInput,
  limit: z.coerce.number().pipe(wholeNumber(1, LIMITS.replayedRequests)).default(1000),
});

/** Whether a row of the diff can change a request. A new name or description cannot. */
function altersRouting(row: DiffRow): boolean {
  const { action, previous = row, previousIndex, previousEnabled } = row;
  if (action !== "~") return action !== undefined;
  const isAltered = !isSame([previous.route, previous.srcSyntax], [row.route, row.srcSyntax]);
  return isAltered || previousIndex !== undefined || previousEnabled !== undefined;
}

/** No rule can be tried on a path that the log cut short. */
export function hasWholePath({ isTargetCut, target }: LoggedRequest): boolean {
  return !isTargetCut || target.includes("?");
}

function wasRouted(request: LoggedRequest): boolean {
  return request.environment === "production" && hasWholePath(request) && !isStopped(request);
}

class Findings {
  readonly outcomes: NonNullable<Replay["outcomes"]> = {};
  private sinceMs: number | null = null;
  private readonly counts = { total: 0, changed: 0, uncertain: 0 };
  private readonly groups = new Map<string, Replay["groups"][number]>();
  private readonly unrecorded = new Map<string, Replay["unrecorded"][number]>();

  add({ atMs }: LoggedRequest, verdict: Verdict): void {
    this.sinceMs = Math.min(this.sinceMs ?? atMs, atMs);
    this.counts.total++;
    if (verdict.kind === "same") return;
    this.counts[verdict.kind]++;
    if (verdict.kind === "uncertain") {
      for (const [key, rule] of new Map(verdict.rules.map((one) => [one.ruleId + one.tests, one])))
        this.unrecorded.set(key, {
          ...rule,
          requests: (this.unrecorded.get(key)?.requests ?? 0) + 1,
        });
      return;
    }
    const { cause, example, outcome } = verdict;
    if (outcome) this.outcomes[outcome] = (this.outcomes[outcome] ?? 0) + 1;
    const key = cause.ruleId ?? cause.name;
    const group = this.groups.get(key) ?? { ...cause, changed: 0, examples: [] };
    this.groups.set(key, group);
    group.changed++;
    if (group.examples.length < EXAMPLES && group.examples.every(({ url }) => url !== example.url))
      group.examples.push(example);
  }

  summarise(): Omit<Replay, "hasStaged"> {
    const groups = [...this.groups.values()].sort((a, b) => b.changed - a.changed);
    const unrecorded = [...this.unrecorded.values()].sort((a, b) => b.requests - a.requests);
    return {
      ...this.counts,
      sinceMs: this.sinceMs,
      groups: groups.slice(0, LISTED_GROUPS),
      unrecorded: unrecorded.slice(0, LISTED_GROUPS),
    };
  }
}

/** Judges requests in turn, with pauses for other work, for a bounded time. */
export async function judgeAll(
  requests: LoggedRequest[],
  judge: (request: LoggedRequest) => Verdict,
): Promise<Findings> {
  const findings = new Findings();
  const endsAt = performance.now() + MOST_MS;
  let turnEndsAt = 0;
  for (const request of requests) {
    if (performance.now() >= turnEndsAt) {
      await setImmediate();
      if (performance.now() >= endsAt) break;
      turnEndsAt = performance.now() + TURN_MS;
    }
    findings.add(request, judge(request));
  }
  return findings;
}

/** Runs production's latest logged requests through the live and the staged routing. Nothing is fetched. */
export async function replayRequests(ctx: Context, raw: unknown): Promise<Replay> {
  const { staged: which, mine, limit, ...input } = parseInput(replayRequestsInput, raw);
  const { id: projectId } = await requireProject(ctx, input, "team:read");
  const rules = await currentVersions(ctx.db, projectId);
  const [redirects] = await readRedirectsConfigs(ctx.db, projectId);
  const layers = {
    mine,
    rules: which !== "redirects" && Boolean(rules.staged),
    redirects: which !== "rules" && Boolean(redirects?.staged),
  };
  const diff = (layers.rules ? stagedDiff(rules) : []).filter(
    ({ authors }) => !mine || isBy(authors, ctx.actor.userId),
  );
  const versions: Versions = {
    live: await loadRouting(ctx, projectId, {}),
    staged: await loadRouting(ctx, projectId, layers),
    changedRules: new Map(diff.filter(altersRouting).map(({ id, name }) => [id, name])),
  };

  const requests = await recentRequests(ctx, projectId, limit, wasRouted);
  const findings = await judgeAll(requests, (request) => judgeRequest(request, versions));
  return { hasStaged: layers.rules || layers.redirects, ...findings.summarise() };
}
