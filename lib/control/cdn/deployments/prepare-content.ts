import { createReadStream } from "node:fs";
import { readFile } from "node:fs/promises";
import { z } from "zod";
import type { Services } from "@/lib/control/base/context";
import type { FileStore } from "@/lib/net/file-store";
import { refuseBuildOutput } from "@/lib/protocol/api/build-output";
import { fieldError, SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import { membersOf, type Pool } from "@/lib/protocol/origins/pool";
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
import { checkOrigins, firstOrigin, healthCheckInput, originsInput } from "./pool-input";
import { hashInput } from "./upload-files";

export const contentInput = z.object({
  originUrl: originUrlInput.optional(),
  origins: originsInput.optional().describe("A pool, in place of `originUrl`"),
  healthCheck: healthCheckInput.nullish(),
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

type ContentInput = z.infer<typeof contentInput>;

/** The columns that say where a deployment is served from. One plain origin is no pool. */
export function originColumns({
  originUrl,
  origins = membersOf({ originUrl: originUrl ?? null }),
  healthCheck = null,
}: Pick<ContentInput, "originUrl" | "origins" | "healthCheck">): {
  originUrl?: string;
  pool?: Pool;
} {
  if (origins.length === 0) return {};
  const isPlain = origins.length === 1 && origins[0]?.weight === 1 && !healthCheck;
  return { originUrl: firstOrigin(origins), pool: isPlain ? undefined : { origins, healthCheck } };
}

/** Checks all that a deployment is made of, and stores what the edge will read. `hashes` are the uploads that it serves. */
export async function prepareContent(
  services: Services,
  projectId: string,
  { fileList, config, redirectFiles, ...source }: ContentInput,
): Promise<{ content: Content; hashes: string[] }> {
  if (source.originUrl && source.origins)
    throw fieldError("bad_request", "origins", "Give either `originUrl` or `origins`, not both.");
  const { originUrl, pool } = originColumns(source);
  if (Boolean(originUrl) === Boolean(fileList)) {
    throw fieldError("bad_request", "originUrl", "Give either an origin's URL or a list of files.");
  }
  if (source.healthCheck && !originUrl)
    throw fieldError("bad_request", "healthCheck", "Static files have no origin to check.");
  const { dialPolicy } = services.settings;
  if (source.origins) await checkOrigins(source.origins, dialPolicy);
  else if (originUrl) await requireDiallable(originUrl, dialPolicy);
  const { routes, cleanUrls, images, warnings, bulkRedirectsPath } = readVercelJson(
    config ?? "{}",
    { hasOrigin: Boolean(originUrl) },
  );
  const routeCount = routes.filter((route) => "src" in route).length;
  const content: Content = { originUrl, pool, config, routes, routeCount, images, warnings };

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
