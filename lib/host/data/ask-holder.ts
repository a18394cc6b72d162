/**
 * Commands for the server that holds a data folder. They go over the folder's lock, which no network reaches, with a
 * ticket that proves access to the folder. The two ends may be of different versions, so only add to what they send.
 */
import { once } from "node:events";
import { existsSync } from "node:fs";
import { type IncomingMessage, type RequestListener, request } from "node:http";
import { json } from "node:stream/consumers";
import { spendTicket, writeTicket } from "@/lib/control/accounts/auth/recovery-ticket";
import {
  type ErrorCode,
  errorMessage,
  isSelvedgeError,
  SelvedgeError,
} from "@/lib/protocol/errors";
import { reachHolder } from "./data-folder";

/** Not a backup's header, since an older server would answer any path with a backup. */
const TICKET = "x-command-ticket";

export type HolderCommands = Record<string, (input: URLSearchParams) => Promise<object>>;

type Reply<Answer> = { answer: Answer } | { error: { code: ErrorCode; message: string } };

/** Answers `commands` by their names, and leaves other requests to `otherwise`. */
export function serveCommands(
  dataFolder: string,
  commands: HolderCommands,
  otherwise: RequestListener = (_request, response) => response.writeHead(404).end(),
): RequestListener {
  return async (asked, response) => {
    const [path = "", query] = (asked.url ?? "").split("?");
    const command = Object.hasOwn(commands, path.slice(1)) && commands[path.slice(1)];
    if (!command) return otherwise(asked, response);
    if (!(await spendTicket(dataFolder, String(asked.headers[TICKET]))))
      return void response.writeHead(403).end();
    const reply: Reply<object> = await command(new URLSearchParams(query)).then(
      (answer) => ({ answer }),
      (error: unknown) => ({
        error: {
          code: isSelvedgeError(error) ? error.code : "unavailable",
          message: errorMessage(error),
        },
      }),
    );
    response.end(JSON.stringify(reply));
  };
}

/** Resolves with the command's answer, or with nothing if no process holds the folder. */
export async function askHolder<Answer>(
  dataFolder: string,
  command: string,
  { input = {}, signal }: { input?: Record<string, string>; signal?: AbortSignal } = {},
): Promise<Answer | undefined> {
  const denied = (error: unknown): never => {
    const message = `Cannot reach the server through ${dataFolder}. Run this as the folder's owner. ${errorMessage(error)}`;
    throw new SelvedgeError("forbidden", message);
  };
  const holder = existsSync(dataFolder) && (await reachHolder(dataFolder).catch(denied));
  if (!holder) return undefined;
  holder.on("error", () => {});
  let ticket: string | undefined;
  try {
    ticket = await writeTicket(dataFolder).catch(denied);
    const asking = request({
      createConnection: () => holder,
      path: `/${command}?${new URLSearchParams(input)}`,
      headers: { [TICKET]: ticket },
      signal,
    }).on("error", () => {});
    const answered = holder.destroyed ? [] : await once(asking.end(), "response").catch(() => []);
    const response: IncomingMessage | undefined = answered[0];
    if (response?.statusCode !== 200) {
      const message = `The Selvedge that is using ${dataFolder} did not answer: it is starting, stopping, stuck, or too old for this command.`;
      throw new SelvedgeError("conflict", message);
    }
    const reply = (await json(response)) as Reply<Answer>;
    if ("error" in reply) throw new SelvedgeError(reply.error.code, reply.error.message);
    return reply.answer;
  } finally {
    holder.destroy();
    if (ticket) await spendTicket(dataFolder, ticket);
  }
}
