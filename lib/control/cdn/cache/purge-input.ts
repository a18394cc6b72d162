import { z } from "zod";
import { projectInput } from "@/lib/control/accounts/teams/access";
import { hashSecret } from "@/lib/control/base/ids";
import { fitsIn, splitTags, tagProblem, withHashes } from "@/lib/protocol/cache/tags";
import { LIMITS } from "@/lib/protocol/limits";
import { layerSchema } from "@/lib/protocol/log/changes";
import { environmentSchema } from "@/lib/protocol/log/sites";
import { countProblem, DEADLINE_RULE, sourceProblem } from "@/lib/protocol/purge/problems";
import { readPurgedUrl, type UrlSelector } from "@/lib/protocol/purge/urls";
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

export function urlList(selector: UrlSelector) {
  const one = z.string().transform((typed, context) => {
    const read = readPurgedUrl(selector, typed);
    if (read.problem === undefined) return read.value;
    context.addIssue(read.problem);
    return z.NEVER;
  });
  return z
    .array(one, { error: `Give ${selector} as an array of strings.` })
    .superRefine(refusing((named) => countProblem(selector, named)))
    .meta({ minItems: 1, maxItems: LIMITS.urlsPerPurge });
}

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

const byUrl = {
  ...common,
  layers: z
    .array(z.literal("cdn", "Only the CDN keeps copies by URL. Purge the other layers by tag."))
    .length(1)
    .optional(),
};

export const purgeInput = z.discriminatedUnion("selector", [
  z.object({ ...common, selector: z.literal("tags"), tags }),
  z.object({ ...common, selector: z.literal("srcImages"), srcImages }),
  z.object({ ...byUrl, selector: z.literal("urls"), urls: urlList("urls") }),
  z.object({ ...byUrl, selector: z.literal("prefixes"), prefixes: urlList("prefixes") }),
  z.object({
    ...common,
    selector: z.literal("all"),
    mode: z.literal("delete"),
    revalidationDeadlineSeconds: z.literal(0).nullish(),
  }),
]);

function valuesOf(input: z.output<typeof purgeInput>): string[] {
  if (input.selector === "tags") return input.tags;
  if (input.selector === "srcImages") return input.srcImages;
  if (input.selector === "urls") return input.urls;
  return input.selector === "prefixes" ? input.prefixes : [];
}

/** What a purge applies to, with its defaults filled in. */
export function purgeScope(projectId: string, input: z.output<typeof purgeInput>): PurgeScope {
  const { selector } = input;
  return {
    projectId,
    environment: input.target ?? null,
    layers:
      input.layers ?? (selector === "tags" || selector === "all" ? layerSchema.options : ["cdn"]),
    selector,
    values: valuesOf(input),
  };
}
