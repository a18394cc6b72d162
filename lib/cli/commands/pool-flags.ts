/** The flags by which `start`, `deploy` and `origins set` name a deployment's origins. */
import { parseOriginUrl } from "@/lib/protocol/http/url-text";
import { LIMITS } from "@/lib/protocol/limits";
import type { HealthCheck, PoolMember } from "@/lib/protocol/origins/pool";
import { parseDurationMs } from "@/lib/protocol/text/units";
import type { Invocation, OptionSpec } from "../invocation";
import { invalidArguments } from "../outcome";

/** They follow a command's own `--origin`, which repeats. */
export const POOL_OPTIONS: OptionSpec[] = [
  ["--weights <list>", "each --origin's share of the requests, such as 3,1 (default: equal)"],
  ["--standby <url>", "an origin for when the others fail; may be repeated", { repeats: true }],
  ["--health-path <path>", "check each origin with a GET of this path (default: no check)"],
  ["--health-interval <time>", "how often to check (default: 10s)"],
  ["--health-status <code>", "the status that passes the check (default: any 2xx or 3xx)"],
];

export interface PoolFlags {
  origins?: PoolMember[];
  healthCheck?: Partial<HealthCheck>;
}

function readWeights(invocation: Invocation, count: number): number[] | undefined {
  const rule = `one whole number from 1 to ${LIMITS.originWeight} for each --origin, with commas between`;
  return invocation.parsed("weights", rule, (text) => {
    const weights = /^[1-9]\d*(,[1-9]\d*)*$/.test(text) ? text.split(",").map(Number) : [];
    const fits = weights.length === count && weights.every((one) => one <= LIMITS.originWeight);
    return fits ? weights : undefined;
  });
}

function readOrigins(invocation: Invocation): PoolMember[] | undefined {
  const urls = (flag: string) =>
    invocation.list(flag).map((text) => {
      const parsed = parseOriginUrl(text);
      if ("url" in parsed) return parsed.url;
      throw invalidArguments(`--${flag} is not valid. ${parsed.problem}`);
    });
  const [main, standbys] = [urls("origin"), urls("standby")];
  if (main.length === 0) {
    if (standbys.length === 0 && invocation.text("weights") === undefined) return undefined;
    throw invalidArguments(`${standbys.length > 0 ? "--standby" : "--weights"} needs --origin.`);
  }
  const weights = readWeights(invocation, main.length);
  return [
    // Releases that had no pools took one URL given twice.
    ...(weights ? main : [...new Set(main)]).map((url, index) => ({
      url,
      weight: weights?.[index] ?? 1,
      standby: false,
    })),
    ...standbys.map((url) => ({ url, weight: 1, standby: true })),
  ];
}

function readHealthCheck(invocation: Invocation): PoolFlags["healthCheck"] {
  const check = {
    path: invocation.text("healthPath"),
    intervalSeconds: invocation.parsed("healthInterval", "a time from 1s to 1h", (text) => {
      const seconds = Number(parseDurationMs(text)) / 1000;
      return Number.isInteger(seconds) && seconds >= 1 && seconds <= 3600 ? seconds : undefined;
    }),
    status: invocation.parsed("healthStatus", "a status from 200 to 599", (text) =>
      /^[2-5]\d\d$/.test(text) ? Number(text) : undefined,
    ),
  };
  return Object.values(check).some((value) => value !== undefined) ? check : undefined;
}

export function readPoolFlags(invocation: Invocation): PoolFlags {
  return { origins: readOrigins(invocation), healthCheck: readHealthCheck(invocation) };
}

/** For a new deployment. One plain origin is given as `originUrl`, which a server of any release takes. */
export function readOriginFlags(invocation: Invocation): PoolFlags & { originUrl?: string } {
  const { origins, healthCheck } = readPoolFlags(invocation);
  if (healthCheck && !origins) throw invalidArguments("A health check needs --origin.");
  const [first, second] = origins ?? [];
  return second || healthCheck || first?.weight !== 1
    ? { origins, healthCheck }
    : { originUrl: first.url };
}
