import { z } from "zod";
import { projectInput } from "@/lib/control/accounts/teams/access";
import { hashSecret } from "@/lib/control/base/ids";
import { countProblem, DEADLINE_RULE, sourceProblem } from "@/lib/protocol/cache/purge-problems";
import { fitsIn, splitTags, tagProblem, withHashes } from "@/lib/protocol/cache/tags";
import { LIMITS } from "@/lib/protocol/limits";
import { layerSchema } from "@/lib/protocol/log/changes";
import { environmentSchema } from "@/lib/protocol/log/sites";
import type { PurgeScope } from "@/lib/protocol/rpc/purge-reach";

function refusing<Value>(find: (value: Value) => string | undefined) {
  return (value: Value, context: z.RefinementCtx) => {
    const problem = find(value);
    if (problem) context.addIssue(problem);
  };
}

/** An array, or the one string that Vercel's CLI sends. Commas separate tags in both. */
const tags = z
  .union([z.string(), z.array(z.string())], {
    error: "Give tags as an array or a comma-separated string.",
  })
  .refine(
    (given) => typeof given !== "string" || fitsIn(LIMITS.tagListCharacters, given),
    `A list of tags has at most ${LIMITS.tagListCharacters} characters.`,
  )
  .refine(
    (given) => typeof given === "string" || given.every((item) => /[^\s,]/.test(item)),
    "A tag cannot be empty.",
  )
  .transform((given) => splitTags([given].flat().join(",")))
  .pipe(z.array(z.string()).superRefine(refusing((named) => countProblem("tags", named))))
  .pipe(z.array(z.string().superRefine(refusing(tagProblem))))
  .transform((named) => withHashes(named, hashSecret));

export const srcImages = z
  .array(z.string().trim().superRefine(refusing(sourceProblem)), {
    error: "Give source images as an array of strings.",
  })
  .superRefine(refusing((named) => countProblem("srcImages", named)))
  .meta({ minItems: 1, maxItems: LIMITS.sourceImagesPerPurge });

/** Without it, every environment. */
export const purgeTarget = z
  .enum(
    environmentSchema.options,
    'Use "production" or "preview", or name no environment for both.',
  )
  .nullish();

const common = {
  ...projectInput,
  mode: z.enum(["invalidate", "delete"]),
  target: purgeTarget,
  layers: z.array(layerSchema).min(1).max(layerSchema.options.length).optional(),
  revalidationDeadlineSeconds: z
    .int(DEADLINE_RULE)
    .min(0, DEADLINE_RULE)
    .max(LIMITS.lifetimeSeconds, DEADLINE_RULE)
    .nullish(),
};

export const purgeInput = z.discriminatedUnion("selector", [
  z.object({ ...common, selector: z.literal("tags"), tags }),
  z.object({ ...common, selector: z.literal("srcImages"), srcImages }),
  z.object({
    ...common,
    selector: z.literal("all"),
    mode: z.literal("delete"),
    revalidationDeadlineSeconds: z.literal(0).nullish(),
  }),
]);

/** What a purge applies to, with its defaults filled in. */
export function purgeScope(projectId: string, input: z.output<typeof purgeInput>): PurgeScope {
  const { selector } = input;
  return {
    projectId,
    environment: input.target ?? null,
    layers: input.layers ?? (selector === "srcImages" ? ["cdn"] : layerSchema.options),
    selector,
    values: selector === "tags" ? input.tags : selector === "srcImages" ? input.srcImages : [],
  };
}
