import { z } from "zod";
import {
  lockProject,
  projectInput,
  projectScopeInput,
  requireProject,
} from "@/lib/control/accounts/teams/project-access";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import { unpack } from "./unpack";
import { claimFiles, hashInput, recordUploads } from "./uploads";

export const missingFilesInput = z.object({ ...projectInput, hashes: z.array(hashInput) });

/** Those of the hashes whose content this project has yet to upload. */
export async function findMissingFiles(ctx: Context, raw: unknown): Promise<string[]> {
  const { hashes, ...input } = parseInput(missingFilesInput, raw);
  const project = await requireProject(ctx, input, "deploy:preview");
  const present = await claimFiles(ctx, project.id, hashes);
  return [...new Set(hashes)].filter((hash) => !present.has(hash));
}

/** Stores the files of one upload, and returns their hashes in order. */
export async function uploadFiles(
  ctx: Context,
  raw: unknown,
  body: AsyncIterable<Uint8Array>,
): Promise<string[]> {
  const project = await requireProject(ctx, parseInput(projectScopeInput, raw), "deploy:preview");
  const hashes: string[] = [];
  for await (const content of unpack(body)) {
    if (hashes.length === LIMITS.staticFiles) {
      throw new SelvedgeError("bad_request", `An upload has at most ${LIMITS.staticFiles} files.`);
    }
    hashes.push(await ctx.stores.files.put(content));
  }
  await ctx.db.$transaction(async (tx) => {
    await lockProject(tx, project);
    await recordUploads(tx, project.id, hashes);
  });
  return hashes;
}
