import { existsSync } from "node:fs";
import { join } from "node:path";
import { quote } from "@/lib/cli/command-line";
import type { Invocation } from "@/lib/cli/invocation";
import { CliError, type Success } from "@/lib/cli/outcome";
import { errorMessage, isSelvedgeError } from "@/lib/protocol/errors";
import { plural } from "@/lib/protocol/text/counts";
import { version } from "@/package.json";
import { askHolder } from "../data/ask-holder";
import { requireUsableFolder, VERSION_FILE } from "../data/data-version";
import { NODE_FILE } from "../data/node-identity";
import { DATABASE_FOLDER, describeStorage, type Storage, withDatabase } from "../data/storage";
import { checkDatabase, EMBEDDED } from "../doctor/check-database";
import { checkBackups, checkDisk } from "../doctor/check-folder";
import type { ServerReport } from "../doctor/check-server";
import {
  CHECKS,
  type Finding,
  ok,
  problem,
  skipped,
  type Verdict,
  type Verdicts,
  warning,
} from "../doctor/finding";
import { readStorageSettings } from "../settings";

/** Longer than the server's slowest checks together. */
const ANSWER_MS = 60_000;
const MARKS = { ok: "✓", skipped: "·", warning: "!", problem: "✗" };

/** Opening the embedded database would write to it, so only PostgreSQL is looked into. */
async function checkStoppedDatabase(storage: Storage): Promise<Verdict[]> {
  try {
    requireUsableFolder(storage);
  } catch (error) {
    return [problem(errorMessage(error), "The server will not start until that is done.")];
  }
  if (storage.databaseUrl)
    return withDatabase(storage, ({ transact }) => checkDatabase(storage, transact));
  if (existsSync(join(storage.dataFolder, DATABASE_FOLDER))) return [EMBEDDED];
  return [skipped("The folder has no database. Set SELVEDGE_DATABASE_URL as the server has it.")];
}

/** The server's report, or why there is none. */
async function askServer({ dataFolder }: Storage): Promise<ServerReport | Verdict> {
  const signal = AbortSignal.timeout(ANSWER_MS);
  try {
    const report = await askHolder<ServerReport>(dataFolder, "doctor", { signal });
    return report ?? problem("The server is not running.", "Start it, and check again.");
  } catch (error) {
    if (isSelvedgeError(error) && error.code === "forbidden") throw error;
    return problem(errorMessage(error), "Check again in a moment, and then see its log.");
  }
}

async function examine(storage: Storage): Promise<Finding[]> {
  const { dataFolder } = storage;
  const answer = await askServer(storage);
  const report = "verdicts" in answer ? answer : undefined;
  const verdicts: Verdicts =
    "verdicts" in answer
      ? { ...answer.verdicts, server: [checkVersion(answer.version, dataFolder)] }
      : { server: [answer], database: await checkStoppedDatabase(storage) };
  verdicts.disk = [checkDisk(dataFolder)];
  const isEdge = ![VERSION_FILE, DATABASE_FOLDER].some((name) =>
    existsSync(join(dataFolder, name)),
  );
  if (!isEdge) verdicts.backups = checkBackups(dataFolder, report?.role === "control");
  const notMade = skipped(report ? "Check this on a control plane." : "It needs a running server.");
  return CHECKS.flatMap((check) =>
    (verdicts[check] ?? [notMade]).map((one) => ({ check, ...one })),
  );
}

function checkVersion(running: string, dataFolder: string): Verdict {
  if (running === version) return ok(`Selvedge ${version} is running.`);
  const message = `Selvedge ${running} is running, and this command is ${version}.`;
  return warning(
    message,
    `Once it is installed, run: selvedge upgrade --data ${quote(dataFolder)}`,
  );
}

function describe(findings: Finding[]): string[] {
  const width = Math.max(...CHECKS.map((check) => check.length));
  return findings.flatMap((finding) => [
    `  ${MARKS[finding.status]} ${finding.check.padEnd(width)}  ${finding.message}`,
    ...("fix" in finding ? [`${" ".repeat(width + 6)}→ ${finding.fix}`] : []),
  ]);
}

export async function runDoctor(invocation: Invocation): Promise<Success> {
  const storage = await describeStorage(readStorageSettings(invocation));
  if (
    ![NODE_FILE, VERSION_FILE, DATABASE_FOLDER].some((name) =>
      existsSync(join(storage.dataFolder, name)),
    )
  ) {
    throw new CliError(
      "not_found",
      `No server has used ${storage.dataFolder} as its data folder.`,
      {
        next: [
          invocation.retry(["--data <folder>"], "Name the server's data folder, as its owner"),
        ],
      },
    );
  }
  const findings = await examine(storage);
  const count = (status: Finding["status"]) =>
    findings.filter((one) => one.status === status).length;
  const [problems, warnings] = [count("problem"), count("warning")];
  const message = `Found ${plural(problems, "problem")} and ${plural(warnings, "warning")}.`;
  const result = { data: { problems, warnings, findings }, lines: describe(findings) };
  if (problems > 0 || (warnings > 0 && invocation.flag("strict")))
    throw new CliError("check_failed", message, result);
  return { message, ...result };
}
