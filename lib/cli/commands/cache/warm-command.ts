import { setTimeout as sleep } from "node:timers/promises";
import { LIMITS } from "@/lib/protocol/limits";
import { describeWarming, type JobProgress } from "@/lib/protocol/rpc/jobs";
import type { ApiClient } from "../../api-client";
import type { CommandSpec, Invocation, OptionSpec } from "../../invocation";
import { CliError, type Success } from "../../outcome";
import { showProgress } from "../../output";
import { openProject } from "../../select-project";

const POLL_MS = 250;

export const WARM_TERMS: OptionSpec[] = [
  ["--warm-limit <copies>", "how many to fetch in each region (default: 100)"],
  ["--warm-rate <fetches>", "how many to begin in a second (default: 10)"],
];

export interface WarmTerms {
  limit?: number;
  perSecond?: number;
}

export function readWarmTerms(invocation: Invocation): WarmTerms {
  return {
    limit: invocation.wholeNumber("warmLimit", LIMITS.warmedCopies),
    perSecond: invocation.wholeNumber("warmRate", LIMITS.subrequestsPerSecond),
  };
}

export async function warmAndWait(
  api: ApiClient,
  project: string,
  purgeId: string,
  terms: WarmTerms,
): Promise<Success> {
  type Body = { warming: JobProgress | null; reason?: string };
  const path = `${project}/purges/${encodeURIComponent(purgeId)}/warm`;
  try {
    let { warming, reason } = await api.post<Body>(path, terms);
    while (warming?.state === "running") {
      showProgress(`Warming: ${warming.finished} of ${warming.total}`);
      await sleep(POLL_MS);
      ({ warming } = await api.get<Body>(path));
    }
    if (!warming) throw new CliError("unavailable", "No edge knows of the warming.");
    return { message: reason ?? describeWarming(warming), data: { warming } };
  } finally {
    showProgress();
  }
}

export const cacheWarmCommand: CommandSpec = {
  path: "cache warm",
  summary: "Fetch again the most requested of the pages that an earlier purge reached",
  operands: ["[purge]"],
  options: WARM_TERMS,
  examples: ["cache warm prg_abc123", "cache warm prg_abc123 --warm-limit 500 --warm-rate 20"],
  async run(invocation) {
    const terms = readWarmTerms(invocation);
    const purgeId = await invocation.needOperand("<purge>", "Which purge? Give its id.", {
      next: invocation.suggest("cache history", "Find the purge's id"),
    });
    const { api, project } = await openProject(invocation);
    return warmAndWait(api, project, purgeId, terms);
  },
};
