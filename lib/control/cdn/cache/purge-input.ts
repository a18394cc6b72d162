import { z } from "zod";
import { projectInput } from "@/lib/control/accounts/teams/access";
import { hashSecret } from "@/lib/control/base/ids";
import { fitsIn, splitTags, tagProblem, withHashes } from "@/lib/protocol/cache/tags";
import { LIMITS } from "@/lib/protocol/limits";
import { layerSchema } from "@/lib/protocol/log/changes";
import { environmentSchema } from "@/lib/protocol/log/sites";
import type { PurgeScope } from "@/lib/protocol/rpc/purge-reach";

const tag = z.string().superRefine((text, context) => {
  const problem = tagProblem(text);
  if (problem) context.addIssue(problem);
});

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
  .pipe(
    z
      .array(z.string())
      .min(1, "Name at least one tag, or * for everything.")
      .max(LIMITS.tagsPerPurge, `One purge takes at most ${LIMITS.tagsPerPurge} tags.`),
  )
  .pipe(z.array(tag))
  .transform((named) => withHashes(named, hashSecret));

export const srcImages = z
  .array(
    z
      .string()
      .trim()
      .min(1, "A source image cannot be empty.")
      .max(LIMITS.sourceImageCharacters)
      .regex(/^\P{Cc}*$/u, "A source image cannot hold a line break or control character."),
    {
      error: "Give source images as an array of strings.",
    },
  )
  .min(1, "Name at least one source image.")
  .max(
    LIMITS.sourceImagesPerPurge,
    `One purge takes at most ${LIMITS.sourceImagesPerPurge} source images.`,
  );

const DEADLINE_RULE = `Use a whole number of seconds from 0 to ${LIMITS.lifetimeSeconds}.`;

const common = {
  ...projectInput,
  mode: z.enum(["invalidate", "delete"]),
  /** Without it, every environment. */
  target: environmentSchema.nullish(),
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
