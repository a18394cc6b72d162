/** What the purge dialog holds, and what that comes to. */
import { formatSeconds } from "@/components/ui/format";
import type { PurgeMode } from "@/lib/protocol/api/receipts";
import { EVERY_TAG, splitTags } from "@/lib/protocol/cache/tags";
import { LIMITS } from "@/lib/protocol/limits";
import type { Environment } from "@/lib/protocol/log/sites";
import { DEADLINE_RULE, type ListSelector, listProblem } from "@/lib/protocol/purge/problems";

export interface PurgeDraft {
  mode: PurgeMode;
  content: "tags" | "images" | "everything";
  tags: string;
  /** One source on each line, since a URL may hold a comma. */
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

function valuesOf({ content, tags, images }: PurgeDraft): string[] {
  if (content !== "images") return content === "everything" ? [EVERY_TAG] : splitTags(tags);
  return [...new Set(images.split("\n").map((line) => line.trim()))].filter(Boolean);
}

export function planPurge(draft: PurgeDraft): PurgePlan {
  const { mode } = draft;
  const selector = draft.content === "images" ? "srcImages" : "tags";
  const values = valuesOf(draft);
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
