import type { ServerResponse } from "node:http";

/** Aborts if the visitor leaves before the response has begun. After that the relay sees to it. */
export function visitorSignal(response: ServerResponse): AbortSignal {
  const controller = new AbortController();
  response.once("close", () => {
    if (!response.headersSent) controller.abort();
  });
  return controller.signal;
}
