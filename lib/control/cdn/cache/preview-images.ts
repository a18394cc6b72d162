import { z } from "zod";
import { projectInput, requireProject } from "@/lib/control/accounts/teams/project-access";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import { environmentSchema } from "@/lib/protocol/log/sites";
import { LISTED_VARIANTS, type SourceVariants } from "@/lib/protocol/rpc/image-variants";
import { srcImages } from "./purge-input";

export const previewImagesInput = z.object({
  ...projectInput,
  srcImages,
  target: environmentSchema.nullish(),
});

/** The optimised images that a purge of these sources would reach, over all edges. */
export async function previewImages(
  ctx: Context,
  raw: unknown,
): Promise<{ images: SourceVariants[] }> {
  const input = parseInput(previewImagesInput, raw);
  const project = await requireProject(ctx, input, "team:read");
  const sources = [...new Set(input.srcImages)];
  const answers = await ctx.edges.ask("image-variants", {
    projectId: project.id,
    environment: input.target ?? null,
    sources,
  });
  if (answers.length === 0 && ctx.edges.regions.length > 0)
    throw new SelvedgeError("unavailable", "No edge answered. Try again in a moment.");
  const images = sources.map((source, index) => {
    const found = answers.flatMap((answer) => answer[index] ?? []);
    return {
      source,
      count: found.reduce((sum, { count }) => sum + count, 0),
      bytes: found.reduce((sum, { bytes }) => sum + bytes, 0),
      variants: found.flatMap(({ variants }) => variants).slice(0, LISTED_VARIANTS),
      thumbnail: found.find(({ thumbnail }) => thumbnail)?.thumbnail,
    };
  });
  return { images };
}
