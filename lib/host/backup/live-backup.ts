/**
 * The embedded database admits one process, so a running server makes its own backup. It is asked
 * over the data folder's lock, which no network reaches, with a ticket that proves access to the folder.
 */
import { once } from "node:events";
import { type IncomingMessage, request, type ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { pipeline } from "node:stream/promises";
import { spendTicket, writeTicket } from "@/lib/control/accounts/auth/recovery-ticket";
import { errorMessage, SelvedgeError } from "@/lib/protocol/errors";
import { nameDatabase, type Storage } from "../data/storage";
import type { BackupSource } from "./write-backup";

const TICKET = "x-ticket";
const DATABASE = "x-database";
const PROBLEM = "x-problem";
/** A reader that has been suspended must not hold the embedded database for ever. */
const STALL_MS = 20_000;

export class BackupServer {
  private running = 0;

  constructor(private readonly source: BackupSource & Storage) {}

  /** Whether a backup is running. No file may be swept meanwhile, since its snapshot may still name the file. */
  get isBusy(): boolean {
    return this.running > 0;
  }

  readonly handle = async ({ headers }: IncomingMessage, response: ServerResponse) => {
    const { source } = this;
    if (!(await spendTicket(source.dataFolder, String(headers[TICKET]))))
      return void response.writeHead(403).end();
    async function* backup() {
      try {
        const { streamBackup } = await import("./write-backup");
        for await (const chunk of streamBackup(source)) {
          const stalled = setTimeout(() => response.destroy(), STALL_MS);
          try {
            yield chunk;
          } finally {
            clearTimeout(stalled);
          }
        }
      } catch (error) {
        response.addTrailers({ [PROBLEM]: encodeURIComponent(errorMessage(error)) });
      }
    }
    this.running++;
    response.writeHead(200, { [DATABASE]: encodeURIComponent(nameDatabase(source)) });
    // It fails only if the reader has gone.
    await pipeline(backup, response).catch(() => {});
    this.running--;
  };
}

async function* readAnswer(response: IncomingMessage): AsyncGenerator<Uint8Array> {
  let problem: string | undefined;
  try {
    yield* response;
    problem = response.trailers[PROBLEM];
  } catch {
    problem = "It stopped part of the way through.";
  }
  if (!problem) return;
  const message = `The running server could not make the backup. ${decodeURIComponent(problem)}`;
  throw new SelvedgeError("unavailable", message);
}

/** Asks the holder of the folder's lock for a backup. */
export async function requestBackup(dataFolder: string, holder: Socket) {
  // An older server hangs up at once, and the request then reports it.
  holder.on("error", () => {});
  const ticket = await writeTicket(dataFolder);
  try {
    const asking = request({ createConnection: () => holder, headers: { [TICKET]: ticket } });
    const answer = holder.destroyed ? [] : await once(asking.end(), "response").catch(() => []);
    const response: IncomingMessage | undefined = answer[0];
    asking.on("error", () => {});
    if (response?.statusCode === 200) {
      const database = decodeURIComponent(String(response.headers[DATABASE]));
      return { database, backup: readAnswer(response) };
    }
    throw new SelvedgeError(
      "conflict",
      `The Selvedge that is using ${dataFolder} cannot make a backup: it is starting, busy with another command, or too old. Try again, or stop it first.`,
    );
  } finally {
    await spendTicket(dataFolder, ticket);
  }
}
