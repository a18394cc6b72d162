import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Logger } from "pino";
import { CliError } from "@/lib/cli/outcome";
import { writePrivateFile } from "@/lib/net/disk";
import { CLI_USER_AGENT } from "@/lib/protocol/api/headers";
import { errorMessage } from "@/lib/protocol/errors";
import { JOIN_PATH, type Membership } from "@/lib/protocol/rpc/cluster";

const JOIN_WAIT_MS = 5000;

interface Joining {
  urls: string[];
  token: string;
  dataFolder: string;
  name: string;
  region: string;
}

function readSaved(file: string): Membership | undefined {
  try {
    return JSON.parse(readFileSync(file, "utf8"));
  } catch {
    return undefined;
  }
}

/** A refusal is a `CliError`. After any other failure, another control plane is worth trying. */
async function ask(url: string, { token, name, region }: Joining): Promise<Membership> {
  const response = await fetch(url + JOIN_PATH, {
    method: "POST",
    headers: { authorization: `Bearer ${token}`, "user-agent": CLI_USER_AGENT },
    body: JSON.stringify({ name, region }),
    signal: AbortSignal.timeout(JOIN_WAIT_MS),
  });
  const body = await response.json().catch(() => undefined);
  if (response.ok && body?.clusterId) return body;
  const { code, message } = body?.error ?? {};
  if (message && response.status < 500 && response.status !== 429)
    throw new CliError(code, message);
  throw new Error(message ?? `it answered ${response.status}, and not as Selvedge does`);
}

/** Joins through the first control plane that answers. If none does, an edge that has joined before goes on as it was. */
export async function obtainMembership(joining: Joining, log: Logger): Promise<Membership> {
  const file = join(joining.dataFolder, "membership.json");
  const failures: string[] = [];
  for (const url of joining.urls) {
    try {
      const membership = await ask(url, joining);
      writePrivateFile(file, JSON.stringify(membership));
      return membership;
    } catch (error) {
      if (error instanceof CliError) throw error;
      failures.push(`${url}: ${errorMessage((error as Error).cause ?? error)}`);
    }
  }
  const saved = readSaved(file);
  if (!saved) throw new CliError("unreachable", `Cannot join. ${failures.join("; ")}.`);
  log.warn({ failures }, "No control plane answered, so the edge starts from its data folder");
  return saved;
}
