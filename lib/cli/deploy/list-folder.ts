import { readdir, readFile, realpath, stat } from "node:fs/promises";
import { join, relative, sep } from "node:path";
import ignore from "ignore";
import { errorCode } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import { detectEncoding } from "@/lib/protocol/text/file-text";
import { CliError, invalidArguments } from "../outcome";
import { cannotRead, type FoundFile, isInside } from "./local-file";

/** Paths that are never deployed, whatever `.vercelignore` says: secrets and tooling. */
const NEVER =
  /(^|\/)(\.env[^/]*|\.git|\.hg|\.svn|node_modules|\.selvedge|\.vercel|\.vercelignore|\.gitignore|\.DS_Store)(\/|$)|^vercel\.json$/i;

async function readIgnoreFile(root: string): Promise<string> {
  const bytes = await readFile(join(root, ".vercelignore")).catch((error: unknown) =>
    errorCode(error) === "ENOENT" ? Buffer.alloc(0) : cannotRead(".vercelignore")(error),
  );
  return new TextDecoder(detectEncoding(bytes)).decode(bytes);
}

/** The files of a folder that may be published, and a warning for each link that was not followed. */
export async function listFolder(
  folder: string,
): Promise<{ files: FoundFile[]; warnings: string[] }> {
  const root = await realpath(folder).catch(cannotRead(folder));
  if (!(await stat(root)).isDirectory()) throw invalidArguments(`${folder} is not a folder.`);
  const rules = ignore({ allowRelativePaths: true }).add(await readIgnoreFile(root));
  const isLeftOut = (path: string) => NEVER.test(path) || rules.ignores(path);
  const files: FoundFile[] = [];
  const warnings: string[] = [];

  async function follow(
    path: string,
    link: string,
    ancestors: string[],
  ): Promise<string | undefined> {
    const target = await realpath(link).catch(() => undefined);
    let fault: string;
    if (!target) fault = "nothing";
    else if (!isInside(root, target)) fault = "a place outside the folder";
    else if (ancestors.includes(target)) fault = "a folder that holds it";
    else if (NEVER.test(relative(root, target).replaceAll(sep, "/")))
      fault = "a file that is never deployed";
    else return target;
    warnings.push(`${path} is left out: it links to ${fault}.`);
    return undefined;
  }

  async function walk(directory: string, prefix: string, ancestors: string[]): Promise<void> {
    const entries = await readdir(directory, { withFileTypes: true }).catch(cannotRead(directory));
    for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      const path = prefix + entry.name;
      if (isLeftOut(entry.isDirectory() ? `${path}/` : path)) continue;
      const here = join(directory, entry.name);
      const location = entry.isSymbolicLink() ? await follow(path, here, ancestors) : here;
      if (!location) continue;
      const kind = entry.isSymbolicLink() ? await stat(location) : entry;
      if (kind.isDirectory()) await walk(location, `${path}/`, [...ancestors, location]);
      else if (kind.isFile() && files.push({ path, location }) > LIMITS.staticFiles) {
        throw new CliError(
          "too_many_files",
          `A deployment has at most ${LIMITS.staticFiles} files, and ${path} is one too many. Leave some out with .vercelignore.`,
        );
      }
    }
  }

  await walk(root, "", [root]);
  return { files, warnings };
}
