import { setTimeout as sleep } from "node:timers/promises";
import type { ApiClient } from "@/lib/cli/api-client";
import type { Invocation, OptionSpec } from "@/lib/cli/invocation";
import { CliError } from "@/lib/cli/outcome";
import { showProgress } from "@/lib/cli/output";
import { LIMITS } from "@/lib/protocol/limits";
import { describeWarming, type JobProgress } from "@/lib/protocol/rpc/jobs";

const POLL_MS = 250;

export const WARM_OPTIONS: OptionSpec[] = [
  ["--warm", "then fetch the most requested of the purged URLs again, and wait for that"],
  ["--warm-limit <copies>", "how many to fetch in each region (default: 100)"],
  ["--warm-rate <fetches>", "how many to begin in a second (default: 10)"],
];

interface WarmOptions {
  limit?: number;
  perSecond?: number;
}

/** Call it before the purge, so that a wrong flag changes nothing. */
export function readWarmOptions(invocation: Invocation): WarmOptions | undefined {
  const limit = invocation.wholeNumber("warmLimit", LIMITS.warmedCopies);
  const perSecond = invocation.wholeNumber("warmRate", LIMITS.subrequestsPerSecond);
  return invocation.flag("warm") || limit || perSecond ? { limit, perSecond } : undefined;
}

/** Warms the purged URLs. The purge has succeeded by now, so a failure is reported but does not fail the command. */
export async function warmAndWait(
  api: ApiClient,
  purgePath: string,
  json: WarmOptions,
): Promise<{ message: string; data: { warming: JobProgress | null; warmingError?: string } }> {
  type Body = { warming: JobProgress | null };
  const path = `${purgePath}/warm`;
  try {
    let { warming } = await api.post<Body>(path, json);
    while (warming?.state === "running") {
      showProgress(`Warming: ${warming.finished} of ${warming.total}`);
      await sleep(POLL_MS);
      ({ warming } = await api.get<Body>(path));
    }
    if (!warming) throw new CliError("unavailable", "No edge knows of it.");
    return { message: describeWarming(warming), data: { warming } };
  } catch (error) {
    if (!(error instanceof CliError)) throw error;
    const data = { warming: null, warmingError: error.message };
    return { message: `The warming failed. ${error.message}`, data };
  } finally {
    showProgress();
  }
}
