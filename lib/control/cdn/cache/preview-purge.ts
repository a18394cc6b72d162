import { z } from "zod";
import { projectInput, requireProject } from "@/lib/control/accounts/teams/access";
import type { Context, Services } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { isOriginsTag } from "@/lib/protocol/cache/tags";
import { LIMITS } from "@/lib/protocol/limits";
import { layerSchema } from "@/lib/protocol/log/changes";
import { mergeVariants, type SourceVariants } from "@/lib/protocol/rpc/image-variants";
import {
  mergeReach,
  type PurgeReach,
  type ReachQuestion,
  type TagCount,
} from "@/lib/protocol/rpc/purge-reach";
import { askEdges, heardFromAll } from "../edges/ask-edges";
import { purgeInput, purgeScope, purgeTarget, srcImages } from "./purge-input";
import { resolveHosts } from "./resolve-hosts";

const [byTags, ...others] = purgeInput.options;

export const previewPurgeInput = z.discriminatedUnion("selector", [
  byTags.extend({
    /** Also lists the stored tags that contain this text. */
    completing: z
      .string()
      .max(2 * LIMITS.tagCharacters)
      .optional(),
  }),
  ...others,
]);

/**
 * What a purge would reach, over all edges. `values` may be of any length, so one scan can count
 * the tags of many purges. The caller has checked who is asking.
 */
export async function purgeReach(services: Services, question: ReachQuestion): Promise<PurgeReach> {
  const answers = await askEdges(services, "purge-reach", question);
  const reach = mergeReach(question, answers);
  return { ...reach, isComplete: reach.isComplete && heardFromAll(services, answers) };
}

/** Takes what `purgeCache` takes, and changes nothing. */
export async function previewPurge(ctx: Context, raw: unknown): Promise<PurgeReach> {
  const input = parseInput(previewPurgeInput, raw);
  const project = await requireProject(ctx, input, "team:read");
  const completing = input.selector === "tags" ? input.completing : undefined;
  const scope = await resolveHosts(ctx.db, purgeScope(project.id, input));
  return purgeReach(ctx, { ...scope, completing });
}

export const countTagsInput = z.object({
  ...projectInput,
  tags: z
    .array(z.string().max(2 * LIMITS.tagCharacters))
    .min(1)
    .max(LIMITS.tagsPerResponse),
  target: purgeTarget,
});

export interface TagCounts {
  /** The narrowest first. */
  tags: TagCount[];
  isComplete: boolean;
}

/** What a purge of each tag alone would reach. One scan counts all that a response can have. */
export async function countTags(ctx: Context, raw: unknown): Promise<TagCounts> {
  const input = parseInput(countTagsInput, raw);
  const { id: projectId } = await requireProject(ctx, input, "team:read");
  const { values, isComplete } = await purgeReach(ctx, {
    projectId,
    environment: input.target ?? null,
    layers: layerSchema.options,
    selector: "tags",
    values: [...new Set(input.tags)].filter(isOriginsTag),
  });
  const tags = values.map(({ value, entries }) => ({ tag: value, entries }));
  // Of two that reach as much today, `product-42` is likelier than `products` to stay narrow.
  tags.sort((one, other) => one.entries - other.entries || other.tag.length - one.tag.length);
  return { tags, isComplete };
}

export const previewImagesInput = z.object({
  ...projectInput,
  srcImages,
  target: purgeTarget,
});

/** The optimised images that a purge of these sources would reach, over all edges. */
export async function previewImages(
  ctx: Context,
  raw: unknown,
): Promise<{ images: SourceVariants[] }> {
  const input = parseInput(previewImagesInput, raw);
  const project = await requireProject(ctx, input, "team:read");
  const sources = [...new Set(input.srcImages)];
  const question = {
    projectId: project.id,
    environment: input.target ?? null,
    sources,
  };
  const answers = await askEdges(ctx, "image-variants", question, 0);
  return { images: mergeVariants(sources, answers) };
}
