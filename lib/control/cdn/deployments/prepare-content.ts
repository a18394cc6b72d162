import { createReadStream } from "node:fs";
import { readFile } from "node:fs/promises";
import { z } from "zod";
import type { Services } from "@/lib/control/base/context";
import type { FileStore } from "@/lib/net/file-store";
import { refuseBuildOutput } from "@/lib/protocol/api/build-output";
import { fieldError, SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import { buildTable } from "@/lib/protocol/redirects/build-table";
import { entries, entryCount } from "@/lib/protocol/redirects/table";
import { readVercelJson } from "@/lib/protocol/vercel-json/read-vercel-json";
import { readRedirectFile } from "../redirects/incoming";
import {
  buildManifest,
  type ListedFile,
  listedFileSchema,
  readFileList,
  requireUploaded,
} from "./file-list";
import type { Content } from "./insert-deployment";
import { originUrlInput, requireDiallable } from "./origin-url";
import { hashInput } from "./upload-files";

export const contentInput = z.object({
  originUrl: originUrlInput.optional(),
  /** The hash of an uploaded JSON array of `{path, hash}`. */
  fileList: hashInput.optional(),
  /** The text of a `vercel.json`. */
  config: z.string().optional(),
  /** The uploaded files that its `bulkRedirectsPath` names, in order. */
  redirectFiles: z
    .array(listedFileSchema)
    .max(100, "Use at most 100 files of redirects.")
    .default([]),
});

/** Checks all that a deployment is made of, and stores what the edge will read. `hashes` are the uploads that it serves. */
export async function prepareContent(
  services: Services,
  projectId: string,
  { originUrl, fileList, config, redirectFiles }: z.infer<typeof contentInput>,
): Promise<{ content: Content; hashes: string[] }> {
  if (Boolean(originUrl) === Boolean(fileList)) {
    throw fieldError("bad_request", "originUrl", "Give either an origin's URL or a list of files.");
  }
  if (originUrl) await requireDiallable(originUrl, services.settings.dialPolicy);
  const { routes, cleanUrls, images, warnings, bulkRedirectsPath } = readVercelJson(
    config ?? "{}",
    { hasOrigin: Boolean(originUrl) },
  );
  const routeCount = routes.filter((route) => "src" in route).length;
  const content: Content = { originUrl, config, routes, routeCount, images, warnings };

  if (bulkRedirectsPath) {
    if (redirectFiles.length === 0) {
      throw fieldError(
        "bad_request",
        "config",
        "bulkRedirectsPath names files that were not sent. `selvedge deploy --config` sends them.",
      );
    }
    await requireUploaded(services, projectId, redirectFiles);
    const stored = await storeRedirects(services.stores.files, redirectFiles, warnings);
    Object.assign(content, stored, { redirectFiles });
  }
  if (!fileList) return { content, hashes: [] };

  const files = await requireUploaded(
    services,
    projectId,
    await readFileList(services, projectId, fileList),
  );
  await refuseBuildOutput(files, ({ hash }) => readFile(services.stores.files.path(hash), "utf8"));
  const manifest = Buffer.from(JSON.stringify(buildManifest(files, cleanUrls)));
  content.manifest = await services.stores.files.put([manifest]);
  content.fileCount = files.length;
  content.fileBytes = files.reduce((sum, { bytes }) => sum + bytes, 0);
  return { content, hashes: files.map(({ hash }) => hash) };
}

/** Makes one table of the files that `bulkRedirectsPath` names. Of two equal sources the later wins. */
async function storeRedirects(store: FileStore, files: ListedFile[], warnings: string[]) {
  let redirectCount = 0;
  async function* redirects() {
    for (const { path, hash } of files) {
      const content = createReadStream(store.path(hash));
      const { table, report, duplicates } = await readRedirectFile(content, path);
      warnings.push(...report.notes.map((note) => `${path}: ${note}`));
      redirectCount += entryCount(table) + duplicates;
      if (redirectCount > LIMITS.redirects) {
        throw new SelvedgeError(
          "bad_request",
          `bulkRedirectsPath may hold at most ${LIMITS.redirects} redirects.`,
        );
      }
      for (const { redirect } of entries([table])) if (redirect) yield redirect;
    }
  }
  const redirectTable = await store.put([await buildTable(redirects())]);
  return { redirectTable, redirectCount };
}
