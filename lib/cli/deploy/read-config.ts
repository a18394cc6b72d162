import { readdir, readFile, realpath, stat } from "node:fs/promises";
import { dirname, join, posix, resolve } from "node:path";
import { decodeConfig } from "@/lib/protocol/vercel-json/parse-json";
import { readVercelJson } from "@/lib/protocol/vercel-json/read-vercel-json";
import { CliError } from "../outcome";
import { cannotRead, hashFile, isInside, type LocalFile } from "./local-file";

export interface LocalConfig {
  location: string;
  text: string;
  /** What its `bulkRedirectsPath` names, in the order of their names. */
  redirectFiles: LocalFile[];
}

const REDIRECT_FILE = /^[^.].*\.(csv|json|jsonl)$/i;

async function findRedirectFiles(folder: string, path: string): Promise<LocalFile[]> {
  const subject = `${path}, which bulkRedirectsPath names`;
  const refuse = (cause: string) => new CliError("bad_request", `${subject}, ${cause}.`);
  async function locate(name: string): Promise<string> {
    const location = await realpath(join(folder, name)).catch(cannotRead(subject));
    if (!isInside(folder, location)) throw refuse("leads outside the folder of vercel.json");
    return location;
  }

  const location = await locate(path);
  if (!(await stat(location)).isDirectory()) return [await hashFile({ path, location })];
  const names = (await readdir(location).catch(cannotRead(subject))).filter((name) =>
    REDIRECT_FILE.test(name),
  );
  if (names.length === 0) throw refuse("holds no .csv, .json or .jsonl file");
  const files: LocalFile[] = [];
  for (const name of names.sort()) {
    const inner = posix.join(path, name);
    files.push(await hashFile({ path: inner, location: await locate(inner) }));
  }
  return files;
}

/** Reads a `vercel.json` and checks it, so that a fault shows before anything is uploaded. */
export async function readLocalConfig(file: string): Promise<LocalConfig> {
  const text = decodeConfig(await readFile(file).catch(cannotRead(file)));
  const { bulkRedirectsPath } = readVercelJson(text);
  const folder = await realpath(dirname(resolve(file)));
  const redirectFiles = bulkRedirectsPath
    ? await findRedirectFiles(folder, bulkRedirectsPath.replaceAll("\\", "/"))
    : [];
  return { location: await realpath(file).catch(() => file), text, redirectFiles };
}
