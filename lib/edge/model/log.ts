import type { Logger } from "pino";
import { errorMessage } from "@/lib/protocol/errors";
import { EdgeError, outOfDescriptors } from "./edge-error";
import type { EdgeRequest, RoutedRequest } from "./request";

/** Names a request in a log line. The query is left out, since it may hold a secret. */
export function logContext({
  id,
  site,
  target,
}: RoutedRequest): Record<string, string | undefined> {
  return { requestId: id, projectId: site.project.id, path: target.split("?", 1)[0] };
}

export function logOriginFailure(log: Logger, request: RoutedRequest, error: EdgeError): void {
  const cause = error.cause && errorMessage(error.cause);
  const { attempts } = error;
  const origin = attempts?.at(-1)?.origin ?? request.origin;
  log.warn({ ...logContext(request), origin, attempts, cause }, error.message);
}

/** Logs a fault in a site's set-up, of which its visitor is told nothing. A 503 passes, and comes in floods. */
export function logRefusal(log: Logger, { id }: EdgeRequest, error: EdgeError): void {
  if (error.status >= 500 && error.status !== 503)
    log.warn({ requestId: id, code: error.code }, error.message);
}

/** Anything but an `EdgeError` is a bug: it is logged, and the visitor gets only the request's id. */
export function asEdgeError(log: Logger, { id }: EdgeRequest, error: unknown): EdgeError {
  if (error instanceof EdgeError) return error;
  log.error({ err: error, requestId: id }, "A request failed");
  return (
    outOfDescriptors(error) ??
    new EdgeError("INTERNAL_UNEXPECTED_ERROR", `The edge failed on request ${id}.`)
  );
}

/** For a listening server's `error`, which says that the system has refused it one connection. */
export function logAcceptFailure(log: Logger): (error: Error) => void {
  return (error) => log.warn({ cause: errorMessage(error) }, "Could not accept a connection");
}

interface Destroyable {
  destroy(): unknown;
}

export function reportBug(log: Logger, err: unknown, connection?: Destroyable): void {
  log.error({ err }, "The edge failed, and goes on");
  connection?.destroy();
}

/**
 * Runs work that a socket, a stream or a timer calls, where nothing else would catch a throw or a
 * rejection. So a bug in serving one visitor costs that visitor's connection, and never the process.
 */
export function contain(log: Logger, work: () => unknown, connection?: Destroyable): void {
  try {
    const result = work();
    if (result instanceof Promise) result.catch((error) => reportBug(log, error, connection));
  } catch (error) {
    reportBug(log, error, connection);
  }
}
