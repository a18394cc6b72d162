import { readFile, realpath, rename, rm, stat, writeFile } from "node:fs/promises";
import { parse } from "dotenv";
import { errorCode, errorMessage } from "@/lib/protocol/errors";
import { CliError } from "../outcome";

const BEGIN = "# Begin selvedge env pull: the lines up to its end are replaced each time.";
const END = "# End selvedge env pull";

/** The file's bytes, one to a character, so that the user's lines are kept whatever their encoding. */
interface Parts {
  before: string;
  pulled: string;
  after: string;
}

function unusable(file: string, cause: string): CliError {
  return new CliError("invalid_file", `${file} ${cause}`);
}

async function readParts(file: string): Promise<Parts> {
  const text = await readFile(file, "latin1").catch((error: unknown) => {
    if (errorCode(error) === "ENOENT") return "";
    throw unusable(file, `cannot be read: ${errorMessage(error)}`);
  });
  if (text.includes("\0")) throw unusable(file, "is UTF-16 or not text. Save it as UTF-8.");
  const marks = [
    ...text.matchAll(/(?<=^|^\xEF\xBB\xBF)# (Begin|End) selvedge env pull\b.*\r?\n?/gm),
  ];
  const [begin, end] = marks;
  if (!begin) return { before: text, pulled: "", after: "" };
  if (marks.length !== 2 || begin[1] !== "Begin" || end?.[1] !== "End") {
    const line = text.slice(0, begin.index).split(/\r\n?|\n/).length;
    const cause = "the pulled lines must lie between one Begin comment and one End comment.";
    throw unusable(file, `line ${line}: ${cause} Mend or remove them.`);
  }
  return {
    before: text.slice(0, begin.index),
    pulled: text.slice(begin.index, end.index),
    after: text.slice(end.index + end[0].length),
  };
}

function variablesIn(bytes: string): Record<string, string> {
  return parse(Buffer.from(bytes, "latin1"));
}

/** A variable's line, if it can be written. `.env` files have no escapes that all readers share, so it takes the first quotes that give the value back. */
function assignment(key: string, value: string): string | undefined {
  if (/^(# (Begin|End) selvedge)|\0/m.test(value)) return undefined;
  const quotes = /^[\w@%+=:,./-]*$/.test(value) ? [""] : ["'", "`", '"'];
  return quotes
    .filter((quote) => !quote || !(value.includes(quote) || value.endsWith("\\")))
    .map((quote) => `${key}=${quote}${value}${quote}`)
    .find((line) => parse(line)[key] === value);
}

/** Written beside the file and then moved over it, so that a full disk loses nothing. */
async function replaceFile(file: string, bytes: string): Promise<void> {
  const target = await realpath(file).catch(() => file);
  const draft = `${target}.${process.pid}`;
  try {
    const mode = (await stat(target).catch(() => undefined))?.mode ?? 0o600;
    await writeFile(draft, bytes, { encoding: "latin1", mode });
    await rename(draft, target);
  } catch (error) {
    // It holds secrets, under a name that .gitignore may not cover.
    await rm(draft, { force: true }).catch(() => {});
    throw unusable(file, `cannot be written: ${errorMessage(error)}`);
  }
}

/** Variable names, by outcome. `kept` are those that the user sets elsewhere in the file. */
type Written = Record<"written" | "kept" | "unwritable", string[]>;

/** Replaces the pulled part of a `.env` file, and leaves every other byte as it is. */
export async function writePulled(file: string, env: Record<string, string>): Promise<Written> {
  const { before, after } = await readParts(file);
  const own = { ...variablesIn(before), ...variablesIn(after) };
  const result: Written = { written: [], kept: [], unwritable: [] };
  const lines = Object.entries(env).flatMap(([key, value]) => {
    const isOwn = Object.hasOwn(own, key);
    const line = isOwn ? undefined : assignment(key, value);
    result[isOwn ? "kept" : line ? "written" : "unwritable"].push(key);
    return line ?? [];
  });
  const newline = /\r\n/.test(before + after) ? "\r\n" : "\n";
  const gap = /(^(\xEF\xBB\xBF)?|[\r\n])$/.test(before) ? "" : newline;
  const block = Buffer.from([BEGIN, ...lines, END, ""].join(newline)).toString("latin1");
  await replaceFile(file, before + gap + block + after);
  return result;
}

/** What the last `env pull` wrote to the file, if anything. */
export async function readPulled(file: string): Promise<Record<string, string>> {
  return variablesIn((await readParts(file)).pulled);
}
