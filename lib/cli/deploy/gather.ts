import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { refuseBuildOutput } from "@/lib/protocol/api/build-output";
import { CliError } from "../outcome";
import { showProgress } from "../output";
import { listFolder } from "./list-folder";
import { cannotRead, hashFile, type LocalFile } from "./local-file";
import { type LocalConfig, readLocalConfig } from "./read-config";

interface Gathered {
  config?: LocalConfig;
  files: LocalFile[];
  warnings: string[];
}

const PARALLEL_READS = 16;

/** Reads and hashes all that a deployment takes from this machine. A folder brings its own `vercel.json`. */
export async function gather(
  folder: string | undefined,
  configFile: string | undefined,
): Promise<Gathered> {
  const own = folder && join(folder, "vercel.json");
  const file = configFile ?? (own && existsSync(own) ? own : undefined);
  const config = file ? await readLocalConfig(file) : undefined;
  if (!folder) return { config, files: [], warnings: [] };

  const listed = await listFolder(folder);
  const unpublished = new Set(
    [config, ...(config?.redirectFiles ?? [])].map((one) => one?.location),
  );
  const found = listed.files.filter(({ location }) => !unpublished.has(location));
  if (found.length === 0) throw new CliError("empty_folder", `${folder} has no files to deploy.`);
  const files: LocalFile[] = [];
  while (files.length < found.length) {
    showProgress(`Reading files: ${files.length} of ${found.length}`);
    const some = found.slice(files.length, files.length + PARALLEL_READS);
    files.push(...(await Promise.all(some.map(hashFile))));
  }
  // The server would refuse it too, but only once its secrets had been uploaded.
  await refuseBuildOutput(files, ({ path, location }) =>
    readFile(location, "utf8").catch(cannotRead(path)),
  );
  return { config, files, warnings: listed.warnings };
}
