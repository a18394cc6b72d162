import { readFile } from "node:fs/promises";
import { posix } from "node:path";
import { contentType } from "mime-types";
import { z } from "zod";
import type { Services } from "@/lib/control/base/context";
import { SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import type { Manifest } from "@/lib/protocol/routing/static-files";
import { hasMoreValues } from "@/lib/protocol/text/json-size";
import { claimFiles, hashInput } from "./upload-files";

const MAX_PATH_CHARACTERS = 1024;
const MAX_LIST_BYTES = 64 * 1024 * 1024;

export const listedFileSchema = z.object({
  path: z.string().max(MAX_PATH_CHARACTERS),
  hash: hashInput,
});
export type ListedFile = z.infer<typeof listedFileSchema>;

/** The files with their sizes. Refuses any that this project has not uploaded. */
export async function requireUploaded(
  services: Services,
  projectId: string,
  files: ListedFile[],
): Promise<(ListedFile & { bytes: number })[]> {
  const sizes = await claimFiles(
    services,
    projectId,
    files.map(({ hash }) => hash),
  );
  return files.map((file) => {
    const bytes = sizes.get(file.hash);
    if (bytes !== undefined) return { ...file, bytes };
    throw new SelvedgeError("bad_request", `${file.path} has not been uploaded to this project.`);
  });
}

/** Reads a list of files that was itself uploaded, since a long one outgrows a JSON request. */
export async function readFileList(
  services: Services,
  projectId: string,
  hash: string,
): Promise<ListedFile[]> {
  const [list] = await requireUploaded(services, projectId, [{ path: "The file list", hash }]);
  const refuse = (cause: string) => new SelvedgeError("bad_request", `The file list ${cause}.`);
  if (!list || list.bytes > MAX_LIST_BYTES) throw refuse("is larger than 64 MB");
  const text = await readFile(services.stores.files.path(hash), "utf8");
  if (hasMoreValues(text, 10 * LIMITS.staticFiles))
    throw refuse(`has far more than ${LIMITS.staticFiles} files, which is the limit`);
  let entries: unknown;
  try {
    entries = JSON.parse(text);
  } catch {
    throw refuse("is not JSON");
  }
  if (!Array.isArray(entries) || entries.length === 0)
    throw refuse("must be an array of one or more files");
  if (entries.length > LIMITS.staticFiles)
    throw refuse(`has ${entries.length} files, and the limit is ${LIMITS.staticFiles}`);
  return entries.map((entry, index) => {
    const { data } = listedFileSchema.safeParse(entry);
    if (data) return data;
    throw refuse(
      `needs a path of at most ${MAX_PATH_CHARACTERS} characters and a SHA-256 hash at index ${index}`,
    );
  });
}

function isPlainPath(path: string): boolean {
  const isName = (segment: string) => !["", ".", ".."].includes(segment);
  return path.isWellFormed() && !/\p{Cc}/u.test(path) && path.split("/").every(isName);
}

export function buildManifest(
  listed: (ListedFile & { bytes: number })[],
  cleanUrls = false,
): Manifest {
  const files: Manifest["files"] = {};
  for (const { path, hash, bytes } of listed) {
    const refuse = (cause: string) =>
      new SelvedgeError("bad_request", `${JSON.stringify(path)} ${cause}.`);
    if (!isPlainPath(path))
      throw refuse("must be a relative path with no . or .. in it and no control character");
    // macOS may spell an accented name in decomposed form, and links seldom do.
    const key = `/${path.normalize()}`;
    if (files[key]) throw refuse("is listed twice");
    files[key] = {
      hash,
      bytes,
      contentType: contentType(posix.extname(path)) || "application/octet-stream",
    };
  }
  return { files, cleanUrls };
}
