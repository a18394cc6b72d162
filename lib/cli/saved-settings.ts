import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { errorCode, errorMessage } from "@/lib/protocol/errors";
import type { Invocation } from "./invocation";
import { CliError } from "./outcome";

/** What `login` and `teams switch` remember. */
interface SavedSettings {
  /** The server that was logged in to last. */
  api?: string;
  /** By the server's origin, so that a token is never sent to another. */
  tokens: Record<string, string>;
  /** Team ids by `teamKey`, so that a choice holds only for the token that made it. */
  teams: Record<string, string>;
}

export function teamKey(origin: string, token: string): string {
  return createHash("sha256").update(`${origin} ${token}`).digest("hex").slice(0, 16);
}

export function settingsFile(invocation: Invocation): string {
  const base = process.env.XDG_CONFIG_HOME || process.env.APPDATA || join(homedir(), ".config");
  return resolve(invocation.text("globalConfig") ?? join(base, "selvedge"), "selvedge.json");
}

function texts(value: unknown): Record<string, string> {
  return Object.fromEntries(
    Object.entries(value ?? {}).filter(([, member]) => typeof member === "string"),
  );
}

export function readSaved(invocation: Invocation): SavedSettings {
  const file = settingsFile(invocation);
  try {
    const saved = JSON.parse(readFileSync(file, "utf8").trim());
    return { api: texts(saved).api, tokens: texts(saved.tokens), teams: texts(saved.teams) };
  } catch (error) {
    // A home folder that is missing or someone else's is common in containers.
    if (errorCode(error)) return { tokens: {}, teams: {} };
    // The parser's message could quote a token.
    throw new CliError("invalid_config", `${file} is damaged. Delete it, and log in again.`);
  }
}

export function updateSaved(invocation: Invocation, edit: (saved: SavedSettings) => void): void {
  const saved = readSaved(invocation);
  edit(saved);
  const file = settingsFile(invocation);
  const draft = `${file}.${process.pid}`;
  try {
    mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
    writeFileSync(draft, `${JSON.stringify(saved, null, 2)}\n`, { mode: 0o600 });
    renameSync(draft, file);
  } catch (error) {
    throw new CliError("write_failed", `Could not save ${file}: ${errorMessage(error)}`);
  }
}
