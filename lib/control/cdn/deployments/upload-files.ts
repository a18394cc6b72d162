import { z } from "zod";
import {
  lockProject,
  projectInput,
  projectScopeInput,
  requireProject,
} from "@/lib/control/accounts/teams/access";
import { ByteReader } from "@/lib/control/base/byte-reader";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import { SIZE_PREFIX_BYTES } from "@/lib/protocol/routing/static-files";
import { claimFiles, hashInput, recordUploads } from "./uploads";

function cutShort(): SelvedgeError {
  return new SelvedgeError("bad_request", "The upload ended in the middle of a file.");
}

/** Splits an upload into its files, holding none in memory. Read each to its end before asking for the next. */
async function* unpack(body: AsyncIterable<Uint8Array>): AsyncGenerator<AsyncIterable<Uint8Array>> {
  const reader = new ByteReader(body, cutShort);
  while (await reader.hasMore()) {
    const bytes = (await reader.read(SIZE_PREFIX_BYTES)).readUInt32BE();
    if (bytes > LIMITS.staticFileBytes) {
      throw new SelvedgeError(
        "bad_request",
        `A file has at most ${LIMITS.staticFileBytes / 1024 ** 2} MB. In an upload, each follows its size as a 32-bit big-endian number.`,
      );
    }
    yield reader.take(bytes);
  }
}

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
