import { z } from "zod";
import { projectInput } from "@/lib/projects/access";
import { layerSchema } from "@/lib/protocol/changes";
import { LIMITS } from "@/lib/protocol/limits";
import { environmentSchema } from "@/lib/protocol/sites";
import type { PurgeScope } from "@/lib/protocol/survey/purge-reach";
import { splitTags, tagBytes } from "@/lib/protocol/tags";

const tag = z
  .string()
  .trim()
  .min(1, "A tag cannot be empty.")
  .refine(
    (text) => !text.includes(","),
    "A tag cannot hold a comma; send each tag as its own item.",
  )
  .refine((text) => !/\p{Cc}/u.test(text), "A tag cannot hold a line break or control character.")
  .refine(
    (text) => tagBytes(text) <= LIMITS.tagBytes,
    `A tag has at most ${LIMITS.tagBytes} bytes.`,
  );

/** An array, or the one comma-separated string that Vercel's CLI sends. */
const tags = z
  .union([z.string(), z.array(z.string())], {
    error: "Give tags as an array or a comma-separated string.",
  })
  .refine(
    (given) => typeof given !== "string" || given.length <= LIMITS.tagListCharacters,
    `A list of tags has at most ${LIMITS.tagListCharacters} characters.`,
  )
  .transform((given) => (typeof given === "string" ? splitTags(given) : [...new Set(given)]))
  .pipe(
    z
      .array(z.string())
      .min(1, "Name at least one tag, or * for everything.")
      .max(LIMITS.tagsPerPurge, `One purge takes at most ${LIMITS.tagsPerPurge} tags.`),
  )
  .pipe(z.array(tag));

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
