import { posix } from "node:path";
import { contentType } from "mime-types";
import { SelvedgeError } from "@/lib/protocol/errors";
import type { Manifest } from "@/lib/protocol/routing/static-files";
import type { ListedFile } from "./file-list";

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
