/** What the commands that publish, discard and restore rules, redirects and the firewall have in common. */
import { type Author, listNames } from "@/lib/protocol/staging/authors";
import {
  describeCarryOver,
  type Review,
  type StagedKind,
  type VersionAction,
} from "@/lib/protocol/staging/review";
import type { ApiClient } from "./api-client";
import type { Invocation, OptionSpec } from "./invocation";
import { CliError } from "./outcome";

export const MINE_OPTION: OptionSpec = ["--mine", "only your own changes; the others' stay staged"];

export function byline(authors?: Author[]): string {
  return authors ? `by ${listNames(authors)}` : "";
}

/** For each action, what a person confirms and what they are told afterwards. */
export function versionWording(noun: string, mine?: boolean, versionId?: string) {
  const whose = mine ? "your" : "the";
  return {
    promote: {
      effect: `This publishes ${whose} staged ${noun} to all visitors.`,
      done: "Published.",
    },
    discard: {
      effect: `This throws ${whose} staged changes away.`,
      done: `Discarded ${whose} staged changes.`,
    },
    restore: {
      effect: `This makes version ${versionId} live for all visitors.`,
      done: "Rolled back.",
    },
  };
}

const LIST_STAGED = {
  rules: "routes list --diff",
  redirects: "redirects list --staging",
  firewall: "firewall diff",
};

/**
 * Refuses `--mine` before a person is asked, if it cannot be done. For a restore it gives the sentences that say what
 * becomes of the staged changes, and the versions that they are true of.
 */
export async function reviewAction(
  invocation: Invocation,
  { api, path, kind }: { api: ApiClient; path: string; kind: StagedKind },
  { action, id, mine }: { action: VersionAction; id: string; mine?: boolean },
): Promise<{ notes: string[]; expected?: Pick<Review, "liveId" | "stagedId"> }> {
  if (action === "restore") {
    const review = await api.get<Review>(`${path}/review`, { action, id });
    const { liveId, stagedId } = review;
    return { notes: describeCarryOver(kind, review), expected: { liveId, stagedId } };
  }
  const own = mine ? (await api.get<Review>(`${path}/review`, { action })).own : undefined;
  if (!own?.obstacle) return { notes: [] };
  throw new CliError(own.changeCount > 0 ? "conflict" : "nothing_staged", own.obstacle, {
    next: [invocation.suggest(LIST_STAGED[kind], "See who made each staged change")],
  });
}
