import { createReadStream } from "node:fs";
import { readRedirectFile } from "@/lib/control/cdn/redirects/files/read-file";
import type { FileStore } from "@/lib/net/file-store";
import { SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import { buildTable } from "@/lib/protocol/redirects/build-table";
import type { ListedFile } from "./file-list";

/** Makes one table of the files that `bulkRedirectsPath` names. Of two equal sources the later wins. */
export async function storeRedirects(
  store: FileStore,
  files: ListedFile[],
  warn: (warning: string) => void,
) {
  let redirectCount = 0;
  async function* redirects() {
    for (const { path, hash } of files) {
      const note = (text: string) => warn(`${path}: ${text}`);
      for await (const redirect of readRedirectFile(
        createReadStream(store.path(hash)),
        path,
        note,
      )) {
        if (++redirectCount > LIMITS.redirects) {
          throw new SelvedgeError(
            "bad_request",
            `bulkRedirectsPath may hold at most ${LIMITS.redirects} redirects.`,
          );
        }
        yield redirect;
      }
    }
  }
  const redirectTable = await store.put([await buildTable(redirects())]);
  return { redirectTable, redirectCount };
}
