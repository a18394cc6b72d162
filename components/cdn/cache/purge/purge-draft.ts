/** What the purge dialog holds, and what that comes to. */
import { formatSeconds } from "@/components/ui/format";
import type { PurgeMode } from "@/lib/protocol/api/receipts";
import { EVERY_TAG, splitTags } from "@/lib/protocol/cache/tags";
import { LIMITS } from "@/lib/protocol/limits";
import type { Environment } from "@/lib/protocol/log/sites";
import { DEADLINE_RULE, type ListSelector, listProblem } from "@/lib/protocol/purge/problems";
import { readPurgedUrl, splitAddress } from "@/lib/protocol/purge/urls";

export interface PurgeDraft {
  mode: PurgeMode;
  content: "tags" | "urls" | "prefixes" | "images" | "everything";
  tags: string;
  /** These three have one on each line, since a URL may hold a comma. */
  urls: string;
  prefixes: string;
  images: string;
  environment: Environment | "all";
  deadline: string;
  warm: boolean;
}

export interface PurgePlan {
  mode: PurgeMode;
  selector: ListSelector;
  values: string[];
  graceSeconds: number;
  /** By the API's name for the field. */
  problems: Record<string, string | undefined>;
}

const SELECTORS = {
  tags: "tags",
  everything: "tags",
  urls: "urls",
  prefixes: "prefixes",
  images: "srcImages",
} as const;

/** The text of the chosen kind of content. */
export function typedText(draft: PurgeDraft): string {
  return draft.content === "everything" ? EVERY_TAG : draft[draft.content];
}

export function splitValues(selector: ListSelector, typed: string): string[] {
  if (selector === "tags") return splitTags(typed);
  return [...new Set(typed.split("\n").map((line) => line.trim()))].filter(Boolean);
}

/** Whether a purge reaches every page, on one host or on all. */
export function isSweeping({ selector, values }: PurgePlan): boolean {
  if (selector === "tags") return values.includes(EVERY_TAG);
  return (
    selector === "prefixes" &&
    values.some((typed) => {
      const read = readPurgedUrl(selector, typed);
      return read.problem === undefined && splitAddress(read.value).target === "/";
    })
  );
}

export function planPurge(draft: PurgeDraft): PurgePlan {
  const { mode } = draft;
  const selector = SELECTORS[draft.content];
  const values = splitValues(selector, typedText(draft));
  const deadline = mode === "delete" ? draft.deadline.trim() : "";
  const isDeadline = /^\d*$/.test(deadline) && Number(deadline) <= LIMITS.lifetimeSeconds;
  return {
    mode,
    selector,
    values,
    graceSeconds: isDeadline ? Number(deadline) : 0,
    problems: {
      [selector]: listProblem(selector, values),
      revalidationDeadlineSeconds: isDeadline ? undefined : DEADLINE_RULE,
    },
  };
}

/** What visitors and the origin will notice. */
export function describeEffect({ mode, selector, graceSeconds }: PurgePlan): string {
  const [thing, renewed, source] =
    selector === "srcImages" ? ["variant", "made", "source"] : ["page", "fetched", "origin"];
  const served = `visitors do not wait: each cached ${thing} is served as it was while a new one is ${renewed}.`;
  if (mode === "invalidate")
    return `The ${source} is asked for everything again, in each region, but ${served}`;
  if (graceSeconds > 0)
    return `For a grace period of ${formatSeconds(graceSeconds)}, ${served} After that, a ${thing} that has not been renewed keeps its next visitors waiting for the ${source}.`;
  return `There is no grace period. Each matching ${thing} is ${renewed} again while its visitors wait. If the ${source} is slow or down, so are those ${thing}s.`;
}
