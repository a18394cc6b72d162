import type { Logger } from "pino";
import { errorMessage } from "@/lib/protocol/errors";
import type { EdgeError } from "./edge-error";
import type { Exchange } from "./request";

/** Names a request in a log line. The query is left out, since it may hold a secret. */
export function logContext({ id, site, target }: Exchange): Record<string, string | undefined> {
  return { requestId: id, projectId: site.project.id, path: target.split("?", 1)[0] };
}

export function logOriginFailure(exchange: Exchange, error: EdgeError): void {
  exchange.edge.log.warn(
    {
      ...logContext(exchange),
      origin: exchange.origin,
      cause: error.cause && errorMessage(error.cause),
    },
    error.message,
  );
}

/** For a listening server's `error`, which says that the system has refused it one connection. */
export function logAcceptFailure(log: Logger): (error: Error) => void {
  return (error) => log.warn({ cause: errorMessage(error) }, "Could not accept a connection");
}
